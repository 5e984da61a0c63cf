// The writes that Multi Admin Approval has intercepted. Only a digest of each is kept, so one is
// sent again only if the work, run afresh, still wants exactly that.

import { sql } from 'kysely';
import { z } from 'zod';
import { audit, RINGWARDEN } from '../../store/audit.js';
import { prepared } from '../../store/prepared.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';

const PREFIX = 'intune-approval:';

const heldWriteSchema = z.object({
  /** The work that wants it, such as `job:4`. */
  owner: z.string(),
  /** An outcome holds only for this revision of that work. */
  revision: z.number(),
  subject: z.string(),
  requestId: z.number().optional(),
  /** The method and path. */
  target: z.string(),
  /** In the justification, so that the request can be found when Intune's answer is lost. */
  reference: z.string(),
  code: z.string().optional(),
  triedAt: z.string(),
  isUrgent: z.boolean().optional(),
  /** The run that found it in the way. Its own work clears this by wanting it again. */
  doubtedIn: z.string().optional(),
  /** Since when nothing has wanted it. It is kept only to be withdrawn. */
  droppedAt: z.string().optional(),
  /** When withdrawing it last failed. */
  refusedAt: z.string().optional(),
  /** The work starts over after each approval, and must not ask again for what is settled. */
  outcome: z
    .discriminatedUnion('kind', [
      z.object({ kind: z.literal('applied') }),
      z.object({ kind: z.literal('denied'), status: z.string() }),
      z.object({ kind: z.literal('failed'), status: z.number(), message: z.string() }),
    ])
    .optional(),
});
export type HeldWrite = z.infer<typeof heldWriteSchema>;

export function findHeldWrite(db: Db, digest: string): Promise<HeldWrite | undefined> {
  return readSetting(db, PREFIX + digest, heldWriteSchema);
}

export async function saveHeldWrite(tx: Tx, digest: string, held: HeldWrite): Promise<void> {
  // A later write to the same place may have undone an earlier one.
  if (held.outcome?.kind === 'applied')
    await forget(tx, (other) => other.target === held.target && other.outcome?.kind === 'applied');
  await writeSetting(tx, PREFIX + digest, held);
}

/** Those that Intune may still hold, wanted or not. */
export async function openRequests(db: Db): Promise<HeldWrite[]> {
  return [...(await all(db)).values()].filter(({ outcome }) => !outcome);
}

export async function doubtRequest(
  tx: Tx,
  { reference }: HeldWrite,
  doubtedIn: string,
): Promise<void> {
  for (const [key, held] of await all(tx.db))
    if (held.reference === reference) await writeSetting(tx, key, { ...held, doubtedIn });
}

/** For a write that Intune made no request for. */
export function removeHeldWrite(tx: Tx, digest: string): Promise<void> {
  return writeSetting(tx, PREFIX + digest, undefined);
}

/** For work that has ended or no longer wants them. An approval that comes later does nothing. */
export async function dropHeldWrites(tx: Tx, owner: string): Promise<void> {
  for (const held of await forget(tx, (other) => other.owner === owner && !other.droppedAt))
    if (!held.outcome) await dropRequest(tx, held);
}

export async function dropRequest(
  tx: Tx,
  held: HeldWrite,
): Promise<HeldWrite & { droppedAt: string }> {
  const { subject, requestId, code, reference, droppedAt } = held;
  if (droppedAt) return { ...held, droppedAt };
  const dropped = { ...held, droppedAt: tx.now };
  await forget(tx, (other) => other.reference === reference);
  await saveDropped(tx, dropped);
  const entry = { actor: RINGWARDEN, subject, requestId, detail: { code } };
  if (code) await audit(tx, { ...entry, action: 'intune.approval-dropped' });
  return dropped;
}

/** Under its reference, so that no write finds it by its digest. */
export function saveDropped(tx: Tx, held: HeldWrite): Promise<void> {
  return writeSetting(tx, PREFIX + held.reference, held);
}

export function removeDropped(tx: Tx, { reference }: HeldWrite): Promise<void> {
  return writeSetting(tx, PREFIX + reference, undefined);
}

/** For work that failed: its next try starts afresh, but for requests that are still open. */
export async function forgetOutcomes(tx: Tx, owner: string): Promise<void> {
  await forget(tx, (held) => held.owner === owner && held.outcome !== undefined);
}

const selectHeld = prepared((db) =>
  db
    .selectFrom('settings')
    .selectAll()
    .where('key', 'like', sql.lit(`${PREFIX}%`)),
);

async function all(db: Db): Promise<Map<string, HeldWrite>> {
  const rows = await selectHeld(db);
  return new Map(rows.map(({ key, value }) => [key, heldWriteSchema.parse(JSON.parse(value))]));
}

async function forget(tx: Tx, matches: (held: HeldWrite) => boolean): Promise<HeldWrite[]> {
  const forgotten: HeldWrite[] = [];
  for (const [key, held] of await all(tx.db)) {
    if (!matches(held)) continue;
    await writeSetting(tx, key, undefined);
    forgotten.push(held);
  }
  return forgotten;
}
