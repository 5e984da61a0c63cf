// Commands about many plans on one card. `approve` and `reject` come here with several numbers.
import { batchListCard, outcomeCard } from '../../../cards/views/batch-progress.js';
import { Problem } from '../../../core/base/problem.js';
import {
  approveEach,
  closeEach,
  digestOfPlans,
  type Outcome,
  requestsNamed,
} from '../../../core/changes/approvals/batch-decisions.js';
import { type Batch, getBatch } from '../../../core/changes/approvals/batches.js';
import { type ChangeRequest, getRequest } from '../../../core/changes/approvals/requests.js';
import { openCards } from '../../../core/store/outbox.js';
import type { Db } from '../../../core/store/schema.js';
import type { Answer, Call, Command, OptionSpec, Services } from '../command.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';
import { numberIn } from '../parsing/words.js';
import { drawBatch, memberOf } from '../topics/batch.js';
import { namingVariants } from '../topics/variants.js';

const SEVERAL = /^\d+(?:(?:[-–]|, ?)\d+)+$/;

export const BATCH_OPTIONS: Record<string, OptionSpec> = {
  batch: { value: 'number', help: 'The batch on the card.', hidden: true },
  except: { value: 'requests', help: 'Leave these out of the batch, by number or package.' },
};

/** `numbers` is the part of the command that names requests. */
export function isAboutBatch({ options }: Call, numbers: string): boolean {
  return 'batch' in options || 'except' in options || SEVERAL.test(numbers);
}

function batchNumber(words: string[]): number {
  const id = numberIn({ words });
  if (id !== undefined) return id;
  const remedy = 'Type "pending" to see the numbers. Example: batch 1';
  throw new Problem('usage', 'A batch goes by the number that is on its card.', remedy);
}

async function batchMeant(db: Db, { options, command }: Call, numbers: string): Promise<Batch> {
  if (options.batch) return getBatch(db, batchNumber(options.batch));
  const [, first] = /^#?(\d{1,9})\b/.exec(numbers) ?? [];
  const batchId = first && (await getRequest(db, Number(first))).batchId;
  if (batchId) return getBatch(db, batchId);
  throw new Problem(
    'usage',
    first
      ? `Request ${first} is in no batch, so it is decided on its own.`
      : `"${command.name}" needs the numbers that are on the batch's card.`,
    `Nothing was changed. Type "pending" to see the numbers. Example: ${command.example}`,
  );
}

/** What was typed beside the button is kept out of the decision, whichever button was pressed. */
async function chosenIn(
  db: Db,
  call: Call,
  numbers: string,
): Promise<{ id: number; chosen: ChangeRequest[]; excepted: ChangeRequest[] }> {
  const batch = await batchMeant(db, call, numbers);
  const named = requestsNamed(batch, numbers);
  const [digest] = call.options.digest ?? [];
  if (digest !== undefined && digest !== digestOfPlans(named)) {
    throw new Problem(
      'stale',
      `Batch ${batch.id} has different plans from the stale card that you clicked.`,
      `Nothing was changed. Type "batch ${batch.id}" to review the current ones.`,
    );
  }
  const excepted = requestsNamed(batch, call.options.except?.[0] ?? '');
  const chosen = named.filter((one) => !excepted.includes(one));
  return { id: batch.id, chosen, excepted: excepted.filter(({ state }) => state === 'pending') };
}

/** A command that changed nothing is refused, which only its sender sees. */
function answerTo(call: Call, id: number, did: string, outcome: Outcome): Answer {
  const { decided, refused } = outcome;
  const [first] = refused;
  if (
    first &&
    decided.length === 0 &&
    refused.every(({ code }) => code === first.code && code !== 'stale')
  ) {
    const others = refused.length > 1 ? ` The same goes for ${refused.length - 1} more.` : '';
    const remedy =
      first.code === 'self-approval'
        ? 'Ask another approver.'
        : `Type "batch ${id}" to see where each stands.`;
    throw new Problem(first.code, first.reason + others, `None was ${did}. ${remedy}`);
  }
  return outcomeCard(id, call.person.name, did, outcome);
}

export async function approveMany(call: Call, services: Services): Promise<Answer> {
  const { id, chosen, excepted } = await chosenIn(services.store.db, call, call.words.join(' '));
  if (excepted.length > 0) await closeEach(services, excepted, call.person, 'leave out');
  return answerTo(call, id, 'approved', await approveEach(services, chosen, call.person));
}

export async function rejectMany(
  call: Call,
  services: Services,
  reason: string | undefined,
): Promise<Answer> {
  const { id, chosen } = await chosenIn(services.store.db, call, call.words[0] ?? '');
  const outcome = await closeEach(services, chosen, call.person, { reason });
  const isOwn = chosen.every(({ requester }) => requester.id === call.person.id);
  return answerTo(call, id, isOwn ? 'closed' : 'rejected', outcome);
}

export const leaveOut: Command = {
  name: 'leave out',
  area: 'Work',
  summary: 'Take plans off a card of many. Their versions are offered again.',
  roles: ['approver', 'admin'],
  argument: '<requests>',
  asksWhich: true,
  options: {
    ...BATCH_OPTIONS,
    except: { value: 'requests', help: 'What was typed on the card.', hidden: true },
  },
  example: 'leave out 2,3',
  async run(call: Call, services: Services): Promise<Answer> {
    const numbers = call.words.join(' ') || (call.options.except?.[0] ?? '');
    const batch = await batchMeant(services.store.db, call, numbers);
    const named = requestsNamed(batch, numbers);
    if (named.length === 0) {
      const remedy = 'Fill in their numbers on the card, then press the button again.';
      throw new Problem('usage', 'No plan was named to leave out.', remedy);
    }
    const outcome = await closeEach(services, named, call.person, 'leave out');
    if (call.isClick && outcome.refused.length === 0) return undefined;
    return answerTo(call, batch.id, 'left out', outcome);
  },
};

export const batch: Command = {
  name: 'batch',
  area: 'Work',
  summary: 'Show a card of many plans.',
  roles: ['viewer'],
  argument: '<number>',
  options: {
    part: { value: 'number', help: 'Those that the first card has no room for, from 2.' },
  },
  example: 'batch 1',
  async run(call: Call, services: Services): Promise<Answer> {
    await services.approvals.expireDue();
    const { id } = await getBatch(services.store.db, batchNumber(call.words));
    const part = numberIn({ words: call.options.part ?? ['1'] });
    if (!part)
      throw new Problem(
        'usage',
        '--part needs a whole number from 1.',
        `Example: batch ${id} --part 2`,
      );
    if (part > 1) return drawBatch(services, id, part);
    await services.store.write((tx) => openCards(tx, `batch:${id}`, [call.place]));
    return undefined;
  },
};

export const batchList: Command = {
  name: 'batch list',
  area: 'Work',
  summary: "List a batch's plans with what became of each, and what could not be planned.",
  roles: ['viewer'],
  argument: '<number>',
  options: PAGE_OPTION,
  example: 'batch list 1',
  async run(call: Call, { store: { db } }: Services): Promise<Answer> {
    const { id, requests, unplanned } = await getBatch(db, batchNumber(call.words));
    const all = [...unplanned, ...(await namingVariants(db, requests))];
    const { items, paging } = await loadPage(call, 12, async (range) => pageOf(all, range));
    const entries = items.map(async (one) => ('id' in one ? memberOf(db, one) : one));
    return batchListCard(id, await Promise.all(entries), paging);
  },
};
