// A job that waits for approval in Intune is queued, but not due, and so holds no worker.

import { later, SECOND } from '../../base/clock.js';
import { explain } from '../../base/problem.js';
import type { HeldForApproval } from '../../intune/admin-approval/problems.js';
import { approvalStatus, BLIND_TRY_INTERVAL } from '../../intune/admin-approval/requests.js';
import { Withdrawals } from '../../intune/admin-approval/withdrawals.js';
import type { Tx } from '../../store/store.js';
import type { Core } from '../core.js';
import { findJob, type Hold, saveCheckpoint, unendedJobs, updateJob } from './jobs.js';
import { onceEvery } from './once-every.js';

const LOOK_INTERVAL = 30 * SECOND;

/** The owner of the writes that a job has waiting in Intune. */
export function jobOwner(id: number): string {
  return `job:${id}`;
}

export async function holdJob(tx: Tx, id: number, held: HeldForApproval): Promise<void> {
  const hold: Hold = { code: held.approvalCode, why: explain(held), since: tx.now };
  await setHold(tx, id, hold);
}

/** A loop's step. The job itself acts on the decision. Requests that nothing wants any more are withdrawn. */
export function heldJobWatch(core: Core): () => Promise<void> {
  const { store, clock } = core;
  return onceEvery(LOOK_INTERVAL, clock, async () => {
    for (const { id, state, hold } of await unendedJobs(store.db)) {
      if (state !== 'queued' || !hold || !(await isWorthRunning(core, hold))) continue;
      await store.write(async (tx) => {
        const job = await findJob(tx.db, id);
        if (job?.state === 'queued' && job.hold?.since === hold.since)
          await setHold(tx, id, undefined);
      });
    }
    await new Withdrawals(core.graph, store).withdrawDropped();
  });
}

async function isWorthRunning({ graph, clock }: Core, { code, since }: Hold): Promise<boolean> {
  const status = code ? await approvalStatus(graph, code) : 'unknown';
  if (status === 'unknown') return later(since, BLIND_TRY_INTERVAL) <= clock.now();
  return status !== 'needsApproval';
}

async function setHold(tx: Tx, id: number, hold: Hold | undefined): Promise<void> {
  await saveCheckpoint(tx, id, { ...(await findJob(tx.db, id))?.checkpoint, hold });
  await updateJob(tx, id, { state: 'queued' });
}
