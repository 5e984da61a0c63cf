import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import type { ClientRequest, Agent as NodeAgent } from 'node:http';
import { isIP, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { type AgentConnectOpts, Agent as BaseAgent } from 'agent-base';
import { Agent, type Dispatcher } from 'undici';
import { MINUTE, SECOND } from '../clock.js';
import { withTimeout } from '../timeout.js';
import { dial } from './dial.js';
import { type Destination, type LookUp, type RouteSettings, routeTo } from './route.js';
import { trusting } from './trust.js';

const CONNECT_TIMEOUT = 15 * SECOND;
/**
 * A request is lost if it reuses a connection that the server is closing. Node heeds a server's own
 * limit only when the agent has one too. This is undici's, which the other clients use.
 */
const LONGEST_IDLE = 4 * SECOND;

export interface NetworkSettings extends RouteSettings {
  certificateAuthority?: string | undefined;
}

type Open = (destination: Destination, isSecure: boolean) => Promise<Socket>;

/** Every HTTP connection that the bot opens, whichever library asks for it. */
export class Network {
  /** For addresses that someone outside chose: installers, icons, attachments, the catalogue. */
  readonly downloads: Dispatcher;
  /** For the services that the operator configured, which may well have private addresses. */
  readonly services: Dispatcher;
  /** The same as `services`, for the Azure SDKs. */
  readonly agent: NodeAgent;
  private readonly settings: NetworkSettings;
  private readonly lookUp: LookUp;
  private readonly tls: ConnectionOptions;
  private readonly sockets = new Set<Socket>();

  constructor(settings: NetworkSettings, lookUp: LookUp = (name) => lookup(name, { all: true })) {
    this.settings = settings;
    this.lookUp = lookUp;
    this.tls = trusting(settings.certificateAuthority);
    const open: Open = (destination, isSecure) => this.open(destination, isSecure);
    this.downloads = dispatcherOver(open, { isGuarded: true });
    this.services = dispatcherOver(open, { isGuarded: false });
    this.agent = new SdkAgent(open);
  }

  /** Also ends what no pool holds any more, such as a WebSocket. */
  async close(): Promise<void> {
    await Promise.all([this.downloads.destroy(), this.services.destroy()]);
    for (const socket of this.sockets) socket.destroy();
  }

  private async open(destination: Destination, isSecure: boolean): Promise<Socket> {
    const { tls } = this;
    const route = await routeTo(destination, this.settings, this.lookUp);
    return withTimeout(CONNECT_TIMEOUT, new AbortController().signal, async (signal) => {
      const socket = await dial(route, { port: destination.port, tls, signal });
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
      socket.setNoDelay(true).setKeepAlive(true, MINUTE);
      if (!isSecure) return socket;
      // The certificate must be for the name, whichever address was dialled.
      const host = destination.host.replace(/^\[|\]$/g, '');
      const secured = connectTls({ ...tls, socket, host, servername: isIP(host) ? '' : host });
      await once(secured, 'secureConnect', { signal }).catch((error: unknown) => {
        secured.destroy();
        throw error;
      });
      return secured;
    }).catch((error: unknown) => {
      // Callers take an AbortError for their own cancellation.
      if (!(error instanceof Error && error.name === 'AbortError')) throw error;
      throw Object.assign(new Error(`${destination.host} did not answer`), { code: 'ETIMEDOUT' });
    });
  }
}

function dispatcherOver(open: Open, { isGuarded }: { isGuarded: boolean }): Dispatcher {
  return new Agent({
    connect({ hostname: host, protocol, port }, done): void {
      const isSecure = protocol === 'https:';
      open({ host, port: Number(port) || (isSecure ? 443 : 80), isGuarded }, isSecure).then(
        (socket) => done(null, socket),
        (error: Error) => done(error, null),
      );
    },
  });
}

class SdkAgent extends BaseAgent {
  private readonly open: Open;

  constructor(open: Open) {
    super({ keepAlive: true, timeout: LONGEST_IDLE });
    this.open = open;
  }

  /**
   * Left to itself, agent-base tells https by the call stack. A freed socket has no such stack, so it
   * would be pooled under another name and never used again.
   */
  addRequest(request: ClientRequest, options: object): void {
    const { addRequest } = BaseAgent.prototype as unknown as SdkAgent;
    addRequest.call(this, request, { ...options, secureEndpoint: request.protocol === 'https:' });
  }

  connect(
    _request: unknown,
    { host = '', port, secureEndpoint }: AgentConnectOpts,
  ): Promise<Socket> {
    // Whatever its type says, the port is text where it came from an address.
    return this.open({ host, port: Number(port), isGuarded: false }, secureEndpoint);
  }
}
