import { z } from 'zod';
import { Problem } from '../base/problem.js';
import type { Group } from './directory.js';
import { type Graph, withQuery } from './graph.js';
import { hasStatus } from './graph-failure.js';
import { optionalIdSchema } from './optional-id.js';

const memberSchema = z.object({
  '@odata.type': z.string(),
  id: z.string().toLowerCase(),
  deviceId: optionalIdSchema,
  displayName: z.string().nullish(),
});

export interface Members {
  /** Entra's `deviceId` of each, which is what Intune knows a device by. */
  devices: ReadonlySet<string>;
  users: ReadonlySet<string>;
}

export const NO_MEMBERS: Members = { devices: new Set(), users: new Set() };

/** Nested groups included. A deleted group has no members, which is how Intune treats it too. */
export async function groupMembers(graph: Graph, group: Group): Promise<Members> {
  try {
    return await readMembers(graph, group);
  } catch (error) {
    if (hasStatus(error, 404)) return NO_MEMBERS;
    throw error;
  }
}

async function readMembers(graph: Graph, group: Group): Promise<Members> {
  const path = withQuery(`/v1.0/groups/${encodeURIComponent(group.id)}/transitiveMembers`, {
    $select: 'id,deviceId,displayName',
    $top: '999',
  });
  const action = `list the members of "${group.name}"`;
  const devices = new Set<string>();
  const users = new Set<string>();
  for await (const page of graph.pages({ action, path }, memberSchema)) {
    for (const { '@odata.type': type, id, deviceId, displayName } of page) {
      if (type === '#microsoft.graph.device') {
        if (deviceId) devices.add(deviceId);
        else if (!displayName) throw hiddenMembers(group, 'devices', 'Device.Read.All');
      } else if (type === '#microsoft.graph.user') {
        if (!displayName) throw hiddenMembers(group, 'users', 'User.ReadBasic.All');
        users.add(id);
      }
    }
  }
  return devices.size + users.size > 0 ? { devices, users } : NO_MEMBERS;
}

/** Without the permission Graph still answers 200, with nothing but each member's id. */
export function hiddenMembers(group: Group, kind: string, permission: string): Problem {
  return new Problem(
    'graph-permission',
    `Ringwarden may not read the ${kind} in "${group.name}".`,
    `Grant the bot's app registration the Graph permission ${permission}, with admin consent.`,
  );
}
