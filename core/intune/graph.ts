import { isDeepStrictEqual } from 'node:util';
import { ResponseType } from '@microsoft/microsoft-graph-client';
import type { Dispatcher } from 'undici';
import { z } from 'zod';
import { backoff, retryAfterMilliseconds } from '../base/backoff.js';
import { type Clock, MINUTE } from '../base/clock.js';
import type { Cloud } from '../base/cloud.js';
import { Problem } from '../base/problem.js';
import { withTimeout } from '../base/timeout.js';
import type { AccessTokens } from './access-tokens.js';
import { createGraphClient, type GraphAnswer } from './graph-client.js';
import { GraphFailure, hasStatus } from './graph-failure.js';
import type { Pacer, Priority } from './pacer.js';

const ATTEMPTS = 7;
const TIMEOUT = 2 * MINUTE;
const LONGEST_WAIT = 5 * MINUTE;

export interface GraphConnection {
  baseUrl: string;
  tokens: AccessTokens;
  dispatcher: Dispatcher;
  clock: Clock;
  pacer: Pacer;
  signal: AbortSignal;
  cloud: Cloud;
  /** The ids of those that go on everything we create in Intune. */
  scopeTags: string[];
  /** What the waits between retries, and between polls, grow from. A second by default. */
  firstWait?: number | undefined;
  /** How long something new may take to be listed, where that is known to differ from the usual. */
  listingDelay?: number | undefined;
}

export interface Call {
  /** Completes "asked to …" in errors and the audit log. */
  action: string;
  method?: 'get' | 'post' | 'patch' | 'delete';
  /** From the API version on, with its query already encoded. */
  path: string;
  body?: object;
  headers?: Record<string, string>;
  priority?: Priority;
  /** For a caller that would rather come back later than wait. */
  attempts?: number;
}

/** Reads from Graph. Writing takes a `GraphWriter`, which cannot exist without an audit trail. */
export class Graph {
  readonly connection: GraphConnection;
  protected priority: Priority = 'routine';

  constructor(connection: GraphConnection) {
    this.connection = connection;
  }

  async read<T>(call: Call, schema: z.ZodType<T>): Promise<T> {
    return parseAnswer(call, await this.send(call, { repeatable: true }), schema);
  }

  async find<T>(call: Call, schema: z.ZodType<T>): Promise<T | undefined> {
    try {
      return await this.read(call, schema);
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  async list<T>(call: Call, item: z.ZodType<T>): Promise<T[]> {
    const items: T[] = [];
    for await (const page of this.pages(call, item)) items.push(...page);
    return items;
  }

  /** For a list as long as the fleet, of which the caller keeps only a part. */
  async *pages<T>(call: Call, item: z.ZodType<T>): AsyncGenerator<T[]> {
    const pageSchema = pageSchemaOf(item);
    const withoutRepeats = repeatRemover();
    let path: string | null | undefined = call.path;
    while (path) {
      const text = await this.send({ ...call, path }, { repeatable: true });
      const page: ListPage<T> = parseAnswer(call, text, pageSchema, withoutRepeats);
      yield page.value;
      path = page['@odata.nextLink'];
    }
  }

  /** For what belongs to something that may have been deleted. */
  async listIfAny<T>(call: Call, item: z.ZodType<T>): Promise<T[]> {
    try {
      return await this.list(call, item);
    } catch (error) {
      if (hasStatus(error, 404)) return [];
      throw error;
    }
  }

  /** A call that is not `repeatable` is sent again only when Graph surely did not act on it. */
  protected async send(call: Call, { repeatable }: { repeatable: boolean }): Promise<string> {
    const { clock, signal, firstWait } = this.connection;
    let refusedTokens = 0;
    for (let attempt = 1; ; attempt++) {
      const answer = await this.sendInTurn(call);
      if (typeof answer === 'string') return answer;
      if (answer.status === 401 && ++refusedTokens <= 2) continue;
      const mayRetry = answer.status === 429 || (repeatable && answer.isUncertain);
      const asked = retryAfterMilliseconds(answer.retryAfter, clock.now());
      const wait = asked ?? backoff(attempt, MINUTE, firstWait);
      if (!mayRetry || attempt >= (call.attempts ?? ATTEMPTS) || wait > LONGEST_WAIT) throw answer;
      // Everything that was told the same moment would otherwise return together.
      await clock.sleep(wait + (asked ? Math.round((Math.random() * asked) / 10) : 0), signal);
    }
  }

  private sendInTurn(call: Call): Promise<string | GraphFailure> {
    const { pacer, signal } = this.connection;
    const { path, method = 'get', priority = this.priority } = call;
    return pacer.inTurn({ path, isWrite: method !== 'get', priority, signal }, () =>
      this.sendOnce(call),
    );
  }

  private async sendOnce(call: Call): Promise<string | GraphFailure> {
    const { baseUrl, tokens, dispatcher } = this.connection;
    const { action, method = 'get', path, body } = call;
    const token = await tokens.get(this.connection.signal);
    const request = createGraphClient(baseUrl, token, dispatcher)
      .api(path.startsWith('/') ? baseUrl + path : path)
      .headers(call.headers ?? {})
      .responseType(ResponseType.RAW);
    // Read last, because getting a token can outlast a lease.
    const { signal } = this.connection;
    try {
      return await withTimeout(TIMEOUT, signal, async (limited) => {
        request.option('signal', limited);
        const answer: GraphAnswer = await (method === 'get' || method === 'delete'
          ? request[method]()
          : request[method](body ?? {}));
        if (answer.status === 401) tokens.discard(token);
        return answer.status < 300 ? answer.text : GraphFailure.fromAnswer(call, answer);
      });
    } catch (error) {
      signal.throwIfAborted();
      return GraphFailure.fromNetwork(action, error);
    }
  }
}

interface ListPage<T> {
  value: T[];
  '@odata.nextLink'?: string | null | undefined;
}

/** zod compiles each new object schema, which costs more than reading a short list. */
const pageSchemas = new WeakMap<z.ZodType, z.ZodType>();

function pageSchemaOf<T>(item: z.ZodType<T>): z.ZodType<ListPage<T>> {
  const schema =
    pageSchemas.get(item) ??
    z.object({ value: z.array(item), '@odata.nextLink': z.string().nullish() });
  pageSchemas.set(item, schema);
  return schema as z.ZodType<ListPage<T>>;
}

/** Something added while a list is read pushes the end of one page onto the next. */
function repeatRemover(): (page: unknown) => unknown {
  let before = new Map<unknown, unknown>();
  return (page) => {
    const { value, ...rest } = page as { value: { id?: unknown }[] };
    const fresh = value.filter((item) => !item.id || !isDeepStrictEqual(before.get(item.id), item));
    if (value.length > 0) before = new Map(value.map((item) => [item.id, item]));
    return { ...rest, value: fresh };
  };
}

function parseAnswer<T>(
  call: Call,
  text: string,
  schema: z.ZodType<T>,
  prepare = (answer: unknown): unknown => answer,
): T {
  try {
    return schema.parse(prepare(JSON.parse(text)));
  } catch (error) {
    throw new Problem(
      'graph-answer',
      `Microsoft Graph gave an answer that Ringwarden cannot read when asked to ${call.action}.`,
      "Try again. If it repeats, the bot's log shows which field was unexpected.",
      { cause: error },
    );
  }
}

/** An OData string literal, which keeps any text from becoming part of the query. */
export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The SDK leaves `&`, `+` and `#` unencoded, so queries are built here. */
export function withQuery(path: string, query: Record<string, string>): string {
  const pairs = Object.entries(query).map(([key, value]) => `${key}=${encodeURIComponent(value)}`);
  return `${path}?${pairs.join('&')}`;
}
