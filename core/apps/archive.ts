import { join } from 'node:path';
import type { Dispatcher } from 'undici';
import { z } from 'zod';
import type { Clock } from '../base/clock.js';
import type { JobRun } from '../changes/jobs/job-run.js';
import { downloadVerified } from '../packaging/download.js';
import { extractFromPayload } from '../packaging/extract-from-payload.js';
import { removeInSteps } from '../packaging/files.js';
import { type MsiInfo, msiInfoSchema } from '../packaging/msi/read-msi.js';
import { packageInfoSchema } from '../packaging/package-info.js';
import { writePayload } from '../packaging/payload.js';
import type { FileStore } from '../store/file-store.js';
import type { Store } from '../store/store.js';
import { verifyHasInstaller } from './adopt/no-installer.js';
import { extraFileEntries } from './extra-files/stored-files.js';
import { iconKey } from './icons/stored-icon.js';
import type { InstallPlan } from './install-plan.js';
import { asOwnDownloadFailure, downloadAddress } from './own-installers.js';
import { installerName, toolkitEntries } from './psadt/packaging.js';

/** An encrypted payload in the file store, with the keys that open it. */
export const archiveSchema = z.object({
  key: z.string(),
  info: packageInfoSchema,
  msi: msiInfoSchema.optional(),
});
export type Archive = z.infer<typeof archiveSchema>;

interface ArchiveParts {
  store: Store;
  files: FileStore;
  dispatcher: Dispatcher;
  clock: Clock;
  publishing?: { userAgent?: string | undefined };
}

interface ArchiveOptions {
  reuse?: Archive | undefined;
  installerFrom?: Archive | undefined;
  /** Is given the installer before it is packaged, and may refuse it. Gives the scripts to put beside it. */
  inspect?(installer: string): Promise<{ files: InstallPlan['files']; msi: MsiInfo | undefined }>;
}

export function archiveKey(requestUuid: string): string {
  return `packages/${requestUuid}.payload`;
}

export function removeArchive(files: FileStore, requestUuid: string): Promise<void> {
  return removeArchiveAt(files, archiveKey(requestUuid));
}

/** With the icon that is kept beside it. */
export async function removeArchiveAt(files: FileStore, key: string): Promise<void> {
  await files.remove(key);
  await files.remove(iconKey(key));
}

export async function isArchived(files: FileStore, { key, info }: Archive): Promise<boolean> {
  return (await files.size(key)) === info.sizeEncrypted;
}

/**
 * Downloads, verifies and packages the installer, unless an earlier attempt already has. An archive
 * to `reuse` whole, or to take the installer from, is used if it is still there.
 */
export async function ensureArchive(
  { store, files, dispatcher, clock, publishing }: ArchiveParts,
  run: JobRun,
  install: InstallPlan,
  { reuse, installerFrom, inspect }: ArchiveOptions = {},
): Promise<Archive> {
  const earlier = run.recall('archive', archiveSchema);
  for (const archive of [earlier, reuse]) {
    if (archive && (await isArchived(files, archive))) return archive;
  }
  verifyHasInstaller(install);
  // Forgotten first, so that the old keys can never be paired with the new payload.
  if (earlier) await run.remember('archive', undefined);

  const extras = await extraFileEntries(files, install, run.workFolder);
  const { sha256, setupFile } = install;
  const isByAddress = install.origin?.kind === 'address';
  const name = installerName(install);
  const { signal } = run;
  const installer = join(run.workFolder, 'installer');
  const onProgress = await run.enter('downloading');
  let crc32: number | undefined;
  if (installerFrom && (await isArchived(files, installerFrom))) {
    const { key, info } = installerFrom;
    const read = (offset: number, length: number): Promise<Buffer> => {
      onProgress(offset, info.sizeEncrypted);
      return files.read(key, offset, length);
    };
    await extractFromPayload({ read, info, name, to: installer, signal });
  } else {
    ({ crc32 } = await downloadVerified({
      url: isByAddress ? await downloadAddress(store.db, install) : install.url,
      sha256,
      to: installer,
      dispatcher,
      userAgent: publishing?.userAgent,
      clock,
      signal,
      onProgress,
    }).catch((error: unknown) => {
      throw isByAddress ? asOwnDownloadFailure(error) : error;
    }));
  }

  const { msi, files: scripts = install.files } = (await inspect?.(installer)) ?? {};

  const payload = join(run.workFolder, 'payload');
  const generated = Object.entries(scripts).map(([file, text]) => ({
    name: file,
    content: Buffer.from(text),
  }));
  const toolkit = await toolkitEntries({ files, dispatcher, clock }, run, install);
  const onPacked = await run.enter('packaging');
  const info = await writePayload({
    entries: [{ name, path: installer, crc32 }, ...generated, ...extras, ...toolkit],
    setupFile,
    to: payload,
    signal,
    onProgress: onPacked,
  });
  // Before the disk gets round to writing it, and so that the upload needs room for one copy only.
  await removeInSteps(installer);

  const archive = { key: archiveKey(run.request.uuid), info, msi };
  await files.put(archive.key, payload, () => onPacked(1, 1));
  await run.remember('archive', archive);
  return archive;
}
