// Rollback stops a bad version and points new installs at an earlier one. Devices are left as they are.

import { Problem } from '../../base/problem.js';
import type { Approvals, Asker } from '../../changes/approvals/approvals.js';
import { submitInPlace } from '../../changes/approvals/replace.js';
import type { ChangeRequest } from '../../changes/approvals/requests.js';
import type { Engine } from '../../rollouts/engine.js';
import { isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { newestIn } from '../../rollouts/rollouts.js';
import type { Actor } from '../../store/audit.js';
import type { Db } from '../../store/schema.js';
import type { Tx } from '../../store/store.js';
import { getManagedApp, type ManagedApp } from '../managed-apps.js';
import { getApp, isLater, type PublishedApp, versionAmong, versionsOf } from '../published-apps.js';
import { verifyNotRemoved } from '../retention/record.js';
import { deploymentOf, payloadOf } from '../rings/payload.js';
import { stopLaterThan } from './go-back.js';
import { draftRollback } from './rollback-plan.js';

export interface Rollback {
  trackId: number;
  /** Unset when there is no earlier version. */
  target: PublishedApp | undefined;
  halted: Rollout | undefined;
}

/** The halt acts at once, and by itself gives the assignments back to the previous version. */
export async function haltForRollback(
  tx: Tx,
  engine: Engine,
  managed: ManagedApp,
  to: string | undefined,
  actor: Actor,
): Promise<Rollback> {
  const target = await chooseTarget(tx.db, managed, to);
  if (to && target) await verifyNotRemoved(tx.db, target);
  const halted = await stopLaterThan(tx, engine, managed.id, target, actor);
  if (target || halted) return { trackId: managed.id, target, halted };
  throw new Problem(
    'no-earlier-version',
    `${managed.name} has no earlier version to go back to.`,
    `Type "versions ${managed.packageId}" to see its history.`,
  );
}

/** Going further back, or making an app again, puts something else on devices and so needs approval. */
export async function requestRestOfRollback(
  engine: Engine & { approvals: Approvals },
  { trackId, target }: Rollback,
  asker: Asker,
): Promise<ChangeRequest | undefined> {
  if (!target) return undefined;
  const { store, approvals } = engine;
  const managed = await getManagedApp(store.db, trackId);
  const draft = await draftRollback(engine, managed, target);
  if (managed.currentId === target.requestId && !draft.plan.isFromArchive) return undefined;
  return store.write((tx) => submitInPlace(tx, approvals, draft, asker));
}

/** With no version named, repeating the command stays at the same one instead of going back again. */
async function chooseTarget(
  db: Db,
  managed: ManagedApp,
  named: string | undefined,
): Promise<PublishedApp | undefined> {
  const versions = await versionsOf(db, managed.id);
  const current = await getApp(db, managed.currentId);
  const earlier = versions.filter((app) => !isLater(app.install, current));
  const newest = await newestIn(db, deploymentOf(managed.id));
  const sent = newest && payloadOf(newest);
  if (named) {
    // The current version can be named, to make its app again, but not while it is rolling out.
    const isRolling = newest && isUnfinished(newest) && sent?.type !== 'revert';
    const choices = earlier.filter((app) => !isRolling || isLater(current.install, app));
    const target = versionAmong(versions, named);
    if (target && choices.includes(target)) return target;
    throw new Problem(
      'unknown-version',
      `${named} is not an earlier published version of ${managed.name}.`,
      choices.length > 0
        ? `Choose from ${choices.map(({ install }) => install.version).join(', ')}.`
        : `It has none. Type "halt ${managed.packageId}" to stop its rollout.`,
    );
  }
  if (sent?.type !== 'revert' && sent?.from && sent.to.requestId === current.requestId)
    return versionAmong(versions, sent.from.version);
  const isRolledBack = versions.some((app) => isLater(app.install, current));
  return isRolledBack ? versionAmong(versions, current.install.version) : earlier[1];
}
