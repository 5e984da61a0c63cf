// Which devices a ring or an assignment reaches, going by today's members.
import { inTurns } from '../../base/in-turns.js';
import type { Assignment } from '../../intune/assignments.js';
import { type FilterMatches, filterMatches } from '../../intune/filter-matches.js';
import type { Graph } from '../../intune/graph.js';
import { everyoneAmong } from '../../intune/group-kinds.js';
import { groupMembers, type Members } from '../../intune/group-members.js';
import type { ManagedDevice } from '../../intune/managed-devices.js';
import type { Ring } from '../../rollouts/settings.js';

/** Whom a ring or an assignment names. */
interface Target {
  everyone: Ring['everyone'];
  groupIds: string[];
  filter: { id: string; mode: unknown } | undefined;
}

export function targetOf(assignment: Assignment): Target {
  const { target } = assignment;
  const id = target.deviceAndAppManagementAssignmentFilterId;
  const mode = target.deviceAndAppManagementAssignmentFilterType;
  return {
    everyone: everyoneAmong([assignment])[0],
    groupIds: target.groupId ? [target.groupId] : [],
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
