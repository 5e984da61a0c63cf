import { PLATFORM_NAMES, PLATFORMS, type Platform } from '../../../core/base/platforms.js';
import { alertChannels } from '../../../core/changes/alerts/channels.js';
import { isSamePlace, type Place } from '../../../core/store/outbox.js';
import type { Db } from '../../../core/store/schema.js';
import type { ChatPlatform } from '../../commands/chat-platform.js';
import { readServiceUrl } from '../../teams/service-url.js';
import { channelIdOf } from '../channel-id.js';
import type { Config } from '../config.js';
import { teamsTokens } from '../credentials.js';
import type { Surroundings } from '../open-core.js';

type Sender = ChatPlatform & { remove(message: string): Promise<void> };
/** Each call gives a new one, which has not learnt to go round a refusal. */
export type Senders = Map<Platform, () => Sender>;

/** Undefined for a platform that is not configured. */
type Opening = Promise<(() => Sender) | undefined>;

export interface Channel extends Place {
  label: string;
  sender(): Sender;
}

export async function openSenders(config: Config, surroundings: Surroundings): Promise<Senders> {
  const { teams, slack, tenantId } = config;
  const { network } = surroundings;
  const open: Record<Platform, () => Opening> = {
    async teams(): Opening {
      if (!teams) return undefined;
      const { teamsSender } = await import('../../teams/send-only.js');
      const tokens = teamsTokens(config, teams, network);
      return () => teamsSender({ ...teams, tenantId }, tokens, network.agent);
    },
    async slack(): Opening {
      if (!slack) return undefined;
      const { slackSender } = await import('../../slack/send-only.js');
      return () => slackSender(slack, network.services, surroundings);
    },
  };
  const senders: Senders = new Map();
  for (const platform of PLATFORMS) {
    const sender = await open[platform]();
    if (sender) senders.set(platform, sender);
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
      const label = `${PLATFORM_NAMES[platform]} ${channelIdOf({ platform, address })}`;
      channels.push({ platform, address, label, sender });
    }
  }
  return channels;
}
