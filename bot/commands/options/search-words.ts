import { Problem } from '../../../core/base/problem.js';

const LONGEST = 200;

export function verifySearchLength(words: string[]): void {
  if (words.join(' ').length <= LONGEST) return;
  throw new Problem(
    'usage',
    `A search can be at most ${LONGEST} characters long.`,
    'Use fewer words.',
  );
}
