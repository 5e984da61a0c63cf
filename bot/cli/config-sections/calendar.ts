import { z } from 'zod';
import { Problem } from '../../../core/base/problem.js';
import { leavesAWeekday, parseDays } from '../../../core/changes/calendar/days.js';
import { parseTimeZone } from '../../../core/changes/calendar/time-zone.js';
import { LONGEST_NAME } from '../../../core/overview/calendar-changes.js';
import { text } from './values.js';

/** Reads a value as chat does, with the same explanation of a mistake. */
function readBy<T>(parse: (typed: string) => T): z.ZodType<T, string> {
  return text.transform((typed, context) => {
    try {
      return parse(typed);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      context.addIssue(`${error.message} ${error.remedy}`);
      return z.NEVER;
    }
  });
}

export const timeZoneSchema = readBy(parseTimeZone).default('UTC');

export const freezesSchema = z
  .record(text.max(LONGEST_NAME), readBy(parseDays))
  .default({})
  .refine((freezes) => leavesAWeekday(Object.values(freezes)), 'must leave one weekday free');
