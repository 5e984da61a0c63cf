import { z } from 'zod';
import { MINUTE } from '../base/clock.js';
import { Problem } from '../base/problem.js';
import type { Graph } from './graph.js';
import type { GraphWriter } from './graph-writer.js';
import { poll } from './poll.js';
import { APPS } from './win32-apps.js';

const DEPENDENCY = '#microsoft.graph.mobileAppDependency';

const relationshipSchema = z.object({
  '@odata.type': z.string(),
  targetId: z.string(),
  targetType: z.string(),
  targetDisplayName: z.string().nullish(),
  dependencyType: z.string().optional(),
  supersedenceType: z.string().optional(),
});
type Relationship = z.infer<typeof relationshipSchema>;

/** The apps that depend on this one. */
export async function dependentsOf(
  graph: Graph,
  appId: string,
): Promise<{ id: string; name: string }[]> {
  return (await relationshipsOf(graph, appId, 'parent'))
    .filter(isDependency)
    .map(({ targetId, targetDisplayName }) => ({
      id: targetId,
      name: targetDisplayName ?? targetId,
    }));
}

/**
 * Has Intune install the `targets` first, and gives the app the dependencies of the one that it
 * replaces. Links to `outdated` apps are neither kept nor inherited.
 */
export async function addDependencies(
  graph: GraphWriter,
  appId: string,
  change: { targets: string[]; inheritFrom: string | undefined; outdated: string[] },
): Promise<void> {
  const { targets, inheritFrom, outdated } = change;
  const inherited = inheritFrom ? await relationshipsOf(graph, inheritFrom, 'child') : [];
  if (targets.length === 0 && !inherited.some(isDependency)) return;
  const present = await relationshipsOf(graph, appId, 'child');
  const links = new Map<string, Relationship>();
  for (const link of [...inherited.filter(isDependency), ...present]) {
    if (!isDependency(link) || !outdated.includes(link.targetId)) links.set(link.targetId, link);
  }
  for (const targetId of targets) {
    const link = { '@odata.type': DEPENDENCY, targetId, targetType: 'child' };
    links.set(targetId, { ...link, dependencyType: 'autoInstall' });
  }
  await replaceAll(graph, appId, [...links.values()]);

  const isSo = await poll(graph, MINUTE, async () => {
    const now = (await relationshipsOf(graph, appId, 'child')).map(({ targetId }) => targetId);
    return [...links.keys()].every((id) => now.includes(id)) || undefined;
  });
  if (isSo) return;
  throw new Problem(
    'dependency-lost',
    "Intune accepted the app's dependencies, but they read back differently.",
    'Check whether someone else is editing the app, then retry.',
  );
}

/** Intune refuses to delete an app that has any. */
export async function removeRelationships(graph: GraphWriter, appId: string): Promise<void> {
  if ((await relationshipsOf(graph, appId, 'child')).length > 0) await replaceAll(graph, appId, []);
}

export async function repointDependency(
  graph: GraphWriter,
  appId: string,
  from: string,
  to: string,
): Promise<void> {
  const present = await relationshipsOf(graph, appId, 'child');
  const hasNew = present.some(({ targetId }) => targetId === to);
  const repointed = present.flatMap((link) => {
    if (!isDependency(link) || link.targetId !== from) return [link];
    return hasNew ? [] : [{ ...link, targetId: to }];
  });
  await replaceAll(graph, appId, repointed);
}

export function isDependency(link: Relationship): boolean {
  return link['@odata.type'] === DEPENDENCY;
}

/** With no side, both: an app's own dependencies are its children. */
export async function relationshipsOf(
  graph: Graph,
  appId: string,
  side?: 'parent' | 'child',
): Promise<Relationship[]> {
  const call = { action: "list the app's relationships", path: `${APPS}/${appId}/relationships` };
  return (await graph.listIfAny(call, relationshipSchema)).filter(
    ({ targetType }) => !side || targetType === side,
  );
}

/** The action replaces every outgoing link, supersedence included, so all must be sent again. */
function replaceAll(graph: GraphWriter, appId: string, links: Relationship[]): Promise<void> {
  const relationships = links.map(
    ({ targetType: _side, targetDisplayName: _name, ...link }) => link,
  );
  return graph.replace({
    action: "set the app's dependencies",
    path: `${APPS}/${appId}/updateRelationships`,
    body: { relationships },
    detail: { relationships },
  });
}
