// Warnings before a credential of the bot's own expires. Afterwards it may have no way to tell anyone.

import { z } from 'zod';
import { DAY, HOUR } from '../base/clock.js';
import { type Channels, teamPlaces } from '../changes/alerts/channels.js';
import type { Core } from '../changes/core.js';
import { onceEvery } from '../changes/jobs/once-every.js';
import { openCards } from '../store/outbox.js';
import type { Db } from '../store/schema.js';
import { readSetting, writeSetting } from '../store/settings.js';

/** A warning is posted as each is reached. */
const DAYS_BEFORE = [0, 1, 7, 14, 30];
const EXPIRING = 'expiring-credentials';
const WARNINGS = 'credential-warnings';

const credentialSchema = z.object({
  /** Such as "The Teams bot's secret". */
  name: z.string(),
  expiresAt: z.string(),
  /** What stops working. */
  effect: z.string(),
  remedy: z.string(),
});
export type DatedCredential = z.infer<typeof credentialSchema>;

const warningSchema = credentialSchema.extend({ daysBefore: z.number() });
type Warning = z.infer<typeof warningSchema>;

/** The nearest threshold that it has reached, if any. */
export function thresholdReached({ expiresAt }: DatedCredential, now: Date): number | undefined {
  return DAYS_BEFORE.find((days) => Date.parse(expiresAt) - now.getTime() <= days * DAY);
}

/** As a worker last saw them. */
export async function expiringCredentials(db: Db): Promise<DatedCredential[]> {
  return (await readSetting(db, EXPIRING, z.array(credentialSchema))) ?? [];
}

/** Every one so far. A warning's place in the list is the number of its card's topic. */
export async function credentialWarnings(db: Db): Promise<Warning[]> {
  return (await readSetting(db, WARNINGS, z.array(warningSchema))) ?? [];
}

/** A loop's step. After an outage it posts the latest threshold's warning, and none that were missed. */
export function credentialWatch(
  { store, clock, channels }: Core & { channels: Channels },
  readDates: () => Promise<DatedCredential[]>,
): () => Promise<void> {
  return onceEvery(HOUR, clock, async () => {
    const expiring = (await readDates()).flatMap((credential): Warning[] => {
      const daysBefore = thresholdReached(credential, clock.now());
      return daysBefore === undefined ? [] : [{ ...credential, daysBefore }];
    });
    if (expiring.length === 0 && (await expiringCredentials(store.db)).length === 0) return;
    await store.write(async (tx) => {
      await writeSetting(tx, EXPIRING, expiring);
      const places = await teamPlaces(tx.db, channels);
      const given = await credentialWarnings(tx.db);
      const due = expiring.filter((one) => !given.some((earlier) => covers(earlier, one)));
      if (places.length === 0 || due.length === 0) return;
      await writeSetting(tx, WARNINGS, [...given, ...due]);
      for (const index of due.keys())
        await openCards(tx, `credential:${given.length + index}`, places);
    });
  });
}

function covers(earlier: Warning, { name, expiresAt, daysBefore }: Warning): boolean {
  return (
    earlier.name === name && earlier.expiresAt === expiresAt && earlier.daysBefore <= daysBefore
  );
}
