import { type Dispatcher, request } from 'undici';
import { backoff, retryAfterMilliseconds } from '../../base/backoff.js';
import { type Clock, HOUR, later, MINUTE, SECOND } from '../../base/clock.js';
import { readUpTo } from '../../base/network/read-body.js';
import { Problem, systemErrorCode } from '../../base/problem.js';
import { withTimeout } from '../../base/timeout.js';

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MOST_REDIRECTS = 5;
/** Someone is waiting in chat, so a longer wait is reported instead. */
const LONGEST_WAIT = 10 * SECOND;

export const MEGABYTE = 1024 * 1024;

export interface HttpParts {
  dispatcher: Dispatcher;
  clock: Clock;
  signal: AbortSignal;
}

export interface Ask {
  /** The most bytes to accept. */
  limit: number;
  method?: 'GET' | 'HEAD';
  headers?: Record<string, string>;
  /** For each attempt, body included. */
  timeout?: number;
  attempts?: number;
  /** Statuses besides 200 that are an answer rather than a failure. */
  accept?: number[];
}

export interface Reply {
  status: number;
  bytes: Buffer;
  header(name: string): string | undefined;
}

/** Every call to a catalogue's host: bounded in time, size and attempts. Messages name only hosts. */
export class SourceHttp {
  private readonly parts: HttpParts;
  private readonly credential: { origin: string; token: string } | undefined;
  private readonly blockedUntil = new Map<string, Date>();

  constructor(parts: HttpParts, credential?: { origin: string; token: string }) {
    this.parts = parts;
    this.credential = credential;
  }

  async get(address: string, ask: Ask): Promise<Reply> {
    const { clock, signal } = this.parts;
    const url = new URL(address);
    const blocked = this.blockedUntil.get(url.host);
    if (blocked && blocked > clock.now()) throw this.rateLimited(url.host, blocked);

    for (let attempt = 1; ; attempt++) {
      const isLast = attempt >= (ask.attempts ?? 3);
      const reply = await this.attempt(url, ask);
      let wait = backoff(attempt - 1, LONGEST_WAIT);
      if (typeof reply === 'string') {
        if (isLast) throw unreachable(`${url.host} ${reply}.`);
      } else if (reply.status === 200 || ask.accept?.includes(reply.status)) {
        return reply;
      } else if (isRateLimit(reply)) {
        wait = Math.min(waitAskedFor(reply, clock.now()) ?? MINUTE, HOUR);
        if (isLast || wait > LONGEST_WAIT) {
          const until = later(clock.now(), wait);
          this.blockedUntil.set(url.host, until);
          throw this.rateLimited(url.host, until);
        }
      } else if (isLast || (reply.status < 500 && reply.status !== 408)) {
        throw refused(url.host, reply.status);
      }
      await clock.sleep(wait, signal);
    }
  }

  /** The reply, or in words why there was none. */
  private attempt(url: URL, ask: Ask): Promise<Reply | string> {
    return withTimeout(ask.timeout ?? 20 * SECOND, this.parts.signal, (signal) =>
      this.follow(url, ask, signal).catch((error: unknown) => {
        this.parts.signal.throwIfAborted();
        if (error instanceof Problem) throw error;
        if (signal.aborted) return 'did not answer in time';
        return `did not answer (${systemErrorCode(error) ?? 'no error code'})`;
      }),
    );
  }

  private async follow(start: URL, ask: Ask, signal: AbortSignal): Promise<Reply> {
    let url = start;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const token = this.credential?.origin === url.origin ? this.credential.token : undefined;
      const { statusCode, headers, body } = await request(url, {
        dispatcher: this.parts.dispatcher,
        signal,
        method: ask.method ?? 'GET',
        // Or each HEAD, which asks whether the index has changed, would cost a new connection.
        reset: false,
        headers: {
          'user-agent': 'Ringwarden',
          ...ask.headers,
          ...(token ? { authorization: `Bearer ${token}` } : {}),
        },
      });
      const header = (name: string): string | undefined => [headers[name]].flat()[0];
      if (statusCode === 200) {
        return { status: statusCode, header, bytes: await readBody(body, ask.limit, url.host) };
      }
      await body.dump();
      const location = header('location');
      if (!REDIRECTS.has(statusCode) || !location) {
        return { status: statusCode, header, bytes: Buffer.alloc(0) };
      }
      const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
      if (!next || ![url.protocol, 'https:'].includes(next.protocol)) {
        throw unreachable(`${url.host} redirected to an address that is not https.`);
      }
      url = next;
    }
    throw unreachable(`${start.host} was still redirecting after ${MOST_REDIRECTS} redirects.`);
  }

  private rateLimited(host: string, until: Date): Problem {
    const time = later(until, MINUTE - 1)
      .toISOString()
      .slice(11, 16);
    return new Problem(
      'source-rate-limited',
      `The rate limit of ${host} is used up until ${time} UTC.`,
      this.credential
        ? 'Try again then.'
        : 'Try again then. A repository allows more with a token in RINGWARDEN_CATALOGUE_TOKEN.',
    );
  }
}

async function readBody(body: AsyncIterable<Buffer>, limit: number, host: string): Promise<Buffer> {
  const bytes = await readUpTo(body, limit);
  if (bytes) return bytes;
  throw new Problem(
    'source-too-large',
    `${host} sent more than the ${limit / MEGABYTE} MB that such a file may have.`,
    'Check that the catalogue in the configuration is a WinGet source.',
  );
}

/** GitHub answers 403 both for its limits and for missing rights. */
function isRateLimit({ status, header }: Reply): boolean {
  const isMarked = header('x-ratelimit-remaining') === '0' || header('retry-after') !== undefined;
  return status === 429 || (status === 403 && isMarked);
}

function waitAskedFor({ header }: Reply, now: Date): number | undefined {
  const reset = Number(header('x-ratelimit-reset') ?? header('ratelimit-reset')) * SECOND;
  return (
    retryAfterMilliseconds(header('retry-after'), now) ??
    (Number.isNaN(reset) ? undefined : Math.max(SECOND, reset - now.getTime()))
  );
}

function unreachable(message: string): Problem {
  return new Problem(
    'source-unreachable',
    message,
    "Try again later. If it lasts, check that the bot's network reaches that host and trusts its certificate.",
  );
}

function refused(host: string, status: number): Problem {
  const message = `${host} answered HTTP ${status}.`;
  if (status >= 500 || status === 408) return unreachable(message);
  return new Problem(
    'source-refused',
    message,
    status === 401 || status === 403
      ? 'Check that the source may be read, and that RINGWARDEN_CATALOGUE_TOKEN, if set, has not expired.'
      : 'Check the catalogue in the configuration. A private repository needs RINGWARDEN_CATALOGUE_TOKEN.',
  );
}
