import type { Platform } from '../../core/base/platforms.js';
import type { Period } from '../../core/overview/period.js';
import { type Button, type Card, commandButton, text } from '../card.js';
import { bestLayout } from '../layout-choice.js';
import { amount, count, oneLine, when } from '../wording.js';
import { ANYTHING, filterFold, periodChoice, within } from './history-filters.js';
import { type Paging, pageButtons, pageNote } from './paging.js';

export interface AuditChoices {
  person: string;
  app: string;
  period: Period;
  /** The newest row when the list was first drawn. */
  lastId: number;
}

export interface AuditLine {
  at: string;
  who: string;
  what: string;
}

const WIDTHS = [300, 160, 110, 70, 30, 4] as const;

export function auditCard(
  lines: AuditLine[],
  choices: AuditChoices,
  listing: Paging,
  platform: Platform,
): Card {
  const { person, app, period } = choices;
  const { total } = listing;
  const paging = { ...listing, words: [], options: optionsOf(choices) };
  const exporting: Button = {
    label: 'Export CSV',
    action: { command: 'audit', options: { ...paging.options, export: 'csv' } },
  };
  const everything = { person: ANYTHING, app: ANYTHING, period: 'all' };
  const widening: Button = {
    label: 'Show everything',
    action: { command: 'audit', options: everything, inPlace: true },
  };
  return bestLayout(platform, WIDTHS, (width) => ({
    title: `Audit log: ${total > 0 ? count(total, 'row') : 'no rows'} ${described(choices)}`,
    tone: 'neutral',
    blocks: [
      total === 0
        ? text('Nothing matches. A name of several words goes in quotes.')
        : {
            kind: 'facts',
            layout: 'list',
            facts: lines.map(({ at, who, what }) => ({
              label: oneLine(who, Math.min(40, width)),
              value: `${oneLine(what, width)} · ${when(at)}`,
            })),
          },
      ...pageNote(paging),
      filterFold('audit', [
        { kind: 'input', name: 'person', label: 'Person', hint: 'A name, or me', value: person },
        { kind: 'input', name: 'app', label: 'App', hint: 'Or a remediation', value: app },
        periodChoice(period),
      ]),
    ],
    buttons: [
      ...pageButtons(paging),
      total > 0 ? exporting : widening,
      commandButton('Verify the log', 'audit verify'),
    ],
  }));
}

export function auditExportCard(rows: number, names: string[], choices: AuditChoices): Card {
  const parts = `That is too much for one file, so it comes in ${amount(names.length)}.`;
  return {
    title: `Exported ${count(rows, 'audit row')} ${described(choices)}`,
    tone: 'neutral',
    blocks: [...(names.length > 1 ? [text(parts)] : []), text(oneLine(names.join(', '), 1_000))],
    buttons: [
      { label: 'Show the rows', action: { command: 'audit', options: optionsOf(choices) } },
      commandButton('Verify the log', 'audit verify'),
    ],
  };
}

function described({ person, app, period }: AuditChoices): string {
  const by = person && `by "${oneLine(person, 30)}"`;
  const about = app && `about "${oneLine(app, 30)}"`;
  return [by, about, within(period)].filter(Boolean).join(' ');
}

/** Each filter is always named, or a button would take it from a half-changed form. */
function optionsOf({ person, app, period, lastId }: AuditChoices): Record<string, string> {
  return {
    person: person || ANYTHING,
    app: app || ANYTHING,
    period: period.key,
    last: String(lastId),
  };
}
