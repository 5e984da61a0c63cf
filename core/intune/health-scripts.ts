// Remediations, which Graph calls device health scripts.

import { z } from 'zod';
import { MINUTE } from '../clock.js';
import type { Cloud } from '../cloud.js';
import { Problem } from '../problem.js';
import { type Graph, withQuery } from './graph.js';
import type { GraphWriter } from './graph-writer.js';
import { optionalIdSchema } from './optional-id.js';
import { poll } from './poll.js';

const HEALTH_SCRIPTS = '/beta/deviceManagement/deviceHealthScripts';
export const MOST_PACKAGES = 200;

const textSchema = z
  .string()
  .nullish()
  .transform((text) => text ?? '');

const packageSchema = z.object({ id: z.string(), description: textSchema });
export type ScriptPackage = z.infer<typeof packageSchema>;

export interface PackageDefinition {
  displayName: string;
  description: string;
  publisher: string;
  /** Base64. */
  detectionScriptContent: string;
  remediationScriptContent: string | undefined;
  runAsAccount: 'system' | 'user';
  runAs32Bit: boolean;
  enforceSignatureCheck: boolean;
}

/** Loose, so that whatever another admin set is sent back as it was. */
const assignmentSchema = z.object({
  target: z.looseObject({
    '@odata.type': z.string(),
    groupId: z.string().nullish(),
    deviceAndAppManagementAssignmentFilterId: z.string().nullish(),
    deviceAndAppManagementAssignmentFilterType: z.string().nullish(),
  }),
  runSchedule: z.looseObject({ '@odata.type': z.string().optional() }).nullish(),
});
export type ScriptAssignment = z.infer<typeof assignmentSchema>;

/** A device's latest result. Absent text is empty. */
export interface RunState {
  /** Intune's managed device id, in lower case. */
  deviceId: string;
  deviceName: string;
  userId?: string | undefined;
  /** `success` (no issue), `fail` (issue found), `scriptError`, `pending`, `notApplicable`, `unknown`. */
  detectionState: string;
  /** `skipped`, `success`, `remediationFailed` (it recurred), `scriptError`, `unknown`. */
  remediationState: string;
  lastStateUpdateDateTime: string;
  lastSyncDateTime: string;
  preRemediationDetectionScriptOutput: string;
  preRemediationDetectionScriptError: string;
  remediationScriptError: string;
  postRemediationDetectionScriptOutput: string;
  postRemediationDetectionScriptError: string;
}

const runStateSchema = z.object({
  managedDevice: z
    .object({ id: optionalIdSchema, deviceName: textSchema, userId: optionalIdSchema })
    .nullish(),
  detectionState: textSchema,
  remediationState: textSchema,
  lastStateUpdateDateTime: textSchema,
  lastSyncDateTime: textSchema,
  preRemediationDetectionScriptOutput: textSchema,
  preRemediationDetectionScriptError: textSchema,
  remediationScriptError: textSchema,
  postRemediationDetectionScriptOutput: textSchema,
  postRemediationDetectionScriptError: textSchema,
});

const runSummarySchema = z.looseObject({ lastScriptRunDateTime: textSchema });

export interface RunSummary {
  /** By Graph's names, such as `issueDetectedDeviceCount`. */
  counts: Record<string, number>;
  lastRunAt: string;
}

/** Everyone's, since all count towards the limit. */
export function listPackages(graph: Graph): Promise<ScriptPackage[]> {
  return graph.list({ action: 'list remediations', path: HEALTH_SCRIPTS }, packageSchema);
}

export function findPackage(graph: Graph, id: string): Promise<ScriptPackage | undefined> {
  const path = `${HEALTH_SCRIPTS}/${id}`;
  return graph.find({ action: 'look up the remediation', path }, packageSchema);
}

export async function packagesMarked(graph: Graph, marker: string): Promise<ScriptPackage[]> {
  return (await listPackages(graph)).filter(({ description }) => description.includes(marker));
}

/** A new package can take a while to be listed, so one look is no proof that it is not there. */
export function awaitMarkedPackage(
  graph: Graph,
  marker: string,
): Promise<ScriptPackage | undefined> {
  return poll(graph, MINUTE, async () => (await packagesMarked(graph, marker))[0]);
}

export function createPackage(
  graph: GraphWriter,
  definition: PackageDefinition,
  marker: string,
): Promise<ScriptPackage> {
  const body = {
    '@odata.type': '#microsoft.graph.deviceHealthScript',
    ...definition,
    description: `${definition.description}\n\n${marker}`,
    roleScopeTagIds: graph.connection.scopeTags,
  };
  const detail = { displayName: definition.displayName };
  return graph.create(
    { action: 'create the remediation', path: HEALTH_SCRIPTS, body, detail },
    packageSchema,
    () => awaitMarkedPackage(graph, marker),
  );
}

/** False when the package is gone, or what it runs was edited in Intune. */
export async function packageMatches(
  graph: Graph,
  id: string,
  definition: PackageDefinition,
): Promise<boolean> {
  const path = `${HEALTH_SCRIPTS}/${id}`;
  const stored = await graph.find({ action: 'read the remediation', path }, z.looseObject({}));
  const fields = [
    'detectionScriptContent',
    'remediationScriptContent',
    'runAsAccount',
    'runAs32Bit',
    'enforceSignatureCheck',
  ] as const;
  return Boolean(stored && fields.every((key) => (stored[key] || '') === (definition[key] || '')));
}

export function deletePackage(graph: GraphWriter, id: string): Promise<void> {
  return graph.delete({ action: 'delete a remediation', path: `${HEALTH_SCRIPTS}/${id}` });
}

/** Undefined when the package has been deleted. */
export async function assignmentsIfPresent(
  graph: Graph,
  id: string,
): Promise<ScriptAssignment[] | undefined> {
  const path = withQuery(`${HEALTH_SCRIPTS}/${id}`, { $expand: 'assignments' });
  const found = await graph.find(
    { action: "read the remediation's assignments", path },
    // Required: reading a missing list as an empty one would wipe other admins' assignments.
    z.object({ assignments: z.array(assignmentSchema) }),
  );
  return found?.assignments;
}

/** A package that has been deleted has none. */
export async function scriptAssignments(graph: Graph, id: string): Promise<ScriptAssignment[]> {
  return (await assignmentsIfPresent(graph, id)) ?? [];
}

export function isScriptExclusion({ target }: ScriptAssignment): boolean {
  return target['@odata.type'] === '#microsoft.graph.exclusionGroupAssignmentTarget';
}

export function scriptTargetKey({ target }: ScriptAssignment): string {
  return `${target['@odata.type']}|${target.groupId ?? ''}`.toLowerCase();
}

/** Replaces every assignment, so `all` must hold other admins' too. It is read back. */
export async function assignPackage(
  graph: GraphWriter,
  id: string,
  all: ScriptAssignment[],
): Promise<void> {
  const deviceHealthScriptAssignments = all.map((assignment) => ({
    target: assignment.target,
    runSchedule: assignment.runSchedule ?? null,
    // It reads back false whatever was sent, so what was read is never passed on.
    runRemediationScript: !isScriptExclusion(assignment),
  }));
  await graph.replace({
    action: 'assign the remediation',
    path: `${HEALTH_SCRIPTS}/${id}/assign`,
    body: { deviceHealthScriptAssignments },
    detail: { assignments: all },
  });
  const keys = (list: ScriptAssignment[]): string => list.map(scriptTargetKey).sort().join();
  const isSo = await poll(
    graph,
    MINUTE,
    async () => keys(await scriptAssignments(graph, id)) === keys(all) || undefined,
  );
  if (isSo) return;
  throw new Problem(
    'assignment-lost',
    "Intune accepted a change to the remediation's assignments, but they read back differently.",
    'Check whether someone else is editing the remediation.',
  );
}

/** A package that has been deleted has none. */
export async function runStates(graph: Graph, id: string): Promise<RunState[]> {
  const path = withQuery(`${HEALTH_SCRIPTS}/${id}/deviceRunStates`, { $expand: 'managedDevice' });
  const action = "read the remediation's device results";
  const rows = await graph.listIfAny({ action, path }, runStateSchema);
  return rows.flatMap(({ managedDevice, ...state }) => {
    if (!managedDevice?.id) return [];
    const { id: deviceId, deviceName, userId } = managedDevice;
    return [{ deviceId, deviceName, userId, ...state }];
  });
}

export async function runSummary(graph: Graph, id: string): Promise<RunSummary | undefined> {
  const path = `${HEALTH_SCRIPTS}/${id}/runSummary`;
  const found = await graph.find(
    { action: "read the remediation's summary", path },
    runSummarySchema,
  );
  if (!found) return undefined;
  const counts = Object.entries(found).flatMap(([key, value]): [string, number][] =>
    key.endsWith('DeviceCount') && typeof value === 'number' ? [[key, value]] : [],
  );
  return { counts: Object.fromEntries(counts), lastRunAt: found.lastScriptRunDateTime };
}

/** The admin centre has no stable address for one package. */
export function remediationsLink({ portal }: Cloud): string {
  return `${portal}/#view/Microsoft_Intune_DeviceSettings/DevicesMenu/~/remediations`;
}
