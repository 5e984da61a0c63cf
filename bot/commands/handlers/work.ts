import { type Card, commandButton } from '../../../cards/card.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { askingWhy } from '../../../cards/views/request.js';
import { jobsCard, pendingCard } from '../../../cards/views/work-lists.js';
import { count } from '../../../cards/wording.js';
import { Problem } from '../../../core/base/problem.js';
import { findRequest, getRequest, pendingPage } from '../../../core/changes/approvals/requests.js';
import { listJobs } from '../../../core/changes/jobs/jobs.js';
import { retryApproved } from '../../../core/changes/jobs/retry.js';
import { askAgain } from '../../../core/overview/expired.js';
import { retryDenied } from '../../../core/rollouts/controls.js';
import { findRollout } from '../../../core/rollouts/rollouts.js';
import { isDenied } from '../../../core/rollouts/sync-failures.js';
import { openCards } from '../../../core/store/outbox.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { loadPage, PAGE_OPTION } from '../options/paging.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';
import { numberIn } from '../parsing/words.js';
import { namingVariants } from '../topics/variants.js';
import { approveMany, BATCH_OPTIONS, isAboutBatch, rejectMany } from './batches.js';

const DIGEST_OPTION = { digest: { value: 'digest', help: 'The plan on the card.', hidden: true } };

/** Decisions go by number, because a package's name could mean a plan that the person never saw. */
function numberOnCard({ words, command }: Call, listCommand: string): number {
  const takesMore = command.argument?.includes('[reason]');
  const id = numberIn({ words: takesMore ? words.slice(0, 1) : words });
  if (id !== undefined) return id;
  throw new Problem(
    'usage',
    `"${command.name}" needs the number that is on the card.`,
    `Type "${listCommand}" to see the numbers. Example: ${command.name} 1`,
  );
}

/** Posts another copy of a request's card here, which is kept up to date like the first. */
async function showRequest(call: Call, { store }: Services): Promise<undefined> {
  const { id } = await getRequest(store.db, numberOnCard(call, call.command.name));
  await store.write((tx) => openCards(tx, `request:${id}`, [call.place]));
  return undefined;
}

/** After a click the card itself changes, which is answer enough. */
function unlessClicked(call: Call, card: Card): Card | undefined {
  return call.isClick ? undefined : card;
}

export const pending: Command = {
  name: 'pending',
  area: 'Work',
  summary: 'List the requests that wait for approval, or show one.',
  roles: ['viewer'],
  argument: '[request]',
  options: PAGE_OPTION,
  example: 'pending',
  async run(call: Call, services: Services): Promise<Answer> {
    await services.approvals.expireDue();
    if (call.words.length > 0) return showRequest(call, services);
    const { items, paging } = await loadPage(call, 10, (range) =>
      pendingPage(services.store.db, range),
    );
    return pendingCard(await namingVariants(services.store.db, items), paging);
  },
};

export const approve: Command = {
  name: 'approve',
  area: 'Work',
  summary: 'Approve a request, as its button does, or several of one batch, as in 4-9,12.',
  roles: ['approver'],
  argument: '<request>',
  asksWhich: true,
  options: { ...DIGEST_OPTION, ...BATCH_OPTIONS },
  example: 'approve 1',
  async run(call: Call, services: Services): Promise<Answer> {
    if (isAboutBatch(call, call.words.join(' '))) return approveMany(call, services);
    const { approvals } = services;
    const decision = { person: call.person, digest: call.options.digest?.[0] };
    const request = await approvals.approve(numberOnCard(call, 'pending'), decision);
    const missing = request.approvalsNeeded - request.approvals.length;
    const title = `${call.person.name} approved request ${request.id}: ${request.title}`;
    const show = [commandButton('Show', 'pending', String(request.id))];
    if (missing > 0) return noticeCard(title, `It needs ${count(missing, 'more approval')}.`, show);
    return unlessClicked(call, noticeCard(title, 'Its card shows what follows.', show));
  },
};

export const reject: Command = {
  name: 'reject',
  area: 'Work',
  summary: 'Reject a request, or withdraw your own.',
  roles: ['approver', 'admin'],
  argument: '<request> [reason]',
  asksWhich: true,
  options: {
    ...DIGEST_OPTION,
    ...BATCH_OPTIONS,
    reason: { ...PURPOSE_OPTIONS.reason, hidden: true },
  },
  example: 'reject 1 wrong group',
  async run(call: Call, services: Services): Promise<Answer> {
    const { approvals } = services;
    const decision = { person: call.person, digest: call.options.digest?.[0] };
    const reason = call.person.purpose?.reason ?? (call.words.slice(1).join(' ') || undefined);
    if (isAboutBatch(call, call.words[0] ?? '')) return rejectMany(call, services, reason);
    const request = await approvals.reject(numberOnCard(call, 'pending'), decision, reason);
    const card = noticeCard(
      `Request ${request.id} is ${request.state}: ${request.title}`,
      'Nothing was sent to Intune.',
      [commandButton('Waiting for approval', 'pending')],
    );
    return unlessClicked(call, askingWhy(card, request));
  },
};

export const jobs: Command = {
  name: 'jobs',
  area: 'Work',
  summary: 'List jobs, newest first, or show one.',
  roles: ['viewer'],
  argument: '[job]',
  options: PAGE_OPTION,
  example: 'jobs',
  async run(call: Call, services: Services): Promise<Answer> {
    if (call.words.length > 0) return showRequest(call, services);
    const { items, paging } = await loadPage(call, 10, (range) =>
      listJobs(services.store.db, {}, range),
    );
    return jobsCard(await namingVariants(services.store.db, items), paging);
  },
};

export const retry: Command = {
  name: 'retry',
  area: 'Work',
  summary: 'Run a failed job again, or ask again for a change that Intune rejected.',
  roles: ['admin'],
  argument: '<job>',
  asksWhich: true,
  example: 'retry 1',
  async run(call: Call, services: Services): Promise<Answer> {
    const id = numberOnCard(call, 'jobs');
    const request = await findRequest(services.store.db, id);
    if (request?.state === 'expired') {
      await askAgain(services, request, askerOf(call));
      return undefined;
    }
    const what = await services.store.write(async (tx) => {
      const rollout = await findRollout(tx.db, id);
      if (!rollout || !isDenied(rollout))
        return `job ${id}: ${(await retryApproved(tx, services, id, call.person)).title}`;
      await retryDenied(tx, services, rollout, call.person);
      return `rollout ${id}: ${rollout.title}`;
    });
    return noticeCard(`${call.person.name} retried ${what}`, 'Its card shows how it is going.', [
      commandButton('Show', 'jobs', String(id)),
    ]);
  },
};
