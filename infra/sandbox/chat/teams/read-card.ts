import { PEOPLE } from '../../people.js';
import { parseOrReject, Rejection, verifyUnique } from '../errors.js';
import { spansToText } from '../markup/spans.js';
import { onAPhone, teamsSpans } from '../markup/teams-markdown.js';
import { teamsUserId } from './addresses.js';
import {
  type CardAction,
  type CardElement,
  type CardInput,
  cardSchema,
  type Mention,
  type TextRun,
} from './card-schema.js';
import { withDatesInUtc } from './date-functions.js';

export const BAD_SYNTAX = 'BadSyntax';

export interface CardReading {
  text: string;
  inSight: string;
  actions: CardAction[];
  inputs: CardInput[];
  mentions: string[];
}

interface Found {
  lines: string[];
  /** The indexes of the lines that are invisible at first. */
  hidden: Set<number>;
  markdown: string[];
  ids: string[];
  actions: CardAction[];
  inputs: CardInput[];
}

/** Checks a card and lists what a person can see and do on it. */
export function readCard(content: unknown): CardReading {
  verifyExpanded(content);
  const card = parseOrReject(cardSchema, content, BAD_SYNTAX);
  const found: Found = {
    lines: [],
    hidden: new Set(),
    markdown: [],
    ids: [],
    actions: [],
    inputs: [],
  };
  for (const element of card.body) visit(element, found);
  found.actions.push(...(card.actions ?? []));
  verifyUnique(found.ids, 'The id', BAD_SYNTAX);
  verifyToggleTargets(found);
  return {
    text: found.lines.filter(Boolean).join('\n'),
    inSight: found.lines.filter((line, index) => line && !found.hidden.has(index)).join('\n'),
    actions: found.actions,
    inputs: found.inputs,
    mentions: resolveMentions(found.markdown.join('\n'), card.msteams?.entities ?? []),
  };
}

/** Tags and entities must pair up. Returns the keys of the people mentioned. */
export function resolveMentions(markdown: string, entities: Mention[]): string[] {
  const tags: string[] = markdown.match(/<at>.*?<\/at>/g) ?? [];
  const bare = tags.find((tag) => !entities.some((entity) => entity.text === tag));
  if (bare) throw new Rejection(BAD_SYNTAX, `${bare} has no mention entity`);
  const keys = entities.map(({ text, mentioned: { id } }) => {
    if (!tags.includes(text)) {
      throw new Rejection(BAD_SYNTAX, `The mention ${text} is in no TextBlock, fact or text`);
    }
    const person = PEOPLE.find((each) =>
      [teamsUserId(each), each.entraId, each.email].includes(id),
    );
    if (!person) throw new Rejection(BAD_SYNTAX, `The mentioned id ${id} is not a person`);
    return person.key;
  });
  return [...new Set(keys)];
}

function visit(element: CardElement, found: Found): void {
  function rendered(markdown: string): string {
    found.markdown.push(markdown);
    return spansToText(teamsSpans(withDatesInUtc(markdown, BAD_SYNTAX)));
  }

  const firstLine = found.lines.length;
  if (element.id) found.ids.push(element.id);
  switch (element.type) {
    case 'TextBlock':
      found.lines.push(rendered(element.text));
      break;
    case 'RichTextBlock':
      found.lines.push(element.inlines.map(runText).join(''));
      break;
    case 'FactSet':
      for (const { title, value } of element.facts) {
        found.lines.push(rendered(title), rendered(value));
      }
      break;
    case 'ActionSet':
      found.actions.push(...element.actions);
      break;
    case 'Container':
      for (const item of element.items ?? []) visit(item, found);
      break;
    case 'ColumnSet':
      for (const column of element.columns ?? []) visit({ ...column, type: 'Container' }, found);
      break;
    case 'Image':
    case 'ImageSet':
      break;
    default:
      found.inputs.push(element);
      found.lines.push(element.label ?? '', ...inputLines(element));
  }
  if (element.isVisible === false)
    for (let line = firstLine; line < found.lines.length; line++) found.hidden.add(line);
}

/** Read as by the harshest client. In code, a no-break space is how a space survives. */
function runText(run: TextRun): string {
  const isCode = typeof run === 'string' || run.fontType === 'Monospace';
  const text = onAPhone(withDatesInUtc(typeof run === 'string' ? run : run.text, BAD_SYNTAX));
  return isCode ? text.replaceAll('\u00A0', ' ') : text;
}

function inputLines(input: CardInput): string[] {
  if (input.type === 'Input.ChoiceSet')
    return input.choices.map(({ title }) => spansToText(teamsSpans(title)));
  return [input.type === 'Input.Toggle' ? input.title : String(input.value ?? '')];
}

function verifyToggleTargets({ actions, ids }: Found): void {
  const missing = actions
    .flatMap((action) => (action.type === 'Action.ToggleVisibility' ? action.targetElements : []))
    .map((target) => (typeof target === 'string' ? target : target.elementId))
    .find((id) => !ids.includes(id));
  if (missing) throw new Rejection(BAD_SYNTAX, `There is no element "${missing}" to toggle`);
}

/** Only a whole value counts, since text from outside may well contain a dollar and braces. */
function verifyExpanded(value: unknown): void {
  if (typeof value === 'string' && /^\$\{[^}]*\}$/.test(value)) {
    throw new Rejection(BAD_SYNTAX, `The template binding ${value} was not expanded`);
  }
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(verifyExpanded);
}
