// A deployment is one managed app or one remediation: the unit that is kept in line with Intune.

import { sql, type Updateable } from 'kysely';
import { refreshCards } from '../store/outbox.js';
import { prepared } from '../store/prepared.js';
import type { Db, DeploymentsTable } from '../store/schema.js';
import type { Tx } from '../store/store.js';
import { type Applied, appliedSchema } from './rollout.js';

export interface Deployment {
  key: string;
  kind: string;
  subject: string;
  name: string;
  /** The last request that changed it. */
  requestId: number;
  /** These three are about the changes that no rollout carries. */
  revision: number;
  isApplied: boolean;
  applied: Applied;
  comparedAt: string | undefined;
  compareAt: string;
}

/** With no keys, all of them. */
export async function listDeployments(db: Db, keys?: string[]): Promise<Deployment[]> {
  if (keys?.length === 0) return [];
  const all = db
    .selectFrom('deployments')
    .select(['key', 'kind', 'subject', 'name', 'request_id', 'compared_at', 'compare_at'])
    .select(['wanted_revision', 'applied_revision', 'applied'])
    .orderBy('key');
  return (await (keys ? all.where('key', 'in', keys) : all).execute()).map((row) => ({
    key: row.key,
    kind: row.kind,
    subject: row.subject,
    name: row.name,
    requestId: row.request_id,
    revision: row.wanted_revision,
    isApplied: row.applied_revision >= row.wanted_revision,
    applied: appliedSchema.parse(JSON.parse(row.applied)),
    comparedAt: row.compared_at ?? undefined,
    compareAt: row.compare_at,
  }));
}

export async function getDeployment(db: Db, key: string): Promise<Deployment> {
  const [deployment] = await listDeployments(db, [key]);
  if (!deployment) throw new Error(`There is no deployment ${key}`);
  return deployment;
}

export async function deploymentChangedBy(
  db: Db,
  requestId: number,
): Promise<Deployment | undefined> {
  const changed = db.selectFrom('deployments').select('key').where('request_id', '=', requestId);
  const row = await changed.executeTakeFirst();
  return row && getDeployment(db, row.key);
}

/** The requests whose last change Intune lacks, whether or not a rollout carries it. */
export async function behindIds(db: Db): Promise<number[]> {
  const rows = await db
    .selectFrom('rollouts')
    .select('id')
    .whereRef('wanted_revision', '>', 'applied_revision')
    .union(
      db
        .selectFrom('deployments')
        .select('request_id as id')
        .whereRef('wanted_revision', '>', 'applied_revision'),
    )
    .execute();
  return rows.map(({ id }) => id);
}

/** Gives a query for the few that have waited longest, after any that someone has just changed. */
export function deploymentsDue(
  by: 'compare_at' | 'watch_at',
  limit: number,
): (db: Db, now: Date) => Promise<string[]> {
  const select = prepared((db, now: string) =>
    db
      .selectFrom('deployments')
      .select('key')
      .where(by, '<=', now)
      .orderBy((row) => row('wanted_revision', '>', row.ref('applied_revision')), 'desc')
      .orderBy(by)
      // SQLite would plan the query again for each bound limit, which costs more than running it.
      .limit(sql.lit(limit)),
  );
  return async (db, now) => (await select(db, now.toISOString())).map(({ key }) => key);
}

export async function noteDeployment(
  tx: Tx,
  { requestId, ...rest }: Pick<Deployment, 'key' | 'kind' | 'subject' | 'name' | 'requestId'>,
): Promise<void> {
  const latest = { request_id: requestId, compare_at: tx.now, watch_at: tx.now };
  await tx.db
    .insertInto('deployments')
    .values({ ...rest, ...latest })
    .onConflict((conflict) => conflict.column('key').doUpdateSet(latest))
    .execute();
}

export async function changeDeployment(
  tx: Tx,
  key: string,
  change: Updateable<DeploymentsTable>,
): Promise<void> {
  await tx.db.updateTable('deployments').set(change).where('key', '=', key).execute();
}

/** For a change to its history that no rollout carries. Any pass that is under way gives way to it. */
export async function noteDecision(tx: Tx, key: string, requestId?: number): Promise<void> {
  const before = await getDeployment(tx.db, key);
  await changeDeployment(tx, key, {
    wanted_revision: before.revision + 1,
    request_id: requestId,
    compare_at: tx.now,
    watch_at: tx.now,
  });
  if (requestId && !before.isApplied) await refreshCards(tx, `request:${before.requestId}`);
}
