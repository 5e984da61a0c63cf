import type { ActivityChoices } from '../../../cards/views/activity.js';
import { shorten } from '../../../cards/wording.js';
import { Problem } from '../../../core/base/problem.js';
import { type ActivityFilter, STATES } from '../../../core/overview/activity/activity.js';
import { startOf } from '../../../core/overview/period.js';
import type { Call, OptionSpec } from '../command.js';
import { filterText, PERIOD_OPTION, takePeriod } from './history-filters.js';
import { PAGE_OPTION } from './paging.js';

type State = ActivityChoices['state'];

export const ACTIVITY_OPTIONS: Record<string, OptionSpec> = {
  state: { value: 'state', help: 'Only active, paused, failed, up-to-date or cancelled work.' },
  ...PERIOD_OPTION,
  text: { value: 'words', help: 'Words to look for in the app, the requester or the error.' },
  dismissed: { value: 'yes|no', help: 'What you have dismissed.', implied: ['yes', 'no'] },
  ...PAGE_OPTION,
};

const STATE_NAMES = new Map<string, State>([
  ...(['all', ...Object.keys(STATES)] as State[]).map((state) => [state, state] as const),
  ['completed', 'up-to-date'],
  ['canceled', 'cancelled'],
]);

/** Words that are not part of another filter are text to look for. */
export function activityChoices(typed: string[], options: Call['options']): ActivityChoices {
  const { state, words: rest } = takeState(typed, options.state?.[0]);
  const { period, words } = takePeriod(rest, options.period);
  const [dismissed = 'no'] = options.dismissed ?? [];
  if (!/^(yes|no)$/i.test(dismissed))
    throw new Problem('usage', '--dismissed is yes or no.', 'Example: activity --dismissed');
  const text = filterText([...words, ...(options.text ?? [])]);
  return { state, period, text, isDismissed: dismissed.toLowerCase() === 'yes' };
}

export function activityFilter(choices: ActivityChoices, call: Call, now: Date): ActivityFilter {
  const { state, period, text, isDismissed } = choices;
  const statuses = state === 'all' ? undefined : STATES[state];
  return { personId: call.person.id, statuses, since: startOf(period, now), text, isDismissed };
}

/** A state may also lead the words, as in `activity failed`, and "up to date" is three of them. */
function takeState(words: string[], typed: string | undefined): { state: State; words: string[] } {
  const all = typed === undefined ? words : [typed, ...words];
  for (const length of [3, 1]) {
    const state = STATE_NAMES.get(
      all.slice(0, length).join('-').toLowerCase().replaceAll(' ', '-'),
    );
    if (state) return { state, words: all.slice(length) };
  }
  if (typed === undefined) return { state: 'all', words };
  throw new Problem(
    'usage',
    `"${shorten(typed, 40)}" is not a state.`,
    `Choose from ${Object.keys(STATES).join(', ')}. Example: activity --state failed`,
  );
}
