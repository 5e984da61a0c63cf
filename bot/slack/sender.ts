import { webApi } from '@slack/bolt';
import { z } from 'zod';
import type { Card } from '../../cards/card.js';
import {
  cardToSlackMessage,
  cardToViewBlocks,
  type SlackMessageBody,
} from '../../cards/slack/surfaces.js';
import { SECOND } from '../../core/clock.js';
import { type ChatPlatform, DeliveryFailure } from '../commands/chat-platform.js';
import { SlackUserIds } from './mentions.js';
import type { SlackSession } from './session.js';

const addressSchema = z.object({
  channel: z.string(),
  thread: z.string().optional(),
  /** Who asked. A slash command works in channels that the bot cannot post to. */
  user: z.string().optional(),
  /** A reply that its reader is not waiting for in the thread is shown in the channel too. */
  isBroadcast: z.boolean().optional(),
});
export type SlackAddress = z.infer<typeof addressSchema>;

const messageSchema = z.object({
  channel: z.string(),
  ts: z.string(),
  thread: z.string().optional(),
});
export type SlackMessage = z.infer<typeof messageSchema>;

/** A person's Home tab, which is updated like a message. */
const homeSchema = z.object({ homeOf: z.string() });

const BARRED = [
  'channel_not_found',
  'not_in_channel',
  'user_not_in_channel',
  'is_archived',
  'restricted_action',
];
const UNFIT = ['invalid_blocks', 'invalid_blocks_format', 'msg_too_long', 'msg_blocks_too_long'];
const DELETED = [
  'not_found',
  'thread_not_found',
  'cannot_reply_to_message',
  'message_not_found',
  'cant_update_message',
  'edit_window_closed',
];

export class SlackSender implements ChatPlatform {
  readonly name = 'slack';
  readonly opsChannel: string | undefined;
  readonly alertChannels: string[];
  private readonly chat: webApi.WebClient['chat'];
  private readonly session: SlackSession;
  private userIds: SlackUserIds | undefined;

  constructor(
    session: SlackSession,
    { opsChannel, alertChannels }: { opsChannel?: string | undefined; alertChannels: string[] },
  ) {
    this.chat = session.client.chat;
    this.session = session;
    this.opsChannel = opsChannel && channelAddress(opsChannel);
    this.alertChannels = alertChannels.map(channelAddress);
  }

  async post(address: string, card: Card): Promise<string> {
    const to = addressSchema.parse(JSON.parse(address));
    const sent = await this.sending(card, (message) =>
      orDirectly(to, async ({ channel, thread, isBroadcast }) => {
        const reply =
          thread === undefined
            ? {}
            : { thread_ts: thread, ...(isBroadcast && { reply_broadcast: true as const }) };
        const answer = await this.chat.postMessage({
          channel,
          unfurl_links: false,
          ...reply,
          ...message,
        });
        return { ...answer, thread };
      }),
    );
    return JSON.stringify(messageSchema.parse(sent));
  }

  async update(message: string, card: Card): Promise<void> {
    const home = homeSchema.safeParse(JSON.parse(message)).data;
    if (home) return this.showHome(home.homeOf, card);
    const { channel, ts } = messageSchema.parse(JSON.parse(message));
    await this.sending(card, (body) => translated(this.chat.update({ channel, ts, ...body })));
  }

  async showHome(user: string, card: Card): Promise<void> {
    const view = { type: 'home' as const, blocks: cardToViewBlocks(card) };
    await translated(this.session.client.views.publish({ user_id: user, view }));
  }

  threadWithin(address: string, message: string): string | undefined {
    const to = addressSchema.parse(JSON.parse(address));
    const { channel, ts, thread = ts } = messageSchema.parse(JSON.parse(message));
    if (to.thread || to.channel !== channel || isDirectChannel(channel)) return undefined;
    return JSON.stringify({ ...to, thread, isBroadcast: true } satisfies SlackAddress);
  }

  async whisper(to: SlackAddress & { user: string }, card: Card): Promise<void> {
    await this.sending(card, (message) =>
      orDirectly<unknown>(to, ({ channel, thread }) =>
        channel === to.user || isDirectChannel(channel)
          ? this.chat.postMessage({ channel, thread_ts: thread, ...message })
          : this.chat.postEphemeral({ channel, thread_ts: thread, user: to.user, ...message }),
      ),
    );
  }

  /** Slack has been reported to refuse blocks in a container that its reference allows there. */
  private async sending<T>(card: Card, send: (body: SlackMessageBody) => Promise<T>): Promise<T> {
    this.userIds ??= new SlackUserIds(await translated(this.session.workspace()));
    const userIds = await this.userIds.of(card.mentions);
    const body = cardToSlackMessage(card, { userIds });
    try {
      return await send(body);
    } catch (error) {
      const isUnfit = error instanceof DeliveryFailure && error.kind === 'unfit';
      if (!isUnfit || !body.blocks.some(({ type }) => type === 'container')) throw error;
      return send(cardToSlackMessage(card, { userIds, isUnfolded: true }));
    }
  }
}

export function channelAddress(channel: string): string {
  return JSON.stringify({ channel } satisfies SlackAddress);
}

export function homeMessage(user: string): string {
  return JSON.stringify({ homeOf: user } satisfies z.infer<typeof homeSchema>);
}

export function isDirectChannel(channel: string): boolean {
  return channel.startsWith('D');
}

/** Falls back to a direct message when the bot is not in the channel. */
async function orDirectly<T>(to: SlackAddress, send: (to: SlackAddress) => Promise<T>): Promise<T> {
  try {
    return await translated(send(to));
  } catch (error) {
    if (!(error instanceof DeliveryFailure && error.kind === 'barred' && to.user)) throw error;
    return translated(send({ channel: to.user }));
  }
}

export async function translated<T>(call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (error) {
    throw toDeliveryFailure(error);
  }
}

export function toDeliveryFailure(error: unknown): DeliveryFailure {
  const message = `Slack: ${error instanceof Error ? error.message : error}`;
  if (error instanceof webApi.WebAPIRateLimitedError) {
    return new DeliveryFailure('passing', message, error.retryAfter * SECOND);
  }
  const code = error instanceof webApi.WebAPIPlatformError ? error.data.error : '';
  if (UNFIT.includes(code)) return new DeliveryFailure('unfit', message);
  if (BARRED.includes(code)) return new DeliveryFailure('barred', message);
  return new DeliveryFailure(DELETED.includes(code) ? 'deleted' : 'passing', message);
}
