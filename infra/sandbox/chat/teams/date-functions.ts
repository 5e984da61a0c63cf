// Adaptive Cards' DATE() and TIME(). A client shows a malformed one as it stands, so it is refused here.
import { Rejection } from '../errors.js';

const INSTANT = String.raw`(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:Z|[+-]\d\d:\d\d))`;
const DATE = String.raw`\{\{DATE\(${INSTANT}(?:, ?(?:COMPACT|SHORT|LONG))?\)\}\}`;
const TIME = String.raw`\{\{TIME\(${INSTANT}\)\}\}`;
const DAYS = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
const HOURS = new Intl.DateTimeFormat('en-GB', { timeStyle: 'short', timeZone: 'UTC' });

/** What a reader in UTC sees, in the words that the bot uses where there are no functions. */
export function withDatesInUtc(text: string, code: string): string {
  if (!text.includes('{{')) return text;
  function instant(written: string): Date {
    const date = new Date(written);
    if (Number.isNaN(date.getTime())) throw new Rejection(code, `${written} is not a time`);
    return date;
  }
  const shown = text
    .replace(new RegExp(`(${DATE})(?= ${TIME})`, 'g'), '$1,')
    .replace(new RegExp(DATE, 'g'), (_all, at: string) => DAYS.format(instant(at)))
    .replace(new RegExp(TIME, 'g'), (_all, at: string) => `${HOURS.format(instant(at))} UTC`);
  const [malformed] = shown.match(/\{\{\s*(?:DATE|TIME)\b.{0,50}/i) ?? [];
  if (malformed) throw new Rejection(code, `${malformed} is not a valid DATE() or TIME()`);
  return shown;
}
