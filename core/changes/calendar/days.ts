// The days that a freeze covers, as people write them in chat and in the configuration.
import { DateTime } from 'luxon';
import { z } from 'zod';
import { Problem } from '../../base/problem.js';

const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
const DATES = /^(\d{4}-\d\d-\d\d)(?:\s*(?:\.\.|to|until|through|[-–—])\s*(\d{4}-\d\d-\d\d))?$/;
const LONGEST_IN_DAYS = 366;

/** Both dates are included. Weekdays count from Monday, which is 1. */
export const daysSchema = z.union([
  z.object({ from: z.iso.date(), to: z.iso.date() }),
  z.object({ weekdays: z.array(z.int().min(1).max(7)) }),
]);
export type Days = z.infer<typeof daysSchema>;

export function parseDays(typed: string): Days {
  const text = typed.trim().toLowerCase();
  const [, from, to = from] = DATES.exec(text) ?? [];
  if (from && to) return verifiedDates(from, to);
  const spans = text
    .replace(/^every\s+/, '')
    .replace(/weekends?/g, 'sat-sun')
    .replace(/\s*(?:\.\.|[-–—]|\bto\b|\bthrough\b)\s*/g, '-')
    .split(/[\s,]+/)
    .filter((span) => span !== 'and');
  const weekdays = new Set(spans.flatMap((span) => weekdaysIn(span) ?? unreadable(typed)));
  return weekdays.size > 0 ? { weekdays: [...weekdays].sort() } : unreadable(typed);
}

export function describeDays(days: Days): string {
  if ('weekdays' in days)
    return `every ${days.weekdays.map((day) => WEEKDAYS[day - 1]).join(', ')}`;
  return days.from === days.to ? days.from : `${days.from} to ${days.to}`;
}

export function includesDay(days: Days, day: DateTime): boolean {
  if ('weekdays' in days) return days.weekdays.includes(day.weekday);
  const date = day.toISODate() ?? '';
  return days.from <= date && date <= days.to;
}

/** With every weekday frozen, no ring would open again. */
export function leavesAWeekday(all: Days[]): boolean {
  return new Set(all.flatMap((days) => ('weekdays' in days ? days.weekdays : []))).size < 7;
}

/** A span may run over the week's end, as in fri-mon. */
function weekdaysIn(span: string): number[] | undefined {
  const ends = span.split('-').map((name) => {
    const stem = name.replace(/days$/, 'day');
    return stem.length < 3 ? -1 : WEEKDAYS.findIndex((day) => day.toLowerCase().startsWith(stem));
  });
  const [first = -1, last = first] = ends;
  if (ends.length > 2 || ends.includes(-1)) return undefined;
  const length = ((last - first + 7) % 7) + 1;
  return Array.from({ length }, (_, step) => ((first + step) % 7) + 1);
}

/** Only year first is read, since 01/02 means different days to different people. */
function verifiedDates(from: string, to: string): Days {
  const [first, last] = [from, to].map((date) => {
    const day = DateTime.fromISO(date, { zone: 'utc' });
    if (day.isValid) return day;
    throw new Problem('freeze', `There is no date ${date}.`, 'Write year, month, then day.');
  }) as [DateTime, DateTime];
  const length = last.diff(first, 'days').days + 1;
  if (length >= 1 && length <= LONGEST_IN_DAYS) return { from, to };
  throw new Problem(
    'freeze',
    length < 1 ? `${to} is before ${from}.` : `${from} to ${to} is longer than a year.`,
    'Check both years, and put the first day first.',
  );
}

function unreadable(typed: string): never {
  throw new Problem(
    'freeze',
    `"${typed.slice(0, 60)}" is neither dates nor weekdays.`,
    'Write dates year first, as in 2027-12-24 to 2028-01-02, or weekdays, as in fri-sun.',
  );
}
