import { type Activity, CloudAdapter, type TurnContext } from 'botbuilder';
import type { AuthenticateRequestResult, BotFrameworkAuthentication } from 'botframework-connector';
import express, { type Request, type Response, type Router } from 'express';
import type { Logger } from 'pino';
import { z } from 'zod';
import type { Clock } from '../../core/base/clock.js';
import { LIMITS } from '../../core/base/limits.js';
import type { Network } from '../../core/base/network/network.js';
import { Problem } from '../../core/base/problem.js';
import type { Identity } from '../../core/changes/approvals/access.js';
import type { Core } from '../../core/changes/core.js';
import type { Background } from '../../core/changes/jobs/background.js';
import type { AccessTokens } from '../../core/intune/access-tokens.js';
import type { ChatPlatform, Incoming, Receive, Restore } from '../commands/chat-platform.js';
import { isTooOld } from '../commands/request-age.js';
import { attachmentsOf } from './attachments.js';
import { createAuthentication, type TeamsTrust } from './authentication.js';
import { FileConsent } from './file-consent.js';
import { FileOffers } from './file-offers.js';
import { identityOf, isFromTenant, toIncoming } from './incoming.js';
import { type SenderSettings, TeamsSender } from './sender.js';
import { TenantServiceUrl } from './service-url.js';
import { SigningKeys } from './signing-keys.js';

// Other channels are turned away before the SDK sees them: for one of them it fetches other keys.
const activitySchema = z.looseObject({
  channelId: z.literal('msteams'),
  type: z.string(),
  id: z.string(),
  serviceUrl: z.url(),
  from: z.looseObject({ id: z.string() }),
  recipient: z.looseObject({ id: z.string() }),
  conversation: z.looseObject({ id: z.string() }),
});

/** The clicker sees this at once. The real answer follows as a card update or a reply. */
const CLICK_RECEIVED = {
  statusCode: 200,
  type: 'application/vnd.microsoft.activity.message',
  value: 'Ringwarden is on it.',
};

/** The stock `process` answers 500 to a bad signature and prints errors past the logger. */
class TeamsAdapter extends CloudAdapter {
  async runTurn(
    verified: AuthenticateRequestResult,
    activity: Activity,
    logic: (context: TurnContext) => Promise<void>,
  ): Promise<{ status: number; body?: unknown }> {
    return (await this.processActivity(verified, activity, logic)) ?? { status: 200 };
  }
}

interface TeamsParts {
  core: Core;
  background: Background;
  paceClock?: Clock;
  network: Network;
  tokens: AccessTokens;
  /** Throws a `Problem` for someone who has no role. */
  verifyReader(identity: Identity): Promise<void>;
  receive: Receive;
  /** On the file store's disk. */
  draftFolder: string;
}

export function connectTeams(
  settings: TeamsTrust & SenderSettings,
  {
    core,
    background,
    paceClock = core.clock,
    network,
    tokens,
    verifyReader,
    receive,
    draftFolder,
  }: TeamsParts,
): { platform: ChatPlatform; routes: Router; restore: Restore } {
  const authentication = createAuthentication(settings, tokens);
  const adapter = new TeamsAdapter(authentication);
  const serviceUrl = new TenantServiceUrl(core.store);
  const platform = new TeamsSender(adapter, tokens, settings, network.agent, {
    clock: paceClock,
    signal: core.signal,
    serviceUrl: () => serviceUrl.get(),
  });
  background.watch('teams service address', () => serviceUrl.save());
  const keys = new SigningKeys(settings.openIdMetadataUrl, {
    dispatcher: network.services,
    clock: core.clock,
    signal: core.signal,
  });
  const offers = new FileOffers(core, draftFolder);
  const consent = new FileConsent(core, platform, offers, (invoke) =>
    verifyReader(identityOf(invoke, settings.tenantId)),
  );
  background.watch('file offers', () => offers.expireDue());

  function read(stored: string): Incoming | undefined {
    const activity: Activity = JSON.parse(stored);
    if (isFromTenant(activity, settings.tenantId)) serviceUrl.hear(activity.serviceUrl);
    const incoming = toIncoming(activity, platform, settings.tenantId);
    return (
      incoming && {
        ...incoming,
        stored,
        attachments: async () => attachmentsOf(activity, core),
        sendFile: (file) => consent.offer(activity, file),
      }
    );
  }

  function restore(stored: string): Incoming {
    const incoming = read(stored);
    if (!incoming) throw new Error('A stored Teams activity is not a command');
    return incoming;
  }

  async function onTurn(context: TurnContext): Promise<void> {
    const { activity } = context;
    if (activity.type === 'invoke' && activity.name === 'fileConsent/invoke') {
      background.run('command', () => consent.answer(activity));
      await context.sendActivity({ type: 'invokeResponse', value: { status: 200 } });
      return;
    }
    const incoming = read(JSON.stringify(activity));
    if (!incoming) return;
    await receive(incoming);
    if (activity.type === 'invoke') {
      await context.sendActivity({
        type: 'invokeResponse',
        value: { status: 200, body: CLICK_RECEIVED },
      });
    }
  }

  async function onRequest(request: Request, response: Response): Promise<void> {
    if (!activitySchema.safeParse(request.body).success) return void response.sendStatus(400);
    const verified = await authenticate(authentication, keys, request, core.log);
    if (typeof verified === 'number') return void response.sendStatus(verified);
    if (isTooOld(Date.parse(request.body.timestamp), core.clock))
      return void response.sendStatus(401);
    const { status, body } = await adapter.runTurn(verified, request.body, onTurn);
    response.status(status).send(body);
  }

  const routes = express
    .Router()
    .post('/api/messages', express.json({ limit: LIMITS.requestBodyBytes }), onRequest);
  return { platform, routes, restore };
}

/** Gives the status to refuse with, unless the token is good. */
async function authenticate(
  authentication: BotFrameworkAuthentication,
  keys: SigningKeys,
  request: Request,
  log: Logger,
): Promise<AuthenticateRequestResult | 401 | 503> {
  const { authorization = '' } = request.headers;
  try {
    await keys.verifySignature(authorization);
    return await authentication.authenticateRequest(request.body, authorization);
  } catch (error) {
    if (error instanceof Problem) {
      log.warn({ reason: error.message, remedy: error.remedy }, 'Could not check a Teams request');
      return 503;
    }
    log.warn({ reason: String(error) }, 'Refused a Teams request whose token did not verify');
    return 401;
  }
}
