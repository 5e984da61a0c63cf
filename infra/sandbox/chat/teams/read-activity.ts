import { z } from 'zod';
import { parseOrReject, Rejection } from '../errors.js';
import { spansToText } from '../markup/spans.js';
import { teamsSpans } from '../markup/teams-markdown.js';
import type { Content } from '../message.js';
import { mentionSchema } from './card-schema.js';
import { BAD_SYNTAX, type CardReading, readCard, resolveMentions } from './read-card.js';

export const ADAPTIVE_CARD = 'application/vnd.microsoft.card.adaptive';

/** Teams advises 80 KB and refuses somewhere near 100, counted as UTF-16. */
const MAX_BYTES = 80 * 1024;

const activitySchema = z.object({
  type: z.literal('message'),
  text: z.string().optional(),
  textFormat: z.enum(['plain', 'markdown', 'xml']).optional(),
  entities: z.array(z.looseObject({ type: z.string() })).optional(),
  attachments: z
    .array(z.object({ contentType: z.literal(ADAPTIVE_CARD), content: z.unknown() }))
    .max(1)
    .optional(),
});

export interface ActivityReading {
  content: Content;
  card: CardReading | undefined;
  hasText: boolean;
}

export function readActivity(payload: unknown): ActivityReading {
  const activity = parseOrReject(activitySchema, payload, BAD_SYNTAX);
  const bytes = JSON.stringify(payload).length * 2;
  if (bytes > MAX_BYTES) {
    throw new Rejection('MessageSizeTooBig', `${bytes} bytes as UTF-16, over ${MAX_BYTES}`, 413);
  }
  const attachment = activity.attachments?.[0];
  const card = attachment && readCard(attachment.content);
  const text = activity.text ?? '';
  if (!card && !text.trim()) throw new Rejection(BAD_SYNTAX, 'The message has no text and no card');

  const entities = (activity.entities ?? [])
    .filter((entity) => entity.type === 'mention')
    .map((entity) => parseOrReject(mentionSchema, entity, BAD_SYNTAX));
  const isLiteral = activity.textFormat === 'plain' && entities.length === 0;
  const mentions = isLiteral ? [] : resolveMentions(text, entities);
  const shown = isLiteral ? text : spansToText(teamsSpans(text));
  return {
    card,
    hasText: text !== '',
    content: {
      text: [shown, card?.text].filter(Boolean).join('\n'),
      inSight: card && [shown, card.inSight].filter(Boolean).join('\n'),
      buttons: card?.actions.map((action) => action.title) ?? [],
      mentions: [...new Set([...mentions, ...(card?.mentions ?? [])])],
      payload,
    },
  };
}
