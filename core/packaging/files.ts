import { createReadStream, type Stats } from 'node:fs';
import { type FileHandle, mkdtemp, open, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isChatBusy } from '../base/chat-load.js';
import { Problem, systemErrorCode } from '../base/problem.js';
import { noteSpent } from '../base/spent-buffers.js';

/** Large enough to hide the cost of a call, small enough to encrypt in a few milliseconds. */
export const CHUNK_BYTES = 2 ** 20;
const FLUSH_BYTES = 32 * CHUNK_BYTES;
/**
 * Each acknowledgement waits for the disk, which does this much in a few milliseconds. A gigabyte
 * left in the cache would go out in one burst, and hold them all up.
 */
const DISK_STEP_BYTES = 8 * CHUNK_BYTES;

/** Large buffers start 16 bytes into a page, where AMD processors copy from the disk cache four times slower. */
export function roomToRead(size: number): Buffer {
  // Node's types do not have the second parameter yet.
  const allocate: (size: number, alignment: number) => Buffer = Buffer.allocUnsafe;
  return allocate(size, 64);
}

export async function* readRange(
  path: string,
  start: number,
  length: number,
): AsyncGenerator<Buffer> {
  if (length === 0) return;
  const range = { start, end: start + length - 1, highWaterMark: CHUNK_BYTES };
  for await (const chunk of createReadStream(path, range)) {
    noteSpent(chunk.length);
    yield chunk;
  }
}

/**
 * Reads up to `length` bytes, one chunk ahead. Fresh memory would cost more than the reading, so two
 * buffers take turns, and a chunk is valid only until the next is asked for.
 */
export async function* scanFile(path: string, length: number): AsyncGenerator<Buffer> {
  if (length === 0) return;
  const buffers: Buffer[] = [];
  const file = await open(path);
  async function read(at: number, turn: number): Promise<Buffer> {
    const wanted = Math.min(CHUNK_BYTES, length - at);
    buffers[turn] ??= roomToRead(wanted);
    const { buffer, bytesRead } = await file.read(buffers[turn], 0, wanted, at);
    return buffer.subarray(0, bytesRead);
  }
  try {
    let chunk = await read(0, 0);
    for (let at = 0, turn = 1; chunk.length > 0; turn = 1 - turn) {
      at += chunk.length;
      const next = at < length ? awaitedLater(read(at, turn)) : Buffer.alloc(0);
      yield chunk;
      chunk = await next;
    }
  } finally {
    await file.close();
  }
}

/** Keeps a failure from ending the process while nobody is awaiting it yet. */
function awaitedLater<T>(work: Promise<T>): Promise<T> {
  work.catch(() => undefined);
  return work;
}

/**
 * Writes each chunk while the next is made, so a chunk must last until two more have been asked for.
 * Returns what `chunks` returns, once the file is closed, so that it can be removed, also on Windows.
 * `flushEarly` is for a file that will be synced: the disk then works while the chunks are made.
 */
export async function writeChunks<Result>(
  path: string,
  chunks: AsyncIterable<Buffer, Result>,
  { append = false, flushEarly = false } = {},
): Promise<Result> {
  let result: Result | undefined;
  async function* noted(): AsyncGenerator<Buffer> {
    result = yield* chunks;
  }
  const file = await open(path, append ? 'a' : 'w');
  let writing: Promise<void> | undefined;
  try {
    for await (const chunk of flushing(noted(), file, flushEarly ? FLUSH_BYTES : Infinity)) {
      await writing;
      writing = awaitedLater(writeAll(file, chunk));
    }
    await writing;
    return result as Result;
  } finally {
    await file.close();
  }
}

async function writeAll(file: FileHandle, chunk: Buffer): Promise<void> {
  for (let at = 0; at < chunk.length;) at += (await file.write(chunk, at)).bytesWritten;
}

async function* flushing(
  chunks: AsyncIterable<Buffer>,
  file: FileHandle,
  everyBytes: number,
): AsyncGenerator<Buffer> {
  let flush: Promise<void> | undefined;
  let unflushed = 0;
  for await (const chunk of chunks) {
    yield chunk;
    unflushed += chunk.length;
    if (unflushed < (isChatBusy() ? DISK_STEP_BYTES : everyBytes)) continue;
    await flush;
    flush = awaitedLater(file.datasync());
    unflushed = 0;
  }
  await flush;
}

/** A disk that is told of freed space takes a fifth of a second over a gigabyte, and serves nobody meanwhile. */
export async function removeInSteps(path: string): Promise<void> {
  if (isChatBusy()) {
    await using file = await open(path, 'r+');
    for (let { size } = await file.stat(); size > DISK_STEP_BYTES; size -= DISK_STEP_BYTES)
      await file.truncate(size - DISK_STEP_BYTES);
  }
  await rm(path);
}

/** Gives `to` its name only once `write` has succeeded, so even a crash leaves no half file there. */
export async function writeWhole<T>(to: string, write: (draft: string) => Promise<T>): Promise<T> {
  const draft = `${to}.partial`;
  try {
    const result = await write(draft);
    await rename(draft, to);
    return result;
  } finally {
    await rm(draft, { force: true });
  }
}

export async function withWorkFolder<T>(
  parent: string,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(parent, '.ringwarden-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export async function statIfPresent(
  path: string,
  look: (path: string) => Promise<Stats> = stat,
): Promise<Stats | undefined> {
  try {
    return await look(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(systemErrorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** The closest folder above the absolute `path` that exists already. */
export async function existingParent(path: string): Promise<string> {
  const parent = dirname(path);
  const found = await statIfPresent(parent);
  if (found?.isDirectory()) return parent;
  if (!found && parent !== path) return existingParent(parent);
  throw new Problem('bad-output', `${parent} is not a folder.`, 'Choose another output path.');
}

const FILE_FAULTS: Record<string, string> = {
  EACCES: 'permission was denied',
  EPERM: 'permission was denied',
  EROFS: 'the disk is read-only',
  EBUSY: 'another program is using it',
  ENOENT: 'it was not found',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'the path is too long',
};

/** Puts the everyday file system faults into words, and returns any other error as it is. */
export function explainFileError(error: unknown): unknown {
  const fault = FILE_FAULTS[systemErrorCode(error) ?? ''];
  if (!fault || !(error instanceof Error) || !('path' in error)) return error;
  return new Problem(
    'file-access',
    `Could not use ${error.path}: ${fault}.`,
    'Check the path and its permissions, then try again.',
    { cause: error },
  );
}

export async function* abortable(
  chunks: AsyncIterable<Buffer>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    signal?.throwIfAborted();
    yield chunk;
  }
}
