import type { Explanation } from '../../core/base/problem.js';
import type { RolloutAlert } from '../../core/rollouts/alert-cause.js';
import type { Evidence } from '../../core/rollouts/health/evidence.js';
import type { Rollout } from '../../core/rollouts/rollout.js';
import {
  type Block,
  type Button,
  type Card,
  commandButton,
  facts,
  type Mention,
  note,
  text,
} from '../card.js';
import { andMore, count, keepingEnd, listed, oneLine, shorten, when } from '../wording.js';
import { errorBlocks, healthBar, leftOutBlocks, verdictSentence, waitingBlocks } from './health.js';
import { intuneBlocks, isAboutApproval, type RolloutView, wasStopped } from './rollout.js';

export interface AlertView extends RolloutView {
  alert: RolloutAlert;
  onCall: Mention[];
  /** A resume or advance that waits for approval. */
  waitingRequest: number | undefined;
  /** The commands that undo this kind of rollout. */
  undo: { label: string; command: string; isAfterStop: boolean }[];
}

export function alertCard(view: AlertView): Card {
  const { alert, rollout } = view;
  return {
    title: alert.outcome
      ? `${alert.outcome}: ${keepingEnd(view.name, 70)}`
      : `Alert: ${headline(view)}`,
    tone: alert.outcome ? 'neutral' : 'bad',
    mentions: view.onCall,
    blocks: [
      ...handling(view),
      ...(alert.outcome ? [pastStory(view)] : story(view)),
      note(`Rollout ${rollout.id} · ${rollout.subject} · raised ${when(alert.raisedAt)}`),
    ],
    buttons: buttons(view),
  };
}

export function escalationCard(view: AlertView): Card {
  const { alert } = view;
  const { cause } = alert;
  const { gate } = view.rollout.settings;
  const isHandled = Boolean(alert.acknowledgedBy ?? alert.outcome);
  return {
    title: `${isHandled ? 'Escalation handled' : 'Escalation'}: ${headline(view)}`,
    tone: isHandled ? 'neutral' : 'bad',
    mentions: view.onCall,
    blocks: [
      text(`Nobody acknowledged the alert of ${when(alert.raisedAt)} within 30 minutes.`),
      ...('verdict' in cause ? [text(verdictSentence(cause.verdict, cause.evidence, gate))] : []),
      ...(alert.outcome ? [text(`${alert.outcome}.`)] : []),
      ...handling(view),
    ],
    buttons: buttons(view),
  };
}

function headline(view: AlertView): string {
  const {
    alert: { cause },
    rollout,
  } = view;
  const name = keepingEnd(view.name, 70);
  switch (cause.kind) {
    case 'tripped':
      return `${name} is failing in ${ringName(rollout, cause.ring)}`;
    case 'undecided':
      return cause.verdict.reason === 'nothing-applicable'
        ? `${name} is not applicable to any device in ${ringName(rollout, cause.ring)}`
        : `${name} is still undecided in ${ringName(rollout, cause.ring)}`;
    case 'quiet':
      return `${ringName(rollout, cause.ring)} has gone quiet since it got ${name}`;
    case 'canary':
      return `the canary of ${ringName(rollout, cause.ring)} cannot be filled for ${name}`;
    case 'removed':
      return `someone removed an assignment of ${name}`;
    case 'unreadable':
      return `the health of ${name} has been unreadable for an hour`;
    case 'not-applied':
      if (cause.why.code === 'intune-approval')
        return `stopping ${name} is held up, waiting for approval in Intune`;
      return isAboutApproval(cause.why)
        ? `a change to ${name} was not approved in Intune`
        : `Intune is not taking a change to ${name}`;
  }
}

function handling(view: AlertView): Block[] {
  const { alert, rollout, waitingRequest } = view;
  const lines = [
    alert.acknowledgedBy && `Acknowledged by ${alert.acknowledgedBy}.`,
    !alert.outcome &&
      waitingRequest &&
      `Request ${waitingRequest} asks to go on, and needs approval.`,
  ].filter(Boolean);
  const isNews =
    alert.cause.kind !== 'not-applied' && (rollout.progress.ended || !rollout.isApplied);
  return [
    ...(lines.length > 0 ? [text(lines.join(' '))] : []),
    ...(isNews ? [...stoppedSince(view), ...intuneBlocks(view)] : []),
  ];
}

/** An alert that closed earlier has a title that says nothing of the stop. */
function stoppedSince({ alert, rollout }: AlertView): Block[] {
  const { ended } = rollout.progress;
  if (!ended || rollout.state === 'completed' || /^(Halted|Cancelled)/.test(alert.outcome ?? ''))
    return [];
  return [text(`${ended.by} has stopped the rollout since.`)];
}

/** Folded, because its present tense is no longer true. */
function pastStory(view: AlertView): Block {
  const blocks = [text(`Alert: ${headline(view)}.`), ...story(view)];
  return {
    kind: 'fold',
    label: 'What the alert said',
    blocks: blocks.flatMap((block) => (block.kind === 'fold' ? block.blocks : block)),
  };
}

function story(view: AlertView): Block[] {
  const { alert, rollout } = view;
  const { cause } = alert;
  const { gate } = rollout.settings;
  const whileOpen = (line: string): Block[] => (alert.outcome ? [] : [text(line)]);
  switch (cause.kind) {
    case 'tripped': {
      const withdrawn = listed(cause.withdrawn.map((index) => ringName(rollout, index)));
      const assignments = withdrawn
        ? `The assignments of ${withdrawn} are ${rollout.isApplied ? '' : 'being '}withdrawn.`
        : 'Its assignments stay, as its settings say, so more devices may fail.';
      return [
        text(verdictSentence(cause.verdict, cause.evidence, gate)),
        ...whileOpen(`The rollout is paused. ${assignments} ${view.consequence ?? ''}`.trim()),
        ...evidenceBlocks(view, cause.ring, cause.evidence),
      ];
    }
    case 'undecided':
      return [
        text(verdictSentence(cause.verdict, cause.evidence, gate)),
        ...whileOpen(
          'The rollout will not go on by itself while that is so. Halt it, or have an admin advance it, with approval.',
        ),
        ...(cause.evidence ? evidenceBlocks(view, cause.ring, cause.evidence) : []),
      ];
    case 'quiet':
      return [
        text(verdictSentence(cause.verdict, cause.evidence, gate)),
        ...whileOpen(
          'A release that takes PCs off the network looks like this. No further ring opens, but this one is still assigned. Look at one of its devices, then halt the rollout, or have an admin advance it, with approval.',
        ),
        ...evidenceBlocks(view, cause.ring, cause.evidence),
      ];
    case 'canary':
      return [
        ...whileOpen(
          'The ring stays shut to everyone else, and Ringwarden keeps trying. To open all of it, have an admin advance it, with approval.',
        ),
        causeAndRemedy(cause.why),
      ];
    case 'removed':
      return [
        text(`No longer in Intune: ${oneLine(cause.targets.join(', '), 600)}.`),
        ...whileOpen('The rollout is paused. Resuming it, with approval, puts that back.'),
      ];
    case 'unreadable':
    case 'not-applied':
      return [
        ...whileOpen(
          cause.kind === 'unreadable'
            ? 'Open rings are still assigned, and failures there cannot be seen.'
            : `Devices still get what was assigned before. ${whileNotApplied(cause.why)}`,
        ),
        causeAndRemedy(cause.why),
      ];
  }
}

function causeAndRemedy({ cause, remedy }: Explanation): Block {
  return facts([
    ['Cause', shorten(cause, 600)],
    ['Remedy', remedy],
  ]);
}

function whileNotApplied(why: Explanation): string {
  if (!isAboutApproval(why))
    return 'Ringwarden keeps trying; if this is a stop, remove the assignments in Intune yourself.';
  return why.code === 'intune-approval'
    ? "Call an Intune approver now, and have them approve each of Ringwarden's URGENT requests."
    : 'Ringwarden does not ask again by itself.';
}

function evidenceBlocks({ rollout, errors }: AlertView, ring: number, evidence: Evidence): Block[] {
  const names = evidence.failedDeviceNames.slice(0, 5).map((name) => oneLine(name, 60));
  const more = evidence.failed - names.length;
  const devices =
    names.length > 0 ? [facts([['Failed on', names.join(', ') + andMore(more)]])] : [];
  return [
    healthBar(evidence, `${ringName(rollout, ring)}, ${count(evidence.devices, 'device')}`),
    ...leftOutBlocks(ringName(rollout, ring), evidence),
    ...waitingBlocks([evidence], rollout.subject),
    ...errorBlocks(errors, 'Errors and devices', devices),
  ];
}

function buttons({ alert, rollout, undo }: AlertView): Button[] {
  const button = (label: string, command: string): Button => ({
    label,
    style: command === 'halt' ? 'danger' : undefined,
    action: { command, words: [String(rollout.id)], options: { alert: String(alert.id) } },
  });
  const isStopped = wasStopped(rollout);
  const undoing = undo
    .filter(({ isAfterStop }) => isAfterStop === isStopped)
    .map(({ label, command }) => button(label, command));
  const status = commandButton('Status', 'status', String(rollout.id));
  if (alert.outcome) return isStopped && undoing.length > 0 ? undoing : [status];
  const { kind } = alert.cause;
  const isOver = rollout.progress.ended !== undefined;
  return [
    ...(isOver ? [] : [button('Halt', 'halt')]),
    ...(alert.acknowledgedBy ? [] : [button('Acknowledge', 'acknowledge')]),
    ...(kind === 'tripped' || kind === 'removed' ? [button('Resume', 'resume')] : []),
    ...(['undecided', 'quiet', 'canary'].includes(kind) ? [button('Advance', 'advance')] : []),
    ...(isOver ? [status] : undoing),
  ];
}

function ringName({ settings }: Rollout, index: number): string {
  return settings.rings[index]?.name ?? `ring ${index + 1}`;
}
