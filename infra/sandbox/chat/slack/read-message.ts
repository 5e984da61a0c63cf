import { z } from 'zod';
import { PEOPLE } from '../../people.js';
import { parseOrReject, Rejection, verifyUnique } from '../errors.js';
import { slackSpans } from '../markup/slack-mrkdwn.js';
import { richInlineSpan, type TextObject, textObjectSpans } from '../markup/slack-objects.js';
import { decodeEntities, type Span, spansToText } from '../markup/spans.js';
import type { Content } from '../message.js';
import {
  type Block,
  type Button,
  blocksSchema,
  type Field,
  homeSchema,
  unfolded,
  type View,
  viewSchema,
} from './block-schema.js';

const MAX_TEXT = 3999;
/** Undocumented: messages have been refused from about this size. */
const MAX_BLOCKS_JSON = 13_000;
const MAX_VIEW_JSON = 250_000;
const INVALID_BLOCKS = 'invalid_blocks';

const messageSchema = z.object({
  text: z.string().optional(),
  blocks: z.unknown().optional(),
  mrkdwn: z.union([z.boolean(), z.stringbool()]).default(true),
  link_names: z
    .literal([false, 'false', 0, '0'], 'Would make names in outside text live')
    .optional(),
  attachments: z.undefined('Use blocks').optional(),
});

export interface Located<T> {
  blockId: string;
  element: T;
}

export interface MessageReading {
  content: Content;
  buttons: Located<Button>[];
  fields: Located<Field>[];
}

/** Checks a message and lists what a person can see and do on it. */
export function readMessage(payload: unknown): MessageReading {
  const message = parseOrReject(messageSchema, payload, 'invalid_arguments');
  const { text = '', mrkdwn } = message;
  if (!text.trim()) throw new Rejection('no_text', 'Notifications need a top-level text');
  if (text.length > MAX_TEXT) {
    throw new Rejection('msg_too_long', `text has ${text.length} characters, over ${MAX_TEXT}`);
  }
  const blocks = readBlocks(message.blocks ?? []);
  const { buttons, fields } = readControls(unfolded(blocks));

  // Beside blocks the top-level text is not shown, but its mentions still notify.
  const topLevel = mrkdwn ? slackSpans(text, PEOPLE) : [{ text: decodeEntities(text) }];
  const lines = blocks.length > 0 ? unfolded(blocks).flatMap(linesOf) : [topLevel];
  const content: Content = {
    text: lines.map(spansToText).join('\n'),
    inSight: blocks.length > 0 ? inSightOf(blocks) : undefined,
    buttons: buttons.map(({ element }) => decodeEntities(element.text.text)),
    mentions: mentionsIn([...topLevel, ...lines.flat()]),
    payload: { text, blocks, mrkdwn },
  };
  return { content, buttons, fields };
}

/** A modal's own buttons are listed after those in its blocks: submit, if any, and then close. */
export function readView(payload: unknown): MessageReading & { view: View } {
  const view = parseOrReject(viewSchema, payload, 'invalid_arguments');
  verifyViewSize(view);
  const { buttons, fields } = readControls(view.blocks);
  const lines = view.blocks.flatMap(linesOf).map(spansToText);
  const labels = [...buttons.map(({ element }) => element.text.text), view.submit?.text ?? []];
  const content: Content = {
    text: [decodeEntities(view.title.text), ...lines].join('\n'),
    buttons: [...labels.flat(), view.close?.text ?? 'Close'].map(decodeEntities),
    mentions: [],
    payload: view,
    modal: 'open',
  };
  return { content, buttons, fields, view };
}

export function readHome(payload: unknown): MessageReading {
  const view = parseOrReject(homeSchema, payload, 'invalid_arguments');
  verifyViewSize(view);
  const { buttons, fields } = readControls(view.blocks);
  const content: Content = {
    text: view.blocks.flatMap(linesOf).map(spansToText).join('\n'),
    buttons: buttons.map(({ element }) => decodeEntities(element.text.text)),
    mentions: [],
    payload: view,
    isHome: true,
  };
  return { content, buttons, fields };
}

function inSightOf(blocks: Block[]): string {
  return blocks
    .flatMap((block) =>
      block.type === 'container' && block.default_collapsed ? block : unfolded([block]),
    )
    .flatMap(linesOf)
    .map(spansToText)
    .join('\n');
}

function verifyViewSize(view: object): void {
  if (JSON.stringify(view).length > MAX_VIEW_JSON)
    throw new Rejection('view_too_large', `A view can be ${MAX_VIEW_JSON} characters as JSON`);
}

function readControls(blocks: Block[]): Omit<MessageReading, 'content'> {
  const blockIds = blocks.flatMap((block) => block.block_id ?? []);
  verifyUnique(blockIds, 'The block_id', INVALID_BLOCKS);
  const controls = blocks.flatMap((block, index) =>
    controlsOf(block).map((element) => ({ blockId: block.block_id ?? `auto${index}`, element })),
  );
  const actionIds = controls.map(({ element }) => element.action_id);
  verifyUnique(actionIds, 'The action_id', INVALID_BLOCKS);

  const buttons: Located<Button>[] = [];
  const fields: Located<Field>[] = [];
  for (const { blockId, element } of controls) {
    if (element.type === 'button') buttons.push({ blockId, element });
    else fields.push({ blockId, element });
  }
  return { buttons, fields };
}

function readBlocks(value: unknown): Block[] {
  const blocks = parseOrReject(blocksSchema, value, INVALID_BLOCKS);
  const size = JSON.stringify(blocks).length;
  if (size > MAX_BLOCKS_JSON) {
    const message = `The blocks are ${size} characters as JSON, over ${MAX_BLOCKS_JSON}`;
    throw new Rejection('msg_blocks_too_long', message);
  }
  return blocks;
}

function controlsOf(block: Block): (Button | Field)[] {
  if (block.type === 'actions') return block.elements;
  if (block.type === 'input') return [block.element];
  return block.type === 'section' && block.accessory ? [block.accessory] : [];
}

function textsOf(block: Block): (TextObject | undefined)[] {
  if (block.type === 'header') return [block.text];
  if (block.type === 'container') return [block.title];
  if (block.type === 'section') return [block.text, ...(block.fields ?? [])];
  if (block.type === 'input') return [block.label, block.hint];
  return block.type === 'context' ? block.elements : [];
}

function linesOf(block: Block): Span[][] {
  if (block.type === 'rich_text') {
    return block.elements
      .flatMap((part) => (part.type === 'rich_text_list' ? part.elements : [part]))
      .map((part) => part.elements.map((inline) => richInlineSpan(inline, PEOPLE)));
  }
  const controls = controlsOf(block);
  const options = controls.flatMap((each) => (each.type === 'static_select' ? each.options : []));
  const prefilled = controls.flatMap((each) =>
    each.type === 'plain_text_input' && each.initial_value ? [[{ text: each.initial_value }]] : [],
  );
  return [...textsOf(block), ...options.map((option) => option.text)]
    .filter((object) => object !== undefined)
    .map((object) => textObjectSpans(object, PEOPLE))
    .concat(prefilled);
}

function mentionsIn(spans: Span[]): string[] {
  const ids = new Set(spans.flatMap((span) => span.mention ?? []));
  return [...ids].map((id) => PEOPLE.find((person) => person.slackId === id)?.key ?? id);
}
