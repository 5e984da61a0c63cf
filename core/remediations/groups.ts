import type { Directory, Group } from '../intune/directory.js';
import { EVERYONE, everyoneAmong } from '../intune/group-kinds.js';
import type { ScriptAssignment } from '../intune/script-assignments.js';
import { survivingGroups } from '../intune/surviving-groups.js';
import type { Ring } from '../rollouts/settings.js';

export function hasGroup(groups: Group[], { id }: { id: string }): boolean {
  return groups.some((group) => group.id.toLowerCase() === id.toLowerCase());
}

export function without(groups: Group[], unwanted: Group[]): Group[] {
  return groups.filter((group) => !hasGroup(unwanted, group));
}

export function unique(groups: Group[]): Group[] {
  return groups.filter((group, index) => !hasGroup(groups.slice(0, index), group));
}

export function groupsIn(rings: Ring[]): Group[] {
  return rings.flatMap(({ groups }) => groups);
}

export async function surviving(directory: Directory, groups: { id: string }[]): Promise<Group[]> {
  const ids = groups.map(({ id }) => id);
  return unique(await survivingGroups(directory, ids));
}

export function groupIdsIn(assignments: ScriptAssignment[]): { id: string }[] {
  return assignments.flatMap(({ target }) => (target.groupId ? { id: target.groupId } : []));
}

/** Its group's id, or the type that stands for All Devices or All Users. */
export function audienceOf({ target }: ScriptAssignment): string {
  return target.groupId ?? target['@odata.type'];
}

export async function targetNames(
  directory: Directory,
  assignments: ScriptAssignment[],
): Promise<string[]> {
  return [
    ...everyoneAmong(assignments).map((kind) => EVERYONE[kind]),
    ...(await surviving(directory, groupIdsIn(assignments))).map(({ name }) => name),
  ];
}
