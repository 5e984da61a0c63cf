// Which devices an app's assignments reach and a rollout's rings do not.

import { type Assignment, isExclusion } from '../../intune/assignments.js';
import type { Graph } from '../../intune/graph.js';
import { windowsDevices } from '../../intune/managed-devices.js';
import { exclusionsOf, type Ring } from '../../rollouts/settings.js';
import { Fleet, targetOf } from '../assigning/fleet.js';

/** Each set holds managed device ids. */
export interface BeyondRings {
  /** Every device that no ring reaches, whether or not it has anything to do with the app. */
  devices: Set<string>;
  /** Those of them that are in a group which the rings or the app exclude. */
  excluded: Set<string>;
  /** Each inclusion that reaches some of them. */
  assignments: {
    assignment: Assignment;
    devices: Set<string>;
    /** Those that it still reaches once the rings' exclusions hold on its app too. */
    notExcluded: Set<string>;
  }[];
}

/** `assignments` are all those of an Install app, exclusions included. Throws if Graph cannot be read. */
export async function beyondRings(
  graph: Graph,
  rings: Ring[],
  assignments: Assignment[],
): Promise<BeyondRings> {
  const fleet = new Fleet(graph);
  const inclusions = assignments.filter((one) => !isExclusion(one));
  const exclusions = assignments.filter(isExclusion);
  // A group that is excluded from one intent and included under another is not being kept out.
  const keptOut = [
    ...exclusionsOf(rings).map(({ id }) => id),
    ...groupIdsOf(exclusions).filter((id) => !groupIdsOf(inclusions).includes(id)),
  ];
  let rest = await windowsDevices(graph);
  for (const { everyone, groups, filter } of rings) {
    const target = { everyone, groupIds: groups.map(({ id }) => id), filter };
    const reached = await fleet.reached(rest, target, keptOut);
    rest = rest.filter(({ id }) => !reached.has(id));
  }
  const beyond: BeyondRings = {
    devices: new Set(rest.map(({ id }) => id)),
    excluded: await fleet.reached(
      rest,
      { everyone: undefined, groupIds: keptOut, filter: undefined },
      [],
    ),
    assignments: [],
  };
  for (const assignment of inclusions.filter(({ intent }) => intent !== 'uninstall')) {
    const target = targetOf(assignment);
    const own = groupIdsOf(exclusions.filter(({ intent }) => intent === assignment.intent));
    const devices = await fleet.reached(rest, target, own);
    if (devices.size === 0) continue;
    const notExcluded = await fleet.reached(rest, target, [...own, ...keptOut]);
    beyond.assignments.push({ assignment, devices, notExcluded });
  }
  return beyond;
}

function groupIdsOf(assignments: Assignment[]): string[] {
  return assignments.flatMap(({ target }) => target.groupId ?? []);
}
