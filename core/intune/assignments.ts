import { z } from 'zod';
import { MINUTE } from '../base/clock.js';
import { Problem } from '../base/problem.js';
import type { Graph } from './graph.js';
import { hasStatus } from './graph-failure.js';
import type { GraphWriter } from './graph-writer.js';
import { poll } from './poll.js';
import { APPS } from './win32-apps.js';

/** Loose, so that whatever another admin set survives being copied to another app. */
export const assignmentSchema = z.object({
  intent: z.string(),
  target: z.looseObject({ '@odata.type': z.string(), groupId: z.string().nullish() }),
  settings: z.looseObject({}).nullish(),
});
export type Assignment = z.infer<typeof assignmentSchema>;

const storedSchema = assignmentSchema.extend({
  id: z.string(),
  source: z.string().nullish(),
  // In lower case, as Entra gives it, whatever the tool that made the assignment sent.
  target: assignmentSchema.shape.target.extend({ groupId: z.string().toLowerCase().nullish() }),
});
export type StoredAssignment = z.infer<typeof storedSchema>;

export function groupAssignment(groupId: string, intent: 'available' | 'required'): Assignment {
  return {
    intent,
    target: { '@odata.type': '#microsoft.graph.groupAssignmentTarget', groupId },
    settings: {
      '@odata.type': '#microsoft.graph.win32LobAppAssignmentSettings',
      notifications: 'showAll',
      deliveryOptimizationPriority: 'notConfigured',
      installTimeSettings: null,
      restartSettings: null,
    },
  };
}

export function exclusionOf(groupId: string, intent: string): Assignment {
  const target = { '@odata.type': '#microsoft.graph.exclusionGroupAssignmentTarget', groupId };
  return { intent, target, settings: null };
}

/** An app that has been deleted has none. */
export function assignmentsIfAny(graph: Graph, appId: string): Promise<StoredAssignment[]> {
  const path = `${APPS}/${appId}/assignments`;
  return graph.listIfAny({ action: "list the app's assignments", path }, storedSchema);
}

/** An app has at most one assignment for each key. */
export function targetKey({ intent, target }: Assignment): string {
  return [intent, target['@odata.type'], target.groupId ?? ''].join('|').toLowerCase();
}

export function isSameTarget(a: Assignment, b: Assignment): boolean {
  return targetKey(a) === targetKey(b);
}

/** Of an app or of a remediation. */
export function isExclusion({ target }: { target: { '@odata.type': string } }): boolean {
  return target['@odata.type'] === '#microsoft.graph.exclusionGroupAssignmentTarget';
}

export function delivers(assignment: Assignment): boolean {
  return !isExclusion(assignment) && assignment.intent !== 'uninstall';
}

/** A group has one place under each intent, and is included under one intent at most. */
export function clash(a: Assignment, b: Assignment): boolean {
  const audience = ({ target }: Assignment): string => target.groupId ?? target['@odata.type'];
  if (audience(a) !== audience(b)) return false;
  return a.intent === b.intent || !(isExclusion(a) || isExclusion(b));
}

export function hasSameFilter(a: Assignment, b: Assignment): boolean {
  const filterOf = ({ target }: Assignment): string => {
    const mode = target.deviceAndAppManagementAssignmentFilterType ?? 'none';
    return mode === 'none' ? '' : `${mode} ${target.deviceAndAppManagementAssignmentFilterId}`;
  };
  return filterOf(a) === filterOf(b);
}

/** The `assign` action is never used, because it replaces every assignment, other admins' included. */
export async function addAssignment(
  graph: GraphWriter,
  appId: string,
  assignment: Assignment,
): Promise<void> {
  const { intent, target } = assignment;
  // Intune rejects settings on an exclusion.
  const settings = isExclusion(assignment) ? null : supportedSettings(graph, assignment);
  const isThere = async (): Promise<boolean> =>
    (await assignmentsIfAny(graph, appId)).some((other) => isSameTarget(assignment, other));
  const write = {
    action: 'assign the app',
    path: `${APPS}/${appId}/assignments`,
    body: { '@odata.type': '#microsoft.graph.mobileAppAssignment', intent, target, settings },
    detail: { intent, target },
  };
  try {
    await graph.trigger(write, isThere);
  } catch (error) {
    // A call that was cut off by a restart can land after the next attempt has looked.
    if (!hasStatus(error, 400) || !(await isThere())) throw error;
  }
}

function supportedSettings(graph: Graph, { settings }: Assignment): Assignment['settings'] {
  if (!settings || graph.connection.cloud.hasDeliveryPriority) return settings;
  return { ...settings, deliveryOptimizationPriority: undefined };
}

/** The audit row keeps the whole assignment, so that it could be made again by hand. */
export function removeAssignment(
  graph: GraphWriter,
  appId: string,
  { id, ...detail }: StoredAssignment,
): Promise<void> {
  const path = `${APPS}/${appId}/assignments/${encodeURIComponent(id)}`;
  return graph.delete({ action: 'remove an assignment', path, detail });
}

export async function addAssignments(
  graph: GraphWriter,
  appId: string,
  wanted: Assignment[],
): Promise<void> {
  if (wanted.length === 0) return;
  const present = await assignmentsIfAny(graph, appId);
  for (const assignment of wanted) {
    if (!present.some((other) => isSameTarget(assignment, other)))
      await addAssignment(graph, appId, assignment);
  }
  await awaitAssignments(graph, appId, { present: wanted });
}

/** Reads a change back, because an accepted call is no proof of it. Gives all that the app now has. */
export async function awaitAssignments(
  graph: Graph,
  appId: string,
  { present = [], absent = [] }: { present?: Assignment[]; absent?: Assignment[] },
): Promise<StoredAssignment[]> {
  const settled = await poll(graph, MINUTE, async () => {
    const all = await assignmentsIfAny(graph, appId);
    const keys = new Set(all.map(targetKey));
    const has = (assignment: Assignment): boolean => keys.has(targetKey(assignment));
    return present.every(has) && !absent.some(has) ? all : undefined;
  });
  if (settled) return settled;
  throw new Problem(
    'assignment-lost',
    "Intune accepted a change to the app's assignments, but they read back differently.",
    'Check whether someone else is editing the app, then retry.',
  );
}
