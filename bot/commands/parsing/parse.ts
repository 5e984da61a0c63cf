import { parseArgs } from 'node:util';
import { z } from 'zod';
import { shorten } from '../../../cards/wording.js';
import { LIMITS } from '../../../core/base/limits.js';
import { nearest } from '../../../core/base/nearest.js';
import { Problem } from '../../../core/base/problem.js';
import { type Command, type Invocation, usageOf } from '../command.js';
import { verifyOneMeaning, withOwnName, withoutNoun } from './phrases.js';
import { isStraySetting, meaningAfter, replacesValue } from './settings-in-text.js';
import { splitWords } from './words.js';

const actionSchema = z.object({
  command: z.string(),
  words: z.array(z.string().max(LIMITS.commandCharacters)).max(100).default([]),
  options: z.record(z.string(), z.union([z.string(), z.array(z.string())])).default({}),
  inPlace: z.boolean().default(false),
});

/** Input that does not fit the grammar of `command`, or that was probably meant to be it. */
export class Unparsed extends Problem {
  readonly command: Command | undefined;

  constructor(code: string, message: string, remedy: string, command: Command | undefined) {
    super(code, message, remedy);
    this.command = command;
  }
}

export function parseTyped(commands: readonly Command[], typed: string): Invocation {
  verifyLength(typed);
  const { words: said, quoted } = splitWords(typed);
  const words = withOwnName(said);
  verifyOneMeaning(words);
  const command = findCommand(commands, words.length > 0 ? words : ['home']);
  // A family's name alone means its list, and then only one word was the command's.
  const rest = words.slice(words[1]?.startsWith('--') ? 1 : command.name.split(' ').length);
  if (rest.includes('--help')) return parseTyped(commands, `help ${command.name}`);
  return verified(readOptions(command, withoutNoun(rest), quoted));
}

/** A button's data comes from the client, so it is checked like anything typed. */
export function parseClicked(
  commands: readonly Command[],
  data: string,
  inputs: Record<string, string>,
): Invocation & { inPlace: boolean } {
  for (const value of Object.values(inputs)) verifyLength(value);
  const action = readAction(data);
  const command = commands.find(({ name }) => name === action?.command);
  if (!action || !command) {
    throw new Problem(
      'usage',
      'Ringwarden does not understand that button.',
      'Type the command instead.',
    );
  }
  // A card sends all its inputs, whichever of its buttons is pressed.
  const filledIn = Object.entries(inputs)
    .map(([name, value]): [string, string] => [name, value.trim()])
    .filter(([name, value]) => value !== '' && hasOption(command, name));
  const options = Object.fromEntries(
    [...filledIn, ...Object.entries(action.options)].map(([name, value]) => [name, [value].flat()]),
  );
  return { ...verified({ command, words: action.words, options }), inPlace: action.inPlace };
}

export function findCommand(commands: readonly Command[], words: string[]): Command {
  const [first = '', second] = words.map((word) => word.toLowerCase());
  const named = (name: string | undefined): Command | undefined =>
    commands.find((command) => command.name === name);
  const isBare = second === undefined || second.startsWith('--');
  const command =
    named(`${first} ${second}`) ?? named(first) ?? (isBare ? named(`${first} list`) : undefined);
  if (command) return command;

  const names = commands.map(({ name }) => name);
  const family = names.filter((name) => name.startsWith(`${first} `));
  const typed = family.length > 0 && second ? `${first} ${second}` : first;
  const meant = named(
    family.length > 0 ? (nearest(typed, family) ?? family[0]) : nearest(typed, names),
  );
  throw new Unparsed(
    'unknown-command',
    `Unknown command "${shorten(typed, 40)}".`,
    meant
      ? `Did you mean "${meant.name}"? Example: ${meant.example}`
      : 'Type "help" for the commands. Example: search firefox',
    meant,
  );
}

function verifyLength(text: string): void {
  if (text.length <= LIMITS.commandCharacters) return;
  throw new Problem(
    'usage',
    `A command can be at most ${LIMITS.commandCharacters} characters long.`,
    'Shorten it.',
  );
}

function readAction(data: string): z.infer<typeof actionSchema> | undefined {
  try {
    return actionSchema.parse(JSON.parse(data));
  } catch {
    return undefined;
  }
}

function hasOption(command: Command, name: string): boolean {
  return Object.hasOwn(command.options ?? {}, name);
}

function readOptions(command: Command, typed: string[], quoted: Set<string>): Invocation {
  const flags = typed.map((word) =>
    word.replace(/^--[a-z-]+(?==|$)/i, (flag) =>
      hasOption(command, flag.slice(2).toLowerCase()) ? flag.toLowerCase() : flag,
    ),
  );
  const args = flags.map((word, index) => withImplied(command, word, flags[index + 1]));
  const declared = Object.keys(command.options ?? {}).map((name) => [name, { type: 'string' }]);
  const { tokens } = parseArgs({
    args,
    options: Object.fromEntries(declared),
    strict: false,
    tokens: true,
  });

  const words: string[] = [];
  const options = new Map<string, string[]>();
  let continued: Continuation | undefined;
  for (const token of tokens) {
    if (token.kind === 'positional') {
      const word = token.value;
      if (continued?.takes(word)) continue;
      if (!quoted.has(word) && isStraySetting(command, word)) throw straySetting(command, word);
      continued = undefined;
      words.push(word);
    } else if (token.kind === 'option') {
      if (!hasOption(command, token.name)) throw unknownOption(command, args[token.index] ?? '');
      const value = token.value ?? '';
      const isAnotherOption =
        !token.inlineValue && hasOption(command, /^--([a-z-]+)/.exec(value)?.[1] ?? '');
      const isSetting =
        !token.inlineValue && !quoted.has(value) && replacesValue(command, token.name, value);
      if (isAnotherOption || isSetting || value === '') throw missingValue(command, token.name);
      const values = [...(options.get(token.name) ?? []), value];
      options.set(token.name, values);
      // Once the argument is in, further words can only be the rest of a value: --required IT Pilot.
      continued = words.length > 0 ? continuation(command, token.name, values) : undefined;
    }
  }
  return { command, words, options: Object.fromEntries(options) };
}

function withImplied(command: Command, word: string, next: string | undefined): string {
  const name = word.slice(2);
  const values =
    word.startsWith('--') && hasOption(command, name) && command.options?.[name]?.implied;
  return values && !values.includes(next?.toLowerCase() ?? '') ? `${word}=${values[0]}` : word;
}

interface Continuation {
  /** False if the word ends the value instead. */
  takes(word: string): boolean;
}

/** A word that was in quotes gets them back, or an installer would read it as several. */
function continuation(command: Command, name: string, values: string[]): Continuation {
  const wasQuoted = (word: string): boolean => word.replace(/"[^"]*"/g, '').includes(' ');
  const isClosed = wasQuoted(values.at(-1) ?? '');
  return {
    takes(word: string): boolean {
      const meaning = meaningAfter(command, name, word);
      if (meaning === 'pair') return false;
      if (meaning === 'unclear' && !isClosed)
        throw misuse(
          command,
          `"${shorten(word, 40)}" looks like a setting, but would become part of --${name}. Move it before the option, or put the whole value in quotes.`,
        );
      if (isClosed)
        throw misuse(
          command,
          `"${shorten(word, 40)}" follows the quoted value of --${name}. Move it inside the quotes, or before the option.`,
        );
      values.push(`${values.pop()} ${wasQuoted(word) ? `"${word}"` : word}`);
      return true;
    },
  };
}

function verified(invocation: Invocation): Invocation {
  const { command, words, options } = invocation;
  for (const [name, values] of Object.entries(options)) {
    const spec = hasOption(command, name) ? command.options?.[name] : undefined;
    if (!spec) throw unknownOption(command, `--${name}`);
    if (values.some((value) => value.trim() === '')) throw missingValue(command, name);
    if (values.length > 1 && !spec.repeatable)
      throw misuse(command, `--${name} can be given only once.`);
  }
  const isNamed = words.join('').trim() !== '' || 'all' in options;
  if (command.argument?.startsWith('<') && !command.asksWhich && !isNamed) {
    throw misuse(command, `"${command.name}" needs ${command.argument.split(' [')[0]}.`);
  }
  if (!command.argument && words.length > 0)
    throw misuse(command, `"${command.name}" takes no further words.`);
  return invocation;
}

function misuse(command: Command, message: string): Problem {
  const remedy = `Usage: ${usageOf(command)}. Example: ${command.example}`;
  return new Unparsed('usage', message, remedy, command);
}

function straySetting(command: Command, word: string): Problem {
  return misuse(
    command,
    `"${shorten(word, 40)}" looks like a setting. An option begins with two dashes, and text that holds "=" goes in quotes.`,
  );
}

function missingValue(command: Command, name: string): Problem {
  return misuse(command, `--${name} needs a value: --${name} <${command.options?.[name]?.value}>.`);
}

function unknownOption(command: Command, typed: string): Problem {
  const [flag = typed] = typed.split('=');
  const known = Object.entries(command.options ?? {}).flatMap(([name, spec]) =>
    spec.hidden ? [] : name,
  );
  const meant = nearest(flag.replace(/^-+/, ''), known);
  const hint = known.length > 0 ? `It takes --${known.join(', --')}.` : 'It takes no options.';
  const quoting =
    hasOption(command, 'args') && !meant
      ? " An installer's own switches go in quotes: --args '--a --b'."
      : '';
  return new Unparsed(
    'unknown-option',
    `Unknown option ${shorten(flag, 40)} for "${command.name}".`,
    `${meant ? `Did you mean --${meant}?` : hint}${quoting} Example: ${command.example}`,
    command,
  );
}
