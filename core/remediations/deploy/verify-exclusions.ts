// Whether exclusions will do what a plan needs of them.

import { Problem } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import { isExclusion } from '../../intune/assignments.js';
import type { Group } from '../../intune/directory.js';
import { everyoneAmong, GroupKinds } from '../../intune/group-kinds.js';
import type { ScriptAssignment } from '../../intune/script-assignments.js';
import type { Filter, Ring } from '../../rollouts/settings.js';
import { groupIdsIn, groupsIn, hasGroup, surviving } from '../groups.js';
import type { RemediationPlan } from '../plan.js';
import { labelOf, othersInclusions, type Seen } from '../rings/survey.js';

/** Gives cautions, and throws where a device would get what it must not. `all` is what runs now. */
export async function verifyExclusionsWork(
  { graph, directory }: Core,
  plan: RemediationPlan,
  standing: Group[],
  all: Seen[],
): Promise<string[]> {
  const kinds = new GroupKinds(graph);
  const { rings } = plan.rollout;
  const included = groupsIn(rings);
  const excluded = [...plan.excluded, ...standing, ...rings.flatMap((ring) => ring.excludedGroups)];
  const mixture = await kinds.mixture([...included, ...excluded]);
  if (mixture && excluded.length > 0) {
    throw new Problem(
      'mixed-groups',
      `User and device groups cannot be mixed across include and exclude: ${mixture}. Intune would ignore the exclusion.`,
      'Use groups of one kind for both.',
    );
  }
  for (const seen of all) {
    const theirs = groupIdsIn(othersInclusions(seen)).find((group) => hasGroup(included, group));
    const name = included.find(({ id }) => id === theirs?.id)?.name;
    if (name) {
      throw cannotMirror(
        plan,
        `someone assigned ${labelOf(seen.package)} to "${name}" in Intune, and that is not Ringwarden's to remove`,
        'Remove that assignment in Intune',
      );
    }
  }
  const old = all.flatMap((seen) =>
    seen.rollout && seen.package.role === 'version'
      ? (seen.present ?? []).filter((one) => !isExclusion(one))
      : othersInclusions(seen),
  );
  if (old.length === 0) {
    const limit = 'so no group can be excluded later, and a new version needs a rollback first';
    return mixture ? [`${mixture}, ${limit}.`] : [];
  }
  const oldGroups = await surviving(directory, groupIdsIn(old));
  const across = await kinds.mixture([...oldGroups, ...included], everyoneAmong(old));
  if (across) {
    throw cannotMirror(
      plan,
      `user and device groups are mixed (${across}), so a device could run both versions`,
      'Use groups of the kind that it has now',
    );
  }
  const withCanary = rings.find(({ canary }) => canary);
  if (withCanary && (await kinds.mixture(oldGroups, [...everyoneAmong(old), 'devices']))) {
    throw cannotMirror(
      plan,
      `the canary of the ring ${withCanary.name} is a group of devices and the old version is assigned to users, so those devices would run both versions`,
      'Use rings without a canary',
    );
  }
  for (const [index, ring] of rings.entries()) {
    verifyFilter(plan, ring, old);
    await verifyNoGap(plan, kinds, index);
  }
  return [];
}

/** An exclusion takes no filter, which does no harm only if the old version has the same one. */
function verifyFilter(
  plan: RemediationPlan,
  { name, filter }: Ring,
  old: ScriptAssignment[],
): void {
  if (!filter || old.every((assignment) => hasFilter(assignment, filter))) return;
  throw cannotMirror(
    plan,
    `the ring ${name} has the filter "${filter.name}" and an exclusion cannot have one, so the devices that it leaves out would run neither version`,
    'Use rings without that filter',
  );
}

function hasFilter({ target }: ScriptAssignment, { id, mode }: Filter): boolean {
  return (
    target.deviceAndAppManagementAssignmentFilterId === id &&
    target.deviceAndAppManagementAssignmentFilterType === mode
  );
}

/** A group that is held back for a later ring loses the old version with the ring around it. */
async function verifyNoGap(plan: RemediationPlan, kinds: GroupKinds, index: number): Promise<void> {
  const { rings } = plan.rollout;
  for (const group of rings[index]?.excludedGroups ?? []) {
    const admittedAt = rings.findIndex(({ groups }) => hasGroup(groups, group));
    if (admittedAt <= index) continue;
    if ((await kinds.overlap([group], groupsIn(rings.slice(0, admittedAt)))) === 0) continue;
    throw cannotMirror(
      plan,
      `"${group.name}" is held back from an earlier ring that holds some of its members, and they would run neither version until their own ring opens`,
      'Use rings whose groups need no such exclusion',
    );
  }
}

function cannotMirror({ name }: RemediationPlan, why: string, remedy: string): Problem {
  return new Problem(
    'cannot-mirror',
    `The version of ${name} cannot be changed this way. Exclusions on the old package cannot mirror these rings: ${why}.`,
    `${remedy}, or first stop the old version with "remediation rollback ${name}".`,
  );
}
