import type { Directory } from '../entra/directory.js';
import { ASSIGNMENT_FILTERS } from '../intune/assignment-filters.js';
import {
  ALL_DEVICES,
  ALL_USERS,
  type Assignment,
  EXCLUSION,
  type Target,
} from '../intune/assignment-schema.js';
import type { Device } from './device.js';

/** What all of an app's assignments come to for one device. */
export interface Order {
  intent: Assignment['intent'];
  /** 0 means at once. */
  start: number;
  deadline: number;
  isForUser: boolean;
}

type Side = 'device' | 'user';

interface Targeted {
  target: Target;
}

const STRONGEST_FIRST = ['required', 'uninstall', 'available'] as const;

function covers({ target }: Targeted, device: Device, side: Side, directory: Directory): boolean {
  if (!target.groupId) return target['@odata.type'] === (side === 'user' ? ALL_USERS : ALL_DEVICES);
  const id = side === 'user' ? device.user.id : device.objectId;
  return directory.transitiveMembers(target.groupId).has(id);
}

function passesFilter({ target }: Targeted, device: Device): boolean {
  const filterId = target.deviceAndAppManagementAssignmentFilterId;
  const filter = ASSIGNMENT_FILTERS.find(({ id }) => id === filterId);
  const mustMatch = target.deviceAndAppManagementAssignmentFilterType === 'include';
  return !filter || filter.matches(device) === mustMatch;
}

function isFilteredOut(assignment: Targeted, device: Device): boolean {
  const mode = assignment.target.deviceAndAppManagementAssignmentFilterType;
  return mode === 'exclude' && !passesFilter(assignment, device);
}

/**
 * An exclusion works only on its own side: a user group does not cancel a device group. An exclude
 * filter works on both, and wins over every other assignment that covers the device.
 */
export function reaching<T extends Targeted>(
  device: Device,
  assignments: T[],
  directory: Directory,
): { viaDevice: T[]; viaUser: T[] } {
  function via(side: Side): T[] {
    const found = assignments.filter((assignment) => covers(assignment, device, side, directory));
    return found.some(({ target }) => target['@odata.type'] === EXCLUSION) ? [] : found;
  }
  const [viaDevice, viaUser] = [via('device'), via('user')];
  const isOut = [...viaDevice, ...viaUser].some((one) => isFilteredOut(one, device));
  const admits = (assignment: T): boolean => !isOut && passesFilter(assignment, device);
  return { viaDevice: viaDevice.filter(admits), viaUser: viaUser.filter(admits) };
}

function timeOf(
  { settings }: Assignment,
  field: 'startDateTime' | 'deadlineDateTime',
  device: Device,
): number {
  const times = settings?.installTimeSettings;
  if (!times?.[field]) return 0;
  return Date.parse(times[field]) - (times.useLocalTime ? device.utcOffset : 0);
}

/** A dated time beats "at once", and the earliest date wins. */
function earliest(times: number[]): number {
  const dated = times.filter((time) => time !== 0);
  return dated.length > 0 ? Math.min(...dated) : 0;
}

export function orderFor(
  device: Device,
  assignments: Assignment[],
  directory: Directory,
): Order | undefined {
  // Most of a large fleet is outside an early ring.
  const isNamed = (one: Assignment): boolean =>
    covers(one, device, 'device', directory) || covers(one, device, 'user', directory);
  if (!assignments.some(isNamed)) return undefined;
  for (const intent of STRONGEST_FIRST) {
    // An exclusion cancels only its own intent.
    const rivals = assignments.filter((assignment) => assignment.intent === intent);
    if (rivals.length === 0) continue;
    const { viaDevice, viaUser } = reaching(device, rivals, directory);
    const all = [...viaDevice, ...viaUser];
    if (all.length === 0) continue;
    const deadline = earliest(all.map((one) => timeOf(one, 'deadlineDateTime', device)));
    const start = earliest(all.map((one) => timeOf(one, 'startDateTime', device)));
    return {
      intent,
      start: deadline === 0 ? start : Math.min(start, deadline),
      deadline,
      isForUser: viaUser.length > 0,
    };
  }
  return undefined;
}
