// What has been removed of one app, and what had to stay. Its `apps` rows are never removed:
// devices may still hold those versions, and later versions' detection learns from them.
import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import type { PublishedApp } from '../published-apps.js';

const staySchema = z.object({
  why: z.enum(['assigned', 'related', 'listed', 'unreadable', 'held', 'denied', 'failed']),
  /** The names of the apps or pages that need it, or the cause of a failure. */
  detail: z.array(z.string()).default([]),
  kind: z.string(),
  version: z.string(),
  at: z.string(),
});
export type Stay = z.infer<typeof staySchema>;

const removalSchema = z.object({
  at: z.string(),
  isDone: z.boolean(),
  isArchive: z.boolean().optional(),
  /** The app had dependencies, which must be taken off before it can be deleted. */
  wasLinked: z.boolean().optional(),
});

const revertAppSchema = z.object({
  intuneId: z.string(),
  /** The newest that it takes off devices. */
  version: z.string(),
  archiveKey: z.string().optional(),
});
export type RevertApp = z.infer<typeof revertAppSchema>;

const recordSchema = z.object({
  /** By an app's id or an archive's key. Each is written before its removal is begun. */
  removals: z.record(z.string(), removalSchema).default({}),
  stays: z.record(z.string(), staySchema).default({}),
  /** Those whose rollouts have been cleaned up. */
  revertApps: z.array(revertAppSchema).default([]),
});
export type RetentionRecord = z.infer<typeof recordSchema>;

function keyOf(trackId: number): string {
  return `retention:${trackId}`;
}

export async function retentionRecord(db: Db, trackId: number): Promise<RetentionRecord> {
  return (await readSetting(db, keyOf(trackId), recordSchema)) ?? recordSchema.parse({});
}

export async function changeRetention(
  tx: Tx,
  trackId: number,
  change: (record: RetentionRecord) => void,
): Promise<void> {
  const record = await retentionRecord(tx.db, trackId);
  change(record);
  await writeSetting(tx, keyOf(trackId), record);
}

/** When the removal of its Install app began. An update may since have taken that app up again. */
export function removedAt(
  { removals }: RetentionRecord,
  { intuneId, publishedAt }: Pick<PublishedApp, 'intuneId' | 'publishedAt'>,
): string | undefined {
  const at = removals[intuneId]?.at;
  return at && at > publishedAt ? at : undefined;
}

/** For whatever would go back to that version. */
export async function verifyNotRemoved(db: Db, app: PublishedApp): Promise<void> {
  if (!removedAt(await retentionRecord(db, app.trackId), app)) return;
  const { id, name, version } = app.install;
  throw new Problem(
    'version-removed',
    `${name} ${version} has been removed, because it is older than the versions that are kept.`,
    `Type "versions ${id}" to choose one that is kept. To have it again, raise the limit with "configure ${id} --keep", then "publish ${id} --version ${version}".`,
  );
}
