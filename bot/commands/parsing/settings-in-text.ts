// An unquoted value runs on to the next option. These keep it from taking a setting with it.
import type { Command } from '../command.js';

/** Also the halves of one that was typed with spaces, as in `dry-run = true`. */
const SETTING = /^(?:([a-z][\w-]*)?=|--[a-z])/i;
const PAIR = /^[a-z][\w-]*=./i;

function takesPairs({ argument }: Command): boolean {
  return argument?.includes('name=value') ?? false;
}

function namesOption({ options }: Command, word: string): boolean {
  return Object.hasOwn(options ?? {}, SETTING.exec(word)?.[1]?.toLowerCase() ?? '');
}

/** An unquoted word that stands where the value of `option` should. */
export function replacesValue(command: Command, option: string, word: string): boolean {
  if (command.options?.[option]?.holdsSettings || !SETTING.test(word)) return false;
  return word.startsWith('--') || takesPairs(command) || namesOption(command, word);
}

/** What a word is that follows the value of `option`. In a sentence, a pair could be either. */
export function meaningAfter(
  command: Command,
  option: string,
  word: string,
): 'value' | 'pair' | 'unclear' {
  const spec = command.options?.[option];
  if (spec?.holdsSettings || !SETTING.test(word)) return 'value';
  return takesPairs(command) && spec?.value !== 'text' && PAIR.test(word) ? 'pair' : 'unclear';
}

/** An unquoted word among the command's own, which was probably meant as an option. */
export function isStraySetting(command: Command, word: string): boolean {
  if (takesPairs(command) || !SETTING.test(word)) return false;
  return namesOption(command, word) || Boolean(command.argument?.includes('[reason]'));
}
