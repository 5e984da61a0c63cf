import { randomUUID } from 'node:crypto';
import type { Selectable, SelectQueryBuilder } from 'kysely';
import { digestOf } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import { type Actor, audit } from '../../store/audit.js';
import { type Uses, usesSchema } from '../../store/edits.js';
import { refreshCards } from '../../store/outbox.js';
import { prepared } from '../../store/prepared.js';
import { purposeSchema } from '../../store/purpose.js';
import type { Db, RequestState, RequestsTable, Tables } from '../../store/schema.js';
import type { Page, PageRange, Tx } from '../../store/store.js';
import type { Draft } from './change.js';
import { type Gathered, gathered } from './gathered.js';
import { type Shaper, shaperSchema, shapersOf } from './shapers.js';

/** Enough for the last word on each variant of a package. A row holds whole scripts. */
const LATEST = 50;

/** A request's plan never changes. A different plan is a different request. */
export interface ChangeRequest {
  id: number;
  uuid: string;
  kind: string;
  subject: string;
  title: string;
  plan: unknown;
  digest: string;
  facts: unknown;
  state: RequestState;
  requester: Actor;
  /** Like the requester, none of them can approve it. */
  shapers: Shaper[];
  uses: Uses | undefined;
  approvalsNeeded: number;
  approvals: { id: string; name: string; digest: string }[];
  createdAt: string;
  expiresAt: string;
  closedAt: string | undefined;
  closedBy: string | undefined;
  closedById: string | undefined;
  reason: string | undefined;
  replacedBy: number | undefined;
  /** Set if it shares its card with others. */
  batchId?: number | undefined;
}

async function toRequest(db: Db, row: Selectable<RequestsTable>): Promise<ChangeRequest> {
  const approvals = await db
    .selectFrom('approvals')
    .select(['person_id as id', 'person_name as name', 'digest'])
    .where('request_id', '=', row.id)
    .orderBy('at')
    .execute();
  return {
    id: row.id,
    uuid: row.uuid,
    kind: row.kind,
    subject: row.subject,
    title: row.title,
    plan: JSON.parse(row.plan),
    digest: row.digest,
    facts: JSON.parse(row.facts),
    state: row.state,
    requester: {
      id: row.requester_id,
      name: row.requester_name,
      purpose: row.purpose ? purposeSchema.parse(JSON.parse(row.purpose)) : undefined,
    },
    shapers: shaperSchema.array().parse(JSON.parse(row.shapers ?? '[]')),
    uses: row.uses ? usesSchema.parse(JSON.parse(row.uses)) : undefined,
    approvalsNeeded: row.approvals_needed,
    approvals,
    createdAt: row.created_at,
    expiresAt: row.expires_at,
    closedAt: row.closed_at ?? undefined,
    closedBy: row.closed_by ?? undefined,
    closedById: row.closed_by_id ?? undefined,
    reason: row.reason ?? undefined,
    replacedBy: row.replaced_by ?? undefined,
    batchId: row.batch_id ?? undefined,
  };
}

export async function findRequest(db: Db, id: number): Promise<ChangeRequest | undefined> {
  const row = await db.selectFrom('requests').selectAll().where('id', '=', id).executeTakeFirst();
  return row && toRequest(db, row);
}

export async function getRequest(db: Db, id: number): Promise<ChangeRequest> {
  const request = await findRequest(db, id);
  if (request) return request;
  throw new Problem(
    'unknown-request',
    `There is no request ${id}.`,
    'Type "pending" to see what is waiting.',
  );
}

export async function requestHolding(db: Db, claim: string): Promise<ChangeRequest | undefined> {
  const row = await db
    .selectFrom('requests')
    .selectAll()
    .where('claim', '=', claim)
    .executeTakeFirst();
  return row && toRequest(db, row);
}

const selectExpired = prepared((db, now: string) => pending(db).where('expires_at', '<=', now));

function pending(db: Db): SelectQueryBuilder<Tables, 'requests', Selectable<RequestsTable>> {
  return db.selectFrom('requests').selectAll().where('state', '=', 'pending').orderBy('id');
}

/** Oldest first. */
export async function pendingRequests(db: Db, expiredBy?: Date): Promise<ChangeRequest[]> {
  const rows = await (expiredBy
    ? selectExpired(db, expiredBy.toISOString())
    : pending(db).execute());
  return Promise.all(rows.map((row) => toRequest(db, row)));
}

/** Those that wait for approval, and those whose job is queued, running or failed. */
export async function openRequests(db: Db): Promise<ChangeRequest[]> {
  const jobs = db
    .selectFrom('jobs')
    .select('id')
    .where('state', 'in', ['queued', 'running', 'failed']);
  const rows = await db.selectFrom('requests').selectAll().where('id', 'in', jobs).execute();
  const approved = await Promise.all(rows.map((row) => toRequest(db, row)));
  return [...(await pendingRequests(db)), ...approved];
}

/** The latest few, newest first. */
export async function requestsAbout(
  db: Db,
  subject: string,
  kinds: string[],
): Promise<ChangeRequest[]> {
  const rows = await db
    .selectFrom('requests')
    .selectAll()
    .where('subject', '=', subject)
    .where('kind', 'in', kinds)
    .orderBy('id', 'desc')
    .limit(LATEST)
    .execute();
  return Promise.all(rows.map((row) => toRequest(db, row)));
}

/** Newest first. */
export async function expiredSince(db: Db, since: Date): Promise<ChangeRequest[]> {
  const rows = await db
    .selectFrom('requests')
    .selectAll()
    .where('state', '=', 'expired')
    .where('closed_at', '>=', since.toISOString())
    .orderBy('id', 'desc')
    .execute();
  return Promise.all(rows.map((row) => toRequest(db, row)));
}

/** Oldest first. */
export async function requestsInBatch(db: Db, batchId: number): Promise<ChangeRequest[]> {
  const members = db.selectFrom('requests').selectAll().where('batch_id', '=', batchId);
  return Promise.all((await members.orderBy('id').execute()).map((row) => toRequest(db, row)));
}

/** Oldest first, with a batch as one entry. */
export async function pendingPage(
  db: Db,
  { offset, limit }: PageRange,
): Promise<Page<Gathered<ChangeRequest>>> {
  const entries = gathered(await pendingRequests(db));
  return { items: entries.slice(offset, offset + limit), total: entries.length };
}

export async function insertRequest(
  tx: Tx,
  draft: Draft,
  terms: {
    requester: Actor;
    approvalsNeeded: number;
    expiresAt: Date;
    batchId?: number | undefined;
  },
): Promise<ChangeRequest> {
  const continued =
    draft.continues === undefined ? undefined : await getRequest(tx.db, draft.continues);
  const shapers = await shapersOf(tx.db, draft, continued);
  const row = await tx.db
    .insertInto('requests')
    .values({
      uuid: randomUUID(),
      kind: draft.kind,
      subject: draft.subject,
      title: draft.title,
      claim: draft.claim,
      plan: JSON.stringify(draft.plan),
      digest: digestOf(draft.plan),
      facts: JSON.stringify(draft.facts),
      state: 'pending',
      requester_id: terms.requester.id,
      requester_name: terms.requester.name,
      purpose: terms.requester.purpose ? JSON.stringify(terms.requester.purpose) : null,
      shapers: JSON.stringify(shapers),
      uses: draft.uses ? JSON.stringify(draft.uses) : null,
      approvals_needed: terms.approvalsNeeded,
      batch_id: terms.batchId ?? null,
      created_at: tx.now,
      expires_at: terms.expiresAt.toISOString(),
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  await audit(tx, {
    actor: terms.requester,
    action: 'request.created',
    subject: row.subject,
    requestId: row.id,
    detail: { title: row.title, digest: row.digest, ...(shapers.length > 0 && { shapers }) },
  });
  return toRequest(tx.db, row);
}

export async function addApproval(tx: Tx, request: ChangeRequest, approver: Actor): Promise<void> {
  const { id, digest, subject } = request;
  await tx.db
    .insertInto('approvals')
    .values({
      request_id: id,
      person_id: approver.id,
      person_name: approver.name,
      digest,
      at: tx.now,
    })
    .execute();
  await audit(tx, {
    actor: approver,
    action: 'approval.given',
    subject,
    requestId: id,
    detail: { digest },
  });
  await refreshCards(tx, `request:${id}`);
}

/** Ends the wait. Only an approved request keeps its claim. */
export async function closeRequest(
  tx: Tx,
  request: ChangeRequest,
  state: Exclude<RequestState, 'pending'>,
  actor: Actor,
  reason?: string,
): Promise<void> {
  await tx.db
    .updateTable('requests')
    .set({
      state,
      closed_at: tx.now,
      closed_by: actor.name,
      closed_by_id: actor.id,
      reason: reason ?? null,
    })
    .where('id', '=', request.id)
    .execute();
  if (state !== 'approved') await releaseClaim(tx, request.id);
  await audit(tx, {
    actor,
    action: `request.${state}`,
    subject: request.subject,
    requestId: request.id,
    detail: { digest: request.digest, reason: reason ?? actor.purpose?.reason },
  });
  await refreshCards(tx, `request:${request.id}`);
}

/** Closes the request that holds the claim, if it is still waiting. */
export async function closeWaiting(
  tx: Tx,
  claim: string,
  state: 'withdrawn' | 'stale',
  actor: Actor,
  reason?: string,
): Promise<void> {
  const holder = await requestHolding(tx.db, claim);
  if (holder?.state === 'pending') await closeRequest(tx, holder, state, actor, reason);
}

export async function explainRejection(
  tx: Tx,
  request: ChangeRequest,
  actor: Actor,
  reason: string,
): Promise<void> {
  const { id, subject } = request;
  await tx.db.updateTable('requests').set({ reason }).where('id', '=', id).execute();
  await audit(tx, {
    actor,
    action: 'request.explained',
    subject,
    requestId: id,
    detail: { reason },
  });
  await refreshCards(tx, `request:${id}`);
}

export async function releaseClaim(tx: Tx, id: number): Promise<void> {
  await tx.db.updateTable('requests').set({ claim: null }).where('id', '=', id).execute();
}

export async function markReplaced(tx: Tx, id: number, successor: number): Promise<void> {
  await tx.db
    .updateTable('requests')
    .set({ replaced_by: successor })
    .where('id', '=', id)
    .execute();
  await refreshCards(tx, `request:${id}`);
}

export function isApprovedAsStored(request: ChangeRequest): boolean {
  const digest = digestOf(request.plan);
  const covering = request.approvals.filter((approval) => approval.digest === digest);
  return (
    request.state === 'approved' &&
    request.digest === digest &&
    covering.length >= request.approvalsNeeded
  );
}

export async function requestsReplacedBy(db: Db, id: number): Promise<ChangeRequest[]> {
  const rows = await db.selectFrom('requests').selectAll().where('replaced_by', '=', id).execute();
  return Promise.all(rows.map((row) => toRequest(db, row)));
}
