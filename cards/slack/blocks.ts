// Text goes into rich_text or plain_text and never into mrkdwn, so that it cannot become a mention,
// a link or emphasis.
import { barCells } from '../bar.js';
import {
  type Action,
  type Block,
  type Button,
  type Card,
  type Choice,
  type Mention,
  MOST_MENTIONS,
  type Tone,
} from '../card.js';
import { shorten, visible } from '../wording.js';
import { LIMITS } from './limits.js';

export type SlackBlock = { type: string } & Record<string, unknown>;

const BAR_WIDTH = 12;
const SQUARES: Record<Tone, string> = {
  neutral: '⬜',
  accent: '🟦',
  good: '🟩',
  warning: '🟨',
  bad: '🟥',
};
const SIGNS: Record<Tone, string> = {
  neutral: '',
  accent: '',
  good: '✅ ',
  warning: '⚠️ ',
  bad: '⛔ ',
};

/** From Entra object id to Slack user id. Anyone who is not in it is named without being notified. */
type UserIds = ReadonlyMap<string, string>;

export function cardToSlackMessage(
  card: Card,
  userIds: UserIds = new Map(),
): { text: string; blocks: SlackBlock[] } {
  const shown = card.form ? formOpener(card, card.form.opener) : card;
  return { text: escaped(card.title, LIMITS.plainText), blocks: cardToSlackBlocks(shown, userIds) };
}

export function cardToSlackBlocks(card: Card, userIds: UserIds = new Map()): SlackBlock[] {
  const blocks: SlackBlock[] = [
    { type: 'header', text: plain(SIGNS[card.tone] + card.title, LIMITS.header) },
    ...(card.mentions?.length ? [mentionLine(card.mentions, userIds, card.mentionedAs)] : []),
    ...card.blocks.flatMap((block, index) => toBlocks(block, `${index}`)),
  ];
  if (card.buttons?.length) {
    const elements = card.buttons.map((button, index) => toButton(button, `end-${index}`));
    blocks.push({ type: 'actions', elements });
  }
  return blocks;
}

function formOpener({ title, tone }: Card, action: Action): Card {
  return { title, tone, blocks: [], buttons: [{ label: 'Open form', style: 'primary', action }] };
}

function mentionLine(mentions: Mention[], userIds: UserIds, label = 'On-call'): SlackBlock {
  const people = mentions.slice(0, MOST_MENTIONS).flatMap(({ entraId, name }) => {
    const id = userIds.get(entraId);
    return id ? [...run(' '), { type: 'user', user_id: id }] : run(` @${shorten(name, 64)}`);
  });
  const more = mentions.length - MOST_MENTIONS;
  return richText(paragraph(run(`${label}:`), people, more > 0 ? run(` and ${more} more`) : []));
}

function toBlocks(block: Block, id: string): SlackBlock[] {
  switch (block.kind) {
    case 'heading':
      return [{ type: 'header', text: plain(block.text, LIMITS.header) }];
    case 'text':
      return [richText(paragraph(run(block.text)))];
    case 'note':
      return [{ type: 'context', elements: [plain(block.text, LIMITS.plainText)] }];
    case 'warning':
      return [richText(paragraph(bold('⚠️ Warning: '), run(block.text)))];
    case 'facts': {
      const runs = block.facts.flatMap(({ label, value }, index) => [
        bold(`${label}: `),
        run(index < block.facts.length - 1 ? `${value}\n` : value),
      ]);
      return runs.length > 0 ? [richText(paragraph(...runs))] : [];
    }
    case 'code': {
      const preformatted = { type: 'rich_text_preformatted', elements: run(block.text) };
      return [richText(paragraph(bold(block.label)), preformatted)];
    }
    case 'bar': {
      const cells = barCells(block.parts, BAR_WIDTH).map((part) =>
        SQUARES[part.tone].repeat(part.cells),
      );
      const heading = block.heading ? bold(`${block.heading}\n`) : [];
      return [richText(paragraph(heading, run(`${cells.join('')}\n${block.caption}`)))];
    }
    case 'item': {
      const lines = block.lines.filter(Boolean).map((line) => run(`\n${line}`));
      const item = richText(paragraph(bold(block.title), ...lines));
      if (!block.button) return [item];
      return [item, { type: 'actions', elements: [toButton(block.button, id)] }];
    }
    case 'choice': {
      const options = block.choices.slice(0, LIMITS.options).map(toOption);
      const initial = options.find(({ value }) => value === block.value);
      return [input(block, { type: 'static_select', options, initial_option: initial })];
    }
    case 'input': {
      const placeholder = plain(block.hint, LIMITS.placeholder);
      return [
        input(block, {
          type: 'plain_text_input',
          placeholder,
          initial_value: block.value || undefined,
        }),
      ];
    }
    case 'fold':
      return [
        { type: 'divider' },
        ...block.blocks.flatMap((inner, index) => toBlocks(inner, `${id}-${index}`)),
      ];
  }
}

function toButton(button: Button, id: string): object {
  const common = { type: 'button', text: plain(button.label, LIMITS.buttonLabel) };
  if ('url' in button) return { ...common, action_id: `link-${id}`, url: button.url };
  const value = JSON.stringify(button.action);
  return { ...common, action_id: `command-${id}`, value, style: button.style };
}

function toOption({ label, value }: Choice): { text: object; value: string } {
  return { text: plain(label, LIMITS.optionLabel), value };
}

function input(block: Extract<Block, { name: string }>, element: object): SlackBlock {
  return {
    type: 'input',
    optional: block.kind === 'input' && !block.isRequired,
    label: plain(block.label, LIMITS.plainText),
    element: { ...element, action_id: block.name },
  };
}

function richText(...elements: object[]): SlackBlock {
  return { type: 'rich_text', elements };
}

function paragraph(...runs: object[][]): object {
  return { type: 'rich_text_section', elements: runs.flat() };
}

/** Rich text is literal. It is split at `<` all the same, so that no reader of it finds a mention. */
function run(text: string): object[] {
  return visible(text)
    .split(/(?<=<)(?=.)/s)
    .map((part) => ({ type: 'text', text: part }));
}

function bold(text: string): object[] {
  return run(text).map((part) => ({ ...part, style: { bold: true } }));
}

export function plain(text: string, limit: number): object {
  return { type: 'plain_text', text: escaped(text, limit), emoji: false };
}

function escaped(text: string, limit: number): string {
  const whole = visible(text)
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
  return shorten(whole, limit).replace(/&[a-z]*…$/, '…');
}
