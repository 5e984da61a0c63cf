import { backoff } from '../base/backoff.js';
import { MINUTE } from '../base/clock.js';
import { Problem } from '../base/problem.js';
import { PassingFault } from '../base/retry.js';
import { DownloadDraft, type Measures } from './download-draft.js';
import { type Connection, requestFile } from './download-request.js';
import { writeWhole } from './files.js';
import { MAX_APP_BYTES, MAX_APP_GIGABYTES } from './format.js';

const ATTEMPTS = 100;
/** In a row, without getting further into the file. */
const FRUITLESS_ATTEMPTS = 4;
const LONGEST_WAIT = 2 * MINUTE;

export interface DownloadOptions extends Connection {
  url: string;
  /** Hex, in either case. */
  sha256: string;
  to: string;
  /** `received` starts again from zero when the server cannot resume. */
  onProgress?: (received: number, total: number | undefined) => void;
}

export interface Downloaded {
  size: number;
  /** Lets `writePayload` read the file once instead of twice. */
  crc32: number;
}

/** Downloads `url`. The file `to` appears only when it is whole and has the expected hash. */
export function downloadVerified(options: DownloadOptions): Promise<Downloaded> {
  return writeWhole(options.to, async (path) => {
    const draft = new DownloadDraft(path);
    let furthest = 0;
    let fruitless = 0;
    for (let attempt = 1; ; attempt++) {
      try {
        return await downloadRest(draft, options);
      } catch (error) {
        options.signal?.throwIfAborted();
        if (!(error instanceof PassingFault)) throw error;
        // A long download on a poor line may break many times, and still get there.
        fruitless = draft.resumption() && draft.size > furthest ? 1 : fruitless + 1;
        furthest = Math.max(furthest, draft.size);
        if (fruitless === FRUITLESS_ATTEMPTS || attempt === ATTEMPTS) throw gaveUp(error, attempt);
        const wait = error.retryAfter ?? backoff(fruitless, LONGEST_WAIT);
        await options.clock.sleep(Math.min(wait, LONGEST_WAIT), options.signal);
      }
    }
  });
}

async function downloadRest(draft: DownloadDraft, options: DownloadOptions): Promise<Downloaded> {
  const answer = await requestFile(options.url, options, draft.resumption());
  const { host, size, from } = answer;
  let measures: Measures;
  try {
    verifySize(size ?? 0, host);
    measures = await draft.receive(answer, (received) => {
      verifySize(received, host);
      options.onProgress?.(received, size);
    });
  } finally {
    answer.discard();
  }
  if (size !== undefined && draft.size < size)
    throw new PassingFault(`${host} sent only a part of the file`);

  const expected = options.sha256.toLowerCase();
  const { sha256: actual, crc32, opening } = measures;
  if (actual === expected) return { size: draft.size, crc32 };
  if (from === 0) throw hashMismatch(host, expected, actual, isWebPage(opening));
  // Only a file that came in one piece shows that the vendor's is not the manifest's.
  draft.stopResuming();
  return downloadRest(draft, options);
}

/** Judged by the bytes, because some hosts label real installers text/html. */
function isWebPage(opening: string): boolean {
  return /^\s*</.test(opening) && /<(!doctype html|html|head|body|meta|script)\b/i.test(opening);
}

function verifySize(bytes: number, host: string): void {
  if (bytes <= MAX_APP_BYTES) return;
  throw new Problem(
    'too-large',
    `The installer at ${host} is larger than the ${MAX_APP_GIGABYTES} GB that Intune allows for one app.`,
    'Choose a smaller installer for this app.',
  );
}

function hashMismatch(host: string, expected: string, actual: string, webPage: boolean): Problem {
  const facts = `The manifest gives SHA-256 ${expected}, but the file from ${host} has ${actual}.`;
  return webPage
    ? new Problem(
        'hash-mismatch',
        `${facts} An HTML page came instead of the installer, such as a sign-in, block or error page.`,
        'Check whether a proxy or the vendor is blocking the download, then try again.',
      )
    : new Problem(
        'hash-mismatch',
        `${facts} Most likely the vendor replaced the file behind an unversioned URL.`,
        'Publish a newer version, or wait until the WinGet manifest has caught up.',
      );
}

function gaveUp(fault: PassingFault, attempts: number): Problem {
  return new Problem(
    'download-failed',
    `The download failed ${attempts} times. The last time, ${fault.message}.`,
    "Try again later. If it repeats, check that the bot's network may reach that host.",
    { cause: fault },
  );
}
