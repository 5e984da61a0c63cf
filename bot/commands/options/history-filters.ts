// How `activity` and `audit` read their filters.
import { ANYTHING } from '../../../cards/views/history-filters.js';
import { Problem } from '../../../core/base/problem.js';
import {
  DEFAULT_PERIOD,
  type Period,
  parsePeriod,
  readPeriod,
} from '../../../core/overview/period.js';
import type { OptionSpec } from '../command.js';

/** Every button of the list repeats it, and they must all fit. */
const LONGEST_TEXT = 80;

export const PERIOD_OPTION: Record<string, OptionSpec> = {
  period: {
    value: 'period',
    help: 'How far back, such as 24h, 7d, 90d or all. By default, 30 days.',
  },
};

/** Gives the words that remain: in `--period 7 days`, the parser takes "days" for an argument. */
export function takePeriod(
  words: string[],
  [typed]: string[] = [],
): { period: Period; words: string[] } {
  if (typed === undefined) return { period: parsePeriod(DEFAULT_PERIOD), words };
  const whole = words[0] && /^\D/.test(words[0]) && readPeriod(`${typed} ${words[0]}`);
  return whole ? { period: whole, words: words.slice(1) } : { period: parsePeriod(typed), words };
}

export function filterText(parts: string[]): string {
  const text = parts.join(' ').replace(/\s+/g, ' ').trim();
  if (text.length <= LONGEST_TEXT) return text === ANYTHING ? '' : text;
  throw new Problem(
    'usage',
    `A filter can be at most ${LONGEST_TEXT} characters long.`,
    'A word or two of it will do.',
  );
}
