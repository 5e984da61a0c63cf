// A refusal's card, with the ways on as buttons.

import { type Block, type Button, type Card, commandButton, note } from '../../cards/card.js';
import { packageItem } from '../../cards/views/catalogue.js';
import { problemCard } from '../../cards/views/notices.js';
import { capitalised, oneLine } from '../../cards/wording.js';
import { Ambiguity, type Candidate } from '../../core/base/ambiguity.js';
import { explain } from '../../core/base/problem.js';
import { withoutQueries } from '../../core/base/redact.js';
import { RequestRefusal } from '../../core/changes/approvals/rules.js';
import { AmbiguousGroup } from '../../core/intune/directory.js';
import { UnknownPackage } from '../../core/winget/catalogue.js';
import type { Command, Invocation } from './command.js';
import { withGroupChosen } from './group-choice.js';
import { parseTyped, Unparsed } from './parsing/parse.js';

const MOST_CANDIDATES = 8;
/** Slack's buttons hold 2,000 characters. */
const LONGEST_ACTION = 1_900;
/** Help would only be refused in the same way. */
const ABOUT_THE_PERSON = ['foreign-tenant', 'unknown-person', 'disabled-account'];

export function refusalCard(
  commands: readonly Command[],
  error: unknown,
  tried: Invocation | undefined,
  hasFiles = false,
): Card {
  let choices = choicesIn(error, tried).slice(0, MOST_CANDIDATES);
  // A button would run the command without its files, or carry an address's secret.
  if (choices.length > 0 && (hasFiles || tried?.options.url)) {
    choices = [
      ...choices.map((one) => (one.kind === 'item' ? { ...one, button: undefined } : one)),
      note(`Send the command again with your choice${hasFiles ? ', and with its files' : ''}.`),
    ];
  }
  const explained = explain(error);
  const card = problemCard({ ...explained, cause: withoutQueries(explained.cause) });
  const hasChoice = choices.some((choice) => 'button' in choice && choice.button);
  const buttons = hasChoice ? [] : nextSteps(commands, error, tried);
  return { ...card, blocks: [...card.blocks, ...choices], buttons };
}

function choicesIn(error: unknown, tried: Invocation | undefined): Block[] {
  if (error instanceof UnknownPackage)
    return error.candidates.map((found) => packageItem(found, again(tried, { words: [found.id] })));
  if (!(error instanceof Ambiguity)) return [];
  return error.candidates.map((candidate) => ({
    kind: 'item',
    title: oneLine(candidate.title, 120),
    lines: [oneLine(candidate.detail, 200)],
    button: again(
      tried,
      tried && error instanceof AmbiguousGroup
        ? withGroupChosen(tried, error.typed, candidate.words.join(' '))
        : candidate,
    ),
  }));
}

/** The same command with the same options, for the thing that is chosen. */
function again(
  tried: Invocation | undefined,
  { command = tried?.command.name, words, instead, options }: Omit<Candidate, 'title' | 'detail'>,
): Button | undefined {
  if (!command) return undefined;
  const rest = instead !== undefined && tried?.words[0] === instead ? tried.words.slice(1) : [];
  const action = {
    command,
    words: [...words, ...rest],
    options: { ...tried?.options, ...options },
  };
  const fits = JSON.stringify(action).length <= LONGEST_ACTION;
  return fits ? { label: capitalised(command), action } : undefined;
}

function nextSteps(
  commands: readonly Command[],
  error: unknown,
  tried: Invocation | undefined,
): Button[] {
  if (error instanceof RequestRefusal) {
    const id = error.request.replacedBy ?? error.request.id;
    return [commandButton(`Show request ${id}`, 'pending', String(id))];
  }
  const { code, remedy } = explain(error);
  if (ABOUT_THE_PERSON.includes(code)) return [];
  if (code === 'forbidden') return [commandButton('My roles', 'whoami')];
  const about = error instanceof Unparsed ? error.command : tried?.command;
  const help = about
    ? commandButton(`Help with ${about.name}`, 'help', ...about.name.split(' '))
    : commandButton('Help', 'help');
  return [...suggestedIn(commands, remedy), help];
}

/** A remedy can hold outside text, so only commands that any viewer may run become buttons. */
function suggestedIn(commands: readonly Command[], remedy: string): Button[] {
  return [...remedy.matchAll(/\b[Tt]ype "([^"]{1,40})"/g)].flatMap(([, typed = '']) => {
    try {
      const { command, words, options } = parseTyped(commands, typed);
      if (!command.roles.includes('viewer') || command.name === 'help') return [];
      return [{ label: capitalised(typed), action: { command: command.name, words, options } }];
    } catch {
      return [];
    }
  });
}
