import type { Selectable, Updateable } from 'kysely';
import { z } from 'zod';
import { explanationSchema } from '../../base/explanation.js';
import { type Explanation, Problem } from '../../base/problem.js';
import { type Actor, audit } from '../../store/audit.js';
import { refreshCards } from '../../store/outbox.js';
import { prepared } from '../../store/prepared.js';
import type { Db, JobStage, JobState, JobsTable } from '../../store/schema.js';
import type { Page, PageRange, Tx } from '../../store/store.js';
import { updateTimeline } from '../../store/timeline.js';

export interface Job {
  id: number;
  title: string;
  subject: string;
  state: JobState;
  stage: JobStage;
  /** Of the current stage. */
  percent: number;
  /** What the job has done so far, so that it can go on after a restart or a retry. */
  checkpoint: Record<string, unknown>;
  failure: Explanation | undefined;
  /** What it had to leave for a person. */
  notes: string[];
  /** The request that must end before it goes on. */
  waitsFor: number | undefined;
  updatedAt: string;
  /** Those that were begun and cut off, and the one under way. */
  attempts: number;
  isAnnounced: boolean;
  /** Set while it waits for approval in Intune. */
  hold: Hold | undefined;
  /** It has been seen to make no progress for too long, and has made none since. */
  isStuck: boolean;
  /** Set once it has been cancelled. */
  cleanUp: CleanUp | undefined;
}

export const CANCELLED = 'cancelled';

const holdSchema = z.object({
  code: z.string().optional(),
  why: explanationSchema,
  since: z.string(),
});
export type Hold = z.infer<typeof holdSchema>;

const cleanUpSchema = z.object({
  isDone: z.boolean(),
  /** What had to stay, and why. */
  left: z.array(z.string()).default([]),
  obstacle: explanationSchema.optional(),
});
export type CleanUp = z.infer<typeof cleanUpSchema>;

const checkpointSchema = z.looseObject({
  notes: z.array(z.string()).optional(),
  waitsFor: z.number().optional(),
  hold: holdSchema.optional(),
  stuckSince: z.string().optional(),
  cleanUp: cleanUpSchema.optional(),
});

function toJob(row: Selectable<JobsTable> & { title: string; subject: string }): Job {
  const checkpoint = checkpointSchema.parse(JSON.parse(row.checkpoint));
  return {
    id: row.id,
    title: row.title,
    subject: row.subject,
    state: row.state,
    stage: row.stage,
    percent: row.percent,
    checkpoint,
    notes: checkpoint.notes ?? [],
    waitsFor: checkpoint.waitsFor,
    failure: row.failure === null ? undefined : explanationSchema.parse(JSON.parse(row.failure)),
    updatedAt: row.updated_at,
    attempts: row.attempts,
    isAnnounced: row.is_announced === 1,
    hold: checkpoint.hold,
    isStuck: checkpoint.stuckSince === row.updated_at,
    cleanUp: checkpoint.cleanUp,
  };
}

/** Newest first. */
export async function listJobs(
  db: Db,
  filter: { id?: number; ids?: number[]; states?: JobState[]; subject?: string },
  range?: PageRange,
): Promise<Page<Job>> {
  const { id, ids, states, subject } = filter;
  let matching = db.selectFrom('jobs');
  if (id !== undefined) matching = matching.where('jobs.id', '=', id);
  if (ids) matching = matching.where('jobs.id', 'in', ids);
  if (states) matching = matching.where('jobs.state', 'in', states);
  if (subject !== undefined) {
    matching = matching.where((job) =>
      job(
        job.selectFrom('requests as own').select('own.subject').whereRef('own.id', '=', 'jobs.id'),
        '=',
        subject,
      ),
    );
  }
  const all = matching
    .innerJoin('requests', 'requests.id', 'jobs.id')
    .selectAll('jobs')
    .select(['title', 'subject'])
    .orderBy('jobs.id', 'desc');
  const rows = await (range ? all.limit(range.limit).offset(range.offset) : all).execute();
  if (!range) return { items: rows.map(toJob), total: rows.length };
  // Without the join, which would visit every request there has been.
  const { total } = await matching.select(db.fn.countAll().as('total')).executeTakeFirstOrThrow();
  return { items: rows.map(toJob), total: Number(total) };
}

const selectUnended = prepared((db) =>
  db
    .selectFrom('jobs')
    .innerJoin('requests', 'requests.id', 'jobs.id')
    .selectAll('jobs')
    .select(['title', 'subject'])
    .where('jobs.state', 'in', ['queued', 'running'])
    .orderBy('jobs.id'),
);

/** Queued or running, oldest first. */
export async function unendedJobs(db: Db): Promise<Job[]> {
  return (await selectUnended(db)).map(toJob);
}

export async function findJob(db: Db, id: number): Promise<Job | undefined> {
  return (await listJobs(db, { id })).items[0] ?? (await removedJob(db, id));
}

/**
 * A request outlives its job only if that completed, and it keeps its claim. Whoever meets the
 * claim must still learn how the job ended, or the version could never be asked for again.
 */
async function removedJob(db: Db, id: number): Promise<Job | undefined> {
  const row = await db
    .selectFrom('removals')
    .innerJoin('requests', 'requests.id', 'removals.id')
    .select(['title', 'subject', 'at as updated_at'])
    .where('removals.id', '=', id)
    .where('what', '=', 'job')
    .executeTakeFirst();
  const ended = { state: 'completed', stage: 'completed', percent: 100, failure: null } as const;
  return row && toJob({ id, ...row, ...ended, checkpoint: '{}', attempts: 0, is_announced: 0 });
}

/** Whether a request is still waiting for approval, or its job has yet to end. */
export async function isUnsettled(db: Db, id: number): Promise<boolean> {
  const row = await db
    .selectFrom('requests')
    .leftJoin('jobs', 'jobs.id', 'requests.id')
    .select(['requests.state as request', 'jobs.state as job'])
    .where('requests.id', '=', id)
    .executeTakeFirst();
  return row?.request === 'pending' || row?.job === 'queued' || row?.job === 'running';
}

export async function queueJob(tx: Tx, id: number): Promise<void> {
  await tx.db
    .insertInto('jobs')
    .values({
      id,
      state: 'queued',
      stage: 'pending',
      percent: 0,
      checkpoint: '{}',
      updated_at: tx.now,
    })
    .execute();
  await updateTimeline(tx, id);
}

export async function updateJob(tx: Tx, id: number, change: Updateable<JobsTable>): Promise<void> {
  const afresh = change.state === 'queued' ? { attempts: 0, is_announced: 0 } : {};
  await tx.db
    .updateTable('jobs')
    .set({ ...afresh, ...change, updated_at: tx.now })
    .where('id', '=', id)
    .execute();
  if (change.state) await updateTimeline(tx, id);
  await refreshCards(tx, `request:${id}`, { isDetail: !change.state });
}

export async function saveCheckpoint(tx: Tx, id: number, checkpoint: object): Promise<void> {
  if ((await findJob(tx.db, id))?.isStuck) await refreshCards(tx, `request:${id}`);
  await tx.db
    .updateTable('jobs')
    .set({ checkpoint: JSON.stringify(checkpoint), updated_at: tx.now })
    .where('id', '=', id)
    .execute();
}

const WHY_NOT_RETRIED: Record<Exclude<JobState, 'failed'>, string> = {
  queued: 'is already waiting to run',
  running: 'is already running',
  completed: 'has already completed',
  abandoned: 'was replaced by a newer request',
};

/** A retry needs no new approval, because it runs the plan that was approved. */
export async function retryJob(tx: Tx, id: number, actor: Actor): Promise<Job> {
  const job = await findJob(tx.db, id);
  if (!job) throw new Problem('unknown-job', `There is no job ${id}.`, 'Type "jobs" to list them.');
  if (job.state !== 'failed') {
    throw new Problem(
      'not-failed',
      `Job ${id} (${job.title}) ${job.cleanUp ? 'was cancelled' : WHY_NOT_RETRIED[job.state]}.`,
      'Only a failed job can be retried, so nothing was changed.',
    );
  }
  await updateJob(tx, id, { state: 'queued', stage: 'pending', percent: 0, failure: null });
  await audit(tx, { actor, action: 'job.retried', subject: job.subject, requestId: id });
  return job;
}
