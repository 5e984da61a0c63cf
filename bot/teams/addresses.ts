// Where a message goes, and how it is found again. Both are stored, as JSON.
import type { Activity } from 'botbuilder';
import { z } from 'zod';

export const addressSchema = z.object({
  serviceUrl: z.string(),
  conversationId: z.string(),
  /** The conversation is a whole channel, and each post starts a thread in it. */
  isChannel: z.boolean().optional(),
});
export type TeamsAddress = z.infer<typeof addressSchema>;

export const messageSchema = addressSchema.extend({ activityId: z.string() });
export type TeamsMessage = z.infer<typeof messageSchema>;

export interface TeamsChannel {
  serviceUrl: string;
  id: string;
}

export function channelAddress({ serviceUrl, id }: TeamsChannel): string {
  return JSON.stringify({ serviceUrl, conversationId: id, isChannel: true } satisfies TeamsAddress);
}

export function addressOf({ serviceUrl, conversation }: Activity): TeamsAddress {
  return { serviceUrl, conversationId: conversation.id };
}
