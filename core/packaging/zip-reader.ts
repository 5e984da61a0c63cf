import { pipeline, Readable } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import { type Entry, getFileNameLowLevel, openPromise, type ZipFile } from 'yauzl';
import { LIMITS, sizeText } from '../base/limits.js';
import { Problem, systemErrorCode } from '../base/problem.js';
import { damagedPackage } from './damaged-package.js';
import { quoted } from './entry-names.js';
import { readRange } from './files.js';

const STORED = 0;
const DEFLATED = 8;
const UNIX_TYPE_MASK = 0o170000;
const UNIX_LINK = 0o120000;

export interface ZipEntry {
  /** With forward slashes and no trailing one. Not yet checked: it may point anywhere. */
  name: string;
  folder: boolean;
  link: boolean;
  size: number;
  modified: Date;
  /** Throws when the bytes do not have the recorded size and checksum. */
  read(): AsyncIterable<Buffer>;
}

/** The entries of the zip at `path`, or undefined when it has no readable directory. */
export async function listZip(path: string): Promise<ZipEntry[] | undefined> {
  let zip: ZipFile | undefined;
  try {
    // yauzl's own decoding would reject a bad name without letting us say which, or why.
    zip = await openPromise(path, { autoClose: false, decodeStrings: false });
    if (zip.entryCount > LIMITS.zipEntries)
      throw tooLarge(`holds more than ${LIMITS.zipEntries.toLocaleString('en-US')} files`);
    const entries: ZipEntry[] = [];
    let size = 0;
    for await (const entry of zip.eachEntry()) {
      size += entry.uncompressedSize;
      if (size > LIMITS.unpackedBytes)
        throw tooLarge(`would expand to more than ${sizeText(LIMITS.unpackedBytes)}`);
      const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
      entries.push(describe(path, entry, fileDataStart));
    }
    return entries;
  } catch (error) {
    if (error instanceof Problem) throw error;
    // yauzl's complaints about the content are the errors that no system call raised.
    if (error instanceof Error && 'syscall' in error) throw error;
    return undefined;
  } finally {
    zip?.close();
  }
}

function tooLarge(fault: string): Problem {
  return new Problem(
    'zip-too-large',
    `The zip ${fault}, which is the limit.`,
    'Check where it came from.',
  );
}

function describe(path: string, entry: Entry, dataStart: number): ZipEntry {
  const { generalPurposeBitFlag, fileNameRaw, extraFields } = entry;
  const name = getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
  return {
    name: name.replace(/\/$/, ''),
    folder: name.endsWith('/'),
    link: ((entry.externalFileAttributes >>> 16) & UNIX_TYPE_MASK) === UNIX_LINK,
    size: entry.uncompressedSize,
    modified: entry.getLastModDate(),
    read: () => verified(name, entry, content(path, name, entry, dataStart)),
  };
}

/** Read here rather than through yauzl, whose small fixed reads are slow on gigabytes. */
function content(path: string, name: string, entry: Entry, start: number): AsyncIterable<Buffer> {
  if (entry.isEncrypted() || ![STORED, DEFLATED].includes(entry.compressionMethod)) {
    throw new Problem(
      'package-unsupported',
      `${quoted(name)} has a password, or a compression method other than deflate.`,
      'Make the package again from its source.',
    );
  }
  const raw = readRange(path, start, entry.compressedSize);
  if (entry.compressionMethod === STORED || entry.compressedSize === 0) return raw;
  // Each piece is a trip to another thread and a write, so zlib's 16 kB would be slow.
  const inflate = createInflateRaw({ chunkSize: 2 ** 17 });
  // A failure anywhere in the pipeline also reaches whoever reads its end.
  return pipeline(Readable.from(raw, { objectMode: false }), inflate, () => undefined);
}

async function* verified(
  name: string,
  entry: Entry,
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  let size = 0;
  let checksum = 0;
  try {
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > entry.uncompressedSize) break;
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  } catch (error) {
    if (!systemErrorCode(error)?.startsWith('Z_')) throw error;
    throw damagedPackage(`${quoted(name)} cannot be decompressed`, { cause: error });
  }
  if (size !== entry.uncompressedSize || checksum !== entry.crc32) {
    throw damagedPackage(`${quoted(name)} does not have its recorded size and checksum`);
  }
}
