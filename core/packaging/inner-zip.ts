// Devices open this zip, and are only known to accept what Microsoft's tool writes: no data descriptors,
// no needless zip64, backslashes in names. archiver 8 cannot write that: it turns backslashes into
// slashes, and leaves out the descriptor only for an entry that it is given whole, in memory.
// Entries are stored: installers are compressed already, and deflate is over ten times slower.
import { crc32 } from 'node:zlib';
import { Problem } from '../base/problem.js';
import { windowsName } from './entry-names.js';
import { type EntrySource, fileChanged } from './entry-source.js';
import { encryptedSize, MAX_APP_BYTES, MAX_APP_GIGABYTES } from './format.js';
import { progressCounter, type Watch } from './progress.js';
import { centralHeader, endRecords, localHeader, type ZipRecord } from './zip-records.js';

/** Throws if that is more than Intune allows. */
export function innerZipSize(sources: EntrySource[]): number {
  let offset = 0;
  let directory = 0;
  for (const source of sources) {
    const record = recordOf(source, offset, 0);
    offset += localHeader(record).length + source.size;
    directory += centralHeader(record).length;
  }
  const size = offset + directory + endRecords(sources.length, offset, directory).length;
  verifyFitsIntune(size);
  return size;
}

/** A chunk is valid only until the next is asked for. */
export async function* innerZip(sources: EntrySource[], watch: Watch): AsyncGenerator<Buffer> {
  const contentBytes = totalSize(sources);
  const checksumBytes = totalSize(sources.filter((source) => source.crc32 === undefined));
  const advance = progressCounter(contentBytes + checksumBytes, watch);

  const directory: Buffer[] = [];
  let offset = 0;
  for (const source of sources) {
    advance(0);
    // Without a descriptor the checksum comes before the bytes, and CBC allows no going back.
    const record = recordOf(source, offset, source.crc32 ?? (await checksum(source, advance)));
    const header = localHeader(record);
    yield header;

    let written = 0;
    for await (const chunk of source.read()) {
      written = crc32(chunk, written);
      yield chunk;
      advance(chunk.length);
    }
    if (written !== record.crc32) throw fileChanged(source.name);
    directory.push(centralHeader(record));
    offset += header.length + source.size;
  }

  const central = Buffer.concat(directory);
  yield central;
  yield endRecords(sources.length, offset, central.length);
}

function recordOf(source: EntrySource, offset: number, crc32: number): ZipRecord {
  const { folder, size, modified } = source;
  // Backslashes, and `Name\` for a folder, are what Microsoft's tool writes.
  const name = Buffer.from(windowsName(source.name) + (folder ? '\\' : ''));
  return { name, folder, size, modified, crc32, offset };
}

async function checksum(source: EntrySource, advance: (bytes: number) => void): Promise<number> {
  let value = 0;
  for await (const chunk of source.read()) {
    value = crc32(chunk, value);
    advance(chunk.length);
  }
  return value;
}

function totalSize(sources: EntrySource[]): number {
  return sources.reduce((sum, source) => sum + source.size, 0);
}

function verifyFitsIntune(bytes: number): void {
  if (encryptedSize(bytes) <= MAX_APP_BYTES) return;
  throw new Problem(
    'too-large',
    `The package would be larger than the ${MAX_APP_GIGABYTES} GB that Intune allows for one app.`,
    'Leave some files out, or split the app in two.',
  );
}
