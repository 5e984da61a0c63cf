import type { Group } from '../../core/intune/directory.js';
import type { PlanFacts } from '../../core/rollouts/plan.js';
import type { Ring, RolloutSettings } from '../../core/rollouts/settings.js';
import { type Block, note, warning } from '../card.js';
import { routine } from '../routine.js';
import { count, listed, shortenInMiddle, when } from '../wording.js';
import {
  exposureSentence,
  gateSentence,
  groupNames,
  isUsualGate,
  pauseSentence,
  ringSettingsLine,
} from './rings.js';

/** Characters that a plan's group names share. A card takes the first with which it fits. */
export const GROUP_ROOMS = [6_000, 2_400, 1_200, 600, 300] as const;

export const RESTARTS = {
  basedOnReturnCode: '',
  allow: ' The installer may restart devices.',
  suppress: ' Restarts are suppressed.',
  force: ' Devices are restarted after every install.',
};

export function sizeOf(groups: Group[], { groupSizes }: PlanFacts): string {
  const total = (kind: 'devices' | 'users'): number =>
    groups.reduce((sum, { id }) => sum + (groupSizes[id]?.[kind] ?? 0), 0);
  const sizes = [
    total('devices') > 0 ? count(total('devices'), 'device') : [],
    total('users') > 0 ? count(total('users'), 'user') : [],
  ];
  return listed(sizes.flat()) || 'empty';
}

export function groupWithSize(group: Group, facts: PlanFacts, room: number): string {
  return `${groupNames([group], room)} (${sizeOf([group], facts)})`;
}

export function ringTargets(ring: Ring, facts?: PlanFacts, room = 120): string {
  if (ring.everyone) return ring.everyone === 'devices' ? 'All Devices' : 'All Users';
  if (ring.groups.length === 0) return 'no group';
  return groupNames(ring.groups, room) + (facts ? ` (${sizeOf(ring.groups, facts)})` : '');
}

/** One block for all rings, which keeps ten of them within Slack's limits. */
export function ringPlanBlocks(
  settings: RolloutSettings,
  dates: Date[] | 'together',
  facts: PlanFacts,
  groupRoom: number,
  leastHours?: number,
): Block[] {
  const room = Math.floor(groupRoom / settings.rings.length);
  const gate =
    dates === 'together'
      ? pauseSentence(settings.gate)
      : gateSentence(settings.gate) + exposureSentence(settings);
  const lines = settings.rings.map((ring, index) => {
    const isNamedAsGroup =
      ring.everyone || (ring.groups.length === 1 && ring.groups[0]?.name === ring.name);
    const date =
      dates === 'together' || (index === 0 && ring.delayDays === 0)
        ? 'at once'
        : `${when(dates[index] ?? new Date(0))} at the earliest`;
    const parts = [
      `${isNamedAsGroup ? '' : `${shortenInMiddle(ring.name, room)}: `}${ringTargets(ring, facts, room)}`,
      date,
      ringSettingsLine(ring, Math.floor(room / 2)),
    ];
    return `${index + 1}. ${parts.filter(Boolean).join(' · ')}`;
  });
  const restarts = RESTARTS[settings.restartBehaviour];
  const deleted = settings.rings.flatMap(({ deletedGroups = [] }) => deletedGroups);
  const names = groupNames(
    [...new Set(deleted)].map((name) => ({ name })),
    room,
  );
  return [
    ...(names ? [warning(`Skipped, because the group has been deleted: ${names}.`)] : []),
    { kind: 'item', title: `Rings (${settings.name})`, lines },
    routine(note(gate + restarts), !restarts && isUsualGate(settings.gate, leastHours)),
  ];
}

export function keptOutBlocks(names: string[], groupRoom: number): Block[] {
  const groups = groupNames(
    names.map((name) => ({ name })),
    Math.floor(groupRoom / 4),
  );
  return groups
    ? [warning(`No ring reaches what is excluded from the app in Intune: ${groups}.`)]
    : [];
}
