import type { Group } from '../../core/intune/directory.js';
import type {
  Gate,
  MIN_INSTALLS,
  Ring,
  RingTime,
  RolloutSettings,
} from '../../core/rollouts/settings.js';
import { andMore, count, shorten, shortenInMiddle } from '../wording.js';

/** The type holds it to the gate's own default. */
export const USUAL_MIN_INSTALLS: typeof MIN_INSTALLS = 3;

/** The defaults. One that falls behind the real default only keeps a gate in sight. */
const USUAL_GATE: Omit<Gate, 'stallHours'> = {
  minSuccess: 95,
  maxFailure: 10,
  minCoverage: 60,
  evaluationHours: 24,
  minFailures: 3,
  minInstalls: USUAL_MIN_INSTALLS,
  withdrawOnPause: true,
};

const NOTIFICATIONS = {
  showAll: undefined,
  showReboot: 'restart notifications only',
  hideAll: 'no notifications',
};

/** As many whole names as fit in about `room` characters, and how many more there are. */
export function groupNames(groups: Pick<Group, 'name'>[], room: number): string {
  const names = groups.map(({ name }) => shortenInMiddle(name, room));
  const shown = names.filter((_, index) => names.slice(0, index + 1).join(', ').length <= room);
  return shown.join(', ') + andMore(names.length - shown.length);
}

/** Whatever is not the default, or an empty string. `room` bounds the excluded groups' names. */
export function ringSettingsLine(ring: Ring, room = 120): string {
  const { excludedGroups, filter, available, deadline, restart } = ring;
  const zone = ring.timeZone === 'utc' ? 'UTC' : 'device time';
  const at = ({ days, time }: RingTime): string => `day ${days} at ${time} ${zone}`;
  return [
    ring.canary && `canary of ${count(ring.canary, 'device')}`,
    excludedGroups.length > 0 && `excludes ${groupNames(excludedGroups, room)}`,
    filter && `filter ${shorten(filter.name, 60)} (${filter.mode})`,
    available && `available ${at(available)}`,
    deadline && `deadline ${at(deadline)}`,
    NOTIFICATIONS[ring.notifications],
    ring.deliveryPriority === 'foreground' && 'foreground download',
    restart &&
      `restart grace ${restart.grace} min, countdown ${restart.countdown} min${restart.snooze ? `, snooze ${restart.snooze} min` : ''}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

/** `leastHours` is the evaluation that a schedule needs, where that is longer than usual. */
export function isUsualGate(gate: Gate, leastHours = 0): boolean {
  const usual = {
    ...USUAL_GATE,
    evaluationHours: Math.max(USUAL_GATE.evaluationHours, leastHours),
  };
  const given: Record<string, unknown> = {
    ...gate,
    minInstalls: gate.minInstalls ?? USUAL_MIN_INSTALLS,
  };
  return Object.entries(usual).every(([key, value]) => given[key] === value);
}

export function gateSentence(gate: Gate): string {
  const advance =
    gate.minSuccess === 0
      ? 'Rings open on their delay alone.'
      : `The next ring opens after its delay and ${gate.evaluationHours} h of evaluation, with at least ${gate.minSuccess}% success and ${gate.minCoverage}% of devices reporting.`;
  return `${advance} ${pauseSentence(gate)}`;
}

/** What holds a ring back beyond the gate, or an empty string. */
export function exposureSentence({ rings, gate, passesIfUnneeded }: RolloutSettings): string {
  const hasCanary = rings.some(({ canary }) => canary);
  const isHeld = hasCanary || (rings.length > 1 && gate.minSuccess > 0);
  const least = isHeld && !passesIfUnneeded ? (gate.minInstalls ?? USUAL_MIN_INSTALLS) : 0;
  return [
    hasCanary &&
      ` A ring with a canary opens for those devices alone, and widens once ${100 - gate.maxFailure}% of them have succeeded.`,
    least > 0 &&
      ` Until ${count(least, 'device')} ${least === 1 ? 'has' : 'have'} succeeded, opening a whole further ring takes approval.`,
  ]
    .filter(Boolean)
    .join('');
}

export function pauseSentence(gate: Gate): string {
  const assignments = gate.withdrawOnPause ? 'are withdrawn' : 'stay';
  return `Failure above ${gate.maxFailure}% pauses the rollout, early if it is clear from ${count(gate.minFailures, 'failed device')} or more, and that ring's assignments ${assignments}.`;
}
