// Cards outlive the work that a cleanup removes, and any of their buttons may still be pressed.
import type { Card } from '../../cards/card.js';
import { removedCard } from '../../cards/views/cleanup.js';
import { Problem } from '../../core/base/problem.js';
import { findRemoval } from '../../core/overview/activity/removals.js';
import type { Answer, Call, Command, Services } from './command.js';
import { numberIn } from './parsing/words.js';

const NOT_FOUND = /^unknown-(request|job|rollout|entry)$/;
/** These would act on what is left of a published version's request, as if that were the work. */
const ASK_FIRST = ['jobs', 'pending', 'retry', 'cancel'];

/** The same command, but one that tells a removed number from one that never was. */
export function mindingRemovals(command: Command): Command {
  return {
    ...command,
    async run(call: Call, services: Services): Promise<Answer> {
      const early = ASK_FIRST.includes(command.name) && (await removalNamed(call, services));
      if (early) return early;
      try {
        return await command.run(call, services);
      } catch (error) {
        const isNotFound = error instanceof Problem && NOT_FOUND.test(error.code);
        const card = isNotFound && (await removalNamed(call, services));
        if (card) return card;
        throw error;
      }
    },
  };
}

async function removalNamed(call: Call, { store }: Services): Promise<Card | undefined> {
  const id = numberIn({
    words: call.words.length > 0 ? call.words.slice(0, 1) : (call.options.entry ?? []),
  });
  const removal = id === undefined ? undefined : await findRemoval(store.db, id);
  return removal && removedCard(removal);
}
