// Fitting rings to a schedule, so that each runs one full schedule before it advances.

import { DAY, HOUR, later } from '../../base/clock.js';
import { daysLater, readingAt, WESTERNMOST_OFFSET } from '../../changes/calendar/wall-clock.js';
import { type RolloutSettings, ringSchema } from '../../rollouts/settings.js';
import type { RemediationPlan } from '../plan.js';
import { POLICY_HOURS, periodHours, type Schedule } from '../schedule.js';

/** Also drops the ring settings that only apps have. */
export function fitToSchedule(settings: RolloutSettings, schedule: Schedule): RolloutSettings {
  const hours = POLICY_HOURS + periodHours(schedule);
  const { gate } = settings;
  const rings = settings.rings.map((whole, index) => {
    const { name, delayDays, groups, excludedGroups, filter, canary } = whole;
    // Such a gate opens rings on their delay alone.
    const least = gate.minSuccess === 0 && index > 0 ? hours / 24 : 0;
    const ring = { name, delayDays: Math.max(delayDays, least), groups, excludedGroups, filter };
    return ringSchema.parse({ ...ring, ...(canary && { canary }) });
  });
  return {
    name: settings.name,
    rings,
    gate: { ...gate, evaluationHours: Math.max(gate.evaluationHours, hours) },
    restartBehaviour: 'basedOnReturnCode',
  };
}

/** When the last time zone reaches a single run's date. */
export function lastRunAt(schedule: Schedule): Date | undefined {
  if (schedule.kind !== 'once' || !schedule.date) return undefined;
  return later(`${schedule.date}T${schedule.time}:00Z`, schedule.useUtc ? 0 : WESTERNMOST_OFFSET);
}

/** The first ring's evaluation waits for a single run that is yet to come, as for an app's deadline. */
export function settingsAt(
  { rollout, schedule }: RemediationPlan,
  start: Date,
  zone: string,
): RolloutSettings {
  const [first, second, ...rest] = rollout.rings;
  const runAt = lastRunAt(schedule);
  if (!first || !runAt) return rollout;
  const opens = daysLater(start, first.delayDays, zone);
  const wait = runAt.getTime() - opens.getTime();
  if (wait <= 0) return rollout;
  const dayOf = (moment: Date): number => Math.floor(readingAt(moment, zone).getTime() / DAY);
  const time = readingAt(runAt, zone).toISOString().slice(11, 16);
  const deadline = { days: dayOf(runAt) - dayOf(opens), time };
  const least = (wait + POLICY_HOURS * HOUR) / DAY;
  const next = second ? [{ ...second, delayDays: Math.max(second.delayDays, least) }] : [];
  return { ...rollout, rings: [{ ...first, deadline }, ...next, ...rest] };
}
