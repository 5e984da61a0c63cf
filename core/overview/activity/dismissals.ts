// A dismissal changes only what one person's lists show, so it is not audited.
import { behindIds } from '../../rollouts/deployments.js';
import type { Store } from '../../store/store.js';
import { inBatches } from '../in-batches.js';
import { isOpen } from './activity.js';

export interface Dismissing {
  done: number[];
  /** Active or paused, and so left in sight. */
  open: number[];
  /** They have ended again since the person looked. */
  changed: number[];
  unknown: number[];
}

export async function dismissEntries(
  store: Store,
  personId: string,
  ids: number[],
  seenAt: string | undefined,
): Promise<Dismissing> {
  const result: Dismissing = { done: [], open: [], changed: [], unknown: [] };
  for await (const batch of inBatches(ids)) {
    await store.write(async ({ db }) => {
      const behind = await behindIds(db);
      const rows = await db
        .selectFrom('timeline')
        .select(['id', 'status', 'changed_at'])
        .where('id', 'in', batch)
        .execute();
      const done: number[] = [];
      for (const id of batch) {
        const row = rows.find((one) => one.id === id);
        if (!row) result.unknown.push(id);
        else if (isOpen(row.status) || behind.includes(id)) result.open.push(id);
        else if (seenAt !== undefined && row.changed_at > seenAt) result.changed.push(id);
        else done.push(id);
      }
      if (done.length === 0) return;
      await db
        .insertInto('dismissals')
        .values(done.map((id) => ({ entry_id: id, person_id: personId })))
        .onConflict((conflict) => conflict.doNothing())
        .execute();
      result.done.push(...done);
    });
  }
  return result;
}

/** Gives those that had been dismissed. */
export async function restoreEntries(
  store: Store,
  personId: string,
  ids: number[],
): Promise<number[]> {
  const restored: number[] = [];
  for await (const batch of inBatches(ids)) {
    const rows = await store.write(({ db }) =>
      db
        .deleteFrom('dismissals')
        .where('person_id', '=', personId)
        .where('entry_id', 'in', batch)
        .returning('entry_id')
        .execute(),
    );
    restored.push(...rows.map((row) => row.entry_id));
  }
  return restored.sort((a, b) => a - b);
}
