// Which version a revert returns to, and which it takes off devices.

import { Problem } from '../../base/problem.js';
import type { Rollout } from '../../rollouts/rollout.js';
import { newestIn, rolloutsIn } from '../../rollouts/rollouts.js';
import type { Db } from '../../store/schema.js';
import { compareVersions } from '../../winget/version.js';
import { getManagedApp, type ManagedApp } from '../managed-apps.js';
import { getApp, type PublishedApp, versionAmong, versionsOf } from '../published-apps.js';
import { verifyNotRemoved } from '../retention/record.js';
import { deploymentOf, payloadOf } from '../rings/payload.js';

export interface TargetChoice {
  to?: string | undefined;
  /** The rollout to take back. The app's last update, if there is neither. */
  rollout?: Rollout | undefined;
}

export async function chooseTarget(
  db: Db,
  trackId: number,
  choice: TargetChoice,
): Promise<PublishedApp> {
  const managed = await getManagedApp(db, trackId);
  const wanted = choice.to ?? (await versionBefore(db, managed, choice.rollout));
  const [highest] = await versionsAfter(db, trackId, wanted);
  const versions = await versionsOf(db, trackId);
  const target = versionAmong(versions, wanted);
  if (target) await verifyNotRemoved(db, target);
  if (target && highest) return target;
  if (target && !choice.to) throw await nothingToRevert(db, managed);
  const choices = versions.slice(1).map(({ install }) => install.version);
  if (choices.length === 0) throw await nothingToRevert(db, managed);
  throw new Problem(
    'unknown-version',
    `${wanted} is not an earlier published version of ${managed.name}.`,
    `Choose from ${choices.join(', ')}, with --to.`,
  );
}

/** Highest first. One whose apps have since been removed from Intune can still be on devices. */
export async function versionsAfter(
  db: Db,
  trackId: number,
  target: string,
): Promise<PublishedApp[]> {
  const rows = await db
    .selectFrom('apps')
    .select(['request_id', 'version'])
    .where('track_id', '=', trackId)
    .orderBy('published_at')
    .orderBy('request_id')
    .execute();
  const lastRecords = [...new Map(rows.map((row) => [row.version, row.request_id]))]
    .filter(([version]) => compareVersions(version, target) > 0)
    .sort(([a], [b]) => compareVersions(b, a));
  return Promise.all(lastRecords.map(([, requestId]) => getApp(db, requestId)));
}

export async function nothingToRevert(
  db: Db,
  { id, name, packageId }: ManagedApp,
  named?: Rollout,
): Promise<Problem> {
  const rollout = named ?? (await newestIn(db, deploymentOf(id)));
  const sent = rollout && payloadOf(rollout);
  if (rollout && sent?.isPatch && !sent.from)
    return new Problem(
      'nothing-to-revert',
      `The first patch of ${name} cannot be reverted, because Ringwarden has no package of the versions that ${sent.to.version} replaced.`,
      `Patched devices keep it until a later version reaches them. Type "status ${rollout.id}" to see whether it is still going out, and halt it there.`,
    );
  return new Problem(
    'nothing-to-revert',
    `${name} has no update to revert.`,
    `Type "versions ${packageId}" to see its history.`,
  );
}

async function versionBefore(
  db: Db,
  managed: ManagedApp,
  named: Rollout | undefined,
): Promise<string> {
  const current = (await getApp(db, managed.currentId)).install.version;
  if (named) {
    const { type, to, from } = payloadOf(named);
    const start = type === 'revert' ? to : from;
    if (!start) throw await nothingToRevert(db, managed, named);
    // An old card's button must not bring back a version that has been rolled back since.
    return compareVersions(current, start.version) < 0 ? current : start.version;
  }
  const update = (await rolloutsIn(db, deploymentOf(managed.id)))
    .map(payloadOf)
    .find(({ type }) => type === 'update');
  return update?.from && update.to.version === current ? update.from.version : current;
}
