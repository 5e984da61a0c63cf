// Whether it should have run by now, and whether Intune should have heard.

import { z } from 'zod';
import { DAY, HOUR } from '../../base/clock.js';
import { WESTERNMOST_OFFSET } from '../../changes/calendar/wall-clock.js';
import type { ScriptAssignment } from '../../intune/script-assignments.js';
import type { DeviceResult } from '../report/device-result.js';
import { POLICY_HOURS } from '../schedule.js';
import { type Check, checksOn, span } from './check.js';

const POLICY_DELAY = POLICY_HOURS * HOUR;
const UNCHANGED_DELAY = 7 * DAY;
const UPLOAD_DELAY = 2 * HOUR;
const READ_LOGS = `Attach the device's HealthScripts.log and AgentExecutor.log to "remediation logs".`;

const scheduleSchema = z.object({
  interval: z.number(),
  date: z.string().nullish(),
  time: z.string().nullish(),
  useUtc: z.boolean().nullish(),
});

export interface Timing {
  text: string;
  /** 0 for a single run. */
  period: number;
  /** When a single run's time has come everywhere. */
  notBefore: number;
}

/** All in milliseconds. */
export interface Moments {
  now: number;
  assignedAt: number;
  lastCheckIn: number;
}

export function timingOf({ runSchedule }: ScriptAssignment): Timing | undefined {
  const schedule = scheduleSchema.safeParse(runSchedule).data;
  if (!schedule) return undefined;
  const { interval, date, time, useUtc } = schedule;
  const every = (unit: string): string => `Every ${interval === 1 ? unit : `${interval} ${unit}s`}`;
  if (!time) return { text: every('hour'), period: interval * HOUR, notBefore: 0 };
  const at = `at ${time.slice(0, 5)} ${useUtc ? 'UTC' : 'local time'}`;
  if (!date) return { text: `${every('day')} ${at}`, period: interval * DAY, notBefore: 0 };
  const notBefore = Date.parse(`${date}T${time.slice(0, 5)}Z`) + (useUtc ? 0 : WESTERNMOST_OFFSET);
  return { text: `Once, on ${date} ${at}`, period: 0, notBefore };
}

export function scheduleCheck(timing: Timing | undefined, hasRun: boolean, now: number): Check {
  const { pass, wait, unknown } = checksOn('Schedule');
  if (!timing)
    return unknown('The assignment has none that Ringwarden can read.', 'Check it in Intune.');
  if (hasRun || timing.notBefore <= now) return pass(`${timing.text}.`);
  return wait(`${timing.text}, which is still to come.`, 'Wait until then.');
}

export function checkInCheck({ now, lastCheckIn }: Moments): Check {
  const { pass, fail } = checksOn('Last check-in');
  const next =
    'Switch the device on and connect it. A restart or a sign-in fetches policy at once.';
  if (!(lastCheckIn > 0)) return fail('It has never checked in.', next);
  const finding = `${span(now - lastCheckIn)} ago.`.replace(/^./, (first) => first.toUpperCase());
  return now - lastCheckIn > DAY ? fail(finding, next) : pass(finding);
}

export function resultCheck(result: DeviceResult, now: number): Check {
  const { pass, fail, wait } = checksOn('Last result');
  const age = ageOf(result, now);
  const finding = `${result.outcome}${Number.isNaN(age) ? '' : `, ${span(age)} ago`}.`;
  switch (result.outcome) {
    case 'Script error':
      return fail(finding, `It ran and failed. ${READ_LOGS}`);
    case 'Recurred':
      return fail(
        finding,
        "It ran, and the issue was still there. Read the script's log on the device.",
      );
    case 'Not applicable':
      return fail(
        finding,
        "Intune holds that it is not for this device. Check the device's filter evaluation.",
      );
    case 'Pending':
      return wait(finding, 'Wait for its next run.');
    default:
      return pass(finding);
  }
}

export function silenceCheck(
  result: DeviceResult | undefined,
  timing: Timing | undefined,
  moments: Moments,
): Check {
  const { now, assignedAt } = moments;
  const { period = DAY, notBefore = 0 } = timing ?? {};
  if (result && result.outcome !== 'Pending') return sinceResult(ageOf(result, now), period);
  const { fail, wait } = checksOn('Delay');
  const assigned = `It was assigned ${span(now - assignedAt)} ago`;
  const dueIn = Math.max(assignedAt + POLICY_DELAY + period, notBefore) + UPLOAD_DELAY - now;
  const next = `Wait up to ${span(dueIn)}, or start it with "remediation run".`;
  if (now - assignedAt < POLICY_DELAY) {
    return wait(`${assigned}, and devices fetch policy only every eight hours.`, next);
  }
  if (dueIn > 0)
    return wait(`${assigned}, and its first run or report may be still to come.`, next);
  return fail(
    `${assigned}. Intune's delays do not explain the silence.`,
    `If it joined the group lately, wait a day. Otherwise check the licence, and that the Intune Management Extension is running. ${READ_LOGS}`,
  );
}

function sinceResult(age: number, period: number): Check {
  const { pass, fail } = checksOn('Delay');
  if (period === 0) return pass('It runs once, so no further result is due.');
  if (!(age > period + UPLOAD_DELAY)) return pass('The result is recent.');
  if (age <= UNCHANGED_DELAY + period + UPLOAD_DELAY) {
    return pass(
      'An unchanged result is reported only every seven days, so it has probably run since.',
    );
  }
  return fail('Even the report that comes every seven days is overdue.', READ_LOGS);
}

function ageOf({ state }: DeviceResult, now: number): number {
  return now - Date.parse(state.lastStateUpdateDateTime);
}
