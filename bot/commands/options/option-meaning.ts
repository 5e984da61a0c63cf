import { Problem } from '../../../core/base/problem.js';
import type { Call } from '../command.js';

/** For an option that takes one of a few words. Undefined when it was not given. */
export function meaningOf<T>(
  call: Call,
  option: string,
  meanings: Record<string, T>,
): T | undefined {
  const typed = call.options[option]?.[0]?.toLowerCase();
  if (typed === undefined) return undefined;
  if (Object.hasOwn(meanings, typed)) return meanings[typed];
  throw new Problem(
    'usage',
    `--${option} cannot be "${typed.slice(0, 40)}".`,
    `Give ${Object.keys(meanings).join(' or ')}.`,
  );
}
