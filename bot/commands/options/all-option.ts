import { Problem } from '../../../core/base/problem.js';
import type { Call, OptionSpec } from '../command.js';

export function allOption(help: string): Record<'all', OptionSpec> {
  return { all: { value: 'yes', help, implied: ['yes'] } };
}

/** `--all` beside a name could mean either, and one of the two reaches much further. */
export function asksForAll({ command, words, options }: Call): boolean {
  if (!options.all) return false;
  const isNarrowed =
    words.length > 0 || ['arch', 'locale', 'scope'].some((name) => name in options);
  if (options.all[0]?.toLowerCase() === 'yes' && !isNarrowed) return true;
  throw new Problem(
    'usage',
    '--all takes no value, and goes with no name or variant.',
    `Nothing was changed. Type "${command.name} --all", or leave --all out.`,
  );
}
