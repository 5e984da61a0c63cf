// Discovered apps. Each unconfirmed answer is the harsher one.

import { createHash } from 'node:crypto';
import { type Device, seededId } from '../fleet/device.js';
import { discoverable } from '../fleet/inventory.js';
import type { Entry } from '../fleet/software/footprint.js';
import { selector } from '../graph/collection.js';
import type { GraphRequest, Route } from '../graph/route.js';
import { badRequest, intuneNotFound, ok, type Reply } from '../reply.js';
import type { Json } from '../types.js';
import type { World } from '../world.js';
import type { Cell } from './report-table.js';

const DETECTED = '/deviceManagement/detectedApps';
const OPTIONS = ['$top', '$skip', '$select'];
const PAGE = { usual: 50, most: 1000 };
const APP_PROPERTIES = [
  ...['id', 'displayName', 'version', 'publisher'],
  ...['platform', 'deviceCount', 'sizeInByte'],
];

interface Row {
  id: string;
  displayName: string;
  version: string;
  publisher: string;
  platform: string;
  devices: Pick<Device, 'managedId' | 'name'>[];
}

type Listing = Pick<Row, 'displayName' | 'version' | 'publisher'>;

/** Listed on every so many devices, and known to nothing else in the tenant. */
export type Bystander = Listing & { onEvery: number };

/** Software that no catalogue offers. Some of it could be taken for an app that one does. */
const BYSTANDERS: Bystander[] = [
  { displayName: 'Acme Pad Spelling Pack', version: '9.1', publisher: 'Acme', onEvery: 3 },
  { displayName: 'Acme Pad', version: '7.0', publisher: 'Padlock Partners', onEvery: 7 },
];
/** The list spans every platform. This device is not of the fleet. */
const ON_A_MAC: Row = {
  id: 'a'.repeat(64),
  displayName: 'Acme Pad',
  version: '12.4',
  publisher: '',
  platform: 'macOS',
  devices: [{ managedId: seededId('d4d4d4d4', 0), name: 'MAC-00001' }],
};

function idOf(listing: Listing): string {
  const { displayName, version, publisher } = listing;
  return createHash('sha256').update([displayName, version, publisher].join('\n')).digest('hex');
}

/** One version can have several rows: some devices give another letter case, or no publisher. */
function listingOf({ name, version, publisher, packageFamily }: Entry, device: Device): Listing {
  const displayName = packageFamily?.replace(/_[^_]*$/, '') ?? name;
  return {
    displayName: device.index % 10 === 4 ? displayName.toUpperCase() : displayName,
    version,
    publisher: device.index % 10 === 8 ? '' : publisher,
  };
}

/** Each page of each list needs them all. */
const latest = new WeakMap<World['fleet'], { revision: number; rows: Row[] }>();

function fleetRows({ fleet, directory }: World): Row[] {
  fleet.catchUp();
  const known = latest.get(fleet);
  if (known?.revision === fleet.inventoryRevision) return known.rows;
  const rows = new Map<string, Row>();
  for (const packageId of fleet.packageIds()) {
    for (const device of directory.devices) {
      for (const entry of discoverable(device, fleet.inventoried(device, packageId))) {
        const listing = listingOf(entry, device);
        const key = Object.values(listing).join('\n');
        const row = rows.get(key) ?? {
          ...listing,
          id: idOf(listing),
          platform: 'windows',
          devices: [],
        };
        rows.set(key, row);
        if (row.devices.at(-1) !== device) row.devices.push(device);
      }
    }
  }
  const found = [...rows.values()];
  latest.set(fleet, { revision: fleet.inventoryRevision, rows: found });
  return found;
}

function rowsOf(world: World): Row[] {
  const { directory, bystanders } = world;
  const shares = new Map<number, Device[]>();
  const every = (step: number): Device[] =>
    directory.devices.filter(({ index }) => index % step === 0);
  const others = [...BYSTANDERS, ...bystanders].map(({ onEvery, ...listing }) => ({
    ...listing,
    id: idOf(listing),
    platform: 'windows',
    devices: shares.getOrInsertComputed(onEvery, every),
  }));
  return [...fleetRows(world), ...others, ON_A_MAC].sort((a, b) => (a.id < b.id ? -1 : 1));
}

function wholeNumber({ query }: GraphRequest, name: string, least: number): number | undefined {
  const text = query.get(name);
  if (text === null) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw badRequest(`Invalid value '${text}' for ${name}.`);
}

/** These lists page by `$skip`, so rows shift when the inventory changes between two pages. */
function page<T>(
  request: GraphRequest,
  { traffic }: World,
  items: T[],
  view: (item: T) => Json,
): Reply {
  const start = wholeNumber(request, '$skip', 0) ?? 0;
  const top = wholeNumber(request, '$top', 1) ?? PAGE.usual;
  const end = start + Math.min(top, PAGE.most, traffic.pageSize);
  const { origin, pathname, searchParams } = request.url;
  const kept = [...searchParams]
    .filter(([name]) => name !== '$skip')
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  const next = `${origin}${pathname}?${[...kept, `$skip=${end}`].join('&')}`;
  return ok({
    '@odata.nextLink': end < items.length ? next : undefined,
    value: items.slice(start, end).map(view),
  });
}

function listApps(request: GraphRequest, world: World): Reply {
  const select = selector(request, APP_PROPERTIES);
  return page(request, world, rowsOf(world), ({ devices, ...row }) =>
    select({ ...row, deviceCount: devices.length, sizeInByte: 0 }),
  );
}

function listDevices(request: GraphRequest, world: World): Reply {
  const select = selector(request, ['id', 'deviceName']);
  const row = rowsOf(world).find(({ id }) => id === request.params.app);
  if (!row) throw intuneNotFound(`The detected app ${request.params.app}`);
  return page(request, world, row.devices, ({ managedId, name }) =>
    select({ id: managedId, deviceName: name }),
  );
}

/** The export AppInvAggregate. */
export function aggregateReport(world: World): { names: string[]; rows: Cell[][] } {
  const columns: Record<string, (row: Row) => Cell> = {
    ApplicationKey: ({ id }) => id,
    ApplicationName: ({ displayName }) => displayName,
    ApplicationPublisher: ({ publisher }) => publisher,
    ApplicationShortVersion: () => '',
    ApplicationVersion: ({ version }) => version,
    ApplicationId: () => '',
    DeviceCount: ({ devices }) => devices.length,
    Platform: ({ platform }) => (platform === 'windows' ? 'Windows' : 'MacOS'),
  };
  const readers = Object.values(columns);
  return {
    names: Object.keys(columns),
    rows: rowsOf(world).map((row) => readers.map((read) => read(row))),
  };
}

export const DETECTED_APP_ROUTES: Route[] = [
  { on: `GET ${DETECTED}`, options: OPTIONS, handle: listApps },
  { on: `GET ${DETECTED}/:app/managedDevices`, options: OPTIONS, handle: listDevices },
];
