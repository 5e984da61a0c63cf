import type { Selectable, SelectQueryBuilder } from 'kysely';
import { Problem } from '../base/problem.js';
import { prepared } from '../store/prepared.js';
import type { Db, RolloutsTable, Tables } from '../store/schema.js';
import type { Page, PageRange, Tx } from '../store/store.js';
import {
  type Applied,
  appliedSchema,
  isUnfinished,
  progressSchema,
  type Rollout,
} from './rollout.js';
import { rolloutSettingsSchema } from './settings.js';

const UNFINISHED = ['active', 'paused'] as const;

/** This kind runs beside the rollouts of an app's versions, which neither wait for it nor see it. */
export const UNINSTALL = 'uninstall';

type RolloutQuery = SelectQueryBuilder<Tables, 'rollouts', Selectable<RolloutsTable>>;

function toRollout(row: Selectable<RolloutsTable>): Rollout {
  return {
    id: row.id,
    kind: row.kind,
    subject: row.subject,
    deployment: row.lane,
    title: row.title,
    settings: rolloutSettingsSchema.parse(JSON.parse(row.settings)),
    payload: JSON.parse(row.payload),
    state: row.state,
    progress: progressSchema.parse(JSON.parse(row.progress)),
    startedAt: row.started_at,
    checkedAt: row.checked_at ?? undefined,
    revision: row.wanted_revision,
    isApplied: row.applied_revision >= row.wanted_revision,
    applied: appliedSchema.parse(JSON.parse(row.applied)),
  };
}

const selectOne = prepared((db, id: number) =>
  db.selectFrom('rollouts').selectAll().where('id', '=', id),
);

export async function findRollout(db: Db, id: number): Promise<Rollout | undefined> {
  const [row] = await selectOne(db, id);
  return row && toRollout(row);
}

export async function getRollout(db: Db, id: number): Promise<Rollout> {
  const rollout = await findRollout(db, id);
  if (rollout) return rollout;
  throw new Problem(
    'unknown-rollout',
    `There is no rollout ${id}.`,
    'Type "rollouts" to list them. One begins when its job completes.',
  );
}

function inDeployment(db: Db, deployment: string, isUninstall = false): RolloutQuery {
  return db
    .selectFrom('rollouts')
    .selectAll()
    .where('lane', '=', deployment)
    .where('kind', isUninstall ? '=' : '!=', UNINSTALL)
    .orderBy('started_at', 'desc')
    .orderBy('id', 'desc');
}

async function firstOf(query: RolloutQuery): Promise<Rollout | undefined> {
  const row = await query.limit(1).executeTakeFirst();
  return row && toRollout(row);
}

/** Newest first. */
export async function rolloutsIn(db: Db, deployment: string): Promise<Rollout[]> {
  return (await inDeployment(db, deployment).execute()).map(toRollout);
}

/** Newest first. */
export async function uninstallsIn(db: Db, deployment: string): Promise<Rollout[]> {
  return (await inDeployment(db, deployment, true).execute()).map(toRollout);
}

export function newestIn(db: Db, deployment: string): Promise<Rollout | undefined> {
  return firstOf(inDeployment(db, deployment));
}

export function unfinishedIn(db: Db, deployment: string): Promise<Rollout | undefined> {
  return firstOf(inDeployment(db, deployment).where('state', 'in', UNFINISHED));
}

/** The rollout that anything new in the deployment must wait for, including one still being undone. */
export function rolloutInTheWay(db: Db, deployment: string): Promise<Rollout | undefined> {
  return firstOf(
    inDeployment(db, deployment).where((row) =>
      row.or([
        row('state', 'in', UNFINISHED),
        row('wanted_revision', '>', row.ref('applied_revision')),
      ]),
    ),
  );
}

/** Revisions only grow, so this changes with any decision in the deployment. */
export async function decisionsIn(db: Db, deployment: string): Promise<number> {
  const { sum } = await db
    .selectFrom('rollouts')
    .select(db.fn.sum('wanted_revision').as('sum'))
    .where('lane', '=', deployment)
    .executeTakeFirstOrThrow();
  const own = db.selectFrom('deployments').select('wanted_revision').where('key', '=', deployment);
  return Number(sum) + ((await own.executeTakeFirst())?.wanted_revision ?? 0);
}

/** Unfinished ones first, then the newest. One query for both would sort the whole history. */
export async function listRollouts(db: Db, { offset, limit }: PageRange): Promise<Page<Rollout>> {
  const all = db.selectFrom('rollouts');
  const open = await all.select('id').where('state', 'in', UNFINISHED).execute();
  const newestFirst = all.selectAll().orderBy('id', 'desc');
  const first = await newestFirst
    .where('state', 'in', UNFINISHED)
    .limit(limit)
    .offset(offset)
    .execute();
  const rest = await newestFirst
    .where('state', 'not in', UNFINISHED)
    .limit(limit - first.length)
    .offset(Math.max(0, offset - open.length))
    .execute();
  const { total } = await all.select(db.fn.countAll().as('total')).executeTakeFirstOrThrow();
  return { items: [...first, ...rest].map(toRollout), total: Number(total) };
}

export async function unfinishedRollouts(db: Db): Promise<Rollout[]> {
  const unfinished = db.selectFrom('rollouts').selectAll().where('state', 'in', UNFINISHED);
  return (await unfinished.orderBy('id').execute()).map(toRollout);
}

const selectUnchecked = prepared((db, notSince: string) =>
  db
    .selectFrom('rollouts')
    .select(['id', 'wanted_revision', 'applied_revision', 'applied'])
    .where('state', 'in', UNFINISHED)
    .where((row) => row.or([row('checked_at', 'is', null), row('checked_at', '<=', notSince)]))
    .orderBy('id'),
);

/** Only ids, because this is asked at every wake, and progress can list thousands of devices. */
export async function rolloutsToCheck(db: Db, notSince: Date): Promise<number[]> {
  const rows = await selectUnchecked(db, notSince.toISOString());
  // One that is about to be applied is checked right after. One that cannot be is still watched.
  return rows
    .filter(
      (row) =>
        row.applied_revision >= row.wanted_revision ||
        appliedSchema.parse(JSON.parse(row.applied)).failure,
    )
    .map(({ id }) => id);
}

/** The same test as `rolloutsToCheck`, for one that has been read. */
export function isDueForCheck(rollout: Rollout, notSince: Date): boolean {
  const { checkedAt, isApplied, applied } = rollout;
  const isStale = checkedAt === undefined || new Date(checkedAt) <= notSince;
  return isUnfinished(rollout) && isStale && (isApplied || applied.failure !== undefined);
}

const selectBehind = prepared((db) =>
  db
    .selectFrom('rollouts')
    .selectAll()
    .whereRef('wanted_revision', '>', 'applied_revision')
    .orderBy('id'),
);

export async function rolloutsToApply(db: Db): Promise<Rollout[]> {
  return (await selectBehind(db)).map(toRollout);
}

export type NewRollout = Pick<
  Rollout,
  'id' | 'kind' | 'subject' | 'deployment' | 'title' | 'settings' | 'payload'
>;

export async function insertRollout(
  tx: Tx,
  { deployment, settings, payload, ...rest }: NewRollout,
  timeZone: string,
): Promise<Rollout> {
  const row = await tx.db
    .insertInto('rollouts')
    .values({
      ...rest,
      lane: deployment,
      settings: JSON.stringify(settings),
      payload: JSON.stringify(payload),
      state: 'active',
      progress: JSON.stringify({ timeZone }),
      started_at: tx.now,
      wanted_revision: 1,
      applied_revision: 0,
      applied: '{}',
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  return toRollout(row);
}

export async function saveRollout(tx: Tx, rollout: Rollout): Promise<void> {
  await tx.db
    .updateTable('rollouts')
    .set({
      state: rollout.state,
      progress: JSON.stringify(rollout.progress),
      checked_at: rollout.checkedAt ?? null,
      wanted_revision: rollout.revision,
    })
    .where('id', '=', rollout.id)
    .execute();
}

export async function changePayload(tx: Tx, id: number, payload: unknown): Promise<void> {
  const own = tx.db.updateTable('rollouts').where('id', '=', id);
  await own.set({ payload: JSON.stringify(payload) }).execute();
}

export async function saveApplied(
  tx: Tx,
  id: number,
  applied: Applied,
  revision?: number,
): Promise<void> {
  await tx.db
    .updateTable('rollouts')
    .set({ applied: JSON.stringify(applied), applied_revision: revision })
    .where('id', '=', id)
    .execute();
}

export async function hasUnfinishedRollouts(db: Db): Promise<boolean> {
  const one = await db
    .selectFrom('rollouts')
    .select('id')
    .where('state', 'in', UNFINISHED)
    .limit(1)
    .execute();
  return one.length > 0;
}
