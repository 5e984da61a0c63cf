import { barCells } from '../bar.js';
import {
  type Block,
  type Button,
  type Card,
  type Choice,
  type Mention,
  MOST_MENTIONS,
  type Tone,
} from '../card.js';
import { splitAtTimes } from '../local-times.js';
import { inRows } from '../rows.js';
import { count, oneLine, shorten } from '../wording.js';
import { canBeFolded, containers } from './containers.js';
import { LIMITS } from './limits.js';
import { bold, isWithin, italic, literal, plain, run } from './text.js';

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

export interface Drawing {
  userIds?: UserIds;
  /** Shows what would be folded away, under a heading. */
  isUnfolded?: boolean;
  /** Keeps its buttons' ids apart from those of another card on the same surface. */
  idPrefix?: string;
}

/** The whole card, whatever its size. */
export function cardToSlackBlocks(card: Card, drawing: Drawing = {}): SlackBlock[] {
  const { userIds = new Map(), isUnfolded = false, idPrefix = '' } = drawing;
  const title = SIGNS[card.tone] + card.title;
  return [
    { type: 'header', text: plain(title, LIMITS.header) },
    ...(isWithin(title, LIMITS.header) ? [] : [richText(paragraph(run(card.title)))]),
    ...(card.mentions?.length ? [mentionLine(card.mentions, userIds)] : []),
    ...card.blocks.flatMap((block, index) => toBlocks(block, `${idPrefix}${index}`, isUnfolded)),
    ...buttonRows(card.buttons ?? [], `${idPrefix}end`),
  ];
}

/** Slack does not say whether a container's blocks count, so they do here. */
export function blockCount(blocks: SlackBlock[]): number {
  return blocks.length + blocks.flatMap(({ child_blocks }) => child_blocks ?? []).length;
}

function mentionLine(mentions: Mention[], userIds: UserIds): SlackBlock {
  const people = mentions.slice(0, MOST_MENTIONS).flatMap(({ entraId, name }) => {
    const id = userIds.get(entraId);
    return id ? [...run(' '), { type: 'user', user_id: id }] : run(` @${shorten(name, 64)}`);
  });
  const more = mentions.length - MOST_MENTIONS;
  return richText(paragraph(run('Notified:'), people, more > 0 ? run(` and ${more} more`) : []));
}

function toBlocks(block: Block, id: string, isUnfolded: boolean): SlackBlock[] {
  switch (block.kind) {
    case 'heading':
      return isWithin(block.text, LIMITS.header)
        ? [{ type: 'header', text: plain(block.text, LIMITS.header) }]
        : [richText(paragraph(bold(block.text)))];
    case 'text':
      return [richText(paragraph(run(block.text)))];
    case 'note':
      return [toNote(block.text)];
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
      const preformatted = { type: 'rich_text_preformatted', elements: literal(block.text) };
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
      // One run for all lines, since each run costs some of a message's size.
      const lines = block.lines
        .filter(Boolean)
        .map((line) => `\n${line}`)
        .join('');
      const item = richText(paragraph(bold(block.title), lines ? run(lines) : []));
      return [item, ...buttonRows(block.button ? [block.button] : [], `${id}-item`)];
    }
    case 'button':
      return buttonRows([block.button], `${id}-button`);
    case 'choice':
      return toSelect(block);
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
    case 'fold': {
      const inner = block.blocks.flatMap((each, index) => toBlocks(each, `${id}-${index}`, true));
      if (inner.length === 0) return [];
      return isUnfolded || !canBeFolded(inner)
        ? [richText(paragraph(bold(block.label))), ...inner]
        : containers(block.label, inner);
    }
  }
}

/** Small print takes no rich text, so a note with a time in it, or a long one, is in italics instead. */
function toNote(text: string): SlackBlock {
  const hasTime = splitAtTimes(text).some(({ instant }) => instant);
  return hasTime || !isWithin(text, LIMITS.plainText)
    ? richText(paragraph(italic(text)))
    : { type: 'context', elements: [plain(text, LIMITS.plainText)] };
}

function buttonRows(buttons: Button[], id: string): SlackBlock[] {
  const elements = buttons
    .filter(isSendable)
    .map((button, index) => toButton(button, `${id}-${index}`));
  const rows = inRows(elements, LIMITS.buttonsInRow);
  const lost = buttons.filter((button) => !isSendable(button));
  return [
    ...rows.map((row) => ({ type: 'actions', elements: row })),
    ...lost.map((button) => {
      const remedy = 'url' in button ? '' : ` Type the "${button.action.command}" command instead.`;
      return toNote(`The button "${oneLine(button.label, 75)}" holds too much for Slack.${remedy}`);
    }),
  ];
}

function isSendable(button: Button): boolean {
  return 'url' in button
    ? button.url.length <= LIMITS.buttonUrl
    : JSON.stringify(button.action).length <= LIMITS.buttonValue;
}

function toButton(button: Button, id: string): object {
  const common = { type: 'button', text: plain(button.label, LIMITS.buttonLabel) };
  if ('url' in button) return { ...common, action_id: `link-${id}`, url: button.url };
  const value = JSON.stringify(button.action);
  return { ...common, action_id: `command-${id}`, value, style: button.style };
}

/** What is chosen now stays on offer, however far down the list it is. */
function toSelect(block: Extract<Block, { kind: 'choice' }>): SlackBlock[] {
  const usable = block.choices.filter(({ value }) => value.length <= LIMITS.optionValue);
  const chosen = usable.find(({ value }) => value === block.value);
  const offered = usable.slice(0, LIMITS.options);
  if (chosen && !offered.includes(chosen)) offered.splice(-1, 1, chosen);
  const options = offered.map(toOption);
  const select = { type: 'static_select', options, initial_option: chosen && toOption(chosen) };
  const missing = block.choices.length - offered.length;
  return [
    ...(offered.length > 0 ? [input(block, select)] : []),
    ...(missing > 0
      ? [toNote(`${block.label}: Slack has no room for ${count(missing, 'more choice')}.`)]
      : []),
  ];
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
