// One entry of the timeline, in words.
import type { Entry } from '../../core/history/entries.js';
import type { WorkStatus } from '../../core/store/schema.js';
import type { Fact } from '../card.js';
import { oneLine, when } from '../wording.js';
import { STAGES } from './request.js';
import { standing } from './rollout.js';

const LABELS: Record<WorkStatus, string> = {
  active: 'Active',
  paused: 'Paused',
  completed: 'Up to date',
  failed: 'Failed',
  halted: 'Failed',
  replaced: 'Failed',
  cancelled: 'Cancelled',
};

const VERBS: Record<string, string> = {
  publish: 'publish',
  update: 'update to',
  rollback: 'roll back to',
  revert: 'revert',
  remediation: 'deploy remediation',
  'remediation-undo': 'deploy',
  'remediation-restore': 'restore remediation',
};

/** In characters. With none for the detail, it is left out. */
export interface EntryWidths {
  title: number;
  detail: number;
}

export function entryName({ id, rollout }: Entry): string {
  return `${rollout ? 'Rollout' : 'Job'} ${id}`;
}

export function entryFact(entry: Entry, widths: EntryWidths): Fact {
  const { kind, title, status, isSuperseded, changedAt } = entry;
  const what = `${entryName(entry)}: ${VERBS[kind] ?? kind} ${keepingEnd(title, widths.title)}`;
  const detail = widths.detail > 0 ? ` · ${oneLine(detailOf(entry), widths.detail)}` : '';
  return {
    label: status === 'completed' && isSuperseded ? 'Completed' : LABELS[status],
    value: `${what} · ${when(changedAt)}${detail}`,
  };
}

/** A title ends in its version, which is what tells it from its neighbours. */
function keepingEnd(title: string, length: number): string {
  const whole = oneLine(title, Number.POSITIVE_INFINITY);
  const end = / \S+$/.exec(whole)?.[0] ?? '';
  if (whole.length <= length || end.length > length / 2) return oneLine(whole, length);
  return oneLine(whole.slice(0, -end.length), length - end.length) + end;
}

function detailOf({ status, job, rollout, requester, isSuperseded }: Entry): string {
  const ended = rollout?.progress.ended;
  if (status === 'completed') return isSuperseded ? 'No longer current' : `From ${requester}`;
  if (rollout && !ended) return standing(rollout).replace(/^(Active|Paused), /, '');
  if (rollout && !rollout.isApplied) return 'Intune has yet to take its last change';
  if (rollout) return `${standing(rollout)} by ${ended?.by}`;
  if (!job) return '';
  if (job.failure) return `${status === 'replaced' ? 'Asked for again. ' : ''}${job.failure.cause}`;
  if (job.hold) return 'Waiting for approval in Intune';
  if (job.waitsFor) return `Waiting for request ${job.waitsFor}`;
  return `${job.isStuck ? 'Stuck at: ' : ''}${STAGES[job.stage].label}`;
}
