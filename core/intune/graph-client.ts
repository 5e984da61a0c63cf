import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import {
  AuthenticationHandler,
  Client,
  type Context,
  type Middleware,
} from '@microsoft/microsoft-graph-client';
import { type Dispatcher, request } from 'undici';

/** What a call gives when its response type is RAW. */
export interface GraphAnswer {
  status: number;
  /** Names in lower case. */
  headers: Dispatcher.ResponseData['headers'];
  text: string;
}

interface Sending {
  method: Dispatcher.HttpMethod;
  headers: Record<string, string>;
  body?: string;
  signal: AbortSignal;
}

const decompress = promisify(gunzip);
/** It drops the BOM that reports begin with. */
const decoder = new TextDecoder();

/**
 * The SDK's own chain is left out on purpose: its retry handler repeats a POST after a 504, which
 * duplicates apps, and its transport takes neither a timeout nor a certificate authority.
 */
export function createGraphClient(baseUrl: string, token: string, dispatcher: Dispatcher): Client {
  const transport: Middleware = {
    async execute(context: Context): Promise<void> {
      const answer = await exchange(
        String(context.request),
        context.options as Sending,
        dispatcher,
      );
      context.response = answer as unknown as Context['response'];
    },
  };
  return Client.initWithMiddleware({
    baseUrl,
    customHosts: new Set([new URL(baseUrl).hostname]),
    middleware: [new AuthenticationHandler({ getAccessToken: async () => token }), transport],
  });
}

/** `fetch` takes several times the CPU for each call. A redirect is not followed: Graph sends none here. */
async function exchange(
  url: string,
  { method, headers, body, signal }: Sending,
  dispatcher: Dispatcher,
): Promise<GraphAnswer> {
  const response = await request(url, {
    method,
    headers: { accept: '*/*', 'accept-encoding': 'gzip', 'user-agent': 'Ringwarden', ...headers },
    body,
    signal,
    dispatcher,
  });
  const bytes = await response.body.bytes();
  const isPacked = bytes.length > 0 && /gzip/i.test(String(response.headers['content-encoding']));
  const text = decoder.decode(isPacked ? await decompress(bytes) : bytes);
  return { status: response.statusCode, headers: response.headers, text };
}
