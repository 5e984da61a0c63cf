import { z } from 'zod';
import { DAY, later } from '../base/clock.js';
import { Problem } from '../base/problem.js';

/** Devices fetch policy this often. */
export const POLICY_HOURS = 8;

const interval = z.int().min(1).max(23);
const at = { time: z.string().regex(/^([01]\d|2[0-3]):[0-5]\d$/), useUtc: z.boolean() };

export const scheduleSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('hourly'), interval }),
  z.object({ kind: z.literal('daily'), interval, ...at }),
  /** With no date, a device runs it as soon as it gets it. */
  z.object({ kind: z.literal('once'), date: z.iso.date().optional(), ...at }),
]);
export type Schedule = z.infer<typeof scheduleSchema>;

export const ON_RECEIPT: Schedule = { kind: 'once', time: '00:00', useUtc: true };

/** For scripts that come with none. */
export const TEAM_SCHEDULE = 'daily 12:00';

const HOURLY = /^(?:hourly|every (?:hour|(?<interval>\d+) ?(?:h|hours?)))$/;
const TIME = String.raw`(?: at)?(?: (?<time>\d{1,2}:\d\d))?(?: (?<zone>utc|local))?`;
const DAILY = new RegExp(String.raw`^(?:daily|every (?:day|(?<interval>\d+) days?))${TIME}$`);
const ONCE = new RegExp(String.raw`^once(?: on)? (?<date>\d{4}-\d\d-\d\d)${TIME}$`);

export function parseSchedule(typed: string): Schedule {
  const text = typed.trim().toLowerCase().replace(/\s+/g, ' ');
  if (text === 'once') return ON_RECEIPT;
  const kind = HOURLY.test(text) ? 'hourly' : DAILY.test(text) ? 'daily' : 'once';
  const parts = { hourly: HOURLY, daily: DAILY, once: ONCE }[kind].exec(text)?.groups;
  const result = scheduleSchema.safeParse({
    kind,
    interval: Number(parts?.interval ?? 1),
    date: parts?.date,
    time: (parts?.time ?? '12:00').padStart(5, '0'),
    useUtc: parts?.zone === 'utc',
  });
  if (parts && result.success) return result.data;
  const reasons: Record<string, string> = {
    interval: ': Intune repeats every 1 to 23 hours or days',
    time: ': a time runs from 00:00 to 23:59',
    date: ': there is no such date',
  };
  throw new Problem(
    'bad-schedule',
    `"${typed.slice(0, 60)}" is not a schedule${reasons[String(result.error?.issues[0]?.path[0])] ?? ''}.`,
    'Examples: "hourly", "every 4 hours", "daily 09:15", "every 2 days 09:15 utc", "once", "once 2027-01-31 08:00".',
  );
}

/** As it would be typed. */
export function scheduleWords(schedule: Schedule): string {
  if (schedule.kind === 'hourly')
    return schedule.interval === 1 ? 'hourly' : `every ${schedule.interval} hours`;
  const at = `${schedule.time}${schedule.useUtc ? ' utc' : ''}`;
  if (schedule.kind === 'once') return schedule.date ? `once ${schedule.date} ${at}` : 'once';
  return `${schedule.interval === 1 ? 'daily' : `every ${schedule.interval} days`} ${at}`;
}

/** Undefined for one that Ringwarden could not have made. */
export function fromRunSchedule(
  given: Record<string, unknown> | null | undefined,
): Schedule | undefined {
  const type = /(Hourly|Daily|Once)Schedule$/.exec(String(given?.['@odata.type']))?.[1];
  const time = String(given?.time).slice(0, 5);
  return scheduleSchema.safeParse({ ...given, kind: type?.toLowerCase(), time }).data;
}

/** The longest that a device which has the policy waits for its next run. */
export function periodHours(schedule: Schedule): number {
  if (schedule.kind === 'once') return 0;
  return schedule.interval * (schedule.kind === 'daily' ? 24 : 1);
}

export function toRunSchedule(schedule: Schedule, now: Date): { '@odata.type': string } {
  const type = (name: string): { '@odata.type': string } => ({
    '@odata.type': `#microsoft.graph.deviceHealthScript${name}Schedule`,
  });
  if (schedule.kind === 'hourly')
    return Object.assign(type('Hourly'), { interval: schedule.interval });
  const when = { time: `${schedule.time}:00`, useUtc: schedule.useUtc };
  if (schedule.kind === 'daily')
    return Object.assign(type('Daily'), { interval: schedule.interval }, when);
  // A date that has passed runs on receipt.
  const date = schedule.date ?? later(now, -DAY).toISOString().slice(0, 10);
  return Object.assign(type('RunOnce'), { interval: 1, date }, when);
}
