// The ways by which the versions that a revert covers can have come to devices.

import { z } from 'zod';
import { getRequest } from '../../changes/approvals/requests.js';
import type { Core } from '../../changes/core.js';
import { listAssignmentFilters } from '../../intune/assignment-filters.js';
import { type Assignment, assignmentsIfAny, isExclusion } from '../../intune/assignments.js';
import type { Group } from '../../intune/directory.js';
import { everyoneAmong } from '../../intune/group-kinds.js';
import type { Rollout } from '../../rollouts/rollout.js';
import {
  exclusionsOf,
  type Filter,
  type Ring,
  type RolloutSettings,
  rolloutSettingsSchema,
} from '../../rollouts/settings.js';
import type { PublishedApp } from '../published-apps.js';
import { payloadOf } from '../rings/payload.js';

const plannedSchema = z.object({ rollout: rolloutSettingsSchema.optional() });
const filterSchema = z.object({
  deviceAndAppManagementAssignmentFilterId: z.string(),
  deviceAndAppManagementAssignmentFilterType: z.enum(['include', 'exclude']),
});

/** Whom a ring or an assignment names. */
export type Route = Pick<Ring, 'everyone' | 'groups' | 'excludedGroups' | 'filter'>;

export interface Routes {
  /** Those of the newest rollout, if the versions had any. */
  settings: RolloutSettings | undefined;
  /** Each names one group, or everyone. */
  routes: Route[];
  /** What the rollouts' rings exclude. The app's other exclusions hold on a Revert app anyway. */
  ringExclusions: Group[];
  /** By name. Intune does not keep the name of a deleted group, so an assignment's is its id. */
  deleted: string[];
}

interface Sent {
  version: string;
  settings: RolloutSettings;
  opened: number;
  isRevert: boolean;
}

/**
 * `rollouts` are those that gave devices a `covered` version, newest first. The app's assignments may
 * be on their way to one of the `heirs`. Groups and filters are given as they are now.
 */
export async function routesOf(
  core: Core,
  covered: PublishedApp[],
  rollouts: Rollout[],
  heirs: PublishedApp[],
): Promise<Routes> {
  const sent = await sentOf(core, covered, rollouts);
  const byRings = sent.flatMap(({ settings, opened }) =>
    settings.rings.slice(0, opened).map((ring, index, open) => ({
      ...ring,
      excludedGroups: exclusionsOf(open.slice(0, index + 1)),
    })),
  );
  const byAssignments = await assignedRoutes(core, covered, heirs, sent);
  const ringExclusions = ringExclusionsOf(sent);
  const newest = sent.find(({ isRevert }) => !isRevert)?.settings;
  const deleted = new Map<string, string>();
  const asItIsNow = refresher(core, deleted);

  const rings: Ring[] = [];
  for (const ring of newest?.rings ?? []) rings.push(await asItIsNow(ring));
  const routes: Route[] = [];
  for (const route of [...byRings, ...byAssignments]) {
    const { everyone, groups, excludedGroups, filter } = await asItIsNow(route);
    const each = everyone ? [[]] : groups.map((group) => [group]);
    routes.push(...each.map((one) => ({ everyone, groups: one, excludedGroups, filter })));
  }
  return {
    settings: newest && { ...newest, rings },
    routes,
    ringExclusions,
    deleted: [...deleted.values()],
  };
}

async function sentOf(core: Core, covered: PublishedApp[], rollouts: Rollout[]): Promise<Sent[]> {
  const sent = rollouts.map((rollout): Sent => {
    const { type, to } = payloadOf(rollout);
    const { settings, progress } = rollout;
    const opened = progress.rings.length;
    return { version: to.version, settings, opened, isRevert: type === 'revert' };
  });
  // A cleanup removes old rollouts, but the request still says which rings there were.
  for (const { requestId, install } of covered) {
    if (rollouts.some(({ id }) => id === requestId)) continue;
    const settings = await plannedFor(core, requestId);
    if (!settings) continue;
    sent.push({
      version: install.version,
      settings,
      opened: settings.rings.length,
      isRevert: false,
    });
  }
  return sent;
}

async function plannedFor(
  { store }: Core,
  requestId: number,
): Promise<RolloutSettings | undefined> {
  return plannedSchema.parse((await getRequest(store.db, requestId)).plan).rollout;
}

async function assignedRoutes(
  core: Core,
  covered: PublishedApp[],
  heirs: PublishedApp[],
  sent: Sent[],
): Promise<Route[]> {
  // Which ring exclusions an Install app shows depends on its version, so the history says instead.
  const ofRings = ringExclusionsOf(sent);
  const heldThroughout = ofRings.filter((group) =>
    covered.every((app) => keptFromInstallApp(app, sent).some(({ id }) => id === group.id)),
  );
  for (const { requestId } of heirs)
    ofRings.push(...exclusionsOf((await plannedFor(core, requestId))?.rings ?? []));
  const appIds = new Set([
    ...[...covered, ...heirs].map(({ intuneId }) => intuneId),
    ...covered.flatMap(({ updateIntuneId }) => updateIntuneId ?? []),
  ]);
  const routes: Route[] = [];
  for (const appId of appIds) {
    const assignments = await assignmentsIfAny(core.graph, appId);
    const isUpdateApp = covered.some(({ updateIntuneId }) => updateIntuneId === appId);
    for (const assignment of assignments) {
      if (isExclusion(assignment) || assignment.intent === 'uninstall') continue;
      const shown = assignments
        .filter((other) => isExclusion(other) && other.intent === assignment.intent)
        .flatMap(groupsOf);
      const others = shown.filter((group) => !ofRings.some(({ id }) => id === group.id));
      routes.push(routeOf(assignment, isUpdateApp ? shown : [...others, ...heldThroughout]));
    }
  }
  // The order in which Intune lists them must not make a waiting request stale.
  const keyOf = ({ everyone, groups }: Route): string => everyone ?? groups[0]?.id ?? '';
  return routes.sort((a, b) => keyOf(a).localeCompare(keyOf(b)));
}

function ringExclusionsOf(sent: Sent[]): Group[] {
  return sent.flatMap(({ settings }) => settings.rings.flatMap((ring) => ring.excludedGroups));
}

function keptFromInstallApp({ install }: PublishedApp, sent: Sent[]): Group[] {
  // Release 0.1.0 put a ring's exclusions on the Update app alone.
  if (!install.hasReceipt && install.method !== 'bare') return [];
  const own = sent.find(({ version, isRevert }) => version === install.version && !isRevert);
  return exclusionsOf(own?.settings.rings ?? []);
}

function routeOf(assignment: Assignment, excludedGroups: Group[]): Route {
  const { data } = filterSchema.safeParse(assignment.target);
  const filter = data && {
    id: data.deviceAndAppManagementAssignmentFilterId,
    name: '',
    mode: data.deviceAndAppManagementAssignmentFilterType,
  };
  const everyone = everyoneAmong([assignment])[0];
  return { everyone, groups: groupsOf(assignment), excludedGroups, filter };
}

function groupsOf({ target: { groupId } }: Assignment): Group[] {
  return groupId ? [{ id: groupId, name: groupId }] : [];
}

/** Gives a route without its deleted groups, which it adds to `deleted`, or its deleted filter. */
function refresher(
  { directory, graph }: Core,
  deleted: Map<string, string>,
): <T extends Route>(route: T) => Promise<T> {
  const known = new Map<string, Group | undefined>();
  let filters: ReturnType<typeof listAssignmentFilters> | undefined;

  async function current(groups: Group[]): Promise<Group[]> {
    for (const { id, name } of groups) {
      if (known.has(id)) continue;
      known.set(id, await directory.group(id));
      if (!known.get(id)) deleted.set(id, name);
    }
    return groups.flatMap(({ id }) => known.get(id) ?? []);
  }

  async function currentFilter(filter: Filter): Promise<Filter | undefined> {
    filters ??= listAssignmentFilters(graph);
    const name = (await filters).find(({ id }) => id === filter.id)?.displayName;
    return name === undefined ? undefined : { ...filter, name };
  }

  return async (route) => ({
    ...route,
    groups: await current(route.groups),
    excludedGroups: await current(route.excludedGroups),
    filter: route.filter && (await currentFilter(route.filter)),
  });
}
