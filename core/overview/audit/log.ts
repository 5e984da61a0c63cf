// Finds rows of the audit log.
import { type SelectQueryBuilder, sql } from 'kysely';
import type { AuditTable, Db, Tables } from '../../store/schema.js';
import type { Page, PageRange } from '../../store/store.js';
import { folded } from '../../store/timeline.js';
import { inBatches } from '../in-batches.js';

export interface AuditFilter {
  /** An id, a name, or a part of one. */
  person?: string | undefined;
  /** An app's id or name, a remediation, a template, or a part of one. */
  app?: string | undefined;
  since?: string | undefined;
  /** The log as it stood, so that new rows do not shift the pages. */
  lastId: number;
}

/** `title` is its request's, until a cleanup removes that. */
export type AuditRow = AuditTable & { title: string | null };
type Rows = SelectQueryBuilder<Tables, 'audit', object>;

/** Newest first. */
export async function auditPage(
  db: Db,
  filter: AuditFilter,
  { offset, limit }: PageRange,
): Promise<Page<AuditRow>> {
  const { rows } = await matching(db, filter);
  const { total } = await rows.select(sql`count(*)`.as('total')).executeTakeFirstOrThrow();
  const page = await rows.select('id').orderBy('id', 'desc').limit(limit).offset(offset).execute();
  const ids = page.map(({ id }) => id);
  return { items: (await readAuditRows(db, ids)).reverse(), total: Number(total) };
}

/** Oldest first. */
export async function auditIds(db: Db, filter: AuditFilter): Promise<number[]> {
  const { rows } = await matching(db, filter);
  return (await rows.select('id').orderBy('id').execute()).map(({ id }) => id);
}

export async function* auditBatches(db: Db, ids: number[]): AsyncGenerator<AuditRow[]> {
  for await (const batch of inBatches(ids)) yield await readAuditRows(db, batch);
}

async function readAuditRows(db: Db, ids: number[]): Promise<AuditRow[]> {
  if (ids.length === 0) return [];
  return db
    .selectFrom('audit')
    .leftJoin('requests', 'requests.id', 'audit.request_id')
    .selectAll('audit')
    .select('title')
    .where('audit.id', 'in', ids)
    .orderBy('audit.id')
    .execute();
}

async function matching(db: Db, filter: AuditFilter): Promise<{ rows: Rows }> {
  const { person, app, since, lastId } = filter;
  let rows: Rows = db.selectFrom('audit').where('id', '<=', lastId);
  if (since) rows = rows.where('at', '>=', since);
  if (person) rows = among(rows, 'actor_id', await actorsNamed(db, person));
  if (app) rows = among(rows, 'subject', await subjectsNamed(db, app));
  return { rows };
}

function among(rows: Rows, column: 'actor_id' | 'subject', values: string[]): Rows {
  return values.length > 0 ? rows.where(column, 'in', values) : rows.where('id', '<', 0);
}

/** By id, so that someone who was renamed is found whole under either name. */
async function actorsNamed(db: Db, typed: string): Promise<string[]> {
  const actors = await db
    .selectFrom('audit')
    .select(['actor_id', 'actor_name'])
    .distinct()
    .execute();
  const byId = actors.find((one) => folded(one.actor_id) === folded(typed));
  if (byId) return [byId.actor_id];
  return keysNamed(
    typed,
    actors.map((one) => [one.actor_id, one.actor_name]),
  );
}

async function subjectsNamed(db: Db, typed: string): Promise<string[]> {
  const subjects = await db.selectFrom('audit').select('subject').distinct().execute();
  const managedApps = await db.selectFrom('tracks').select(['package_id', 'name']).execute();
  return keysNamed(typed, [
    ...subjects.map(({ subject }): [string, string] => [subject, subject]),
    ...managedApps.map((managed): [string, string] => [managed.package_id, managed.name]),
  ]);
}

/** A whole name means that one alone, and not the longer ones that hold it. */
function keysNamed(typed: string, all: [key: string, name: string][]): string[] {
  const wanted = folded(typed);
  const holding = all.filter(([, name]) => folded(name).includes(wanted));
  const exact = holding.filter(([, name]) => folded(name) === wanted);
  return [...new Set((exact.length > 0 ? exact : holding).map(([key]) => key))];
}
