import { madeUpGuid } from '../../catalogue/stand-in-msi.js';
import { type Device, draw } from './device.js';
import { type Footprint, FootprintTable, NOTHING, UNNAMED } from './software/footprint.js';
import type { Status } from './status.js';

/** What a device last said, and what it said before, which the report shows during the lag. */
interface Statuses {
  latest: Status;
  earlier: Status | null;
}

export const RELEASE_TROUBLES = ['fail', 'silent', 'silentBeforeReport'] as const;
export type ReleaseTrouble = (typeof RELEASE_TROUBLES)[number];

/** Every array but `footprints` is indexed by device. */
export interface FleetState {
  nextCheckIn: number[];
  lastSync: number[];
  failing: boolean[];
  silent: boolean[];
  open: boolean[];
  removeThenFail: boolean[];
  /** The chance that any one release fails there. */
  flaky: number[];
  /** By package id, version and trouble, with spaces between. */
  releases: Record<string, boolean[]>;
  /** Each distinct one once, beginning with `NOTHING`. */
  footprints: Footprint[];
  /** By package id: a place in `footprints`. */
  held: Record<string, number[]>;
  /** The same, as it was when each device last sent its inventory. */
  inventoried: Record<string, number[]>;
  /** By app id. */
  statuses: Record<string, (Statuses | null)[]>;
}

/** A data folder may be older than the other fields. */
type SecondState = Omit<FleetState, 'flaky' | 'releases' | 'inventoried'>;

/** Release 0.1.0 kept one version for each package and device. */
type FirstState = Omit<SecondState, 'open' | 'removeThenFail' | 'footprints' | 'held'> & {
  installed: Record<string, (string | null)[]>;
};

export type SavedState = FleetState | SecondState | FirstState;

/** As the catalogue's x64 installer leaves it. */
const PAD_1: Footprint = {
  program: '1.0',
  entries: [
    {
      key: madeUpGuid('Acme.Pad/1.0/1'),
      name: 'Acme Pad',
      publisher: 'Acme',
      upgradeCode: madeUpGuid('Acme.Pad'),
      version: '1.0',
      place: 'machine',
    },
  ],
  receipts: {},
};

export function initialState(devices: readonly Device[], createdAt: number): FleetState {
  return upToDate({
    nextCheckIn: devices.map(({ phase }) => createdAt + phase),
    lastSync: devices.map(({ phase, period }) => createdAt + phase - period),
    failing: devices.map(() => false),
    silent: devices.map(() => false),
    open: devices.map(() => false),
    removeThenFail: devices.map(() => false),
    footprints: [NOTHING, PAD_1],
    held: { 'Acme.Pad': devices.map(({ index }) => (draw(index, 'preinstalled') < 0.9 ? 1 : 0)) },
    statuses: {},
  });
}

export function upToDate(saved: SavedState): FleetState {
  const state = 'installed' in saved ? withFootprints(saved) : saved;
  const flaky = state.failing.map(() => 0);
  return { flaky, releases: {}, inventoried: structuredClone(state.held), ...state };
}

function withFootprints({ installed, ...kept }: FirstState): SecondState {
  const footprints = [NOTHING];
  const table = new FootprintTable(footprints);
  const placeOf = (version: string | null): number =>
    version === null
      ? 0
      : table.placeOf({ program: version, entries: [{ ...UNNAMED, version }], receipts: {} });
  const held = Object.entries(installed).map(([id, versions]) => [id, versions.map(placeOf)]);
  return {
    ...kept,
    open: kept.failing.map(() => false),
    removeThenFail: kept.failing.map(() => false),
    footprints,
    held: Object.fromEntries(held),
  };
}
