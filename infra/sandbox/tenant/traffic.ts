import { STATUS_CODES } from 'node:http';
import { unescape as decode } from 'node:querystring';
import type { SandboxClock } from '../clock.js';
import { Gate } from '../gate.js';
import { graphError, Refusal, type Reply, storageError } from './reply.js';
import type { Chooser, Fault, Hold, LoggedRequest, RequestMatch } from './types.js';

const LOG_SIZE = 10_000;

type Call = Pick<LoggedRequest, 'method' | 'path' | 'query'>;
type Armed<T> = T & { skip: number; times: number };

function take<T extends RequestMatch>(armed: Armed<T>[], call: Call): T | undefined {
  for (const rule of armed) {
    if (rule.times <= 0 || (rule.method ?? call.method).toUpperCase() !== call.method) continue;
    const targets = call.query ? [call.path, `${call.path}?${call.query}`] : [call.path];
    if (targets.every((target) => target.search(rule.path) < 0)) continue;
    if (rule.skip-- > 0) continue;
    rule.times--;
    return rule;
  }
  return undefined;
}

function faultReply(
  { status, retryAfter }: Pick<Fault, 'status' | 'retryAfter'>,
  call: Call,
): Reply | 'reset' {
  if (status === 'reset') return status;
  const phrase = STATUS_CODES[status] ?? 'Unknown Error';
  const refuse = call.path.startsWith('/storage/') ? storageError : graphError;
  const { reply } = refuse(status, phrase.replaceAll(' ', ''), phrase);
  if (retryAfter === undefined) return reply;
  return { ...reply, headers: { ...reply.headers, 'retry-after': String(retryAfter) } };
}

async function answer(effect: () => Promise<Reply>): Promise<Reply> {
  try {
    return await effect();
  } catch (error) {
    if (error instanceof Refusal) return error.reply;
    return graphError(500, 'InternalServerError', `The sandbox failed: ${error}`).reply;
  }
}

/** Every Graph and storage request passes here, to be logged and to meet any injected fault. */
export class Traffic {
  readonly log: LoggedRequest[] = [];
  pageSize = Number.POSITIVE_INFINITY;
  blocksUntilExpiry = Number.POSITIVE_INFINITY;
  failNextCommit = false;
  closed = false;
  chooser: Chooser | undefined;
  #faults: Armed<Fault>[] = [];
  #holds: Armed<RequestMatch & { gate: Gate }>[] = [];
  readonly #clock: SandboxClock;

  constructor(clock: SandboxClock) {
    this.#clock = clock;
  }

  add(fault: Fault): void {
    this.#faults.push({ ...fault, skip: fault.skip ?? 0, times: fault.times ?? 1 });
  }

  hold(match: RequestMatch): Hold {
    const gate = new Gate();
    this.#holds.push({ ...match, skip: match.skip ?? 0, times: 1, gate });
    return gate;
  }

  clear(): void {
    for (const { gate } of this.#holds) gate.release();
    this.#holds = [];
    this.#faults = [];
    this.chooser = undefined;
    this.pageSize = Number.POSITIVE_INFINITY;
    this.blocksUntilExpiry = Number.POSITIVE_INFINITY;
    this.failNextCommit = false;
  }

  async exchange(method: string, url: URL, effect: () => Promise<Reply>): Promise<Reply | 'reset'> {
    const call = { method, path: decode(url.pathname), query: decode(url.search.slice(1)) };
    await take(this.#holds, call)?.gate.pass();
    const chosen = await this.chooser?.(call);
    // By now another tenant may own the data folder.
    if (this.closed) return 'reset';
    const fault = chosen ?? take(this.#faults, call);
    if (fault?.afterEffect) await answer(effect);
    const reply = fault ? faultReply(fault, call) : await answer(effect);
    const status = reply === 'reset' ? reply : reply.status;
    if (this.log.push({ ...call, status, at: this.#clock.now() }) > LOG_SIZE) this.log.shift();
    return reply;
  }
}
