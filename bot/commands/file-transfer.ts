// What both platforms share when a file comes in or goes out.

import { type Dispatcher, request } from 'undici';
import { amount, shorten } from '../../cards/wording.js';
import { retryAfterMilliseconds } from '../../core/base/backoff.js';
import { type Clock, MINUTE } from '../../core/base/clock.js';
import { LIMITS } from '../../core/base/limits.js';
import { readUpTo } from '../../core/base/network/read-body.js';
import { Problem, systemErrorCode } from '../../core/base/problem.js';
import { isPassingStatus, PassingFault, retrying } from '../../core/base/retry.js';
import { withTimeout } from '../../core/base/timeout.js';
import type { Core } from '../../core/changes/core.js';
import type { OutgoingFile } from './chat-platform.js';

const TRANSFER_TIMEOUT = 2 * MINUTE;
const MOST_REDIRECTS = 3;
const ATTEMPTS = 3;
const LONGEST_ASKED_WAIT = MINUTE;

export type TransferParts = Pick<Core, 'dispatcher' | 'signal' | 'clock'>;

export interface RemoteFile {
  name: string;
  url: string;
  headers?: Record<string, string>;
  /** Asked of the address and of each redirect, before anything is sent there. */
  isTrusted(url: URL): boolean;
  /** What to do when the platform will not hand the file over. */
  remedy: string;
}

export function verifyAttachmentCount(count: number): void {
  if (count <= LIMITS.attachments) return;
  throw new Problem(
    'too-many-files',
    `The message has ${count} files, and a command takes at most ${LIMITS.attachments}.`,
    'Send it again with fewer.',
  );
}

/** The name may hold outside text, and OneDrive refuses many characters. */
export function sendable(file: OutgoingFile): OutgoingFile {
  if (file.bytes.length > LIMITS.sentFileBytes) {
    throw fileTooLarge(file.name, LIMITS.sentFileBytes, 'Ask for less, or for another format.');
  }
  return { ...file, name: file.name.replace(/[^\p{L}\p{N}._-]+/gu, '-') };
}

function fileTooLarge(name: string, limitBytes: number, remedy: string): Problem {
  const limit =
    limitBytes % 1024 ** 2 === 0
      ? `${amount(limitBytes / 1024 ** 2)} MB`
      : `${amount(limitBytes / 1024)} KB`;
  return new Problem('file-too-large', `"${shorten(name, 80)}" is larger than ${limit}.`, remedy);
}

/** The same origin as an address that is already trusted, or HTTPS within one of the domains. */
export function isOwnHost(url: URL, trusted: string, domains: string[]): boolean {
  if (url.origin === new URL(trusted).origin) return true;
  const isWithin = domains.some((domain) => `.${url.hostname}`.endsWith(`.${domain}`));
  return url.protocol === 'https:' && isWithin;
}

/** `step` throws a `PassingFault` only where repeating it cannot make a second file. */
export function retryingTransfer<T>(network: TransferParts, step: () => Promise<T>): Promise<T> {
  return retrying(network, ATTEMPTS, step, LONGEST_ASKED_WAIT);
}

/** One try at a signed address. Gives the status, unless it is one that may pass. */
export function uploadOnce(
  { dispatcher, signal, clock }: TransferParts,
  url: URL,
  upload: { method: 'PUT' | 'POST'; headers: Record<string, string>; body: Buffer },
): Promise<number> {
  return timed(signal, async (limited) => {
    const response = await request(url, { ...upload, dispatcher, signal: limited });
    await response.body.dump();
    verifyNotPassing(response, clock);
    return response.statusCode;
  });
}

export async function downloadFile(
  network: TransferParts,
  file: RemoteFile,
  limitBytes: number,
): Promise<Buffer> {
  try {
    return await retryingTransfer(network, () => downloadOnce(network, file, limitBytes));
  } catch (error) {
    if (!(error instanceof PassingFault)) throw error;
    throw unreadable({ ...file, remedy: 'Send it again.' }, error.message);
  }
}

function downloadOnce(
  network: TransferParts,
  file: RemoteFile,
  limitBytes: number,
): Promise<Buffer> {
  return timed(network.signal, async (limited) => {
    const bytes = await readUpTo((await open(file, network, limited)).body, limitBytes);
    if (bytes) return bytes;
    throw fileTooLarge(file.name, limitBytes, 'Send a smaller file.');
  });
}

function verifyNotPassing({ statusCode, headers }: Dispatcher.ResponseData, clock: Clock): void {
  if (!isPassingStatus(statusCode)) return;
  const retryAfter = retryAfterMilliseconds(headers['retry-after']?.toString(), clock.now());
  throw new PassingFault(`HTTP ${statusCode}`, { retryAfter });
}

async function timed<T>(
  signal: AbortSignal,
  work: (limited: AbortSignal) => Promise<T>,
): Promise<T> {
  try {
    return await withTimeout(TRANSFER_TIMEOUT, signal, work);
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof Problem || error instanceof PassingFault) throw error;
    // The error itself could quote the address, which is a credential.
    throw new PassingFault(systemErrorCode(error) ?? 'no answer');
  }
}

export function unreadable(file: Pick<RemoteFile, 'name' | 'remedy'>, reason: string): Problem {
  const message = `Ringwarden could not fetch "${shorten(file.name, 80)}" (${reason}).`;
  return new Problem('file-unreadable', message, file.remedy);
}

async function open(
  file: RemoteFile,
  { dispatcher, clock }: TransferParts,
  signal: AbortSignal,
): Promise<Dispatcher.ResponseData> {
  let url = new URL(file.url);
  for (let redirects = 0; ; redirects++) {
    if (!file.isTrusted(url)) {
      const remedy = 'Upload the file itself, not a link to another service.';
      throw unreadable({ ...file, remedy }, `it is kept at ${url.hostname}`);
    }
    const response = await request(url, { dispatcher, signal, headers: file.headers });
    const { statusCode, headers, body } = response;
    const isPage = /^text\/html/i.test(String(headers['content-type']));
    const isFile = !isPage || /\.html?$/i.test(file.name);
    if (statusCode === 200 && isFile) return response;
    await body.dump();
    if (statusCode === 200) throw unreadable(file, 'a web page came instead of the file');
    verifyNotPassing(response, clock);
    if (statusCode >= 400 || typeof headers.location !== 'string' || redirects >= MOST_REDIRECTS) {
      throw unreadable(file, `HTTP ${statusCode}`);
    }
    url = new URL(headers.location, url);
  }
}
