// The stored packages that go with removed jobs. Those of published versions never do.
import pLimit from 'p-limit';
import { z } from 'zod';
import { archiveKey } from '../../apps/archive.js';
import { removeUnusedExtraFiles, unusedExtraFiles } from '../../apps/extra-files/stored-files.js';
import { iconKey } from '../../apps/icons/stored-icon.js';
import type { Core } from '../../changes/core.js';
import type { FileStore } from '../../store/file-store.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import { inBatches } from '../in-batches.js';

/** Noted in the commit that removes their jobs, so that a crash cannot leave them for ever. */
const SETTING = 'cleanup.files';
const keysSchema = z.array(z.string());
const AT_ONCE = 8;

export interface StoredFile {
  jobId: number;
  key: string;
  bytes: number;
}

/** A version may use the package of another request: an earlier try at it, or a rollback to it. */
export async function filesOf({ store, files }: Core, jobIds: number[]): Promise<StoredFile[]> {
  if (jobIds.length === 0) return [];
  const used = await keysInUse(store.db);
  const found: StoredFile[] = [];
  for await (const batch of inBatches(jobIds)) {
    const requests = await store.db
      .selectFrom('requests')
      .select(['id', 'uuid'])
      .where('id', 'in', batch)
      .execute();
    const keys = requests
      .map(({ id, uuid }) => ({ jobId: id, key: archiveKey(uuid) }))
      .filter(({ key }) => !used.has(key))
      .flatMap((one) => [one, { ...one, key: iconKey(one.key) }]);
    found.push(...(await present(files, keys)));
  }
  return found;
}

export async function filesLeftOver(core: Core): Promise<StoredFile[]> {
  const keys = [...(await markedKeys(core.store.db)), ...(await unusedExtraFiles(core))];
  return present(
    core.files,
    keys.map((key) => ({ jobId: 0, key })),
  );
}

export async function markForRemoval(tx: Tx, keys: string[]): Promise<void> {
  if (keys.length > 0) await writeSetting(tx, SETTING, [...(await markedKeys(tx.db)), ...keys]);
}

/** Gives the keys that are now gone. Those that could not be removed wait for the next cleanup. */
export async function removeMarked(core: Core): Promise<Set<string>> {
  const { store, files, log } = core;
  const freed = new Set(await removeUnusedExtraFiles(core));
  for (const key of await markedKeys(store.db)) {
    try {
      await files.remove(key);
      freed.add(key);
    } catch (err) {
      log.warn({ err, key }, 'Could not remove a stored file');
    }
  }
  await store.write(async (tx) => {
    const left = (await markedKeys(tx.db)).filter((key) => !freed.has(key));
    await writeSetting(tx, SETTING, left.length > 0 ? left : undefined);
  });
  return freed;
}

async function markedKeys(db: Db): Promise<string[]> {
  return (await readSetting(db, SETTING, keysSchema)) ?? [];
}

async function present(files: FileStore, all: Omit<StoredFile, 'bytes'>[]): Promise<StoredFile[]> {
  const sized = await pLimit(AT_ONCE).map(all, async (one) => {
    const bytes = await files.size(one.key);
    return bytes === undefined ? [] : [{ ...one, bytes }];
  });
  return sized.flat();
}

async function keysInUse(db: Db): Promise<Set<string>> {
  const apps = await db.selectFrom('apps').select('request_id').execute();
  const schema = z.object({ key: z.string() });
  const keys = new Set<string>();
  for await (const batch of inBatches(apps.map((app) => app.request_id))) {
    const rows = await db
      .selectFrom('apps')
      .select('archive')
      .where('request_id', 'in', batch)
      .execute();
    // An adopted app has none.
    const archives = rows.map(({ archive }) => schema.nullable().parse(JSON.parse(archive)));
    for (const archive of archives) if (archive) keys.add(archive.key);
  }
  return keys;
}
