// What Slack sends for a message, and for a press or a submission wherever it is made.

import { z } from 'zod';
import type { SlackBlock } from '../../cards/slack/blocks.js';
import { fileSchema } from './files.js';
import { metadataSchema } from './modal-dialog.js';

export const messageEventSchema = z.object({
  user: z.string(),
  user_team: z.string().optional(),
  channel: z.string(),
  thread_ts: z.string().optional(),
  text: z.string(),
  files: z.array(fileSchema).optional(),
  // Edits and other bots' messages are not commands.
  subtype: z.enum(['file_share', 'thread_broadcast']).optional(),
  edited: z.undefined().optional(),
  bot_id: z.undefined().optional(),
});

const stateSchema = z.object({
  values: z.record(
    z.string(),
    z.record(
      z.string(),
      z.object({
        value: z.string().nullish(),
        selected_option: z.object({ value: z.string() }).nullish(),
      }),
    ),
  ),
});

const interactionSchema = z.object({
  trigger_id: z.string(),
  team: z.object({ id: z.string() }).nullish(),
  user: z.object({ id: z.string(), team_id: z.string().optional() }),
});
const actions = z.tuple([
  z.object({ action_id: z.string().startsWith('command-'), value: z.string() }),
]);

export const messageClickSchema = interactionSchema.extend({
  container: z.object({
    channel_id: z.string(),
    message_ts: z.string(),
    thread_ts: z.string().optional(),
    is_ephemeral: z.boolean().optional(),
  }),
  actions,
  state: stateSchema.optional(),
});

export const homeClickSchema = interactionSchema.extend({
  actions,
  view: z.object({ type: z.literal('home'), state: stateSchema.optional() }),
});

const elementSchema = z.looseObject({
  action_id: z.string(),
  options: z.array(z.looseObject({ value: z.string() })).optional(),
});

/** A submission has no `actions`. */
export const modalEventSchema = interactionSchema.extend({
  actions: actions.optional(),
  view: z.object({
    type: z.literal('modal'),
    id: z.string(),
    private_metadata: z
      .string()
      .transform((text, context) => {
        try {
          return JSON.parse(text);
        } catch {
          context.addIssue('Not JSON');
          return z.NEVER;
        }
      })
      .pipe(metadataSchema),
    blocks: z.array(z.looseObject({ type: z.string(), element: elementSchema.optional() })),
    state: stateSchema.optional(),
  }),
});
export type ModalEvent = z.infer<typeof modalEventSchema>;

export function inputsOf(state: z.infer<typeof stateSchema> | undefined): Record<string, string> {
  const states = Object.values(state?.values ?? {}).flatMap((block) => Object.entries(block));
  return Object.fromEntries(
    states.map(([name, each]) => [name, each.selected_option?.value ?? each.value ?? '']),
  );
}

/** The modal's blocks as the person left them. */
export function filledBlocks({ blocks, state }: ModalEvent['view']): SlackBlock[] {
  const inputs = inputsOf(state);
  return blocks.map((block) => {
    const { element } = block;
    if (!element) return block;
    const typed = inputs[element.action_id];
    const initial = element.options
      ? { initial_option: element.options.find(({ value }) => value === typed) }
      : { initial_value: typed || undefined };
    return { ...block, element: { ...element, ...initial } };
  });
}
