import { createHash, type Hash, randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { Problem } from '../base/problem.js';
import { quoted, verifyNames, windowsName } from './entry-names.js';
import { type EntrySource, type PayloadEntry, sourceOf } from './entry-source.js';
import { writeChunks, writeWhole } from './files.js';
import { encryptedSize, IV_BYTES, MAC_BYTES } from './format.js';
import { innerZip, innerZipSize } from './inner-zip.js';
import type { PackageInfo } from './package-info.js';
import type { Watch } from './progress.js';
import { seal } from './seal.js';

export type { PayloadEntry };

export interface PayloadOptions extends Watch {
  entries: readonly PayloadEntry[];
  setupFile: string;
}

/** A payload begins with its MAC, which is known last, so a writer fills that place in afterwards. */
export interface PendingPayload {
  /** With the MAC. */
  size: number;
  /** A chunk lasts just long enough for `writeChunks`. */
  afterMac: AsyncIterable<Buffer>;
  /** Call it once, when `afterMac` has been read to its end. */
  finish(): PackageInfo;
}

/** Zips and encrypts `entries` into the file `to`: the very bytes that are uploaded to Intune. */
export async function writePayload(options: PayloadOptions & { to: string }): Promise<PackageInfo> {
  const payload = await preparePayload(options);
  async function* chunks(): AsyncGenerator<Buffer> {
    yield Buffer.alloc(MAC_BYTES);
    yield* payload.afterMac;
  }
  return writeWhole(options.to, async (draft) => {
    await writeChunks(draft, chunks(), { flushEarly: true });
    const info = payload.finish();
    await writeFile(draft, Buffer.from(info.encryption.mac, 'base64'), { flag: 'r+' });
    return info;
  });
}

export async function preparePayload(options: PayloadOptions): Promise<PendingPayload> {
  verifyNames(options.entries);
  const sources: EntrySource[] = [];
  for (const entry of options.entries) sources.push(await sourceOf(entry));

  const setupFile = windowsName(options.setupFile);
  if (!sources.some((source) => !source.folder && windowsName(source.name) === setupFile)) {
    throw new Problem(
      'setup-missing',
      `The setup file ${quoted(options.setupFile)} is not among the package's files.`,
      'Name one of the files in the package.',
    );
  }
  const size = innerZipSize(sources);
  return encrypt(innerZip(sources, options), { setupFile, size });
}

function encrypt(
  plain: AsyncIterable<Buffer>,
  facts: Pick<PackageInfo, 'setupFile' | 'size'>,
): PendingPayload {
  const encryptionKey = randomBytes(32);
  const macKey = randomBytes(32);
  const iv = randomBytes(IV_BYTES);
  const digest = createHash('sha256');
  const sizeEncrypted = encryptedSize(facts.size);
  let mac = '';

  async function* afterMac(): AsyncGenerator<Buffer> {
    yield iv;
    mac = yield* seal(hashed(plain, digest), facts.size, { encryptionKey, macKey, iv });
  }
  return {
    size: sizeEncrypted,
    afterMac: afterMac(),
    finish: () => ({
      ...facts,
      sizeEncrypted,
      encryption: {
        encryptionKey: encryptionKey.toString('base64'),
        macKey: macKey.toString('base64'),
        initializationVector: iv.toString('base64'),
        mac,
        profileIdentifier: 'ProfileVersion1',
        fileDigest: digest.digest('base64'),
        fileDigestAlgorithm: 'SHA256',
      },
    }),
  };
}

async function* hashed(chunks: AsyncIterable<Buffer>, hash: Hash): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    hash.update(chunk);
    yield chunk;
  }
}
