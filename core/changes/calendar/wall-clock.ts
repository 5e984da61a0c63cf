// Days and times as a zone's clocks show them. A reading is carried as the same digits in UTC.
// Luxon, because a Node 26 that is built with a shared ICU, as conda-forge's is, has no `Temporal`.

import { DateTime } from 'luxon';
import { DAY, HOUR, later } from '../../base/clock.js';

/** No device's clock is further behind UTC. */
export const WESTERNMOST_OFFSET = 12 * HOUR;

export function readingAt(moment: Date, zone: string): Date {
  return DateTime.fromJSDate(moment, { zone }).setZone('utc', { keepLocalTime: true }).toJSDate();
}

/** A reading that daylight saving skips is taken as that much later. */
export function momentOf(reading: Date, zone: string): Date {
  return DateTime.fromJSDate(reading, { zone: 'utc' })
    .setZone(zone, { keepLocalTime: true })
    .toJSDate();
}

/** Whole days end at the same time of day. Any other number stands for hours, and is not shortened. */
export function daysLater(from: Date | string, days: number, zone: string): Date {
  if (days === 0 || !Number.isInteger(days)) return later(from, days * DAY);
  return DateTime.fromJSDate(new Date(from), { zone }).plus({ days }).toJSDate();
}
