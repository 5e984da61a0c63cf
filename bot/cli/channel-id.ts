import type { Platform } from '../../core/base/platforms.js';
import type { Place } from '../../core/store/outbox.js';
import { addressSchema as slackAddress } from '../slack/addresses.js';
import { addressSchema as teamsAddress } from '../teams/addresses.js';

const READERS: Record<Platform, (fields: unknown) => string | undefined> = {
  teams: (fields) => teamsAddress.safeParse(fields).data?.conversationId,
  slack: (fields) => slackAddress.safeParse(fields).data?.channel,
};

/** As an operator writes it in the configuration. A person's address has none. */
export function channelIdOf({ platform, address }: Place): string | undefined {
  return READERS[platform](JSON.parse(address));
}
