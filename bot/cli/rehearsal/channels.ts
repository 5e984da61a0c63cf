import { alertChannels } from '../../../core/changes/alerts/channels.js';
import { isSamePlace, type Place } from '../../../core/store/outbox.js';
import type { Db, Platform } from '../../../core/store/schema.js';
import type { ChatPlatform } from '../../commands/chat-platform.js';
import { readServiceUrl } from '../../teams/service-url.js';
import type { Config } from '../config.js';
import { teamsTokens } from '../credentials.js';
import type { Surroundings } from '../open-core.js';

type Sender = ChatPlatform & { remove(message: string): Promise<void> };
/** Each call gives a new one, which has not learnt to go round a refusal. */
export type Senders = Map<Platform, () => Sender>;

export interface Channel extends Place {
  label: string;
  sender(): Sender;
}

export async function openSenders(config: Config, surroundings: Surroundings): Promise<Senders> {
  const { teams, slack, tenantId } = config;
  const { network } = surroundings;
  const senders: Senders = new Map();
  if (teams) {
    const { teamsSender } = await import('../../teams/send-only.js');
    const tokens = teamsTokens(config, teams, network);
    senders.set('teams', () => teamsSender({ ...teams, tenantId }, tokens, network.agent));
  }
  if (slack) {
    const { slackSender } = await import('../../slack/send-only.js');
    senders.set('slack', () => slackSender(slack, network.services, surroundings));
  }
  return senders;
}

/** Each once: those of the configuration, and those that were added from chat. */
export async function channelsOf(senders: Senders, db: Db | undefined): Promise<Channel[]> {
  const channels: Channel[] = [];
  for (const [platform, sender] of senders) {
    const { opsChannel, alertChannels: configured } = sender();
    const added = db ? await alertChannels(db, { platforms: [platform], ops: [], alerts: [] }) : [];
    const serviceUrl = db && platform === 'teams' ? await readServiceUrl(db) : undefined;
    const routed = added.map(({ address }) =>
      JSON.stringify({ serviceUrl, ...JSON.parse(address) }),
    );
    const addresses = [opsChannel ?? [], configured, routed].flat();
    for (const address of addresses) {
      if (channels.some((other) => isSamePlace(other, { platform, address }))) continue;
      const { conversationId, channel } = JSON.parse(address);
      const label = platform === 'teams' ? `Teams ${conversationId}` : `Slack ${channel}`;
      channels.push({ platform, address, label, sender });
    }
  }
  return channels;
}
