// Each hour, removes the old versions of the apps that have a limit.
import { DAY, HOUR, later } from '../../base/clock.js';
import { Problem } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import { onceEvery } from '../../changes/jobs/once-every.js';
import { dropHeldWrites } from '../../intune/admin-approval/held-writes.js';
import { Interruption } from '../../store/database.js';
import { listManagedApps, type ManagedApp } from '../managed-apps.js';
import { wasKeepEverSet } from './keep.js';
import { changeRetention, type RetentionRecord, retentionRecord, type Stay } from './record.js';
import { removalOwner, removeSurplus, surplusNow, unmarkIfWhole } from './remove.js';
import type { Surplus } from './surplus.js';

const LOOK_AGAIN_AFTER: Record<Stay['why'], number> = {
  held: 0,
  failed: 3 * HOUR,
  assigned: 12 * HOUR,
  related: 12 * HOUR,
  listed: 12 * HOUR,
  unreadable: 12 * HOUR,
  // Asking again sends Intune's approvers a new request.
  denied: 30 * DAY,
};

interface Standing {
  surplus: Surplus[];
  record: RetentionRecord;
  /** What had to stay, and is now kept anyway. */
  lapsed: string[];
  /** Marked by a removal that was cut off, so long ago that its delete cannot still arrive. */
  unfinished: string[];
}

/** A loop's step. */
export function retentionWatch(core: Core): () => Promise<void> {
  const { store, clock, log } = core;
  return onceEvery(HOUR, clock, async () => {
    if (!(await wasKeepEverSet(store.db))) return;
    for (const managed of await listManagedApps(store.db)) {
      await new Promise(setImmediate);
      const { surplus, record, lapsed, unfinished } = await look(core, managed);
      const isAnyDue = surplus.some((one) => isDue(one, record, clock.now()));
      if (!isAnyDue && lapsed.length + unfinished.length === 0) continue;
      // Under the lease of its jobs, because a job may take up an old version's app or archive.
      await store.leases
        .alone(`job:${managed.packageId}`, () => sweep(core, managed))
        .catch((err: unknown) => {
          if (!(err instanceof Problem) || err instanceof Interruption) throw err;
          log.warn({ err, app: managed.packageId }, 'Could not look at old versions');
        });
    }
  });
}

async function look({ store, clock }: Core, { id }: ManagedApp): Promise<Standing> {
  const surplus = await surplusNow(store.db, id, clock.now());
  const record = await retentionRecord(store.db, id);
  const lapsed = Object.keys(record.stays).filter((key) => !surplus.some((one) => one.id === key));
  const unfinished = Object.entries(record.removals)
    .filter(([, { at, isDone }]) => !isDone && later(at, HOUR) <= clock.now())
    .map(([key]) => key);
  return { surplus, record, lapsed, unfinished };
}

async function sweep(core: Core, managed: ManagedApp): Promise<void> {
  const { store, clock } = core;
  const { surplus, lapsed, unfinished } = await look(core, managed);
  for (const id of unfinished) await unmarkIfWhole(core, managed, id);
  for (const id of lapsed) {
    await store.write(async (tx) => {
      await dropHeldWrites(tx, removalOwner(id));
      await changeRetention(tx, managed.id, ({ stays }) => {
        delete stays[id];
      });
    });
  }
  for (const item of surplus) {
    if (isDue(item, await retentionRecord(store.db, managed.id), clock.now()))
      await removeSurplus(core, managed, item);
  }
}

function isDue({ id, follows = [] }: Surplus, record: RetentionRecord, now: Date): boolean {
  const { removals, stays } = record;
  // Without the permission no Install app ever goes, and the archives would grow for ever.
  const isFree = (app: string): boolean =>
    removals[app]?.isDone || stays[app]?.why === 'unreadable';
  const stay = stays[id];
  return follows.every(isFree) && (!stay || later(stay.at, LOOK_AGAIN_AFTER[stay.why]) <= now);
}
