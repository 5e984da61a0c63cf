import { setImmediate as nextTurn } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { request } from 'undici';
import { fromBufferPromise } from 'yauzl';
import { backoff } from '../base/backoff.js';
import { MINUTE } from '../base/clock.js';
import { LIMITS, sizeText } from '../base/limits.js';
import { Problem, systemErrorCode } from '../base/problem.js';
import { withTimeout } from '../base/timeout.js';
import type { GraphConnection } from './graph.js';
import { jsonBatches } from './json-batches.js';

const ATTEMPTS = 3;
const TIMEOUT = 2 * MINUTE;
const BYTES_PER_TURN = 256 * 1024;

/**
 * The rows inside an export job's zip, a batch to each turn of the event loop. A batch counts only if
 * the last one is reached. The address is pre-signed, so no token is sent.
 */
export async function* downloadExport(
  connection: GraphConnection,
  url: string,
): AsyncGenerator<unknown[]> {
  const zip = await download(connection, url);
  try {
    for await (const rows of jsonBatches(jsonFileIn(zip), 'values', BYTES_PER_TURN)) {
      yield rows;
      await nextTurn();
    }
  } catch (error) {
    throw new Problem(
      'report',
      `Intune's exported report is damaged or too large (over ${sizeText(LIMITS.reportBytes)}).`,
      "Ringwarden tries again at the next health check. If it repeats, the bot's log has the details.",
      { cause: error },
    );
  }
}

async function download(connection: GraphConnection, url: string): Promise<Buffer> {
  for (let attempt = 1; ; attempt++) {
    const outcome = await downloadOnce(connection, url);
    if (Buffer.isBuffer(outcome)) return outcome;
    const mayPass = typeof outcome === 'string' || outcome >= 500 || [408, 429].includes(outcome);
    if (!mayPass || attempt >= ATTEMPTS) {
      const host = URL.canParse(url) ? new URL(url).hostname : 'an invalid address';
      throw new Problem(
        'report',
        `Intune's storage at ${host} did not give the exported report (${outcome}).`,
        'Check that the bot can reach that host.',
      );
    }
    await connection.clock.sleep(backoff(attempt, MINUTE, connection.firstWait), connection.signal);
  }
}

/** The bytes, the status, or the network error's code. The error itself could quote the address. */
async function downloadOnce(
  { dispatcher, signal }: GraphConnection,
  url: string,
): Promise<Buffer | number | string> {
  try {
    return await withTimeout(TIMEOUT, signal, async (limited) => {
      const { statusCode, body } = await request(url, { dispatcher, signal: limited });
      if (statusCode === 200) return Buffer.from(await body.arrayBuffer());
      await body.dump();
      return statusCode;
    });
  } catch (error) {
    signal.throwIfAborted();
    return systemErrorCode(error) ?? 'no answer';
  }
}

async function* jsonFileIn(bytes: Buffer): AsyncGenerator<Buffer> {
  const zip = await fromBufferPromise(bytes);
  let files = 0;
  for await (const entry of zip.eachEntry()) {
    if (!/\.json$/i.test(entry.fileName)) continue;
    // Taking the first of several would pass off a part as the whole.
    if (++files > 1) throw new Error('The export has several JSON files');
    // yauzl fails the stream unless it has exactly this size.
    if (entry.uncompressedSize > LIMITS.reportBytes) throw new Error('The export is too large');
    let checksum = 0;
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error('The export has a wrong checksum');
  }
  if (files === 0) throw new Error('The export has no JSON file');
}
