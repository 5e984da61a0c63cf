import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { type Catalogue, startCatalogue } from './catalogue/index.js';
import type { Ack, AttachedBot, Violation } from './chat/bot-link.js';
import { type SavedChat, startChat } from './chat/index.js';
import type { Message } from './chat/message.js';
import { Quirks } from './chat/quirks.js';
import { SendRates } from './chat/send-rates.js';
import type { SlackStandIn } from './chat/slack/index.js';
import type { TeamsStandIn } from './chat/teams/index.js';
import { SandboxClock } from './clock.js';
import { Autosave } from './control/autosave.js';
import { controlApp } from './control/index.js';
import { HOUR } from './durations.js';
import { seedSoftware } from './existing-software.js';
import { closeServer } from './listen.js';
import { type PsadtStandIn, startPsadt } from './psadt/index.js';
import { StateFile } from './state-file.js';
import { type SetupLookup, startTenant, type Tenant } from './tenant/index.js';

export interface SandboxOptions {
  /** The page's port. If it is taken, starting fails with EADDRINUSE. */
  port?: number | undefined;
  dataDir: string;
  /** Nothing will go on from `dataDir`. Saving a long transcript stops the stand-ins for a moment. */
  isTemporary?: boolean;
  manifestsDir?: string | undefined;
  devices?: number | undefined;
  /** A new tenant starts with what other admins made. */
  existing?: boolean | undefined;
  /** Teams and Slack then vary the form of what they send, in the same way for the same seed. */
  chatSeed?: number | undefined;
  /** For a load that no chat would carry. */
  ignoresSendRates?: boolean;
  /** Each write of an upload waits for the disk, so that gigabytes never go out in one burst. */
  writesThrough?: boolean | undefined;
  /** Varies what Graph does only in some tenants. */
  seed?: number | undefined;
}

type Shared = 'channels' | 'faults' | 'send';

export interface Sandbox {
  /** The page and the /sandbox/* routes. Has no trailing slash. */
  url: string;
  clock: SandboxClock;
  /** What send rates are paced and judged by, so that waiting for room moves no deadline. */
  paceClock: SandboxClock;
  tenant: Tenant;
  catalogue: Catalogue;
  psadt: PsadtStandIn;
  teams: Pick<TeamsStandIn, Shared | 'openIdMetadataUrl' | 'tokenIssuer' | 'serviceUrl'>;
  slack: Pick<
    SlackStandIn,
    Shared | 'workspace' | 'apiUrl' | 'botToken' | 'appToken' | 'signingSecret'
  >;
  /** Whatever a stand-in rejected as malformed, and each late or failed acknowledgement. */
  violations: Violation[];
  acks: Ack[];
  /** The bot's messages as they now stand, oldest first. */
  messages(): Message[];
  /** The text of each revision of a message, oldest first. */
  history(messageId: string): string[];
  /** May be called again after the bot restarts. */
  attach(bot: AttachedBot): void;
  /** After `close`, even if it is temporary, so that another sandbox can go on from a copy of `dataDir`. */
  save(): void;
  close(): Promise<void>;
}

type Cleanup = () => Promise<void> | void;

/** Starts every stand-in on 127.0.0.1, continuing from whatever `dataDir` holds. */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const cleanups: Cleanup[] = [];
  async function close(): Promise<void> {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  }
  try {
    return { ...(await assemble(options, cleanups)), close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function assemble(
  {
    port = 0,
    dataDir,
    manifestsDir,
    devices,
    existing,
    isTemporary,
    seed,
    writesThrough,
    ...chatOptions
  }: SandboxOptions,
  cleanups: Cleanup[],
): Promise<Omit<Sandbox, 'close'>> {
  // The port is taken first, so that a second sandbox stops before it touches `dataDir`.
  // A request that comes meanwhile waits for the stand-ins.
  const control = Promise.withResolvers<RequestListener>();
  const server = createServer(async (request, response) =>
    (await control.promise)(request, response),
  ).listen(port, '127.0.0.1');
  await once(server, 'listening');
  cleanups.push(() => closeServer(server));

  const file = new StateFile<SavedChat & { skipped: number }>(join(dataDir, 'chat.json'));
  const saved = file.load();
  const clock = new SandboxClock(saved?.skipped);
  const paceClock = new SandboxClock(0, clock);
  // The catalogue needs the tenant's certificate, and starts before any device looks at an app.
  let catalogue: Catalogue | undefined;
  const setupOf: SetupLookup = (standIn) => catalogue?.setupOf(standIn);
  const tenant = await startTenant({
    clock,
    dataDir,
    isTemporary,
    devices,
    existing,
    setupOf,
    seed,
    writesThrough,
  });
  cleanups.push(() => tenant.close());
  catalogue = await startCatalogue({ dataDir, manifestsDir, tls: tenant.tls });
  cleanups.push(catalogue.close);
  if (existing && !saved) seedSoftware(catalogue, tenant);
  const psadt = await startPsadt(dataDir, tenant.tls);
  cleanups.push(() => psadt.close());

  const save = (): void => file.save({ ...chat.toSave(), skipped: clock.skipped });
  const autosave = new Autosave(() => {
    if (!isTemporary) save();
  });
  const chat = await startChat({
    clock,
    rates: new SendRates(paceClock, !chatOptions.ignoresSendRates),
    quirks: new Quirks(chatOptions.chatSeed),
    saved,
    filesFolder: join(dataDir, 'chat-files'),
    teamsAppId: tenant.botClient.id,
    isBotToken: (token) => tenant.isBotToken(token),
    onChange: () => autosave.soon(),
  });
  cleanups.push(async () => {
    await chat.close();
    autosave.close();
  });
  autosave.now();
  control.resolve(controlApp({ clock, chat, tenant, save: () => autosave.now() }));

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    clock,
    paceClock,
    tenant,
    catalogue,
    psadt,
    teams: chat.teams,
    slack: chat.slack,
    violations: chat.link.violations,
    acks: chat.link.acks,
    messages: () => chat.transcript.botMessages(),
    history: (messageId) => chat.transcript.history(messageId),
    attach(bot: AttachedBot): void {
      // A real restart takes time, and the new process knows nothing of what the last one sent.
      paceClock.skip(HOUR);
      chat.link.attach(bot);
    },
    save,
  };
}
