// Extra files are kept once, under their hash, for every version that needs them.

import { mkdtempDisposable, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { HOUR } from '../../base/clock.js';
import { sha256Of } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import type { PayloadEntry } from '../../packaging/payload.js';
import type { FileStore } from '../../store/file-store.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { InstallPlan } from '../install-plan.js';
import { FILES } from '../psadt/layout.js';
import type { ExtraFile } from './schema.js';

/** When each hash was last given. A file store cannot list what it holds. */
const INDEX = 'extra-files';
/** A file is stored before the request that names it. */
const GRACE = 24 * HOUR;

function keyOf(sha256: string): string {
  return `extra-files/${sha256}`;
}

async function indexIn(db: Db): Promise<Record<string, string>> {
  return (await readSetting(db, INDEX, z.record(z.string(), z.string()))) ?? {};
}

/** Always writes, so that giving a file again repairs a damaged copy. */
export async function storeExtraFile(
  { store, files }: Pick<Core, 'store' | 'files'>,
  bytes: Uint8Array,
): Promise<void> {
  const sha256 = sha256Of(bytes);
  await store.write(async (tx) =>
    writeSetting(tx, INDEX, { ...(await indexIn(tx.db)), [sha256]: tx.now }),
  );
  await using folder = await mkdtempDisposable(join(tmpdir(), 'ringwarden-file-'));
  const draft = join(folder.path, sha256);
  await writeFile(draft, bytes);
  await files.put(keyOf(sha256), draft);
}

/** Beside the installer. Throws a `Problem` unless each is the file that was approved. */
export async function extraFileEntries(
  files: FileStore,
  { extraFiles = [], psadt }: InstallPlan,
  workFolder: string,
): Promise<PayloadEntry[]> {
  const entries: PayloadEntry[] = [];
  for (const file of extraFiles) {
    const path = join(workFolder, `extra-${entries.length}`);
    await writeFile(path, await verifiedBytes(files, file));
    entries.push({ name: (psadt ? FILES : '') + file.name, path });
  }
  return entries;
}

async function verifiedBytes(files: FileStore, { name, size, sha256 }: ExtraFile): Promise<Buffer> {
  const key = keyOf(sha256);
  const stored = await files.size(key);
  const bytes = stored === size ? await files.read(key, 0, size) : undefined;
  if (bytes && sha256Of(bytes) === sha256) return bytes;
  throw new Problem(
    'extra-file-damaged',
    `The stored copy of "${name}" ${stored === undefined ? 'is missing' : 'is not the file that was approved'}, so nothing was packaged.`,
    `Ask again with the file attached, or restore ${key} in the file store and retry.`,
  );
}

/** The keys of those that no version names, and no request that may yet be carried out. */
export async function unusedExtraFiles(core: Pick<Core, 'store' | 'clock'>): Promise<string[]> {
  const keys: string[] = [];
  for (const sha256 of Object.keys(await indexIn(core.store.db)))
    if (await isUnused(core, sha256)) keys.push(keyOf(sha256));
  return keys;
}

/** Gives the keys that are now gone. */
export async function removeUnusedExtraFiles(core: Core): Promise<string[]> {
  const { store, files, log } = core;
  const removed: string[] = [];
  for (const [sha256, givenAt] of Object.entries(await indexIn(store.db))) {
    if (!(await isUnused(core, sha256))) continue;
    try {
      await files.remove(keyOf(sha256));
    } catch (err) {
      log.warn({ err, sha256 }, 'Could not remove an extra file');
      continue;
    }
    removed.push(keyOf(sha256));
    await store.write(async (tx) => {
      const { [sha256]: givenLast, ...others } = await indexIn(tx.db);
      if (givenLast === givenAt) await writeSetting(tx, INDEX, others);
    });
  }
  return removed;
}

async function isUnused(
  { store, clock }: Pick<Core, 'store' | 'clock'>,
  sha256: string,
): Promise<boolean> {
  if (await isNeeded(store.db, sha256)) return false;
  // Read last, since someone may be giving the file again just now.
  const givenAt = (await indexIn(store.db))[sha256];
  return givenAt !== undefined && clock.now().getTime() - Date.parse(givenAt) >= GRACE;
}

async function isNeeded(db: Db, sha256: string): Promise<boolean> {
  const pattern = `%${sha256}%`;
  const versions = db.selectFrom('apps').select('request_id').where('options', 'like', pattern);
  const requests = db
    .selectFrom('requests')
    .select('id')
    .where('state', 'in', ['pending', 'approved', 'expired'])
    .where('plan', 'like', pattern);
  return Boolean(
    (await versions.limit(1).executeTakeFirst()) ?? (await requests.limit(1).executeTakeFirst()),
  );
}
