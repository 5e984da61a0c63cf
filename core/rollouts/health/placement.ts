// Reports know nothing of groups, so each device is placed in its ring here, as Intune would reach it.
import type { DeviceResult } from '../../intune/device-result.js';
import type { FilterMatches } from '../../intune/filter-matches.js';
import type { Members } from '../../intune/group-members.js';
import type { ManagedDevice } from '../../intune/managed-devices.js';
import type { Filter, Ring } from '../settings.js';

/** Whom a ring names. For a canary that is the whole ring, of which only `canary` is offered the change. */
export interface RingReach {
  everyone: Ring['everyone'];
  groups: Members[];
  /** Excluded when this ring opened. They count in the later ring that names them. */
  heldBack?: Members[];
  filter: { mode: Filter['mode']; matches: FilterMatches } | undefined;
  canary?: ReadonlySet<string> | undefined;
}

export interface Reach {
  rings: RingReach[];
  excluded: Members[];
}

export interface Place {
  /** The earliest ring that admits the device, and the later ones. */
  ring: number;
  later: number[];
  /** Another ring's exclude filter keeps the change from it. */
  isFilteredOut: boolean;
}

/** `lifted` are the rings whose filter is no longer sent to Intune. */
export function placeOf(
  device: ManagedDevice,
  rows: readonly DeviceResult[],
  reach: Reach,
  lifted: ReadonlyMap<number, unknown>,
): Place | undefined {
  const { rings } = reach;
  const named = ringsNaming(device, rows, reach);
  const admitted = named.filter((index) => admits(rings[index], device));
  // A device that ran the install got past Intune's filters, whatever our reading of them says.
  const hasRun = rows.some(({ outcome }) => outcome === 'succeeded' || outcome === 'failed');
  const [ring, ...later] = admitted.length === 0 && hasRun ? named : admitted;
  if (ring === undefined) return undefined;
  // Where assignments overlap, an exclude filter wins over none and over an include filter.
  const isBarredBy = (index: number): boolean => {
    const { filter, canary } = rings[index] ?? {};
    return filter?.mode === 'exclude' && !canary && !lifted.has(index) && !admitted.includes(index);
  };
  return {
    ring,
    later: later.filter((index) => rings[index]?.canary?.has(device.id) ?? true),
    isFilteredOut: !hasRun && named.some(isBarredBy),
  };
}

/**
 * An exclude filter also keeps the change from later rings' devices. It can be lifted once those
 * rings admit every device that it might be keeping out. Gives, by ring, the rings that do so.
 */
export function liftableFilters(devices: ManagedDevice[], reach: Reach): Map<number, number[]> {
  const { rings } = reach;
  const liftable = new Map<number, number[]>();
  for (const [index, { filter }] of rings.slice(0, -1).entries()) {
    if (filter?.mode !== 'exclude') continue;
    const takers = new Set<number>();
    const isTakenOver = (device: ManagedDevice): boolean => {
      if (filter.matches.get(device.id) === false) return true;
      const named = ringsNaming(device, [], reach);
      if (!named.includes(index)) return true;
      const taker = named.find(
        (other) => other > index && !rings[other]?.canary && surelyAdmits(rings[other], device),
      );
      if (taker !== undefined) takers.add(taker);
      return taker !== undefined;
    };
    if (devices.every(isTakenOver) && takers.size > 0) liftable.set(index, [...takers].sort());
  }
  return liftable;
}

export function isInAny(groups: Members[], { entraDeviceId, userId }: ManagedDevice): boolean {
  return groups.some(
    ({ devices, users }) =>
      devices.has(entraDeviceId) || (userId !== undefined && users.has(userId)),
  );
}

/** A filter that cannot be evaluated for the device keeps it in the ring. */
function admits(ring: RingReach | undefined, { id }: ManagedDevice): boolean {
  return !ring?.filter || ring.filter.matches.get(id) !== (ring.filter.mode === 'exclude');
}

function surelyAdmits(ring: RingReach | undefined, { id }: ManagedDevice): boolean {
  return !ring?.filter || ring.filter.matches.get(id) === (ring.filter.mode === 'include');
}

function ringsNaming(
  { entraDeviceId, userId }: ManagedDevice,
  rows: readonly DeviceResult[],
  { rings, excluded }: Reach,
): number[] {
  // An excluded device still gets what its user is assigned, and the reverse.
  const isDeviceExcluded = excluded.some((group) => group.devices.has(entraDeviceId));
  const users = [userId, ...rows.map((row) => row.userId)].filter(
    (id): id is string => id !== undefined && !excluded.some((group) => group.users.has(id)),
  );
  const named: number[] = [];
  rings.forEach(({ everyone, groups, heldBack = [] }, index) => {
    const viaDevice =
      !isDeviceExcluded &&
      !heldBack.some((group) => group.devices.has(entraDeviceId)) &&
      (everyone === 'devices' || groups.some((group) => group.devices.has(entraDeviceId)));
    const viaUser = (id: string): boolean =>
      !heldBack.some((group) => group.users.has(id)) &&
      (everyone === 'users' || groups.some((group) => group.users.has(id)));
    if (viaDevice || users.some(viaUser)) named.push(index);
  });
  return named;
}
