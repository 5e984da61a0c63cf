// One card for many plans. Its Approve button names the plans that it shows, and no others.
import type { ChangeRequest } from '../../core/changes/approvals/requests.js';
import { type Action, type Block, type Button, type Card, facts, note, warning } from '../card.js';
import { fitsFoldedOrNot, hasFewEnoughBlocks } from '../layout-choice.js';
import { foldingRoutine, keptInSight, routine } from '../routine.js';
import { count, keepingEnd, listed, oneLine, shorten, spellNumbers, when } from '../wording.js';
import { type BatchProgress, listButton, progressBlocks, progressCard } from './batch-progress.js';
import { type PlanBrief, wholePlan } from './plan-brief.js';
import { type PlanView, purposeFacts } from './request.js';

/** Their numbers must fit in a button. */
const MOST_PLANS = 100;
/** Characters of one plan. */
const SURE_TO_FIT = 2_500;
/** With any more plans that have nothing unusual, their buttons are folded away. */
const MOST_APART = 3;
/** Characters of a plan that reads well as one line of a list. */
const BRIEF = 120;
const RISK = '⚠ ';

export interface WaitingPlan {
  request: ChangeRequest;
  plan: PlanView;
  /** What is true of today, such as a freeze. */
  warnings: string[];
}

export interface BatchView extends BatchProgress {
  waiting: WaitingPlan[];
  digestOf(shown: ChangeRequest[]): string;
}

interface Row extends PlanBrief {
  request: ChangeRequest;
  verb: string;
  exposure: string | undefined;
}

interface Part {
  rows: Row[];
  /** Each plan has a button of its own. */
  isRoomy: boolean;
  number: number;
  /** Those that later parts show. */
  later: number;
  /** Those that no part has room for, even alone. */
  oversized: Row[];
}

/** Plans that do not fit go on further parts, each with an Approve button of its own. */
export function batchCard(view: BatchView, wanted = 1): Card {
  if (view.waiting.length === 0) return progressCard(view);
  const all = unusualFirst(view.waiting.map(rowOf));
  const alone = { isRoomy: false, number: 2, later: all.length, oversized: all };
  const oversized = all.filter(
    (row) => isLong(row) && !fits(partCard(view, { ...alone, rows: [row] })),
  );
  let rest = all.filter((row) => !oversized.includes(row));
  for (let number = 1; ; number++) {
    const draw = (size: number, isRoomy: boolean): Card => {
      const rows = rest.slice(0, size);
      return partCard(view, { rows, isRoomy, number, later: rest.length - size, oversized });
    };
    const size = largest(Math.min(rest.length, MOST_PLANS), (some) => fits(draw(some, false)));
    if (number >= wanted || size === rest.length) return draw(size, fits(draw(size, true)));
    rest = rest.slice(size);
  }
}

/** By halving, since a card is slow to measure. It is at least 1, unless `most` is 0. */
function largest(most: number, isSmallEnough: (size: number) => boolean): number {
  let [low, high] = [Math.min(1, most), most];
  for (let size = high; low < high; size = Math.ceil((low + high) / 2)) {
    if (isSmallEnough(size)) low = size;
    else high = size - 1;
  }
  return low;
}

function fits(card: Card): boolean {
  return hasFewEnoughBlocks(card) && fitsFoldedOrNot(card);
}

function isLong({ lines, routine: folded, risks, whole, shared }: Row): boolean {
  return JSON.stringify([lines, folded, risks, whole, shared]).length > SURE_TO_FIT;
}

function rowOf({ request, plan, warnings }: WaitingPlan): Row {
  const { exposure, verbs } = plan;
  const brief = plan.brief ?? wholePlan([...plan.summary, ...plan.detail]);
  const { requester, shapers, approvals, approvalsNeeded } = request;
  const others = shapers.filter(({ id }) => id !== requester.id).map(({ name }) => name);
  const approvers = listed(approvals.map(({ name }) => name));
  return {
    ...brief,
    request,
    exposure,
    verb: verbs.ask,
    lines: [
      ...brief.lines,
      ...(others.length > 0 ? [`Shaped by ${oneLine(listed([...new Set(others)]), 120)}`] : []),
      ...(approvers ? [`Approvals: ${approvals.length} of ${approvalsNeeded} (${approvers})`] : []),
    ],
    risks: [...new Set([...(exposure ? [`It is ${exposure}.`] : []), ...brief.risks, ...warnings])],
  };
}

function unusualFirst(rows: Row[]): Row[] {
  const common = commonRisks(rows);
  const weight = ({ risks, whole, exposure }: Row): number =>
    risks.filter((risk) => !common.includes(risk)).length +
    (whole.length > 0 ? 10 : 0) +
    (exposure ? 100 : 0);
  return rows.toSorted((a, b) => weight(b) - weight(a));
}

/** What all of them have sets none apart, and is said once. */
function commonRisks([first, ...rest]: Row[]): string[] {
  if (!first || rest.length === 0) return [];
  return first.risks.filter((risk) => rest.every(({ risks }) => risks.includes(risk)));
}

function partCard(view: BatchView, part: Part): Card {
  const { rows, number, later, oversized, isRoomy } = part;
  const { id, waiting } = view;
  const requests = rows.map(({ request }) => request);
  const numbers = spellNumbers(requests);
  const common = commonRisks(rows);
  const own = rows.map((row) => ({ ...row, risks: row.risks.filter((r) => !common.includes(r)) }));
  const unusual = own.filter(({ risks, whole }) => risks.length + whole.length > 0);
  const others = own.filter((row) => !unusual.includes(row));
  const exposed = rows.filter(({ exposure }) => exposure).length;
  const inBatch = { batch: String(id) };
  const decide = { words: [numbers], options: { ...inBatch, digest: view.digestOf(requests) } };
  const next: Action = {
    command: 'batch',
    words: [String(id)],
    options: { part: `${number + 1}` },
  };
  const decisions: Button[] = [
    { label: 'Approve', style: 'primary', action: { command: 'approve', ...decide } },
    { label: 'Reject', style: 'danger', action: { command: 'reject', ...decide } },
  ];
  const of = rows.length < waiting.length ? `${rows.length} of ` : '';
  const noun = waiting.every(({ request }) => request.kind === 'update') ? 'update' : 'change';
  return {
    title: `Approval needed: ${of}${count(waiting.length, noun)}${exposed > 0 ? `, ${exposed} for many devices unprotected` : ''}`,
    tone: exposed > 0 ? 'warning' : 'accent',
    blocks: [
      ...requests.slice(0, 1).map(purposeFacts),
      ...common.map((risk) => warning(`For each of these: ${risk}`)),
      ...restBlocks(part),
      ...foldingRoutine([
        ...heading('Unusual', unusual.length),
        ...unusual.flatMap((row) => [planItem(row, isRoomy), ...keptInSight(row.whole)]),
        ...sharedBlocks(rows),
        ...heading(unusual.length > 0 ? 'The others' : 'The plans', others.length),
        ...otherBlocks(others, isRoomy),
        ...routineList(rows),
      ]),
      ...(number === 1 ? progressBlocks(view) : []),
      ...(rows.length > 1 ? leaveOutBlocks(inBatch, requests) : []),
      ...footer(id, requests),
    ],
    buttons: [
      ...(rows.length > 0 ? decisions : []),
      ...(later > 0 ? [{ label: 'Show the rest', action: next }] : []),
      ...(later + oversized.length + view.settled.length + view.unplanned.length > 0
        ? [listButton(id)]
        : []),
    ],
  };
}

function heading(label: string, total: number): Block[] {
  return total > 0 ? [{ kind: 'heading', text: `${label} (${total})` }] : [];
}

function otherBlocks(rows: Row[], isRoomy: boolean): Block[] {
  if (!isRoomy) return planList(rows);
  if (rows.length <= MOST_APART) return rows.map((row) => planItem(row, true));
  const buttons = rows.map(
    ({ request }): Block => routine({ kind: 'button', button: leaveOutButton(request) }),
  );
  const isBrief = rows.every(({ lines }) => lines.join('').length <= BRIEF);
  return [...(isBrief ? planList(rows) : rows.map((row) => planItem(row, false))), ...buttons];
}

function leaveOutButton({ id }: ChangeRequest): Button {
  return { label: `Leave out ${id}`, action: { command: 'leave out', words: [String(id)] } };
}

function routineList(rows: Row[]): Block[] {
  const lines = rows.flatMap(({ request, routine: own = [] }) =>
    own.length > 0 ? `#${request.id} ${own.join(' · ')}` : [],
  );
  return lines.length > 0 ? [routine({ kind: 'item', title: 'By request', lines })] : [];
}

function planItem({ request, verb, lines, risks }: Row, hasButton: boolean): Block {
  return {
    kind: 'item',
    title: `Request ${request.id}: ${verb} ${keepingEnd(request.title, 80)}`,
    lines: [...risks.map((risk) => RISK + risk), ...lines],
    button: hasButton ? leaveOutButton(request) : undefined,
  };
}

/** One block for them all, since Slack allows a message fifty. */
function planList(rows: Row[]): Block[] {
  return [...Map.groupBy(rows, ({ verb }) => verb)].map(([verb, same]) => ({
    kind: 'item',
    title: `Requests to ${verb}`,
    lines: same.map(({ request, lines }) =>
      [`#${request.id} ${keepingEnd(request.title, 80)}`, ...lines].join(' · '),
    ),
  }));
}

function sharedBlocks(rows: Row[]): Block[] {
  const sharing = rows.filter(({ shared }) => shared.length > 0);
  return [...Map.groupBy(sharing, ({ shared }) => JSON.stringify(shared)).values()].flatMap(
    (same) => {
      const numbers = spellNumbers(same.map(({ request }) => request));
      const whom = same.length === rows.length ? 'every plan' : numbers.replaceAll(',', ', ');
      const blocks = same[0]?.shared ?? [];
      return [
        { kind: 'heading', text: `For ${whom}` },
        ...(same.length === rows.length ? blocks : keptInSight(blocks)),
      ];
    },
  );
}

function restBlocks({ later, oversized }: Part): Block[] {
  const numbers = shorten(spellNumbers(oversized.map(({ request }) => request)), 100);
  const sentences = [
    later > 0 &&
      `This card has no room for ${count(later, 'more plan')}, and does not approve them. Press "Show the rest".`,
    oversized.length > 0 &&
      `Too long to share a card, and not approved by this one: ${numbers}. Type "pending" and the number to decide on each.`,
  ];
  return sentences.filter((sentence) => sentence !== false).map(warning);
}

function leaveOutBlocks(options: Action['options'], [first]: ChangeRequest[]): Block[] {
  const hint = `Numbers or packages, such as ${first?.id}`;
  const action = { command: 'leave out', options };
  return [
    { kind: 'input', name: 'except', label: 'Leave out', hint },
    { kind: 'button', button: { label: 'Leave out', action } },
  ];
}

function footer(id: number, requests: ChangeRequest[]): Block[] {
  const [first] = requests.toSorted((a, b) => a.expiresAt.localeCompare(b.expiresAt));
  if (!first) return [];
  const { approvalsNeeded, requester, expiresAt } = first;
  return [
    facts([['Approvals', approvalsNeeded > 1 ? `${approvalsNeeded} for each plan` : undefined]]),
    note(
      `Batch ${id} from ${requester.name} · expires ${when(expiresAt)}. ` +
        `"pending ${first.id}" shows one plan whole. If the buttons do not work, type "approve ${spellNumbers(requests)}".`,
    ),
  ];
}
