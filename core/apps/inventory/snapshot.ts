// The last reading of the inventory, kept in the database. An export can take minutes, so a loop
// makes it, and commands only read it or ask for another.

import { z } from 'zod';
import { DAY, HOUR, later } from '../../base/clock.js';
import { explain, logLevelOf } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import { exportInventory } from '../../intune/inventory-export.js';
import { Interruption } from '../../store/database.js';
import { openCards, type Place, refreshCards } from '../../store/outbox.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import { programSchema, programsIn } from './programs.js';

const SNAPSHOT = 'inventory';
const READING = 'inventory-reading';
/** Devices send their inventory once a day at best. */
const READ_EVERY = DAY;
const REST_AFTER_FAILURE = 3 * HOUR;
const ASKS_KEPT = 50;

const snapshotSchema = z.object({ readAt: z.string(), programs: z.array(programSchema) });
export type Snapshot = z.infer<typeof snapshotSchema>;

const readingSchema = z.object({
  dueAt: z.string(),
  /** Why the last one failed, if it did. */
  failure: z.string().optional(),
  /** Each has a card, which shows the list once there is one. */
  asks: z.array(z.object({ id: z.number(), words: z.array(z.string()), isWaiting: z.boolean() })),
});
export type Reading = z.infer<typeof readingSchema>;

export function readSnapshot(db: Db): Promise<Snapshot | undefined> {
  return readSetting(db, SNAPSHOT, snapshotSchema);
}

/** Undefined until someone first asks. */
export function readingOf(db: Db): Promise<Reading | undefined> {
  return readSetting(db, READING, readingSchema);
}

export async function askForReading(tx: Tx, words: string[], place: Place): Promise<void> {
  const { asks = [], failure } = (await readingOf(tx.db)) ?? {};
  const id = (asks.at(-1)?.id ?? 0) + 1;
  const kept = asks.filter(({ isWaiting, id: other }) => isWaiting || other > id - ASKS_KEPT);
  const reading = { dueAt: tx.now, failure, asks: [...kept, { id, words, isWaiting: true }] };
  await writeSetting(tx, READING, reading);
  await openCards(tx, `inventory:${id}`, [place]);
}

/** A loop's step. */
export async function readInventoryIfDue(core: Core): Promise<void> {
  const { store, clock } = core;
  async function isDue(): Promise<boolean> {
    const reading = await readingOf(store.db);
    if (!reading) return false;
    return reading.asks.some((ask) => ask.isWaiting) || new Date(reading.dueAt) <= clock.now();
  }
  if (!(await isDue())) return;
  await store.leases.alone('inventory', async () => {
    if (await isDue()) await readInventory(core);
  });
}

async function readInventory(core: Core): Promise<void> {
  const { store, graph, catalogue, clock, log, signal } = core;
  const readAt = clock.now().toISOString();
  let snapshot: Snapshot | undefined;
  let failure: string | undefined;
  try {
    const rows = await exportInventory(graph);
    snapshot = { readAt, programs: await programsIn(rows, await catalogue.names()) };
  } catch (err) {
    signal.throwIfAborted();
    if (err instanceof Interruption) throw err;
    log[logLevelOf(err)]({ err }, 'Could not read the inventory');
    const { cause, code, remedy } = explain(err);
    // A report's remedy speaks of health checks.
    failure = code === 'report' ? cause : `${cause} ${remedy}`;
  }
  await store.write(async (tx) => {
    const { asks = [] } = (await readingOf(tx.db)) ?? {};
    if (snapshot) await writeSetting(tx, SNAPSHOT, snapshot);
    await writeSetting(tx, READING, {
      dueAt: later(tx.now, snapshot ? READ_EVERY : REST_AFTER_FAILURE).toISOString(),
      failure,
      asks: asks.map((ask) => ({ ...ask, isWaiting: false })),
    });
    for (const { id, isWaiting } of asks) if (isWaiting) await refreshCards(tx, `inventory:${id}`);
  });
}
