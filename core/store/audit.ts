import type { Platform } from '../base/platforms.js';
import { hashOf, readEnd } from './audit-chain.js';
import { storable } from './database.js';
import type { Purpose } from './purpose.js';
import type { Tx } from './store.js';

export interface Actor {
  /** An Entra object id wherever the person is known, so that they are one on both platforms. */
  id: string;
  name: string;
  platform?: Platform;
  /** Goes into each row that they cause, and stays with a request that they make. */
  purpose?: Purpose | undefined;
}

export const RINGWARDEN: Actor = { id: 'ringwarden', name: 'Ringwarden' };

export interface AuditEntry {
  actor: Actor;
  action: string;
  subject: string;
  requestId?: number;
  detail?: Record<string, unknown>;
}

export async function audit(tx: Tx, entry: AuditEntry): Promise<void> {
  const { head, lastId } = await readEnd(tx.db);
  const row = {
    // The two differ only in a log that was tampered with, which must neither heal nor stop a halt.
    id: Math.max(head.id, lastId) + 1,
    at: tx.now,
    actor_id: storable(entry.actor.id),
    actor_name: storable(entry.actor.name),
    platform: entry.actor.platform ?? null,
    action: entry.action,
    subject: storable(entry.subject),
    request_id: entry.requestId ?? null,
    detail: JSON.stringify({ ...entry.actor.purpose, ...entry.detail }),
  };
  const hash = hashOf(head.hash, row);
  await tx.db
    .insertInto('audit')
    .values({ ...row, hash })
    .execute();
  await tx.db.deleteFrom('audit_head').execute();
  await tx.db.insertInto('audit_head').values({ last_id: row.id, hash }).execute();
}
