// The assignments that a package had when someone else managed it.

import { z } from 'zod';
import type { Core } from '../../changes/core.js';
import { listAssignmentFilters } from '../../intune/assignment-filters.js';
import { isExclusion } from '../../intune/assignments.js';
import { EVERYONE, everyoneAmong } from '../../intune/group-kinds.js';
import {
  type ScriptAssignment,
  scriptAssignmentSchema,
  scriptTargetKey,
} from '../../intune/script-assignments.js';
import { fromRunSchedule, scheduleSchema } from '../schedule.js';

export const namedAssignmentSchema = z.object({
  /** Exactly as Intune gave it, so that it can be put back. */
  assignment: scriptAssignmentSchema,
  who: z.string(),
  isExclusion: z.boolean(),
  schedule: scheduleSchema.optional(),
  filter: z.object({ name: z.string(), mode: z.enum(['include', 'exclude']) }).optional(),
});
export type NamedAssignment = z.infer<typeof namedAssignmentSchema>;

export function inclusionsIn(all: NamedAssignment[]): NamedAssignment[] {
  return all.filter(({ isExclusion }) => !isExclusion);
}

/** In an order of our own, since a plan's digest must not depend on Intune's. */
export async function nameAssignments(
  { graph, directory }: Core,
  assignments: ScriptAssignment[],
): Promise<NamedAssignment[]> {
  const filters = assignments.some(filterOn) ? await listAssignmentFilters(graph) : [];
  const named: NamedAssignment[] = [];
  for (const assignment of assignments) {
    const { groupId } = assignment.target;
    const [everyone] = everyoneAmong([assignment]);
    const filter = filterOn(assignment);
    const known = filters.find(({ id }) => id.toLowerCase() === filter?.id);
    const other = everyone ? EVERYONE[everyone] : 'Another target';
    named.push({
      assignment,
      who: groupId ? ((await directory.group(groupId))?.name ?? 'A deleted group') : other,
      isExclusion: isExclusion(assignment),
      schedule: fromRunSchedule(assignment.runSchedule),
      filter: filter && { name: known?.displayName ?? filter.id, mode: filter.mode },
    });
  }
  const rank = ({ assignment, who, isExclusion }: NamedAssignment): string =>
    `${Number(isExclusion)} ${who} ${scriptTargetKey(assignment)}`;
  return named.sort((a, b) => rank(a).localeCompare(rank(b), 'en'));
}

function filterOn({
  target,
}: ScriptAssignment): { id: string; mode: 'include' | 'exclude' } | undefined {
  const id = target.deviceAndAppManagementAssignmentFilterId?.toLowerCase();
  const mode = target.deviceAndAppManagementAssignmentFilterType;
  return id && (mode === 'include' || mode === 'exclude') ? { id, mode } : undefined;
}
