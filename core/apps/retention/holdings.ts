// Reads what an app has in Intune and in the archive, and what still relies on it.

import { z } from 'zod';
import { isDelivering, isStopped, isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { findRollout, rolloutsIn } from '../../rollouts/rollouts.js';
import type { Db } from '../../store/schema.js';
import type { Tx } from '../../store/store.js';
import { archiveKey } from '../archive.js';
import { getManagedApp, type ManagedApp } from '../managed-apps.js';
import { deploymentOf, isRevert, payloadOf } from '../rings/payload.js';
import { offersOf } from '../updates/offers.js';
import { changeRetention, type RevertApp, retentionRecord } from './record.js';
import { type Holdings, type Surplus, surplusOf } from './surplus.js';

const keySchema = z.object({ key: z.string() });
const versionSchema = z.object({ version: z.string() }).optional().catch(undefined);
const planSchema = z.object({
  trackId: z.number().optional(),
  install: versionSchema,
  from: versionSchema,
  good: versionSchema,
});

/** These need no version but those that their plans and rollouts name. */
const GOING_FORWARD = ['publish', 'patch', 'update', 'advance', 'resume', 'accept', 'auto-deploy'];
const GOING_BACK = ['rollback', 'revert'];

/** What is left to remove if `keep` earlier versions stay. Only Intune knows whether an app is in use. */
export async function surplusIn(db: Db, trackId: number, keep: number): Promise<Surplus[]> {
  const { removals, revertApps } = await retentionRecord(db, trackId);
  const holdings = await holdingsOf(db, await getManagedApp(db, trackId), revertApps);
  return surplusOf(holdings, keep).filter(({ id }) => !removals[id]?.isDone);
}

/** A Revert app is known only by its rollout, so this comes before rollouts are cleaned up. */
export async function rememberRevertApps(tx: Tx, rolloutIds: number[]): Promise<void> {
  const reverts = await tx.db
    .selectFrom('requests')
    .select('id')
    .where('id', 'in', rolloutIds)
    .where('kind', '=', 'revert')
    .execute();
  for (const { id } of reverts) {
    const rollout = await findRollout(tx.db, id);
    if (rollout?.kind !== 'app') continue;
    const app = await revertAppOf(tx.db, rollout);
    await changeRetention(tx, payloadOf(rollout).trackId, ({ revertApps }) => {
      revertApps.push(app);
    });
  }
}

async function holdingsOf(db: Db, managed: ManagedApp, remembered: RevertApp[]): Promise<Holdings> {
  // Not whole rows, which hold scripts.
  const rows = await db
    .selectFrom('apps')
    .select(['request_id', 'version', 'intune_id', 'update_intune_id', 'archive'])
    .where('track_id', '=', managed.id)
    .orderBy('request_id')
    .execute();
  const current = rows.find((row) => row.request_id === managed.currentId)?.version;
  if (current === undefined) throw new Error(`${managed.packageId} has no current version`);
  const rollouts = await rolloutsIn(db, deploymentOf(managed.id));
  const revertApps = [...remembered];
  for (const rollout of rollouts.filter(isRevert)) revertApps.push(await revertAppOf(db, rollout));
  // An adopted app, which has no archive, is never removed and takes no kept version's place.
  const made = rows.filter(({ archive }) => JSON.parse(archive) !== null);
  return {
    current,
    published: made.map((row) => ({
      version: row.version,
      installId: row.intune_id,
      updateId: row.update_intune_id ?? undefined,
      archiveKey: keySchema.parse(JSON.parse(row.archive)).key,
    })),
    revertApps,
    stopped: await stoppedVersions(db, managed, rollouts),
    needed: await neededBy(db, managed, rollouts),
  };
}

async function revertAppOf(db: Db, rollout: Rollout): Promise<RevertApp> {
  const { ringAppId, to, from = to } = payloadOf(rollout);
  const request = await db
    .selectFrom('requests')
    .select('uuid')
    .where('id', '=', rollout.id)
    .executeTakeFirst();
  return {
    intuneId: ringAppId,
    version: from.version,
    archiveKey: request && archiveKey(request.uuid),
  };
}

/** A version that someone went back to after its stop, and then updated from, is a good one again. */
async function stoppedVersions(
  db: Db,
  managed: ManagedApp,
  rollouts: Rollout[],
): Promise<string[]> {
  const sent = rollouts.filter((rollout) => !isRevert(rollout));
  const ancestors = new Set<string>();
  let heirId: number | undefined = managed.currentId;
  for (const { to, from } of sent.map(payloadOf)) {
    if (to.requestId !== heirId || !from) continue;
    ancestors.add(from.version);
    heirId = from.requestId;
  }
  const last = new Map(sent.toReversed().map((one) => [payloadOf(one).to.version, one]));
  const byRollout = [...last].filter(([, one]) => isStopped(one)).map(([version]) => version);
  const byOffer = (await offersOf(db, managed.id))
    .filter(({ state }) => state === 'halted' || state === 'reverted')
    .map(({ version }) => version);
  return [...byRollout, ...byOffer].filter((version) => !ancestors.has(version));
}

async function neededBy(
  db: Db,
  managed: ManagedApp,
  rollouts: Rollout[],
): Promise<Holdings['needed']> {
  const needed: Holdings['needed'] = { versions: [], appIds: [], allFrom: [], everything: false };
  for (const rollout of rollouts.filter((one) => isDelivering(one) || !one.isApplied)) {
    const { type, ringAppId, to, from } = payloadOf(rollout);
    needed.appIds.push(ringAppId);
    needed.versions.push(to.version);
    // A completed update can still be halted, which goes back without asking anyone.
    const mayGoBack = type === 'update' || isUnfinished(rollout) || !rollout.isApplied;
    if (from && mayGoBack) needed.versions.push(from.version);
  }
  for (const { kind, plan } of await liveRequests(db, managed.packageId)) {
    const { trackId = managed.id, install, from, good } = planSchema.parse(JSON.parse(plan));
    if (trackId !== managed.id) continue;
    const named = [install, from, good].flatMap((one) => one?.version ?? []);
    if (GOING_FORWARD.includes(kind)) needed.versions.push(...named);
    else if (GOING_BACK.includes(kind) && named.length > 0) needed.allFrom.push(...named);
    else needed.everything = true;
  }
  return needed;
}

/** A failed job counts, because it can be retried. */
async function liveRequests(db: Db, subject: string): Promise<{ kind: string; plan: string }[]> {
  const named = db.selectFrom('requests').select(['kind', 'plan']).where('subject', '=', subject);
  const jobs = db
    .selectFrom('jobs')
    .select('id')
    .where('state', 'in', ['queued', 'running', 'failed']);
  return [
    ...(await named.where('state', '=', 'pending').execute()),
    ...(await named.where('id', 'in', jobs).execute()),
  ];
}
