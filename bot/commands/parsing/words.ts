import { Problem } from '../../../core/base/problem.js';
import { withoutCourtesies } from './phrases.js';

/** Undoes what chat clients and word processors do to typed text. */
function straighten(typed: string): string {
  return typed
    .replace(/[\u200B\u200E\u200F\u2060\uFEFF\u00AD]|(?<![^\0-\x7F])[\u200C\u200D]/g, '')
    .replace(/[\u2018-\u201B]/g, "'")
    .replace(/[\u201C-\u201F]/g, '"')
    .replace(/(?<=^|\s)-?[\u2012-\u2015]-?(?=[a-z])/gi, '--')
    .replace(/\s/g, ' ')
    .trim()
    .replace(/^([*_])(\S.*)\1$/, '$2');
}

/** A whole command may be set as code, with or without its courtesies. */
function bare(typed: string): string {
  const line = withoutCourtesies(straighten(typed)).replace(/^(`+)([^`]*)\1$/, '$2');
  return withoutCourtesies(line.trim());
}

const QUOTED = /(--[\w-]+=)?(["'`])(.*?)\2(?= |$)/y;
const BARE = /(?:[^ "]|(?<=[^ ])"[^"]*")+(?= |$)/y;

/**
 * Not a shell's rules: a backslash is a Windows path, an apostrophe inside a word is a letter, and
 * quotes inside a word, as in `DIR="C:\My Apps"`, belong to the installer and are kept.
 */
export function splitWords(typed: string): { words: string[]; quoted: Set<string> } {
  const line = bare(typed);
  const words: string[] = [];
  const inQuotes = new Set<string>();
  let position = 0;
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = position;
    return pattern.exec(line);
  };
  while (position < line.length) {
    if (line[position] === ' ') {
      position++;
      continue;
    }
    const quoted = match(QUOTED);
    const found = quoted ?? match(BARE);
    const word = quoted ? `${quoted[1] ?? ''}${quoted[3]}` : found?.[0];
    if (!found || word === undefined || (quoted?.[2] === '"' && hasOpenQuote(word))) {
      throw new Problem(
        'usage',
        'A quotation mark in that command has no partner.',
        `Close it. Put text that holds double quotes inside single ones: --args 'DIR="C:\\My Apps"'`,
      );
    }
    words.push(word);
    if (quoted) inQuotes.add(word);
    position += found[0].length;
  }
  return { words, quoted: inQuotes };
}

/** The number, where that is all that a command's words are. */
export function numberIn({ words }: { words: string[] }): number | undefined {
  const digits = /^#?(\d{1,9})$/.exec(words.join(' '))?.[1];
  return digits ? Number(digits) : undefined;
}

function hasOpenQuote(word: string): boolean {
  return word.split('"').length % 2 === 0;
}
