import type { Logger } from 'pino';
import { SECOND } from '../../base/clock.js';
import type { Lease } from '../../store/lease.js';
import type { Db } from '../../store/schema.js';
import type { Store } from '../../store/store.js';
import type { Background } from './background.js';
import { findJob, isUnsettled, type Job, unendedJobs } from './jobs.js';
import type { JobMessage, JobQueue } from './queue.js';
import { POISONED, type Worker } from './worker.js';

const POLL_INTERVAL = SECOND;
const POLL_AFTER_FAILURE = 30 * SECOND;

interface SchedulerParts {
  store: Store;
  log: Logger;
  background: Background;
  /** Without one, the commit that queues a job is its wake-up. */
  queue: JobQueue | undefined;
  worker: Worker;
  jobsAtOnce: number;
  mostAttempts: number;
  /** How long a due job may go without a message, in milliseconds of real time. */
  messagePatience: number;
}

/** Decides which jobs this replica runs. Each public method is a loop's step. */
export class JobScheduler {
  private readonly parts: SchedulerParts;
  /** By subject, as the leases are: two jobs for one app could undo each other. */
  private readonly active = new Map<string, Promise<boolean>>();
  private unownedSince = new Map<number, number>();
  private nextPoll = 0;

  constructor(parts: SchedulerParts) {
    this.parts = parts;
  }

  /** Marks before it sends, so that each job has one message however many replicas look. */
  async announceDue(): Promise<void> {
    const { store, queue, background } = this.parts;
    if (!queue) return;
    for (const { id, state, isAnnounced } of await dueJobs(store.db)) {
      if (isAnnounced || state !== 'queued') continue;
      const { numUpdatedRows } = await store.write((tx) =>
        tx.db
          .updateTable('jobs')
          .set({ is_announced: 1 })
          .where('id', '=', id)
          .where('is_announced', '=', 0)
          .executeTakeFirstOrThrow(),
      );
      if (numUpdatedRows === 0n || !(await this.withQueue(() => queue.send(id)))) continue;
      this.nextPoll = 0;
      background.wake();
    }
  }

  async takeMessages(): Promise<void> {
    const { queue } = this.parts;
    if (!queue || !this.hasRoom() || performance.now() < this.nextPoll) return;
    // Timers drift, and a poll that came a moment early would be put off by a whole interval.
    this.nextPoll = performance.now() + POLL_INTERVAL / 2;
    const isUp = await this.withQueue(async () => {
      while (this.hasRoom()) {
        const message = await queue.receive();
        if (!message) return;
        await this.follow(message);
      }
    });
    if (!isUp) this.nextPoll = performance.now() + POLL_AFTER_FAILURE;
  }

  /** A job stored as running that nobody has a lease on was cut off, and goes on. */
  async startUnowned(): Promise<void> {
    const { store, queue, log, messagePatience } = this.parts;
    if (!this.hasRoom()) {
      this.unownedSince.clear();
      return;
    }
    const due = (await dueJobs(store.db)).filter(({ subject }) => !this.active.has(subject));
    const owned = due.length > 0 ? await store.leases.live() : new Map();
    const unowned = due.filter((job) => !owned.has(leaseName(job)));
    const now = performance.now();
    this.unownedSince = new Map(unowned.map(({ id }) => [id, this.unownedSince.get(id) ?? now]));
    for (const job of unowned) {
      const waited = now - (this.unownedSince.get(job.id) ?? now);
      if (!this.hasRoom() || (queue && waited < messagePatience)) continue;
      if (queue)
        log.info({ job: job.id }, 'No message came for a job; taking it from the database');
      void this.start(job);
    }
  }

  private async follow(message: JobMessage): Promise<void> {
    const { store, mostAttempts } = this.parts;
    const job = message.jobId === undefined ? undefined : await findJob(store.db, message.jobId);
    // A job's own count of attempts ends it first, unless the message fails before it gets there.
    if (!job || message.deliveries > mostAttempts + 1) return this.setAside(message);
    const running = this.start(job);
    const { background } = this.parts;
    background.run('job message', async () => {
      const hasEnded = await message.during(() => running);
      // Otherwise the message comes back, for whichever worker goes on with the job.
      if (hasEnded && !background.signal.aborted)
        await this.withQueue(() => this.dispose(message, job.id));
    });
  }

  /** Resolves when the subject's turn here is over, to false if it was cut off. */
  private start(job: Job): Promise<boolean> {
    const { store, background } = this.parts;
    const earlier = this.active.get(job.subject);
    if (earlier) return earlier;
    const attempt = store.leases
      .alone(leaseName(job), (lease) => this.runIfDue(job.id, lease))
      .finally(() => this.active.delete(job.subject));
    background.run('job', async () => {
      await attempt;
      background.wake();
    });
    const running = attempt.then(
      () => true,
      () => false,
    );
    this.active.set(job.subject, running);
    return running;
  }

  private async runIfDue(id: number, lease: Lease): Promise<void> {
    const { store, worker } = this.parts;
    const job = (await dueJobs(store.db)).find((due) => due.id === id);
    if (job && !lease.signal.aborted) await worker.attempt(job, lease);
  }

  private async dispose(message: JobMessage, id: number): Promise<void> {
    const job = await findJob(this.parts.store.db, id);
    await (job?.failure?.code === POISONED ? this.setAside(message) : message.finish());
  }

  private async setAside(message: JobMessage): Promise<void> {
    await message.setAside();
    const { jobId: job, deliveries } = message;
    this.parts.log.warn({ job, deliveries }, 'Moved a message to the poison queue');
  }

  private hasRoom(): boolean {
    return this.active.size < this.parts.jobsAtOnce && !this.parts.background.signal.aborted;
  }

  /** A queue that is down only delays jobs, so its failures end here. */
  private async withQueue(work: () => Promise<void>): Promise<boolean> {
    const { log, background } = this.parts;
    try {
      await work();
      return true;
    } catch (err) {
      if (!background.signal.aborted) log.warn({ err }, 'Could not use the job queue');
      return false;
    }
  }
}

function leaseName({ subject }: Job): string {
  return `job:${subject}`;
}

/** For each subject, its oldest job that is not waiting for another request, or for Intune. */
async function dueJobs(db: Db): Promise<Job[]> {
  const due = new Map<string, Job>();
  for (const job of await unendedJobs(db)) {
    if (due.has(job.subject) || job.hold) continue;
    if (job.waitsFor === undefined || !(await isUnsettled(db, job.waitsFor)))
      due.set(job.subject, job);
  }
  return [...due.values()];
}
