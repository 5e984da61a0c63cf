import type { Device } from '../fleet/device.js';
import { LIST_OPTIONS, listPage, selectedNames, selector } from '../graph/collection.js';
import type { GraphRequest, Route } from '../graph/route.js';
import { intuneNotFound, NO_CONTENT, ok, type Reply } from '../reply.js';
import type { Json } from '../types.js';
import type { World } from '../world.js';

const DEVICES = '/deviceManagement/managedDevices';

const PROPERTIES: Record<string, (device: Device, world: World) => string> = {
  id: (device) => device.managedId,
  deviceName: (device) => device.name,
  azureADDeviceId: (device) => device.deviceId,
  userId: (device) => device.user.id,
  userPrincipalName: (device) => device.user.mail,
  userDisplayName: (device) => device.user.displayName,
  operatingSystem: () => 'Windows',
  osVersion: (device) => `10.0.${device.build}`,
  model: (device) => device.model,
  joinType: (device) => device.unsupported?.joinType ?? 'azureADJoined',
  skuFamily: (device) => device.unsupported?.skuFamily ?? 'Enterprise',
  managedDeviceOwnerType: (device) =>
    device.unsupported?.joinType === 'azureADRegistered' ? 'personal' : 'company',
  managementAgent: (device) => device.unsupported?.managementAgent ?? 'mdm',
  complianceState: () => 'compliant',
  // The odd letter case is Graph's.
  processorArchitecture: (device) => (device.architecture === 'arm64' ? 'arM64' : 'x64'),
  lastSyncDateTime: (device, { fleet }) => new Date(fleet.lastSync(device)).toISOString(),
};

function deviceView(device: Device, world: World, names = Object.keys(PROPERTIES)): Json {
  const view: Json = {};
  for (const name of names) view[name] = PROPERTIES[name]?.(device, world);
  return view;
}

export function findDevice({ params }: GraphRequest, { directory }: World): Device {
  const device = directory.managedDevices.find(({ managedId }) => managedId === params.device);
  if (!device) throw intuneNotFound(`The device ${params.device}`);
  return device;
}

function listDevices(request: GraphRequest, world: World): Reply {
  world.fleet.catchUp();
  const names = selectedNames(request) ?? Object.keys(PROPERTIES);
  return listPage(request, world, world.directory.managedDevices, {
    view: (device) => deviceView(device, world, names),
    properties: Object.keys(PROPERTIES),
    pageSize: 1000,
    passedByAll: "operatingSystem eq 'Windows'",
    filters: {
      azureADDeviceId: { operators: ['eq'], read: (device) => device.deviceId },
      deviceName: { operators: ['eq'], read: (device) => device.name },
      operatingSystem: { operators: ['eq'], read: () => 'Windows' },
      lastSyncDateTime: {
        operators: ['lt', 'gt'],
        isTime: true,
        read: (device) => world.fleet.lastSync(device),
      },
    },
  });
}

function getDevice(request: GraphRequest, world: World): Reply {
  world.fleet.catchUp();
  const view = deviceView(findDevice(request, world), world);
  return ok(selector(request, Object.keys(PROPERTIES))(view));
}

function syncDevice(request: GraphRequest, world: World): Reply {
  world.fleet.sync(findDevice(request, world));
  return NO_CONTENT;
}

export const DEVICE_ROUTES: Route[] = [
  { on: `GET ${DEVICES}`, options: LIST_OPTIONS, handle: listDevices },
  { on: `GET ${DEVICES}/:device`, options: ['$select'], handle: getDevice },
  { on: `POST ${DEVICES}/:device/syncDevice`, handle: syncDevice },
];
