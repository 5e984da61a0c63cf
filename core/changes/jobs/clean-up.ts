// Removes what cancelled jobs left, and keeps trying through outages and restarts.

import { z } from 'zod';
import { backoff } from '../../base/backoff.js';
import { HOUR, later, MINUTE } from '../../base/clock.js';
import { type Explanation, explain, logLevelOf } from '../../base/problem.js';
import { dropHeldWrites, forgetOutcomes } from '../../intune/admin-approval/held-writes.js';
import { DENIED, HELD } from '../../intune/admin-approval/problems.js';
import { audit, RINGWARDEN } from '../../store/audit.js';
import { Interruption } from '../../store/database.js';
import type { Lease } from '../../store/lease.js';
import { refreshCards } from '../../store/outbox.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import { type ChangeKinds, kindOf } from '../approvals/change.js';
import { getRequest } from '../approvals/requests.js';
import { openWriter } from '../approvals/writer.js';
import type { Core } from '../core.js';
import type { Background } from './background.js';
import { type CleanUp, findJob, type Job, saveCheckpoint } from './jobs.js';
import { OwnedTasks } from './owned-tasks.js';

const SETTING = 'jobs.clean-ups';
/** A create that was cut off can still arrive, and be listed, after the first look. */
const SECOND_LOOK_AFTER = 10 * MINUTE;

const turnSchema = z.object({
  notBefore: z.string(),
  failures: z.number(),
  isSecondLook: z.boolean(),
});
const turnsSchema = z.record(z.string(), turnSchema);
type Turn = z.infer<typeof turnSchema>;

async function turns(db: Db): Promise<Record<string, Turn>> {
  return (await readSetting(db, SETTING, turnsSchema)) ?? {};
}

export async function scheduleCleanUp(tx: Tx, id: number, turn: Turn | undefined): Promise<void> {
  await writeSetting(tx, SETTING, { ...(await turns(tx.db)), [id]: turn });
}

export class CleanUps {
  private readonly core: Core;
  private readonly kinds: ChangeKinds;
  private readonly tasks: OwnedTasks;

  constructor(core: Core, kinds: ChangeKinds, background: Background) {
    this.core = core;
    this.kinds = kinds;
    // Under the lease of the job itself, so that its worker has surely stopped.
    this.tasks = new OwnedTasks('job', core.store.leases, background);
  }

  /** A loop's step. */
  async startDue(): Promise<void> {
    for (const { job } of await this.due()) {
      this.tasks.start(job.subject, async (lease) => {
        const due = (await this.due()).find((other) => other.job.id === job.id);
        if (due) await this.clean(due.job, due.turn, lease);
      });
    }
  }

  private async due(): Promise<{ job: Job; turn: Turn }[]> {
    const { store, clock } = this.core;
    const due: { job: Job; turn: Turn }[] = [];
    for (const [id, turn] of Object.entries(await turns(store.db))) {
      const job = new Date(turn.notBefore) <= clock.now() && (await findJob(store.db, Number(id)));
      if (job) due.push({ job, turn });
    }
    return due;
  }

  private async clean(job: Job, turn: Turn, lease: Lease): Promise<void> {
    const { store, graph, log } = this.core;
    const request = await getRequest(store.db, job.id);
    const writer = openWriter(
      { graph, store },
      {
        ...entryOf(job),
        owner: ownerOf(job),
        occasion: 'The job was cancelled, and this removes what it left.',
      },
    );
    try {
      const left = await kindOf(this.kinds, request).cleanUp?.({ request, job, graph: writer });
      await store.write((tx) => finish(tx, job, turn, left ?? []));
    } catch (error) {
      if (lease.signal.aborted || error instanceof Interruption) throw error;
      const why = explain(error);
      if (why.code !== HELD)
        log[logLevelOf(error)]({ err: error, job: job.id }, 'Could not clean up a job');
      await store.write((tx) =>
        why.code === DENIED
          ? finish(tx, job, { ...turn, isSecondLook: true }, [why.cause])
          : putOff(tx, job, turn, why),
      );
    }
  }
}

async function finish(tx: Tx, job: Job, turn: Turn, left: string[]): Promise<void> {
  const notBefore = later(tx.now, SECOND_LOOK_AFTER).toISOString();
  const next = turn.isSecondLook ? undefined : { notBefore, failures: 0, isSecondLook: true };
  await scheduleCleanUp(tx, job.id, next);
  await dropHeldWrites(tx, ownerOf(job));
  if (await show(tx, job, { isDone: true, left }))
    await audit(tx, { ...entryOf(job), action: 'job.cleaned-up', detail: { left } });
}

async function putOff(tx: Tx, job: Job, turn: Turn, why: Explanation): Promise<void> {
  const isHeld = why.code === HELD;
  const failures = isHeld ? 0 : turn.failures + 1;
  const wait = isHeld ? MINUTE : backoff(failures, HOUR, MINUTE);
  const notBefore = later(tx.now, wait).toISOString();
  await scheduleCleanUp(tx, job.id, { ...turn, notBefore, failures });
  if (!isHeld) await forgetOutcomes(tx, ownerOf(job));
  await show(tx, job, { isDone: false, left: [], obstacle: why });
}

/** Resolves to whether that is news. */
async function show(tx: Tx, job: Job, cleanUp: CleanUp): Promise<boolean> {
  if (JSON.stringify(cleanUp) === JSON.stringify(job.cleanUp)) return false;
  await saveCheckpoint(tx, job.id, { ...job.checkpoint, cleanUp });
  await refreshCards(tx, `request:${job.id}`);
  return true;
}

function ownerOf({ id }: Job): string {
  return `clean-up:${id}`;
}

function entryOf({ id, subject }: Job): {
  actor: typeof RINGWARDEN;
  subject: string;
  requestId: number;
} {
  return { actor: RINGWARDEN, subject, requestId: id };
}
