// Joins a report to the fleet: what each device has shown, counted in its ring.

import { DAY } from '../../base/clock.js';
import { inTurns } from '../../base/in-turns.js';
import type { DeviceResult } from '../../intune/device-result.js';
import type { Members } from '../../intune/group-members.js';
import type { ManagedDevice } from '../../intune/managed-devices.js';
import { ResultsByDevice } from '../../intune/results-by-device.js';
import type { Holders } from '../engine.js';
import type { Baseline } from './baselines.js';
import type { Evidence, FailedDevice } from './evidence.js';
import { describeFailures, setApart, toFailedDevice } from './failures.js';
import { isInAny, liftableFilters, placeOf, type RingReach } from './placement.js';
import { type Fleet, unusualSilence } from './silence.js';

/** A device that had not synced for this long when its ring opened is not waited for. */
const INACTIVE_AFTER = 7 * DAY;

/**
 * Of a device's rows, the highest counts. A failure outranks a success because an app that is broken
 * for one of a device's users is broken there, and a needless pause costs less than a missed one.
 */
const RANK: Record<DeviceResult['outcome'], number> = {
  notApplicable: 0,
  pending: 1,
  succeeded: 2,
  failed: 3,
};

export interface JoinedRing extends RingReach {
  /** In milliseconds since 1970. */
  openedAt: number;
  baseline?: Baseline | undefined;
  /** Former members of its canary. Their rows have left the report with them. */
  unneeded?: ReadonlySet<string> | undefined;
}

export interface JoinInput {
  fleet: Fleet;
  rings: JoinedRing[];
  excluded: Members[];
  results: DeviceResult[];
  /** Devices that have failed, and not been seen to succeed since. */
  remembered?: FailedDevice[] | undefined;
  holders?: Holders | undefined;
}

export interface Candidate {
  device: ManagedDevice;
  holds: 'older' | 'current' | undefined;
  wasFailing: boolean;
}

export interface RingReading {
  evidence: Evidence;
  failures: FailedDevice[];
  /** The later rings that admit every device which its exclude filter keeps out. */
  filterLiftedFor?: number[] | undefined;
  canary?: CanaryReading | undefined;
}

export interface CanaryReading {
  /** Members that are still the ring's to try, and may need the change. */
  staying: Set<string>;
  unneeded: string[];
  candidates: Candidate[];
  /** The ring's other devices, which cannot be members. */
  ineligible: number;
}

type State = DeviceResult['outcome'] | 'silent' | 'inactive';

interface Tally {
  ring: JoinedRing;
  members: Set<ManagedDevice>;
  counts: Record<State, number>;
  waiting: NonNullable<Evidence['waiting']>;
  asides: Record<'alreadyHad' | 'lackApp' | 'filteredOut', number>;
  failures: FailedDevice[];
  laterRings: Set<number>;
  canary: CanaryReading;
}

export async function joinResults(input: JoinInput): Promise<RingReading[]> {
  const { fleet, rings, results, remembered = [] } = input;
  const rowsOf = await rowsByDevice(results);
  for (const failure of remembered) recall(failure, rowsOf);
  const tallies = rings.map(emptyTally);
  const groups = rings.flatMap((ring) => ring.groups);
  const hasEveryone = rings.some(({ everyone }) => everyone);
  const lifted = liftableFilters(fleet.devices, input);
  for await (const slice of inTurns(fleet.devices)) {
    for (const device of slice) {
      const rows = rowsOf.of(device.id);
      // Early rings hold little of the fleet, and the rest need not be looked at closely.
      if (rows.length === 0 && !hasEveryone && !isInAny(groups, device)) continue;
      const place = placeOf(device, rows, input, lifted);
      const tally = place && tallies[place.ring];
      if (!tally) continue;
      if (place.isFilteredOut) tally.asides.filteredOut++;
      else if (tally.ring.canary) countInCanary(tally, device, decisiveRow(rows), input);
      else count(tally, device, decisiveRow(rows), input);
      for (const index of place.later) tally.laterRings.add(index);
    }
  }
  return tallies.map((tally, index) => ({
    evidence: toEvidence(tally, fleet),
    failures: tally.failures,
    filterLiftedFor: lifted.get(index),
    canary: tally.ring.canary && tally.canary,
  }));
}

/** An installer that removes the old version and then fails leaves a device that looks not applicable. */
function recall({ id, name, code }: FailedDevice, rowsOf: ResultsByDevice): void {
  const rows = rowsOf.of(id);
  if (rows.some(({ outcome }) => outcome === 'succeeded' || outcome === 'failed')) return;
  const device = { deviceId: id, deviceName: name, userId: undefined };
  rowsOf.add({ ...device, outcome: 'failed', errorCode: code });
}

function count(
  tally: Tally,
  device: ManagedDevice,
  result: DeviceResult | undefined,
  { holders }: JoinInput,
): State {
  const state = stateOf(device, result, tally.ring);
  tally.members.add(device);
  tally.counts[state]++;
  if (state === 'pending' && result?.waitsFor) tally.waiting[result.waitsFor]++;
  if (result?.outcome === 'failed') tally.failures.push(toFailedDevice(result));
  if (state === 'notApplicable') {
    const holds = tally.ring.baseline?.hadIt?.has(device.id) ? 'current' : holders?.get(device.id);
    if (holds === 'current') tally.asides.alreadyHad++;
    else if (holders && !holds && device.isCorporate && !tally.ring.baseline?.hadIt)
      tally.asides.lackApp++;
  }
  return state;
}

function countInCanary(
  tally: Tally,
  device: ManagedDevice,
  result: DeviceResult | undefined,
  input: JoinInput,
): void {
  const { ring, canary } = tally;
  const { id } = device;
  // The canary's group holds devices, so Intune would not honour the exclusion of their users.
  const isExcluded = isInAny(input.excluded, device);
  const hasRun = result?.outcome === 'succeeded' || result?.outcome === 'failed';
  if (ring.unneeded?.has(id)) count(tally, device, result, input);
  else if (ring.canary?.has(id) && (hasRun || !isExcluded)) {
    if (count(tally, device, result, input) === 'notApplicable') canary.unneeded.push(id);
    else canary.staying.add(id);
  } else if (isExcluded || !device.entraDeviceId || isInactive(device, ring)) canary.ineligible++;
  else {
    const wasFailing = ring.baseline?.failing.has(id) ?? false;
    canary.candidates.push({ device, holds: input.holders?.get(id), wasFailing });
  }
}

function stateOf(device: ManagedDevice, result: DeviceResult | undefined, ring: JoinedRing): State {
  const state = result?.outcome ?? 'silent';
  if (state === 'failed') return state;
  if (state === 'succeeded') return ring.baseline?.hadIt?.has(device.id) ? 'notApplicable' : state;
  if (state === 'notApplicable' || ring.unneeded?.has(device.id)) return 'notApplicable';
  return isInactive(device, ring) ? 'inactive' : state;
}

/** One that fell silent later may have done so because of the change. */
function isInactive({ syncedAt }: ManagedDevice, { openedAt }: JoinedRing): boolean {
  return syncedAt < openedAt - INACTIVE_AFTER;
}

async function rowsByDevice(results: DeviceResult[]): Promise<ResultsByDevice> {
  const byDevice = new ResultsByDevice();
  for await (const slice of inTurns(results)) {
    for (const row of slice) byDevice.add(row);
  }
  return byDevice;
}

function decisiveRow(rows: readonly DeviceResult[]): DeviceResult | undefined {
  let best: DeviceResult | undefined;
  for (const row of rows) {
    const lead = best ? RANK[row.outcome] - RANK[best.outcome] : 1;
    if (lead > 0 || (lead === 0 && !best?.errorCode && !best?.waitsFor)) best = row;
  }
  return best;
}

function emptyTally(ring: JoinedRing): Tally {
  return {
    ring,
    members: new Set(),
    counts: { succeeded: 0, failed: 0, pending: 0, notApplicable: 0, silent: 0, inactive: 0 },
    waiting: { appToClose: 0, restart: 0 },
    asides: { alreadyHad: 0, lackApp: 0, filteredOut: 0 },
    failures: [],
    laterRings: new Set(),
    canary: { staying: new Set(), unneeded: [], candidates: [], ineligible: 0 },
  };
}

function toEvidence(tally: Tally, fleet: Fleet): Evidence {
  const { ring, members, counts, waiting, asides, failures, laterRings } = tally;
  const described = describeFailures(failures);
  const silence = unusualSilence(fleet, members, ring.openedAt);
  return {
    devices: members.size,
    ...counts,
    ...(waiting.appToClose + waiting.restart > 0 ? { waiting } : {}),
    ...Object.fromEntries(Object.entries(asides).filter(([, devices]) => devices > 0)),
    ...(silence && { silence }),
    ...described,
    ...setApart({ ...counts, ...described }, ring.baseline?.failing),
    alsoReachedBy: [...laterRings].sort((a, b) => a - b),
  };
}
