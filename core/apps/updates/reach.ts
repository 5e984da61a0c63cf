// Which devices an app's assignments reach and a rollout's rings do not.

import { inTurns } from '../../base/in-turns.js';
import { type Assignment, isExclusion } from '../../intune/assignments.js';
import { type FilterMatches, filterMatches } from '../../intune/filter-matches.js';
import type { Graph } from '../../intune/graph.js';
import { everyoneAmong } from '../../intune/group-kinds.js';
import { groupMembers, type Members } from '../../intune/group-members.js';
import { type ManagedDevice, windowsDevices } from '../../intune/managed-devices.js';
import { exclusionsOf, type Ring } from '../../rollouts/settings.js';

/** Whom a ring or an assignment names. */
interface Target {
  everyone: Ring['everyone'];
  groupIds: string[];
  filter: { id: string; mode: unknown } | undefined;
}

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

export function targetOf(assignment: Assignment): Target {
  const { target } = assignment;
  const id = target.deviceAndAppManagementAssignmentFilterId;
  const mode = target.deviceAndAppManagementAssignmentFilterType;
  return {
    everyone: everyoneAmong([assignment])[0],
    groupIds: groupIdsOf([assignment]),
    filter: typeof id === 'string' && mode !== 'none' ? { id, mode } : undefined,
  };
}

/** Reads each group and filter once. */
export class Fleet {
  private readonly graph: Graph;
  private readonly members = new Map<string, Members>();
  private readonly filters = new Map<string, FilterMatches>();

  constructor(graph: Graph) {
    this.graph = graph;
  }

  /** As in Intune, an excluded device still gets what its user is assigned, and the reverse. */
  async reached(
    among: ManagedDevice[],
    { everyone, groupIds, filter }: Target,
    excludedIds: string[],
  ): Promise<Set<string>> {
    const reached = new Set<string>();
    if (among.length === 0) return reached;
    const groups = await this.membersOf(groupIds);
    const excluded = await this.membersOf(excludedIds);
    const matches = filter && (await this.matchesOf(filter.id));
    const names = (kind: keyof Members, id: string | undefined): boolean =>
      id !== undefined &&
      (everyone === kind || groups.some((group) => group[kind].has(id))) &&
      !excluded.some((group) => group[kind].has(id));
    for await (const slice of inTurns(among)) {
      for (const { id, entraDeviceId, userId } of slice) {
        if (matches?.get(id) === (filter?.mode === 'exclude')) continue;
        if (names('devices', entraDeviceId) || names('users', userId)) reached.add(id);
      }
    }
    return reached;
  }

  private async membersOf(ids: string[]): Promise<Members[]> {
    const all: Members[] = [];
    for (const id of ids) {
      const members = this.members.get(id) ?? (await groupMembers(this.graph, { id, name: id }));
      this.members.set(id, members);
      all.push(members);
    }
    return all;
  }

  private async matchesOf(id: string): Promise<FilterMatches> {
    const matches = this.filters.get(id) ?? (await filterMatches(this.graph, id));
    this.filters.set(id, matches);
    return matches;
  }
}
