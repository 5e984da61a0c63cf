// Modals stand in the transcript as messages that only their opener sees.
import { z } from 'zod';
import { ControlError, parseJson, parseOrReject, Rejection } from '../errors.js';
import { type Click, personByKey, positionOf } from '../platform.js';
import { BOT, type Entry, type Transcript } from '../transcript.js';
import type { Field, View, ViewBlock } from './block-schema.js';
import { type Inbound, interaction, stateValues } from './payloads.js';
import { readView } from './read-message.js';
import type { Asker } from './response-urls.js';
import { viewHash, viewId } from './workspace.js';

/** In real time, like the deadline for an acknowledgement. */
const TRIGGER_LIFETIME_MS = 3000;
const INVALID = 'invalid_arguments';

const openSchema = z.object({ trigger_id: z.string(), view: z.unknown() });
const updateSchema = z.object({
  view_id: z.string(),
  hash: z.string().optional(),
  view: z.unknown(),
});
const ackSchema = z.strictObject({
  response_action: z.literal(
    'update',
    'The sandbox knows only "update" and a plain acknowledgement',
  ),
  view: z.unknown(),
});

export function isSubmission(payload: object): boolean {
  return 'type' in payload && payload.type === 'view_submission';
}

export class Modals {
  private readonly triggers = new Map<string, Asker & { issued: number; isUsed: boolean }>();

  constructor(private readonly transcript: Transcript) {}

  /** Commands and presses carry a trigger. Mentions and direct messages do not. */
  allow({ payload }: Inbound, asker: Asker): void {
    if ('trigger_id' in payload)
      this.triggers.set(payload.trigger_id, { ...asker, issued: performance.now(), isUsed: false });
  }

  open(args: unknown): object {
    const { trigger_id: id, view } = parseOrReject(openSchema, args, INVALID);
    const trigger = this.triggers.get(id);
    if (!trigger) throw new Rejection('invalid_trigger_id', 'Slack issued no such trigger');
    if (trigger.isUsed) throw new Rejection('exchanged_trigger_id', 'A trigger works once');
    if (performance.now() - trigger.issued > TRIGGER_LIFETIME_MS)
      throw new Rejection('expired_trigger_id', 'A trigger lasts 3 seconds');
    const { content } = readView(view);
    trigger.isUsed = true;
    // A person has one modal at a time, so any earlier one has been dismissed.
    for (const entry of this.transcript.entries) {
      if (entry.content.modal === 'open' && entry.place.ephemeralTo === trigger.person)
        this.close(entry);
    }
    const place = { ...trigger.place, thread: undefined, ephemeralTo: trigger.person };
    return { view: wireView(this.transcript.add(BOT, place, content)) };
  }

  update(args: unknown): object {
    const { view_id: id, hash, view } = parseOrReject(updateSchema, args, INVALID);
    const entry = this.transcript.entries.find((each) => each.content.modal && viewId(each) === id);
    if (!entry) throw new Rejection('not_found', `There is no view ${id}`);
    // The bot cannot know that the person has closed it.
    if (entry.content.modal === 'closed') return { ok: false, error: 'not_found' };
    if (hash !== undefined && hash !== viewHash(entry))
      throw new Rejection('hash_conflict', 'The view has changed since that hash');
    this.replace(entry, view);
    return { view: wireView(entry) };
  }

  /** Gives nothing for the close button, which the client handles by itself. */
  press(entry: Entry, click: Click): Inbound | undefined {
    const { id, place, content } = entry;
    if (place.ephemeralTo !== click.as)
      throw new ControlError(404, `Only ${place.ephemeralTo} can see message ${id}.`);
    if (content.modal === 'closed') throw new ControlError(404, `The modal ${id} is closed.`);
    const labels = content.buttons;
    const position = positionOf(labels, click);
    if (position === undefined)
      throw new ControlError(
        404,
        `The modal ${id} has no such button. It has: ${labels.join(', ')}.`,
      );
    if (position === labels.length - 1) {
      this.close(entry);
      return undefined;
    }

    const { view, buttons, fields } = readView(content.payload);
    const given = click.inputs ?? {};
    const state = { values: stateValues(fields, given) };
    const typed = withValues(view, (_block, field) => given[field.action_id]);
    const pressed = buttons[position];
    if (!pressed) verifyFilledIn(typed);
    const common = { ...interaction(personByKey(click.as)), view: { ...wireView(entry), state } };
    entry.content = readView(typed).content;
    const payload = pressed
      ? {
          type: 'block_actions',
          container: { type: 'view', view_id: viewId(entry) },
          actions: [{ ...pressed.element, block_id: pressed.blockId }],
        }
      : { type: 'view_submission', response_urls: [] };
    return { type: 'interactive', payload: { ...common, ...payload } };
  }

  /** A plain acknowledgement of a submission closes the modal. */
  acknowledge(entry: Entry, body: string): void {
    if (body === '' || body === '{}') this.close(entry);
    else this.replace(entry, parseOrReject(ackSchema, parseJson(body, INVALID), INVALID).view);
  }

  /** An input whose block and action ids were there before keeps its value, whatever the bot sends. */
  private replace(entry: Entry, payload: unknown): void {
    const { fields } = readView(entry.content.payload);
    const view = withValues(readView(payload).view, ({ block_id }, { action_id }) => {
      const kept = fields.find(
        ({ blockId, element }) => blockId === block_id && element.action_id === action_id,
      );
      return kept && currentValue(kept.element);
    });
    this.transcript.edit(entry, readView(view).content);
  }

  private close(entry: Entry): void {
    this.transcript.edit(entry, { ...entry.content, buttons: [], modal: 'closed' });
  }
}

function wireView(entry: Entry): object {
  return {
    callback_id: '',
    ...(entry.content.payload as View),
    id: viewId(entry),
    hash: viewHash(entry),
  };
}

function currentValue(field: Field): string {
  return (field.type === 'static_select' ? field.initial_option?.value : field.initial_value) ?? '';
}

function withValues(
  view: View,
  valueFor: (block: ViewBlock, field: Field) => string | undefined,
): View {
  const blocks = view.blocks.map((block): ViewBlock => {
    if (block.type !== 'input') return block;
    const { element } = block;
    const value = valueFor(block, element);
    if (value === undefined) return block;
    if (element.type === 'plain_text_input')
      return { ...block, element: { ...element, initial_value: value || undefined } };
    const chosen = element.options.find((option) => option.value === value);
    return { ...block, element: { ...element, initial_option: chosen ?? element.initial_option } };
  });
  return { ...view, blocks };
}

function verifyFilledIn({ blocks }: View): void {
  for (const block of blocks) {
    if (block.type === 'input' && !block.optional && !currentValue(block.element))
      throw new ControlError(400, `The input "${block.element.action_id}" is required.`);
  }
}
