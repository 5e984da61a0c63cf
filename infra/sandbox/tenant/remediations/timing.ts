import { DAY, HOUR } from '../../durations.js';
import type { Device } from '../fleet/device.js';
import type { Schedule } from './script-schema.js';

/** So a device that checks in every eight hours is always on. */
const ON_AFTER_CHECK_IN = 8 * HOUR;

/** The latest check-in at or before that moment. */
export function checkInBefore({ phase, period }: Device, createdAt: number, at: number): number {
  return createdAt + phase + Math.floor((at - createdAt - phase) / period) * period;
}

export function isOn(device: Device, createdAt: number, at: number): boolean {
  return at - checkInBefore(device, createdAt, at) < ON_AFTER_CHECK_IN;
}

function timeOn(date: string, schedule: { time: string; useUtc: boolean }, device: Device): number {
  return Date.parse(`${date}T${schedule.time}Z`) - (schedule.useUtc ? 0 : device.utcOffset);
}

export function firstRun(schedule: Schedule, device: Device, receivedAt: number): number {
  if ('date' in schedule) return Math.max(receivedAt, timeOn(schedule.date, schedule, device));
  if (!('time' in schedule)) return receivedAt;
  const origin = timeOn('1970-01-01', schedule, device);
  return origin + Math.ceil((receivedAt - origin) / DAY) * DAY;
}

/** However many runs were missed, one makes up for them. */
export function runAfter(schedule: Schedule, due: number, ranAt: number): number | null {
  if ('date' in schedule) return null;
  const step = schedule.interval * ('time' in schedule ? DAY : HOUR);
  return due + (Math.floor((ranAt - due) / step) + 1) * step;
}
