import { join } from 'node:path';
import type { Router } from 'express';
import type { Logger } from 'pino';
import { type Clock, SECOND } from '../../core/base/clock.js';
import { PLATFORMS, type Platform } from '../../core/base/platforms.js';
import type { Channels } from '../../core/changes/alerts/channels.js';
import type { Identity } from '../../core/changes/approvals/access.js';
import { Background } from '../../core/changes/jobs/background.js';
import { deliverDueCards } from '../commands/card-delivery.js';
import type { ChatPlatform, Receive, Restore } from '../commands/chat-platform.js';
import { Dispatcher } from '../commands/dispatcher.js';
import { Inbox } from '../commands/inbox.js';
import { RateLimit } from '../commands/rate-limit.js';
import { assemble } from './assemble.js';
import type { Config } from './config.js';
import { secretsOf } from './config-secrets.js';
import { openNetwork, teamsTokens } from './credentials.js';
import type { Check } from './health-checks.js';
import { healthRoutes } from './health-routes.js';
import { startHttpServer } from './http-server.js';
import type { ReplicaRole } from './loops.js';
import { closeCore, openCore } from './open-core.js';
import { safeLog } from './safe-log.js';

const COMMAND_GRACE = 5 * SECOND;

export interface Bot {
  url: string;
  /** Resolves once the bot has no due work left. */
  settle(): Promise<void>;
  /** Work that is cut off goes on in another replica, or at the next start. */
  stop(): Promise<void>;
}

export async function startBot(
  config: Config,
  {
    clock,
    paceClock = clock,
    log: unsafeLog,
    role = 'all',
  }: {
    clock: Clock;
    /** What waits for room under the chat platforms' rates are measured by. */
    paceClock?: Clock;
    log: Logger;
    role?: ReplicaRole | undefined;
  },
): Promise<Bot> {
  const log = safeLog(unsafeLog, secretsOf(config));
  const network = openNetwork(config);
  const background = new Background(log);
  const core = await openCore(config, { network, clock, log, signal: background.signal });
  // The server and Slack's socket close first, so that nothing new arrives during a stop.
  const inlets: (() => Promise<void>)[] = [];
  async function stop(): Promise<void> {
    for (const close of inlets.splice(0)) await close();
    // A command that was acknowledged, such as a halt, gets a moment to finish.
    await background.finish('command', COMMAND_GRACE);
    await background.stop();
    await network.close();
    await closeCore(core);
  }

  const takesCommands = role !== 'worker';
  const channels: Channels = { platforms: [], ops: [], alerts: [] };
  const checks: Record<string, Check> = {};
  const { metricsToken } = config.server;
  const routes: Router[] = [healthRoutes({ core, background, checks, metricsToken })];
  const restorers = new Map<Platform, Restore>();
  function add(chat: { platform: ChatPlatform; routes: Router; restore: Restore }): void {
    const { name: platform, opsChannel, alertChannels } = chat.platform;
    channels.platforms.push(platform);
    if (opsChannel) channels.ops.push({ platform, address: opsChannel });
    channels.alerts.push(...alertChannels.map((address) => ({ platform, address })));
    if (takesCommands) routes.push(chat.routes);
    restorers.set(platform, chat.restore);
    for (const kind of ['alerts', 'cards'] as const)
      background.loop(`${platform} ${kind}`, () => deliverDueCards(services, chat.platform, kind));
  }
  const services = assemble(config, core, channels, background, role);
  const rateLimit = new RateLimit(config.limits.commandsPerMinute, clock);
  const dispatcher = new Dispatcher(services, config.roles, rateLimit);
  const inbox = new Inbox(core, background, dispatcher);
  const receive: Receive = (incoming) => inbox.receive(incoming);
  if (takesCommands) background.watch('inbox', () => inbox.recoverOrphans(restorers));

  // Each platform's SDK is slow to load, so one that is not configured is never imported.
  const connect: Record<Platform, () => Promise<void>> = {
    async teams(): Promise<void> {
      if (!config.teams) return;
      const { connectTeams } = await import('../teams/teams.js');
      const parts = {
        core,
        background,
        paceClock,
        network,
        tokens: teamsTokens(config, config.teams, network),
        verifyReader: (identity: Identity) => dispatcher.verifyReader(identity, 'teams'),
        receive,
        draftFolder: join(config.dataDir, 'outgoing'),
      };
      add(connectTeams({ ...config.teams, tenantId: config.tenantId }, parts));
    },
    async slack(): Promise<void> {
      if (!config.slack) return;
      const { connectSlack } = await import('../slack/slack.js');
      const slack = connectSlack(config.slack, {
        receive,
        log,
        clock,
        paceClock,
        network: core,
        services: network.services,
        takesCommands,
      });
      add(slack);
      checks.slack = slack.check;
      inlets.push(slack.stop);
      await slack.start();
    },
  };

  try {
    for (const platform of PLATFORMS) await connect[platform]();
    const server = await startHttpServer(config.server, routes, log);
    inlets.push(server.close);

    core.store.afterCommit(() => background.wake());
    background.start();
    return { url: server.url, settle: () => background.settle(), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
