import { z } from 'zod';
import type { Dialog, Incoming } from '../commands/chat-platform.js';
import { channelAddress } from './addresses.js';
import { fileSchema, type SlackFiles } from './files.js';
import { slackIdentity } from './identity.js';
import type { SlackSender } from './sender.js';
import type { SlackSession } from './session.js';

/** What the inbox keeps of an event. */
const storedSchema = z.object({
  origin: z.object({
    eventId: z.string(),
    user: z.string(),
    teams: z.array(z.string().nullish()),
    channel: z.string(),
    thread: z.string().optional(),
    attached: z.array(fileSchema).optional(),
    drawsHome: z.boolean().optional(),
  }),
  input: z.union([
    z.object({ typed: z.string() }),
    z
      .object({
        clicked: z.string(),
        inputs: z.record(z.string(), z.string()),
        message: z.string().optional(),
      })
      .transform((click) => ({ ...click, message: click.message })),
  ]),
});
export type Origin = z.infer<typeof storedSchema>['origin'];

export interface IncomingParts {
  session: SlackSession;
  sender: SlackSender;
  files: SlackFiles;
}

export function toIncoming(
  { session, sender, files }: IncomingParts,
  origin: Origin,
  input: Incoming['input'],
  dialog?: Dialog,
): Incoming {
  const { eventId, user, channel, thread, attached = [], drawsHome } = origin;
  const teams = origin.teams.map((team) => team ?? undefined);
  const address = { channel, thread, user };
  return {
    stored: JSON.stringify({ origin, input }),
    platform: sender,
    eventId,
    senderId: user,
    identify: async () => slackIdentity(await session.workspace(), user, teams),
    address: JSON.stringify(address),
    channelAddress: channelAddress(channel),
    input,
    dialog,
    isGlance: drawsHome,
    attachments: () => files.attachments(attached),
    sendFile: (file) => files.send(address, file),
    whisper: (card) => (drawsHome ? sender.showHome(user, card) : sender.whisper(address, card)),
  };
}

export function restoreIncoming(parts: IncomingParts, stored: string): Incoming {
  const { origin, input } = storedSchema.parse(JSON.parse(stored));
  return toIncoming(parts, origin, input);
}
