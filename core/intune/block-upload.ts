import { Readable } from 'node:stream';
import { request } from 'undici';
import { backoff } from '../base/backoff.js';
import { MINUTE, SECOND } from '../base/clock.js';
import { yieldToChat } from '../base/event-loop.js';
import { Problem, systemErrorCode } from '../base/problem.js';
import { withTimeout } from '../base/timeout.js';
import { roomToRead } from '../packaging/files.js';
import type { ContentFile, UploadUri } from './content-file.js';
import type { GraphConnection } from './graph.js';

const BLOCK_SIZE = 6 * 1024 * 1024;
/** Each holds a block in memory. */
const BLOCKS_AT_ONCE = 4;
/** TLS encrypts a write in one go and into fresh memory, so a whole block would hold up chat. */
const WRITE_SIZE = 256 * 1024;
const ATTEMPTS = 7;
const BLOCK_TIMEOUT = 5 * MINUTE;
/** An address's real lifetime is not documented; other clients renew at this age. */
const RENEW_AFTER = 450 * SECOND;

export interface Payload {
  size: number;
  /** Fills `into`, and gives the part of it that was filled. */
  read(offset: number, into: Buffer): Promise<Buffer>;
}

/** How far an upload has come. It is kept up to date in place. */
export interface Sent {
  /** From the first, without a gap. */
  blocks: number;
  /** Those that arrived past a gap. */
  beyond?: number[] | undefined;
  isWhole: boolean;
}

/** Sends a payload to the storage address that Intune hands out, renewing it as needed. */
export async function uploadBlocks(
  connection: GraphConnection,
  file: ContentFile,
  payload: Payload,
  onProgress: (done: number, total: number) => void,
  sent: Sent,
): Promise<void> {
  if (sent.isWhole) return;
  const blob = new BlockBlob(connection, file, await file.uploadUri());
  const count = Math.ceil(payload.size / BLOCK_SIZE);
  const arrived = new Set(sent.beyond);
  let next = sent.blocks;
  await inLanes(connection.signal, async (signal) => {
    // One for all of a lane's blocks: they live long enough that only a full collection frees them.
    let room: Buffer | undefined;
    while (next < count) {
      const index = next++;
      if (index < sent.blocks || arrived.has(index)) continue;
      const offset = index * BLOCK_SIZE;
      const length = Math.min(BLOCK_SIZE, payload.size - offset);
      room ??= roomToRead(length);
      const block = await payload.read(offset, room.subarray(0, length));
      const query = `comp=block&blockid=${encodeURIComponent(blockId(index))}`;
      await blob.put({ query, body: block, headers: { 'x-ms-blob-type': 'BlockBlob' }, signal });
      arrived.add(index);
      while (arrived.delete(sent.blocks)) sent.blocks++;
      sent.beyond = [...arrived];
      onProgress(Math.min((sent.blocks + arrived.size) * BLOCK_SIZE, payload.size), payload.size);
    }
  });
  const latest = Array.from({ length: count }, (_, index) => `<Latest>${blockId(index)}</Latest>`);
  const list = `<?xml version="1.0" encoding="utf-8"?><BlockList>${latest.join('')}</BlockList>`;
  await blob.put({
    query: 'comp=blocklist',
    body: Buffer.from(list),
    headers: { 'content-type': 'application/xml' },
    signal: connection.signal,
  });
  sent.isWhole = true;
}

/** Storage demands ids of equal length. */
function blockId(index: number): string {
  return Buffer.from(String(index).padStart(6, '0')).toString('base64');
}

async function* slices(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let at = 0; at < bytes.length; at += WRITE_SIZE) {
    if (at % 2 ** 20 === 0) await yieldToChat();
    yield bytes.subarray(at, at + WRITE_SIZE);
  }
}

/** Runs `lane` several times at once. The first failure stops the rest, and is thrown once they end. */
async function inLanes(
  outer: AbortSignal,
  lane: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  outer.throwIfAborted();
  const stop = new AbortController();
  const abort = (): void => stop.abort(outer.reason);
  outer.addEventListener('abort', abort);
  await Promise.all(
    Array.from({ length: BLOCKS_AT_ONCE }, () =>
      lane(stop.signal).catch((error: unknown) => stop.abort(error)),
    ),
  );
  outer.removeEventListener('abort', abort);
  stop.signal.throwIfAborted();
}

interface Put {
  query: string;
  body: Buffer;
  headers: Record<string, string>;
  signal: AbortSignal;
}

class BlockBlob {
  private readonly connection: GraphConnection;
  private readonly file: ContentFile;
  private readonly inFlight = new Set<Promise<unknown>>();
  private address: UploadUri;
  private obtainedAt: number;
  /** One that failed stays here, so that no other block asks again. */
  private renewal: Promise<void> | undefined;

  constructor(connection: GraphConnection, file: ContentFile, address: UploadUri) {
    this.connection = connection;
    this.file = file;
    this.address = address;
    this.obtainedAt = connection.clock.now().getTime();
  }

  async put(put: Put): Promise<void> {
    const { clock, firstWait } = this.connection;
    const refused: UploadUri[] = [];
    for (let attempt = 1; ; attempt++) {
      put.signal.throwIfAborted();
      // Even a fresh address is sometimes refused once, so only a second refusal renews it.
      if (refused.at(-2) === this.address || this.isExpiring())
        this.renewal ??= this.renew(put.signal);
      while (this.renewal) await this.renewal;

      const { address } = this;
      const sending = this.send(put);
      this.inFlight.add(sending);
      const outcome = await sending.finally(() => this.inFlight.delete(sending));
      if (typeof outcome === 'number' && outcome < 300) return;
      if (outcome === 403) refused.push(address);
      const mayPass =
        typeof outcome === 'string' || outcome >= 500 || [403, 408, 429].includes(outcome);
      if (!mayPass || attempt >= ATTEMPTS) throw this.failure(outcome);
      await clock.sleep(backoff(attempt, MINUTE, firstWait), put.signal);
    }
  }

  private async renew(signal: AbortSignal): Promise<void> {
    // Renewing may void the old address, so the blocks that are using it finish first.
    await Promise.allSettled(this.inFlight);
    signal.throwIfAborted();
    this.address = await this.file.renew(this.address);
    this.obtainedAt = this.connection.clock.now().getTime();
    this.renewal = undefined;
  }

  private isExpiring(): boolean {
    const now = this.connection.clock.now().getTime();
    const expiry = this.address.expiresAt?.getTime() ?? Number.POSITIVE_INFINITY;
    return now - this.obtainedAt >= RENEW_AFTER || expiry - now < MINUTE;
  }

  /** The status, or the network error's code. The error itself could quote the address. */
  private async send({ query, body, headers, signal }: Put): Promise<number | string> {
    const { dispatcher } = this.connection;
    try {
      return await withTimeout(BLOCK_TIMEOUT, signal, async (limited) => {
        const response = await request(`${this.address.uri}&${query}`, {
          method: 'PUT',
          body: Readable.from(slices(body)),
          headers: { ...headers, 'content-length': String(body.length) },
          dispatcher,
          signal: limited,
        });
        await response.body.dump();
        return response.statusCode;
      });
    } catch (error) {
      signal.throwIfAborted();
      return systemErrorCode(error) ?? 'no answer';
    }
  }

  private failure(outcome: number | string): Problem {
    const { hostname } = new URL(this.address.uri);
    return new Problem(
      'upload',
      `Intune's storage at ${hostname} did not take the upload (${outcome}).`,
      'Check that the bot can reach that host, then retry.',
    );
  }
}
