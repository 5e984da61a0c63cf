import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import { isSameName } from '../../base/same-name.js';
import { getRequest } from '../../changes/approvals/requests.js';
import type { Core } from '../../changes/core.js';
import { addDependencies } from '../../intune/dependencies.js';
import type { GraphWriter } from '../../intune/graph-writer.js';
import type { InstallPlan } from '../install-plan.js';
import { listApps, type PublishedApp } from '../published-apps.js';
import { type Provider, providerOf } from './providers.js';
import { dependenciesSchema, type Need } from './schema.js';

export async function providersFor(core: Core, needs: Need[]): Promise<Provider[]> {
  const providers: Provider[] = [];
  for (const need of needs) {
    const provider = await providerOf(core, need);
    if (!provider) {
      const atLeast = need.minimumVersion ? ` ${need.minimumVersion} or later` : '';
      throw new Problem(
        'dependency-missing',
        `It needs ${need.id}${atLeast}, whose app has been deleted in Intune or halted.`,
        `Publish ${need.id} for ${need.architecture} again, then retry this job.`,
      );
    }
    providers.push(provider);
  }
  return providers;
}

/**
 * Makes Intune install each need before the apps. An update also inherits the dependencies of the
 * `previous` version, apart from those that came from its manifest and are now replaced or dropped.
 */
export async function linkDependencies(
  core: Core,
  graph: GraphWriter,
  appIds: string[],
  { install, needs }: { install: InstallPlan; needs: Need[] },
  previous?: PublishedApp,
): Promise<void> {
  const targets = (await providersFor(core, needs)).map(({ intuneId }) => intuneId);
  const dropped = (previous?.install.dependencies ?? []).filter(
    ({ id }) => !install.dependencies.some((other) => isSameName(other.id, id)),
  );
  const outdated = (await listApps(core.store.db))
    .filter((app) => [...needs, ...dropped].some(({ id }) => isSameName(id, app.install.id)))
    .map(({ intuneId }) => intuneId);
  for (const id of appIds)
    await addDependencies(graph, id, { targets, inheritFrom: previous?.intuneId, outdated });
}

/** For an app that is made again: the dependencies that its own request was approved with. */
export async function relinkDependencies(
  core: Core,
  graph: GraphWriter,
  appId: string,
  { requestId, install }: PublishedApp,
): Promise<void> {
  const { plan } = await getRequest(core.store.db, requestId);
  const { dependencies } = z.object({ dependencies: dependenciesSchema.optional() }).parse(plan);
  await linkDependencies(core, graph, [appId], { install, needs: dependencies?.needs ?? [] });
}
