import { HOUR, later } from '../../base/clock.js';
import { audit, RINGWARDEN } from '../../store/audit.js';
import { openCards, type Topic } from '../../store/outbox.js';
import { prepared } from '../../store/prepared.js';
import type { Db } from '../../store/schema.js';
import { type Channels, newsPlaces } from '../alerts/channels.js';
import type { Core } from '../core.js';
import type { RoleGrants } from './access.js';
import { lookUpRoster, saveRoster } from './roster.js';

export interface ReminderSettings {
  remindAfterHours: number;
  expiryHours: number;
}

const selectUnreminded = prepared((db, askedBy: string, now: string) =>
  db
    .selectFrom('requests')
    .select(['id', 'subject', 'batch_id'])
    .where('state', '=', 'pending')
    .where('reminded_at', 'is', null)
    .where('created_at', '<=', askedBy)
    .where('expires_at', '>', now)
    .orderBy('id'),
);

/** A loop's step. Each waiting request gets one reminder, at the latest halfway to its expiry. */
export async function remindDue(
  { store, clock, channels, directory, log, signal }: Core & { channels: Channels },
  { remindAfterHours, expiryHours }: ReminderSettings,
  approvers: RoleGrants['approver'],
): Promise<void> {
  const patience = Math.min(remindAfterHours, expiryHours / 2) * HOUR;
  const due = (db: Db): Promise<{ id: number; subject: string; batch_id: number | null }[]> =>
    selectUnreminded(db, later(clock.now(), -patience).toISOString(), clock.now().toISOString());
  if ((await due(store.db)).length === 0) return;

  await store.leases.alone('reminders', async () => {
    const roster = await lookUpRoster(directory, approvers).catch((err: unknown) => {
      signal.throwIfAborted();
      log.warn({ err }, 'Could not read who the approvers are; keeping the last list');
      return undefined;
    });
    await store.write(async (tx) => {
      if (roster) await saveRoster(tx, 'approvers', roster);
      const told = new Set<Topic>();
      for (const { id, subject, batch_id } of await due(tx.db)) {
        await tx.db
          .updateTable('requests')
          .set({ reminded_at: tx.now })
          .where('id', '=', id)
          .execute();
        await audit(tx, { actor: RINGWARDEN, action: 'request.reminded', subject, requestId: id });
        const topic: Topic = batch_id ? `batch-reminder:${batch_id}` : `reminder:${id}`;
        if (!told.has(topic)) await openCards(tx, topic, await newsPlaces(tx.db, channels, id));
        told.add(topic);
      }
    });
  });
}
