// Where Intune differs from what was approved: the alert, the request that settles it, and the list.
import type { DeploymentAlert } from '../../core/rollouts/alert-cause.js';
import type { Deployment } from '../../core/rollouts/deployments.js';
import type { Drift } from '../../core/rollouts/drift/drift.js';
import type { DriftPlan } from '../../core/rollouts/drift/resolve.js';
import { type Block, type Button, type Card, commandButton, note, text, warning } from '../card.js';
import { amount, count, oneLine, shorten, when } from '../wording.js';
import { type Paging, pageButtons, pageNote } from './paging.js';
import type { PlanView } from './request.js';

/** Beyond this, a script's changed lines were cut when they were stored. */
const LONGEST_LINES = 1_200;
/** An edit takes up to four blocks, and a Slack message has fifty. */
const MOST_EDITS_SHOWN = 5;
const MOST_LOSSES_SHOWN = 12;

export function driftSentence({ kind, where, what }: Drift): string {
  const [place, thing] = [oneLine(where, 120), oneLine(what, 120)];
  const sentences = {
    deleted: `Deleted: ${place}.`,
    assignment: `No longer assigned: ${place}, to ${thing}.`,
    exclusion: `No longer excluded: ${thing}, from ${place}.`,
    edit: `${thing} edited, on ${place}.`,
  };
  return sentences[kind];
}

export function driftBlocks(items: Drift[]): Block[] {
  const edits = items.filter(({ kind }) => kind === 'edit');
  const losses = items.filter(({ kind }) => kind !== 'edit');
  const room = Math.floor(6_000 / Math.max(1, edits.length));
  const unshown = [...losses.slice(MOST_LOSSES_SHOWN), ...edits.slice(MOST_EDITS_SHOWN)];
  return [
    ...losses.slice(0, MOST_LOSSES_SHOWN).map((item) => warning(driftSentence(item))),
    ...losses
      .flatMap(({ restoredAs, obstacle }) => obstacle ?? restoredAs ?? [])
      .map((line) => text(line)),
    ...edits
      .slice(0, MOST_EDITS_SHOWN)
      .flatMap((item): Block[] => [warning(driftSentence(item)), ...editBlocks(item, room)]),
    ...(unshown.length > 0
      ? [text(`And ${amount(unshown.length)} more, which the audit log lists.`)]
      : []),
  ];
}

function editBlocks({ before, after }: Pick<Drift, 'before' | 'after'>, room: number): Block[] {
  const sides = [
    ['Approved, and no longer there', before],
    ['In Intune now', after],
  ] as const;
  const isCut = sides.some(([, lines = '']) => lines.length > Math.min(room, LONGEST_LINES));
  return [
    ...sides.flatMap(([label, lines]): Block[] =>
      lines ? [{ kind: 'code', label, text: shorten(lines, room) }] : [],
    ),
    ...(isCut
      ? [warning('That is too long to show whole. Read it in Intune before it is accepted.')]
      : []),
  ];
}

export function driftPlanView({ resolution, items }: DriftPlan): PlanView {
  const isRestore = resolution === 'restore';
  return {
    verbs: isRestore
      ? { ask: 'restore', doing: 'Restoring', done: 'Restored' }
      : {
          ask: 'accept the changes to',
          doing: 'Accepting the changes to',
          done: 'Accepted the changes to',
        },
    summary: [
      text(
        isRestore
          ? 'Someone removed this in Intune, perhaps to stop it. Restoring it sends it to those devices again.'
          : 'Someone changed this in Intune, and devices get it so. Accepting it makes that approved.',
      ),
    ],
    detail: driftBlocks(items),
    keepsOrder: true,
  };
}

export function showAlertButton({ id }: DeploymentAlert): Button {
  return { label: 'Show', action: { command: 'drift', options: { alert: String(id) } } };
}

export interface DriftRow {
  deployment: Deployment;
  alert: DeploymentAlert | undefined;
  /** What a row's line says of its alert. */
  headline: string | undefined;
}

export function driftListCard(rows: DriftRow[], watched: number, paging: Paging): Card {
  const blocks = rows.map(({ deployment, alert, headline }): Block => {
    const { name, comparedAt, applied } = deployment;
    const cause = alert?.cause;
    const lines = [
      ...(cause?.kind === 'drift' ? cause.items.slice(0, 3).map(driftSentence) : []),
      ...(alert || !applied.failure ? [] : [oneLine(applied.failure.why.cause, 250)]),
      comparedAt ? `Last compared ${when(comparedAt)}` : 'Not compared yet',
    ];
    return {
      kind: 'item',
      title: oneLine(headline ?? `${name} cannot be compared with Intune, or changed there`, 120),
      lines,
      button: alert && showAlertButton(alert),
    };
  });
  return {
    title:
      paging.total > 0
        ? `${count(paging.total, 'thing')} to look at in Intune`
        : 'No drift is known',
    tone: paging.total > 0 ? 'warning' : 'good',
    blocks: [
      ...blocks,
      ...pageNote(paging),
      note(
        `Ringwarden compares its apps and remediations (${amount(watched)}) with Intune every hour.`,
      ),
    ],
    buttons: [...pageButtons(paging), commandButton('Check now', 'drift check', ...paging.words)],
  };
}
