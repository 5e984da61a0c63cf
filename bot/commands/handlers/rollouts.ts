import { haltedAllCard } from '../../../cards/views/in-flight.js';
import { rolloutCard, rolloutsCard } from '../../../cards/views/rollout.js';
import { Problem } from '../../../core/base/problem.js';
import type { ChangeRequest } from '../../../core/changes/approvals/requests.js';
import { stopAll } from '../../../core/overview/in-flight/stop-all.js';
import * as controls from '../../../core/rollouts/controls.js';
import { type Rollout, stageOf } from '../../../core/rollouts/rollout.js';
import { listRollouts } from '../../../core/rollouts/rollouts.js';
import { openCards } from '../../../core/store/outbox.js';
import type { Tx } from '../../../core/store/store.js';
import { ALERT_OPTION, acknowledgeOpenAlerts, alertPressed } from '../alert-buttons.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { VARIANT_OPTIONS } from '../naming/app-naming.js';
import { rolloutNamed } from '../naming/rollout-naming.js';
import { allOption, asksForAll } from '../options/all-option.js';
import { loadPage, PAGE_OPTION } from '../options/paging.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';
import { stopNamed } from '../stopping.js';
import { rolloutView } from '../topics/rollout.js';

const CONTROL = {
  area: 'Rings',
  argument: '<rollout>',
  asksWhich: true,
  options: { ...VARIANT_OPTIONS, ...PURPOSE_OPTIONS, ...ALERT_OPTION },
};

/** A typed control gets a receipt, which shows when Intune has it. A click changes its own card. */
async function control(
  call: Call,
  { store }: Services,
  act: (tx: Tx, rollout: Rollout) => Promise<ChangeRequest | undefined> | Promise<void>,
): Promise<Answer> {
  await store.write(async (tx) => {
    const rollout = await rolloutNamed(tx.db, call);
    const request = await act(tx, rollout);
    if (request) await acknowledgeOpenAlerts(tx, call, rollout);
    else if (!call.isClick) await openCards(tx, `receipt:${rollout.id}`, [call.place]);
  });
  return undefined;
}

/** Going on is judged by what the card showed, so an outdated card is refused. */
async function verifyNotStale(tx: Tx, call: Call, { id, progress }: Rollout): Promise<void> {
  const [from = stageOf(progress)] = call.options.from ?? [];
  const alert = await alertPressed(tx.db, call);
  if (from === stageOf(progress) && !alert?.outcome) return;
  throw new Problem(
    'stale',
    `That card is stale: rollout ${id} has moved on since.`,
    `Nothing was changed. Type "status ${id}" to see where it stands.`,
  );
}

export const rollouts: Command = {
  name: 'rollouts',
  area: 'Rings',
  summary: 'List rollouts, unfinished ones first.',
  roles: ['viewer'],
  options: PAGE_OPTION,
  example: 'rollouts',
  async run(call: Call, services: Services): Promise<Answer> {
    const { items, paging } = await loadPage(call, 4, (range) =>
      listRollouts(services.store.db, range),
    );
    return rolloutsCard(
      await Promise.all(items.map((rollout) => rolloutView(rollout, services))),
      paging,
    );
  },
};

export const status: Command = {
  name: 'status',
  area: 'Rings',
  summary: 'Show each ring of a rollout, and its next step.',
  roles: ['viewer'],
  argument: '[rollout]',
  options: VARIANT_OPTIONS,
  example: 'status Acme.Pad',
  async run(call: Call, services: Services): Promise<Answer> {
    if (call.words.length === 0) return rollouts.run({ ...call, command: rollouts }, services);
    const rollout = await rolloutNamed(services.store.db, call);
    return rolloutCard(await rolloutView(rollout, services));
  },
};

export const pause: Command = {
  ...CONTROL,
  name: 'pause',
  summary: 'Hold the next ring, and leave the open ones.',
  roles: ['admin', 'oncall'],
  example: 'pause Acme.Pad',
  run: (call, services) =>
    control(call, services, (tx, rollout) => controls.pause(tx, services, rollout, call.person)),
};

export const resume: Command = {
  ...CONTROL,
  name: 'resume',
  summary: 'Go on. After an automatic pause this needs approval.',
  roles: ['admin', 'oncall'],
  example: 'resume Acme.Pad',
  run: (call, services) =>
    control(call, services, async (tx, rollout) => {
      await verifyNotStale(tx, call, rollout);
      return controls.resume(tx, services, rollout, askerOf(call));
    }),
};

export const advance: Command = {
  ...CONTROL,
  name: 'advance',
  summary:
    'Open the next ring now. This needs approval unless the gate is healthy and no freeze is in force.',
  roles: ['admin'],
  options: {
    ...CONTROL.options,
    from: { value: 'ring', help: 'The ring that the card showed.', hidden: true },
  },
  example: 'advance Acme.Pad',
  run: (call, services) =>
    control(call, services, async (tx, rollout) => {
      await verifyNotStale(tx, call, rollout);
      return controls.advance(tx, services, rollout, askerOf(call));
    }),
};

export const halt: Command = {
  ...CONTROL,
  name: 'halt',
  summary:
    'Stop the newest thing in flight at once: a request, a job, or a rollout, which is marked rolled back.',
  roles: ['admin', 'oncall'],
  options: {
    ...allOption('Every request, job and unfinished rollout, except reverts and undos.'),
    ...CONTROL.options,
  },
  example: 'halt Acme.Pad',
  async run(call: Call, services: Services): Promise<Answer> {
    if (!asksForAll(call)) return stopNamed(call, services, 'halted');
    return haltedAllCard(await stopAll(services, call.person));
  },
};

export const cancel: Command = {
  ...CONTROL,
  name: 'cancel',
  summary:
    'Unassign every ring at once, stop a job and remove what it made, or withdraw a request.',
  argument: '<rollout or job>',
  roles: ['admin', 'oncall'],
  example: 'cancel Acme.Pad',
  run: (call, services) => stopNamed(call, services, 'cancelled'),
};
