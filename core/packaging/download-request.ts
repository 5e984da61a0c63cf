import type { Readable } from 'node:stream';
import { type Dispatcher, request } from 'undici';
import { retryAfterMilliseconds } from '../base/backoff.js';
import { type Clock, MINUTE } from '../base/clock.js';
import { Problem, systemErrorCode } from '../base/problem.js';
import { isPassingStatus, PassingFault } from '../base/retry.js';
import { gather } from './gather.js';

export const USER_AGENT = 'Ringwarden';
const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const RANGE_TROUBLE = new Set([206, 400, 403, 412, 416, 501]);
/** Limits silence, not duration: a large installer on a slow line may take hours. */
const SILENCE_LIMIT = MINUTE;

export interface Connection {
  dispatcher: Dispatcher;
  clock: Clock;
  signal?: AbortSignal;
  userAgent?: string | undefined;
}

export interface Answer {
  /** The host at the end of the redirects. URLs stay out of messages: queries often hold tokens. */
  host: string;
  /** Of the whole file. */
  size: number | undefined;
  /** Where in the file `chunks` begin. */
  from: number;
  /** Without one, there is no safe way to resume. */
  validator: string | undefined;
  chunks: AsyncIterable<Buffer[]>;
  discard(): void;
}

/** Asks for the rest of the file, if it is still the one that had this validator. */
export interface Resumption {
  from: number;
  validator: string;
}

/** Follows `address` to the file. The answer begins where `resume` asks, or else at the start. */
export async function requestFile(
  address: string,
  connection: Connection,
  resume?: Resumption,
): Promise<Answer> {
  let url = webUrl(address);
  if (!url) throw badAddress("The installer's address is not an http or https URL.");
  for (let redirects = 0; ; redirects++) {
    const { host } = url;
    const { statusCode, headers, body } = await get(url, connection, resume);
    // Dropping a body raises an error on it, which would otherwise end the process.
    body.on('error', () => undefined);
    const part = partIn(statusCode, headers, resume);
    if (part) return { host, ...part, chunks: receive(body, host), discard: () => body.destroy() };
    body.destroy();
    // Another part, a part of another file, or a refusal to give parts.
    if (resume && RANGE_TROUBLE.has(statusCode)) return requestFile(address, connection);
    if (isPassingStatus(statusCode)) {
      // A time that has already come leaves the wait to the backoff.
      const retryAfter =
        retryAfterMilliseconds(first(headers['retry-after']), connection.clock.now()) || undefined;
      throw new PassingFault(`${host} answered HTTP ${statusCode}`, { retryAfter });
    }
    const location = first(headers.location);
    if (!REDIRECTS.has(statusCode) || !location) throw refused(host, statusCode);
    if (redirects === MAX_REDIRECTS) {
      throw badAddress(`${host} was still redirecting after ${MAX_REDIRECTS} redirects.`);
    }
    url = redirectTarget(url, location);
  }
}

function partIn(
  status: number,
  headers: Dispatcher.ResponseData['headers'],
  resume: Resumption | undefined,
): Pick<Answer, 'from' | 'size' | 'validator'> | undefined {
  const etag = first(headers.etag);
  // If-Range takes no weak tag.
  const validator = etag && !etag.startsWith('W/') ? etag : first(headers['last-modified']);
  if (status === 200) {
    const length = Number(first(headers['content-length']));
    return { from: 0, size: Number.isInteger(length) ? length : undefined, validator };
  }
  if (status !== 206 || !resume || (validator ?? resume.validator) !== resume.validator)
    return undefined;
  const [, from, size] =
    /^bytes (\d+)-\d+\/(\d+|\*)$/i.exec(first(headers['content-range']) ?? '') ?? [];
  if (Number(from) !== resume.from) return undefined;
  return { ...resume, size: size === '*' ? undefined : Number(size) };
}

async function get(
  url: URL,
  { dispatcher, signal, userAgent = USER_AGENT }: Connection,
  resume: Resumption | undefined,
): Promise<Dispatcher.ResponseData> {
  const range = resume && { range: `bytes=${resume.from}-`, 'if-range': resume.validator };
  try {
    return await request(url, {
      dispatcher,
      signal,
      // Some download hosts turn away a client that has no name.
      headers: {
        'user-agent': userAgent,
        accept: '*/*',
        'accept-encoding': 'identity',
        ...range,
      },
      headersTimeout: SILENCE_LIMIT,
      bodyTimeout: SILENCE_LIMIT,
    });
  } catch (error) {
    if (error instanceof Problem) throw error;
    const code = systemErrorCode(error) ?? 'no error code';
    if (!/CERT|UNABLE_TO_VERIFY/.test(code)) {
      throw new PassingFault(`${url.host} did not answer (${code})`, { cause: error });
    }
    throw new Problem(
      'download-untrusted',
      `The TLS certificate of ${url.host} is not trusted (${code}).`,
      "If a proxy inspects the bot's traffic, give its root certificate as certificateAuthority, or in NODE_EXTRA_CA_CERTS. Otherwise tell the vendor.",
      { cause: error },
    );
  }
}

async function* receive(body: Readable, host: string): AsyncGenerator<Buffer[]> {
  try {
    yield* gather(body);
  } catch (error) {
    throw new PassingFault(`${host} stopped before the end of the file`, { cause: error });
  }
}

function redirectTarget(from: URL, location: string): URL {
  const to = webUrl(location, from);
  if (!to) throw badAddress(`${from.host} redirected to an address that is not http or https.`);
  if (from.protocol === 'https:' && to.protocol === 'http:') {
    throw badAddress(`${from.host} redirected from https to unencrypted http at ${to.host}.`);
  }
  return to;
}

function webUrl(address: string, base?: URL): URL | undefined {
  if (!URL.canParse(address, base?.href)) return undefined;
  const url = new URL(address, base);
  return url.protocol === 'http:' || url.protocol === 'https:' ? url : undefined;
}

function first(header: string | string[] | undefined): string | undefined {
  return Array.isArray(header) ? header[0] : header;
}

function badAddress(message: string): Problem {
  return new Problem(
    'download-address',
    message,
    "Try another version, or report the address to the package's maintainers.",
  );
}

function refused(host: string, status: number): Problem {
  return new Problem(
    'download-refused',
    `${host} answered HTTP ${status} instead of sending the installer.`,
    status === 404 || status === 410
      ? 'The vendor has probably withdrawn this version. Publish a newer one.'
      : "Check that the bot's network may reach that host, and that the vendor allows automated downloads. If it serves only clients that it knows, set publishing.userAgent.",
  );
}
