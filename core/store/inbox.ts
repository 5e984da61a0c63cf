// Commands that were acknowledged and are not finished. A row is gone once its command has ended.

import type { Selectable } from 'kysely';
import { prepared } from './prepared.js';
import type { Db, InboxTable } from './schema.js';
import { isFirstDelivery } from './seen-events.js';
import type { Tx } from './store.js';

export type Letter = Selectable<InboxTable>;

/** Resolves to false for an event that was delivered before. */
export async function fileLetter(
  tx: Tx,
  letter: Pick<Letter, 'id' | 'platform' | 'event'>,
): Promise<boolean> {
  if (!(await isFirstDelivery(tx, letter.id))) return false;
  await tx.db
    .insertInto('inbox')
    .values({ ...letter, received_at: tx.now, attempts: 1, has_written: 0 })
    .execute();
  return true;
}

/** Oldest first. */
export const openLetters = prepared((db) =>
  db.selectFrom('inbox').select(['id', 'platform']).orderBy('received_at'),
);

export function reopenLetter(tx: Tx, id: string): Promise<Letter | undefined> {
  return tx.db
    .updateTable('inbox')
    .set((row) => ({ attempts: row('attempts', '+', 1) }))
    .where('id', '=', id)
    .returningAll()
    .executeTakeFirst();
}

export async function markWritten(db: Db, id: string): Promise<void> {
  await db.updateTable('inbox').set({ has_written: 1 }).where('id', '=', id).execute();
}

export async function closeLetter(tx: Tx, id: string): Promise<void> {
  await tx.db.deleteFrom('inbox').where('id', '=', id).execute();
}
