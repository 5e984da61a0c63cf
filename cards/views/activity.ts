import type { Platform } from '../../core/base/platforms.js';
import type { ActivityState } from '../../core/overview/activity/activity.js';
import type { Entry } from '../../core/overview/activity/entries.js';
import type { Period } from '../../core/overview/period.js';
import { type Block, type Button, type Card, commandButton, note, text } from '../card.js';
import { bestLayout } from '../layout-choice.js';
import { amount, keepingEnd, oneLine } from '../wording.js';
import { type EntryWidths, entryFact, entryName } from './activity-entry.js';
import { ANYTHING, filterFold, periodChoice, within } from './history-filters.js';
import { type Paging, pageButtons, pageNote } from './paging.js';

export interface ActivityChoices {
  state: ActivityState | 'all';
  period: Period;
  text: string;
  isDismissed: boolean;
}

export interface ActivityView {
  entries: Entry[];
  choices: ActivityChoices;
  paging: Pick<Paging, 'page' | 'size' | 'total'>;
  dismissed: number;
  /** Whose dismissals count. */
  reader: string;
  readAt: string;
  platform: Platform;
  /** What the command that led here did. */
  outcome: string | undefined;
}

interface Layout extends EntryWidths {
  /** A list to pick an entry from. Without room for it, its number is typed. */
  hasPicker: boolean;
}

// A button for each of 25 entries would pass Slack's 50 blocks, so the entries share theirs.
const LAYOUTS: [Layout, ...Layout[]] = [
  { title: 100, detail: 160, hasPicker: true },
  { title: 60, detail: 70, hasPicker: true },
  { title: 60, detail: 70, hasPicker: false },
  { title: 44, detail: 32, hasPicker: false },
  { title: 36, detail: 0, hasPicker: false },
  { title: 16, detail: 0, hasPicker: false },
  { title: 2, detail: 0, hasPicker: false },
];

const STATE_LABELS: Record<ActivityChoices['state'], string> = {
  all: 'All',
  active: 'Active',
  paused: 'Paused',
  failed: 'Failed',
  'up-to-date': 'Up to date',
  cancelled: 'Cancelled',
};

export function activityCard(view: ActivityView): Card {
  const { entries, choices, dismissed, reader, outcome } = view;
  const paging = { ...view.paging, command: 'activity', words: [], options: optionsOf(choices) };
  const whose = `${oneLine(reader, 60)} has dismissed ${amount(dismissed)}, which others still see.`;
  return bestLayout(view.platform, LAYOUTS, (layout) => ({
    title: titleOf(view),
    tone: 'neutral',
    blocks: [
      ...(outcome ? [text(outcome)] : []),
      entries.length > 0
        ? { kind: 'facts', layout: 'list', facts: entries.map((entry) => entryFact(entry, layout)) }
        : text(
            choices.isDismissed
              ? 'Nothing here is dismissed.'
              : 'No job, rollout or remediation to show.',
          ),
      ...pageNote(paging),
      ...(dismissed > 0 ? [note(whose)] : []),
      filters(choices),
      ...picker(entries, layout),
    ],
    buttons: [...pageButtons(paging), ...entryButtons(view), ...otherViews(view)],
  }));
}

function titleOf({ choices, paging: { total } }: ActivityView): string {
  const { state, period, isDismissed } = choices;
  const isOpenOnly = state === 'active' || state === 'paused';
  return [
    'Activity:',
    total === 0 ? 'no' : amount(total),
    isDismissed && 'dismissed',
    state !== 'all' && state,
    total === 1 ? 'entry' : 'entries',
    choices.text && `matching "${oneLine(choices.text, 40)}"`,
    state === 'all' && !isDismissed && period.key !== 'all' && 'open now or',
    !isOpenOnly && within(period),
  ]
    .filter(Boolean)
    .join(' ');
}

/** Each filter is always named, or a button would take it from a half-changed form. */
function optionsOf(choices: ActivityChoices): Record<string, string> {
  return {
    state: choices.state,
    period: choices.period.key,
    text: choices.text || ANYTHING,
    ...(choices.isDismissed && { dismissed: 'yes' }),
  };
}

function filters({ state, period, text: value, isDismissed }: ActivityChoices): Block {
  const choices = Object.entries(STATE_LABELS).map(([key, label]) => ({ label, value: key }));
  const inputs: Block[] = [
    { kind: 'choice', name: 'state', label: 'State', choices, value: state },
    periodChoice(period),
    { kind: 'input', name: 'text', label: 'Text', hint: 'An app, a person or an error', value },
  ];
  return filterFold('activity', inputs, isDismissed ? { dismissed: 'yes' } : {});
}

function picker(entries: Entry[], { hasPicker }: Layout): Block[] {
  const [first] = entries;
  if (!first) return [];
  const value = String(first.id);
  if (!hasPicker)
    return [{ kind: 'input', name: 'entry', label: 'Entry', hint: 'Its number', value }];
  const choices = entries.map((entry) => ({
    label: `${entryName(entry)}: ${keepingEnd(entry.title, 24)}`,
    value: String(entry.id),
  }));
  return [{ kind: 'choice', name: 'entry', label: 'Entry', choices, value }];
}

function entryButtons({ entries, choices, paging, readAt }: ActivityView): Button[] {
  if (entries.length === 0) return [];
  const finished = entries.filter(({ status }) => status !== 'active' && status !== 'paused');
  const here = { ...optionsOf(choices), page: String(paging.page) };
  const [verb, command, options] = choices.isDismissed
    ? ['Restore', 'activity restore', here]
    : ['Dismiss', 'activity dismiss', { ...here, seen: readAt }];
  const button = (label: string, words?: string[]): Button => ({
    label,
    action: { command, words, options, inPlace: true },
  });
  const everyOne = [finished.map(({ id }) => id).join(',')];
  return [
    commandButton('Details', 'activity show'),
    ...(finished.length > 0 ? [button(verb)] : []),
    ...(finished.length > 1 ? [button(`${verb} ${finished.length} finished`, everyOne)] : []),
  ];
}

function otherViews({ entries, choices, dismissed }: ActivityView): Button[] {
  const to = (label: string, change: Record<string, string>): Button => ({
    label,
    action: { command: 'activity', options: { ...optionsOf(choices), ...change }, inPlace: true },
  });
  if (choices.isDismissed) return [to('Back to activity', { dismissed: 'no' })];
  const others = dismissed > 0 ? [to('Show dismissed', { dismissed: 'yes' })] : [];
  if (entries.length > 0) return others;
  const isNarrowed = choices.state !== 'all' || choices.period.key !== 'all' || choices.text;
  const wider = isNarrowed
    ? to('Show everything', { state: 'all', period: 'all', text: ANYTHING })
    : commandButton('Browse the catalogue', 'search');
  return [...others, wider];
}
