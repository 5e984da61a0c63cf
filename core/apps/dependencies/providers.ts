// Which of our published apps another app should depend on.

import { isSameName } from '../../base/same-name.js';
import type { Core } from '../../changes/core.js';
import { findApp } from '../../intune/win32-apps.js';
import { isStopped, isUnfinished } from '../../rollouts/rollout.js';
import { rolloutsIn } from '../../rollouts/rollouts.js';
import type { Db } from '../../store/schema.js';
import { compareVersions } from '../../winget/version.js';
import { listManagedApps, type ManagedApp } from '../managed-apps.js';
import { isPatchOnly } from '../patch/patch-only.js';
import { getApp, type PublishedApp, versionsOf } from '../published-apps.js';
import { deploymentOf, payloadOf } from '../rings/payload.js';
import { keyOf, type Need } from './schema.js';

export interface Provider extends PublishedApp {
  /** Its rollout is under way, so it installs only where no version is present. */
  isBehindRings: boolean;
}

export async function managedAppsOfPackage(db: Db, id: string): Promise<ManagedApp[]> {
  return (await listManagedApps(db)).filter(({ packageId }) => isSameName(packageId, id));
}

export function satisfies(version: string, minimum: string | undefined): boolean {
  return minimum === undefined || compareVersions(version, minimum) >= 0;
}

export async function providerOf(
  { store, graph }: Core,
  need: Need,
): Promise<Provider | undefined> {
  for (const managed of await managedAppsFor(store.db, need)) {
    for (const app of await candidates(store.db, managed)) {
      if (!satisfies(app.install.version, need.minimumVersion)) continue;
      if ((await findApp(graph, app.intuneId))?.publishingState === 'published') return app;
    }
  }
  return undefined;
}

/** A dependency must not bring back a version whose last rollout was stopped. */
export async function wasStopped(db: Db, need: Need, version: string): Promise<boolean> {
  for (const managed of await managedAppsFor(db, need)) {
    const last = (await rolloutsIn(db, deploymentOf(managed.id))).find((rollout) => {
      const { type, to } = payloadOf(rollout);
      return type !== 'revert' && to.version === version;
    });
    if (last && isStopped(last)) return true;
  }
  return false;
}

async function managedAppsFor(db: Db, need: Need): Promise<ManagedApp[]> {
  return (await listManagedApps(db)).filter(
    (managed) => keyOf({ ...managed, id: managed.packageId }) === keyOf(need),
  );
}

/**
 * Best first. During an update the new Install app requires absence, which would block whatever
 * depends on it. So the previous version comes first; the rollout repoints us when it completes.
 */
async function candidates(db: Db, managed: ManagedApp): Promise<Provider[]> {
  const current = await getApp(db, managed.currentId);
  const rolling = (await rolloutsIn(db, deploymentOf(managed.id)))
    .filter((rollout) => isUnfinished(rollout) || !rollout.isApplied)
    .map(payloadOf)
    .find(({ type, to }) => type === 'update' && to.requestId === current.requestId);
  const previous = rolling?.from ? [await getApp(db, rolling.from.requestId)] : [];
  // These were published for a dependent that needed more than the current version.
  const ahead = (await versionsOf(db, managed.id)).filter(
    ({ install, updateIntuneId }) =>
      !updateIntuneId &&
      (isPatchOnly(current) || compareVersions(install.version, current.install.version) > 0),
  );
  const found: Provider[] = [];
  for (const app of [...previous, current, ...ahead]) {
    if (isPatchOnly(app) || (await wasStopped(db, app.install, app.install.version))) continue;
    found.push({ ...app, isBehindRings: rolling !== undefined && app === current });
  }
  return found;
}
