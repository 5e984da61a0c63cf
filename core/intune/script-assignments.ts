import { z } from 'zod';
import { MINUTE } from '../base/clock.js';
import { Problem } from '../base/problem.js';
import { isExclusion } from './assignments.js';
import { type Graph, withQuery } from './graph.js';
import type { GraphWriter } from './graph-writer.js';
import { HEALTH_SCRIPTS } from './health-scripts.js';
import { poll } from './poll.js';

/** Loose, so that whatever another admin set is sent back as it was. */
export const scriptAssignmentSchema = z.object({
  target: z.looseObject({
    '@odata.type': z.string(),
    groupId: z.string().toLowerCase().nullish(),
    deviceAndAppManagementAssignmentFilterId: z.string().nullish(),
    deviceAndAppManagementAssignmentFilterType: z.string().nullish(),
  }),
  runSchedule: z.looseObject({ '@odata.type': z.string().optional() }).nullish(),
});
export type ScriptAssignment = z.infer<typeof scriptAssignmentSchema>;

/** Undefined when the package has been deleted. */
export async function assignmentsIfPresent(
  graph: Graph,
  id: string,
): Promise<ScriptAssignment[] | undefined> {
  const path = withQuery(`${HEALTH_SCRIPTS}/${id}`, { $expand: 'assignments' });
  const found = await graph.find(
    { action: "read the remediation's assignments", path },
    // Required: reading a missing list as an empty one would wipe other admins' assignments.
    z.object({ assignments: z.array(scriptAssignmentSchema) }),
  );
  return found?.assignments;
}

/** A package that has been deleted has none. */
export async function scriptAssignments(graph: Graph, id: string): Promise<ScriptAssignment[]> {
  return (await assignmentsIfPresent(graph, id)) ?? [];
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
    runRemediationScript: !isExclusion(assignment),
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
