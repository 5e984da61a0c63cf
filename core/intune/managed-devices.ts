import { z } from 'zod';
import { type Graph, withQuery } from './graph.js';
import { optionalIdSchema } from './optional-id.js';

/** Intune also lists devices that only Defender or Configuration Manager manages. */
export const MDM_AGENTS = [
  'mdm',
  'easMdm',
  'configurationManagerClientMdm',
  'configurationManagerClientMdmEas',
];

const deviceSchema = z.object({
  id: z.string().toLowerCase(),
  azureADDeviceId: optionalIdSchema,
  userId: optionalIdSchema,
  managementAgent: z.string().nullish(),
  lastSyncDateTime: z.string().nullish(),
  managedDeviceOwnerType: z.string().nullish(),
  model: z.string().nullish(),
  osVersion: z.string().nullish(),
});

export interface ManagedDevice {
  id: string;
  /** Entra's `deviceId`, which is not its `id`. Empty when there is none. */
  entraDeviceId: string;
  /** The primary user. */
  userId: string | undefined;
  /** In milliseconds since 1970; 0 if it never did. */
  syncedAt: number;
  /** Discovered apps lists nothing of a personal device. */
  isCorporate: boolean;
  model: string;
  /** The Windows build, such as 26100. */
  release: string;
}

/** The devices that Intune can send apps and scripts to. */
export async function windowsDevices(graph: Graph): Promise<ManagedDevice[]> {
  const texts = new Map<string, string>();
  // A fleet has few models and releases, so each is held once.
  const shared = (text = ''): string => texts.getOrInsert(text, text);
  const schema = deviceSchema.transform((device): ManagedDevice | { id: string } => {
    if (!MDM_AGENTS.includes(device.managementAgent ?? '')) return { id: device.id };
    return {
      id: device.id,
      entraDeviceId: device.azureADDeviceId ?? '',
      userId: device.userId,
      syncedAt: Date.parse(device.lastSyncDateTime ?? '') || 0,
      isCorporate: device.managedDeviceOwnerType === 'company',
      model: shared(device.model ?? ''),
      release: shared(device.osVersion?.split('.')[2]),
    };
  });
  const devices = await listWindowsDevices(graph, Object.keys(deviceSchema.shape), schema);
  return devices.filter((device) => 'syncedAt' in device);
}

export async function listWindowsDevices<T extends { id: string }>(
  graph: Graph,
  fields: string[],
  schema: z.ZodType<T>,
): Promise<T[]> {
  const path = withQuery('/beta/deviceManagement/managedDevices', {
    $filter: "operatingSystem eq 'Windows'",
    $select: fields.join(),
    $top: '1000',
  });
  // An enrolment between two pages can push a device onto both.
  const byId = new Map<string, T>();
  for await (const page of graph.pages({ action: 'list the managed devices', path }, schema)) {
    for (const device of page) byId.set(device.id, device);
  }
  return [...byId.values()];
}
