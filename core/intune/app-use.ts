// What in Intune still uses an app.

import { assignmentsIfAny, isExclusion } from './assignments.js';
import { isDependency, relationshipsOf } from './dependencies.js';
import { listEnrollmentPages } from './enrollment-pages.js';
import type { Graph } from './graph.js';

export interface AppUse {
  /** `unreadable`: nothing that can be seen uses it, but an Enrollment Status Page might. */
  why: 'assigned' | 'related' | 'listed' | 'unreadable';
  /** The names of the apps or pages. */
  detail: string[];
}

/** Its own dependencies are no use of it, and neither are exclusions. */
export async function useOf(graph: Graph, appId: string): Promise<AppUse | undefined> {
  const pages = await listEnrollmentPages(graph);
  const listing = pages?.filter(({ appIds }) => appIds.includes(appId.toLowerCase())) ?? [];
  if (listing.length > 0) return { why: 'listed', detail: listing.map(({ name }) => name) };

  const related = (await relationshipsOf(graph, appId)).filter(
    (link) => link.targetType !== 'child' || !isDependency(link),
  );
  if (related.length > 0)
    return { why: 'related', detail: related.map((one) => one.targetDisplayName ?? one.targetId) };

  // Last, and so nearest to a delete: Intune itself refuses to delete an app that is related.
  if (!(await assignmentsIfAny(graph, appId)).every(isExclusion))
    return { why: 'assigned', detail: [] };
  return pages ? undefined : { why: 'unreadable', detail: [] };
}

/** What else in Intune would break if all of these apps were deleted. Each reason is a sentence. */
export async function relianceOn(
  graph: Graph,
  appIds: string[],
): Promise<{ reasons: string[]; arePagesUnread: boolean }> {
  const own = appIds.map((id) => id.toLowerCase());
  const pages = await listEnrollmentPages(graph);
  const reasons = (pages ?? [])
    .filter((page) => page.appIds.some((id) => own.includes(id)))
    .map(({ name }) => `The Enrollment Status Page "${name}" lists it.`);
  for (const link of (await Array.fromAsync(appIds, (id) => relationshipsOf(graph, id))).flat()) {
    if (link.targetType !== 'parent' || own.includes(link.targetId.toLowerCase())) continue;
    const name = link.targetDisplayName ?? link.targetId;
    reasons.push(`The app "${name}" ${isDependency(link) ? 'depends on' : 'supersedes'} it.`);
  }
  return { reasons: [...new Set(reasons)], arePagesUnread: !pages };
}

export async function hasRelationships(graph: Graph, appId: string): Promise<boolean> {
  return (await relationshipsOf(graph, appId)).length > 0;
}
