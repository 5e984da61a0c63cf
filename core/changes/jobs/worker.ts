import { mkdir, rm } from 'node:fs/promises';
import type { Logger } from 'pino';
import type { Clock } from '../../base/clock.js';
import { digestOf } from '../../base/digest.js';
import { explain, logLevelOf, Problem } from '../../base/problem.js';
import { dropHeldWrites, forgetOutcomes } from '../../intune/admin-approval/held-writes.js';
import { HeldForApproval } from '../../intune/admin-approval/problems.js';
import { audit, RINGWARDEN } from '../../store/audit.js';
import { Interruption } from '../../store/database.js';
import type { Lease } from '../../store/lease.js';
import type { Store } from '../../store/store.js';
import type { Approvals } from '../approvals/approvals.js';
import { type ChangeKinds, type Draft, kindOf, PlanContradicted } from '../approvals/change.js';
import { type ChangeRequest, getRequest, isApprovedAsStored } from '../approvals/requests.js';
import type { Background } from './background.js';
import { RunningJobs } from './cancel.js';
import { holdJob, jobOwner } from './held-jobs.js';
import { JobPostponed, JobRun } from './job-run.js';
import { type Job, updateJob } from './jobs.js';
import { removeOrphanedFolders, workFolderOf } from './work-folders.js';

export const POISONED = 'job-poisoned';

interface WorkerParts {
  store: Store;
  clock: Clock;
  log: Logger;
  background: Background;
  kinds: ChangeKinds;
  approvals: Approvals;
  workRoot: string;
  mostAttempts: number;
}

export class Worker {
  readonly running: RunningJobs;
  private readonly parts: WorkerParts;

  constructor(parts: WorkerParts) {
    this.parts = parts;
    this.running = new RunningJobs(parts.store.db);
  }

  attempt(job: Job, lease: Lease): Promise<void> {
    return this.running.unlessCancelled(job.id, lease, () => this.carryOut(job, lease));
  }

  private async carryOut(job: Job, lease: Lease): Promise<void> {
    const { store, log, kinds, workRoot, mostAttempts } = this.parts;
    const entry = { actor: RINGWARDEN, subject: job.subject, requestId: job.id };
    const workFolder = workFolderOf(workRoot, lease);
    const { attempts } = job;
    try {
      if (attempts >= mostAttempts) throw poisoned(attempts);
      await store.write((tx) =>
        updateJob(tx, job.id, { state: 'running', attempts: attempts + 1 }),
      );
      const request = await getRequest(store.db, job.id);
      verifyApproved(request);
      await removeOrphanedFolders(workRoot, store.leases);
      await mkdir(workFolder, { recursive: true });
      const run = new JobRun(request, job, workFolder, { ...this.parts, signal: lease.signal });
      if (job.waitsFor !== undefined) await run.remember('waitsFor', undefined);
      const record = await kindOf(kinds, request).carryOut?.(run);
      await store.write(async (tx) => {
        await record?.(tx);
        await dropHeldWrites(tx, jobOwner(job.id));
        await updateJob(tx, job.id, { state: 'completed', stage: 'completed', percent: 100 });
        await audit(tx, { ...entry, action: 'job.completed' });
      });
    } catch (error) {
      if (error instanceof JobPostponed) return;
      if (error instanceof Interruption || lease.isLost) throw error;
      if (error instanceof HeldForApproval)
        return await store.write((tx) => holdJob(tx, job.id, error));
      // A shutdown is no fault of the job's, so the attempt does not count.
      if (lease.signal.aborted)
        return await store.write((tx) => updateJob(tx, job.id, { attempts }));
      log[logLevelOf(error)]({ err: error, job: job.id }, 'Job failed');
      const failure = explain(error);
      // If the disk is full, this frees the room needed to record the failure.
      await rm(workFolder, { recursive: true, force: true });
      const next = error instanceof PlanContradicted ? await this.correctionOf(job) : undefined;
      await store.write(async (tx) => {
        const state = next ? 'abandoned' : 'failed';
        await updateJob(tx, job.id, { state, failure: JSON.stringify(failure) });
        await forgetOutcomes(tx, jobOwner(job.id));
        await audit(tx, { ...entry, action: 'job.failed', detail: { ...failure } });
        if (next) await this.parts.approvals.askWithCorrection(tx, next.request, next.draft);
      });
    } finally {
      await rm(workFolder, { recursive: true, force: true });
    }
  }

  /** There is none if planning again fails or changes nothing, so it can never ask in a loop. */
  private async correctionOf(
    job: Job,
  ): Promise<{ request: ChangeRequest; draft: Draft } | undefined> {
    const { store, log, kinds } = this.parts;
    try {
      const request = await getRequest(store.db, job.id);
      const draft = await kindOf(kinds, request).redraft(request.plan);
      return digestOf(draft.plan) === request.digest ? undefined : { request, draft };
    } catch (error) {
      log.warn({ err: error, job: job.id }, 'A contradicted plan could not be corrected');
      return undefined;
    }
  }
}

/** A job that kills its worker would otherwise kill each replica in turn, for ever. */
function poisoned(attempts: number): Problem {
  return new Problem(
    POISONED,
    `This job was cut off ${attempts} times before it could finish, so it was set aside.`,
    "Ask the bot's operator why its workers stop: too little memory or disk is the usual cause. Then retry, which goes on from where it was.",
  );
}

function verifyApproved(request: ChangeRequest): void {
  if (isApprovedAsStored(request)) return;
  throw new Problem(
    'plan-altered',
    'The stored plan is not the one that was approved, so it was not run.',
    'Find out who changed the database, then make a new request.',
  );
}
