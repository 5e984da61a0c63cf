// One card follows a request from the question to the end of its job.

import type { ChangeRequest } from '../../core/changes/approvals/requests.js';
import type { Job } from '../../core/changes/jobs/jobs.js';
import type { Deployment } from '../../core/rollouts/deployments.js';
import type { JobStage } from '../../core/store/schema.js';
import {
  type Block,
  type Button,
  type Card,
  commandButton,
  facts,
  LONGEST_TITLE,
  note,
  text,
  warning,
} from '../card.js';
import { hasFewEnoughBlocks } from '../layout-choice.js';
import { foldingRoutine, warningsFirst } from '../routine.js';
import { keepingEnd, listed, shorten, when } from '../wording.js';
import { cancelButton, cancelNote, cleanUpBlocks, delayBlocks } from './job-trouble.js';
import type { PlanBrief } from './plan-brief.js';
import { intuneBlocks } from './rollout.js';
import { shaperBlocks } from './shapers.js';

/** What one kind of change puts on the card. */
export interface PlanView {
  verbs: { ask: string; doing: string; done: string };
  /** Ends the question's first line, if it reaches many devices with no rings or no gate. */
  exposure?: string | undefined;
  /** What changes, and for whom. It leads the card, so it is short. */
  summary: Block[];
  /** In sight until the decision, apart from what is marked as routine, and folded away after it. */
  detail: Block[];
  /** Each warning in `detail` heads the blocks that follow it, so none may move to the top. */
  keepsOrder?: boolean;
  /** For a card of many plans. Without it, that card shows the plan whole. */
  brief?: PlanBrief;
}

export interface RequestView {
  request: ChangeRequest;
  plan: PlanView;
  job: Job | undefined;
  /** For a change that is done only once the reconciler has seen it in Intune. */
  inIntune: Pick<Deployment, 'isApplied' | 'applied'> | undefined;
  /** The reconciler has finished, and Intune would not take all of it. */
  isRefused?: boolean | undefined;
  allowsSelfApproval: boolean;
  /** Where to go once the job has completed. */
  resultButtons: Button[];
}

/** Each stage's label, and where it starts and ends on the bar. */
export const STAGES: Record<JobStage, { label: string; from: number; to: number }> = {
  pending: { label: 'Pending', from: 0, to: 0 },
  downloading: { label: 'Downloading', from: 5, to: 35 },
  packaging: { label: 'Packaging', from: 35, to: 50 },
  uploading: { label: 'Uploading', from: 50, to: 85 },
  creating: { label: 'Creating', from: 85, to: 100 },
  completed: { label: 'Completed', from: 100, to: 100 },
};

const SHORTEST_NAME = 16;
/** With no approval, one of these only stopped something, or changed no device. */
const NEVER_AUTOMATIC = ['assign', 'unassign', 'details'];

const JOBS = commandButton('All jobs', 'jobs');

export function requestCard(view: RequestView): Card {
  if (view.request.state === 'pending') {
    const folded = approvalCard(view, foldingRoutine);
    // A fold takes blocks of its own, which must not cost a card its Approve button.
    return hasFewEnoughBlocks(folded) ? folded : approvalCard(view, (blocks) => blocks);
  }
  const { job, request } = view;
  if (!job && request.state !== 'approved') return askingWhy(closedCard(view), request);
  const card = job ? jobCard(view, job) : appliedCard(view);
  return view.inIntune ? asObserved(card, view, view.inIntune) : card;
}

function asObserved(
  card: Card,
  { request, plan, isRefused }: RequestView,
  seen: NonNullable<RequestView['inIntune']>,
): Card {
  const blocks = card.blocks.filter(({ kind }) => seen.isApplied || kind !== 'bar');
  // A later hourly pass that fails says nothing about this change.
  const applied = seen.isApplied ? { notes: seen.applied.notes } : seen.applied;
  const state = intuneBlocks({ rollout: { ...seen, applied }, consequence: undefined });
  if (seen.isApplied && isRefused) {
    const title = `Not all done: ${askedFor(request, plan)}`;
    return { ...card, title, tone: 'warning', blocks: [...state, ...blocks] };
  }
  if (seen.isApplied) return { ...card, blocks: [...blocks, ...state] };
  const tone = seen.applied.failure ? 'warning' : 'accent';
  return {
    ...card,
    title: `${plan.verbs.doing} ${name(request)}`,
    tone,
    blocks: [...state, ...blocks],
  };
}

/** Such as "publish Acme Pad 2.0". */
export function askedFor(request: ChangeRequest, { verbs }: PlanView): string {
  return `${verbs.ask} ${name(request)}`;
}

/** The head of a cancelled job's card, without its plan. */
export function jobReceiptCard(view: RequestView): Card {
  const { title, tone } = requestCard(view);
  const { id } = view.request;
  const cleanUp = view.job?.cleanUp;
  return {
    title,
    tone,
    blocks: cleanUp ? cleanUpBlocks(cleanUp) : [],
    buttons: [commandButton('Show', 'jobs', String(id))],
  };
}

/** A rejection acts at once, and asks for its reason afterwards. */
export function askingWhy(
  card: Card,
  { id, state, reason, closedBy, requester }: ChangeRequest,
): Card {
  if (state !== 'rejected' || reason) return card;
  const label = `${closedBy}, why did you reject it?`;
  const hint = `${requester.name} will see this`;
  return {
    ...card,
    blocks: [
      ...card.blocks.slice(0, 1),
      { kind: 'input', name: 'reason', label, hint },
      { kind: 'button', button: commandButton('Give reason', 'reject', String(id)) },
      ...card.blocks.slice(1),
    ],
  };
}

export function purposeFacts({ requester: { purpose } }: ChangeRequest): Block {
  return facts([
    ['Ticket', purpose?.ticket],
    ['Reason', purpose?.reason],
  ]);
}

export function approvalNote(request: ChangeRequest): Block {
  const approval =
    request.approvals.length > 0
      ? `approved by ${approverNames(request)}`
      : NEVER_AUTOMATIC.includes(request.kind)
        ? 'needed no approval'
        : 'deployed automatically';
  return note(`${origin(request)} · ${approval}`);
}

/** For a change that needs no job. */
function appliedCard({ request, plan, resultButtons }: RequestView): Card {
  const label = request.approvalsNeeded > 0 ? 'What was approved' : 'What changes';
  return {
    title: `${plan.verbs.done} ${name(request)}`,
    tone: 'good',
    blocks: [
      ...plan.summary,
      approvalNote(request),
      ...(plan.detail.length > 0 ? [{ kind: 'fold' as const, label, blocks: plan.detail }] : []),
    ],
    buttons: resultButtons,
  };
}

function approvalCard(
  { request, plan, allowsSelfApproval }: RequestView,
  layOut: (blocks: Block[]) => Block[],
): Card {
  const { id, digest, approvals, approvalsNeeded } = request;
  const decide = { words: [String(id)], options: { digest } };
  const rest = [...shaperBlocks(request, allowsSelfApproval), ...plan.detail];
  const soFar = approvals.length > 0 ? ` (${approverNames(request)})` : '';
  return {
    title: question(request, plan),
    tone: plan.exposure ? 'warning' : 'accent',
    blocks: [
      ...layOut([...plan.summary, ...(plan.keepsOrder ? rest : warningsFirst(rest))]),
      facts([
        [
          'Approvals',
          approvalsNeeded > 1 ? `${approvals.length} of ${approvalsNeeded}${soFar}` : undefined,
        ],
      ]),
      note(
        `${origin(request)} · expires ${when(request.expiresAt)} · plan ${digest.slice(0, 8)}. ` +
          `If the buttons do not work, type "approve ${id}" or "reject ${id}".`,
      ),
    ],
    buttons: [
      { label: 'Approve', style: 'primary', action: { command: 'approve', ...decide } },
      { label: 'Reject', style: 'danger', action: { command: 'reject', ...decide } },
    ],
  };
}

/** The name gives way, so that the warning is never what a platform cuts off. */
function question(request: ChangeRequest, plan: PlanView): string {
  if (!plan.exposure) return `Approval needed: ${askedFor(request, plan)}`;
  const [start, end] = [`Approval needed: ${plan.verbs.ask} `, ` ${plan.exposure}`];
  const room = Math.max(SHORTEST_NAME, LONGEST_TITLE - start.length - end.length);
  return start + keepingEnd(request.title, room) + end;
}

function closedCard({ request, plan }: RequestView): Card {
  const { state, closedBy, reason, replacedBy } = request;
  const why = reason ? ` Reason: ${shorten(reason, 500)}` : '';
  const endings: Record<string, [heading: string, detail: string]> = {
    rejected: ['Rejected', `${closedBy} rejected it.${why}`],
    withdrawn: ['Withdrawn', `${closedBy} withdrew it.${why}`],
    expired: ['Expired', `It was not approved by ${when(request.expiresAt)}.`],
    stale: ['Stale', `${reason}${replacedBy ? ` Request ${replacedBy} asks again.` : ''}`],
  };
  const [heading, detail] = endings[state] ?? [state, ''];
  return {
    title: `${heading}: ${askedFor(request, plan)}`,
    tone: 'neutral',
    blocks: [
      text(detail),
      note(`${origin(request)}. Nothing was sent to Intune.`),
      { kind: 'fold', label: 'What was asked', blocks: [...plan.summary, ...plan.detail] },
    ],
    buttons: [successorButton(request) ?? commandButton('Waiting for approval', 'pending')],
  };
}

function jobCard({ request, plan, resultButtons }: RequestView, job: Job): Card {
  const { label, from, to } = STAGES[job.stage];
  const percent = Math.round(from + ((to - from) * job.percent) / 100);
  const bar = (tone: Card['tone'], caption: string): Block => ({
    kind: 'bar',
    parts: [
      { tone, amount: percent },
      { tone: 'neutral', amount: 100 - percent },
    ],
    caption,
  });
  const rest: Block[] = [
    ...plan.summary,
    ...job.notes.map((line) => warning(shorten(line, 600))),
    approvalNote(request),
    { kind: 'fold', label: 'What was approved', blocks: plan.detail },
  ];
  if (job.state === 'completed') {
    return {
      title: `${plan.verbs.done} ${name(request)}`,
      tone: 'good',
      blocks: [bar('good', label), ...rest],
      buttons: resultButtons,
    };
  }
  if (job.failure && job.cleanUp) {
    return {
      title: `Cancelled: ${askedFor(request, plan)}`,
      tone: 'neutral',
      blocks: [
        bar('bad', `Failed at: ${label}`),
        text(`${shorten(job.failure.cause, 1_000)} No rollout follows. ${job.failure.remedy}`),
        ...cleanUpBlocks(job.cleanUp),
        ...rest,
      ],
      buttons: [JOBS],
    };
  }
  if (job.failure) {
    const isReplaced = job.state === 'abandoned';
    const isCorrected = isReplaced && job.failure.code === 'plan-contradicted';
    const successor = `Request ${request.replacedBy} ${isCorrected ? 'asks again with a corrected plan' : 'has taken its place'}.`;
    return {
      title: `${isCorrected ? 'Stopped:' : 'Failed to'} ${askedFor(request, plan)}`,
      tone: isReplaced ? 'neutral' : 'bad',
      blocks: [
        bar('bad', `${isCorrected ? 'Stopped' : 'Failed'} at: ${label}`),
        facts([
          ['Cause', shorten(job.failure.cause, 1_000)],
          ['Remedy', isReplaced ? successor : job.failure.remedy],
        ]),
        ...(isReplaced ? [] : [cancelNote(job)]),
        ...rest,
      ],
      buttons: [
        isReplaced
          ? (successorButton(request) ?? JOBS)
          : commandButton('Retry', 'retry', String(job.id)),
      ],
    };
  }
  const caption = job.waitsFor
    ? `Waiting for request ${job.waitsFor}, which it depends on`
    : `${job.hold ? 'Waiting for approval in Intune' : label} · ${percent}%`;
  const delay = job.hold ? ': held up in Intune' : job.isStuck ? ': stuck' : '';
  const tone = delay ? 'warning' : 'accent';
  return {
    title: `${plan.verbs.doing} ${name(request)}${delay}`,
    tone,
    blocks: [bar(tone, caption), ...delayBlocks(job), ...rest],
    buttons: [job.isStuck ? cancelButton(job) : JOBS],
  };
}

function successorButton({ replacedBy }: ChangeRequest): Button | undefined {
  if (!replacedBy) return undefined;
  return commandButton(`Show request ${replacedBy}`, 'pending', String(replacedBy));
}

function name(request: ChangeRequest): string {
  return keepingEnd(request.title, 120);
}

function origin({ id, requester }: ChangeRequest): string {
  return `Request ${id} from ${requester.name}`;
}

function approverNames({ approvals }: ChangeRequest): string {
  return listed(approvals.map((approval) => approval.name));
}
