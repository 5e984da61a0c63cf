import { Problem } from '../../../core/base/problem.js';
import { redact } from '../../../core/base/redact.js';
import type { Purpose } from '../../../core/store/purpose.js';
import type { Invocation, OptionSpec } from '../command.js';

/** Both must fit in an app's notes, which hold 1,024 characters. */
const LONGEST = { reason: 400, ticket: 100 };

export const PURPOSE_OPTIONS: Record<keyof Purpose, OptionSpec> = {
  reason: { value: 'text', help: 'Why, for the card, the audit log and notes in Intune.' },
  ticket: { value: 'number', help: 'The change or incident that it belongs to.' },
};

export function purposeOf({ options }: Invocation): Purpose | undefined {
  const [reason, ticket] = (['reason', 'ticket'] as const).map((name) => {
    const value = options[name]?.[0]?.replace(/\s+/g, ' ').trim();
    if (!value || value.length <= LONGEST[name]) return value && redact(value);
    throw new Problem(
      'usage',
      `A ${name} can be at most ${LONGEST[name]} characters long.`,
      'Nothing was changed. Shorten it.',
    );
  });
  return reason || ticket ? { reason, ticket } : undefined;
}
