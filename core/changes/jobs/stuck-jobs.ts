import { later, MINUTE, SECOND } from '../../base/clock.js';
import { refreshCards } from '../../store/outbox.js';
import type { Db } from '../../store/schema.js';
import type { Core } from '../core.js';
import { type Job, unendedJobs } from './jobs.js';
import { onceEvery } from './once-every.js';

const STUCK_AFTER = 10 * MINUTE;
const LOOK_INTERVAL = 10 * SECOND;

/** A loop's step. It marks a job and leaves it running; the mark lapses with its next progress. */
export function stuckJobWatch({ store, clock, log }: Core): () => Promise<void> {
  return onceEvery(LOOK_INTERVAL, clock, async () => {
    if ((await newlyStuck(store.db, clock.now())).length === 0) return;
    await store.write(async (tx) => {
      for (const { id, checkpoint, updatedAt } of await newlyStuck(tx.db, clock.now())) {
        await tx.db
          .updateTable('jobs')
          .set({ checkpoint: JSON.stringify({ ...checkpoint, stuckSince: updatedAt }) })
          .where('id', '=', id)
          .execute();
        await refreshCards(tx, `request:${id}`);
        log.warn({ job: id, since: updatedAt }, 'A job is making no progress');
      }
    });
  });
}

/** One that waits for a person or for another request is not stuck. */
async function newlyStuck(db: Db, now: Date): Promise<Job[]> {
  return (await unendedJobs(db)).filter(
    (job) =>
      !job.isStuck &&
      !job.hold &&
      job.waitsFor === undefined &&
      later(job.updatedAt, STUCK_AFTER) <= now,
  );
}
