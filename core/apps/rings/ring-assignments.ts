import { later } from '../../base/clock.js';
import { WESTERNMOST_OFFSET } from '../../changes/calendar/wall-clock.js';
import { type Assignment, exclusionOf } from '../../intune/assignments.js';
import { isDelivering, openRings, type Rollout } from '../../rollouts/rollout.js';
import { ringTimes, zoneOf } from '../../rollouts/schedule.js';
import { exclusionsOf, type Ring } from '../../rollouts/settings.js';
import { usesRestartTimes } from '../../rollouts/templates/verify-settings.js';

export interface NamedAssignment {
  name: string;
  assignment: Assignment;
}

/** What the rollout's own rings assign now. An exclusion from elsewhere beats a ring that names the group. */
export function ringAssignments(rollout: Rollout, keptOut: string[]): NamedAssignment[] {
  const open = isDelivering(rollout) ? openRings(rollout) : [];
  const assigned = open.filter(({ withdrawn }) => !withdrawn);
  const inclusions = assigned.flatMap(({ ring, openedAt }) => {
    const settings = settingsFor(ring, openedAt, rollout);
    return targetsOf(ring)
      .filter(({ target }) => !keptOut.includes(target.groupId ?? ''))
      .map(({ name, target }) => ({ name, assignment: { intent: 'required', target, settings } }));
  });
  if (inclusions.length === 0) return [];
  const exclusions = exclusionsOf(
    open.map(({ ring }) => ring),
    assigned.map(({ ring }) => ring),
  ).map(({ id, name }) => ({
    name: `the exclusion of ${name}`,
    assignment: exclusionOf(id, 'required'),
  }));
  return [...exclusions, ...inclusions];
}

function targetsOf({
  everyone,
  groups,
  filter,
}: Ring): { name: string; target: Assignment['target'] }[] {
  const filtered = filter && {
    deviceAndAppManagementAssignmentFilterId: filter.id,
    deviceAndAppManagementAssignmentFilterType: filter.mode,
  };
  const target = (type: string, groupId?: string): Assignment['target'] => ({
    '@odata.type': `#microsoft.graph.${type}AssignmentTarget`,
    groupId,
    ...filtered,
  });
  if (everyone === 'devices') return [{ name: 'All Devices', target: target('allDevices') }];
  if (everyone === 'users') return [{ name: 'All Users', target: target('allLicensedUsers') }];
  return groups.map(({ id, name }) => ({ name, target: target('group', id) }));
}

function settingsFor(ring: Ring, openedAt: string, rollout: Rollout): Assignment['settings'] {
  const { available, deadline } = ringTimes(ring, openedAt, zoneOf(rollout));
  const restart = usesRestartTimes(rollout.settings) ? ring.restart : undefined;
  return {
    '@odata.type': '#microsoft.graph.win32LobAppAssignmentSettings',
    notifications: ring.notifications,
    deliveryOptimizationPriority:
      ring.deliveryPriority === 'foreground' ? 'foreground' : 'notConfigured',
    installTimeSettings: deadline
      ? {
          useLocalTime: ring.timeZone === 'local',
          // Always sent: a deadline that has passed by the time of a resume is refused without one.
          startDateTime: (available ?? later(openedAt, -WESTERNMOST_OFFSET)).toISOString(),
          deadlineDateTime: deadline.toISOString(),
        }
      : null,
    restartSettings: restart
      ? {
          gracePeriodInMinutes: restart.grace,
          countdownDisplayBeforeRestartInMinutes: restart.countdown,
          restartNotificationSnoozeDurationInMinutes: restart.snooze ?? null,
        }
      : null,
  };
}
