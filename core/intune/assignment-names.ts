import { type Assignment, isExclusion } from './assignments.js';
import type { Directory } from './directory.js';
import { EVERYONE, everyoneAmong } from './group-kinds.js';

/** For people to read, such as "Sales (required, filtered)". */
export async function describeAssignments(
  directory: Directory,
  assignments: Assignment[],
): Promise<string[]> {
  const names: string[] = [];
  for (const assignment of assignments) {
    const { intent, target } = assignment;
    const [everyone] = everyoneAmong([assignment]);
    const who = target.groupId
      ? ((await directory.group(target.groupId))?.name ?? 'a deleted group')
      : everyone && EVERYONE[everyone];
    const how = isExclusion(assignment) ? `excluded from ${intent}` : intent;
    names.push(
      `${who ?? 'another target'} (${how}${target.deviceAndAppManagementAssignmentFilterId ? ', filtered' : ''})`,
    );
  }
  return names;
}
