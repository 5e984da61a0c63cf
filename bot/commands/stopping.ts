// What halt, cancel and rollback act on. Each chooses and stops in one transaction, because a job
// that completes meanwhile becomes a rollout of the same number.
import type { Card } from '../../cards/card.js';
import {
  alreadyStoppedCard,
  nameOfWork,
  type Remains,
  standingOfWork,
  stillInFlightCard,
  stoppedCard,
} from '../../cards/views/in-flight.js';
import { getManagedApp, type ManagedApp } from '../../core/apps/managed-apps.js';
import { getApp } from '../../core/apps/published-apps.js';
import { payloadOf } from '../../core/apps/rings/payload.js';
import { Ambiguity } from '../../core/base/ambiguity.js';
import { findRequest } from '../../core/changes/approvals/requests.js';
import {
  type Flight,
  flightOfApp,
  flightsNamed,
  installOf,
  SENDING_KINDS,
  type Unsent,
  unsentOf,
  type Work,
} from '../../core/overview/in-flight/flights.js';
import {
  alreadyStopped,
  type Stop,
  stopUnsent,
  workToStop,
} from '../../core/overview/in-flight/stop.js';
import { stop } from '../../core/rollouts/controls.js';
import { isStopped } from '../../core/rollouts/rollout.js';
import { findRollout } from '../../core/rollouts/rollouts.js';
import { isDenied } from '../../core/rollouts/sync-failures.js';
import { openCards } from '../../core/store/outbox.js';
import type { Db } from '../../core/store/schema.js';
import type { Tx } from '../../core/store/store.js';
import type { Answer, Call, Services } from './command.js';
import { appName } from './naming/app-naming.js';
import { rolloutNamed } from './naming/rollout-naming.js';
import { numberIn } from './parsing/words.js';
import { namingVariant } from './topics/variants.js';

interface Choice {
  flight: Flight;
  work: Work;
}

/** For `halt` and `cancel`. With nothing in flight they act on the newest rollout. */
export function stopNamed(
  call: Call,
  services: Services,
  how: Exclude<Stop, 'rollback'>,
): Promise<Answer> {
  return services.store.write(async (tx) => {
    const numbered = await unsentNumbered(tx.db, call);
    if (numbered && (how === 'cancelled' || numbered.job?.state !== 'completed')) {
      await stopEach(tx, call, [numbered]);
      return numbered.job
        ? undefined
        : stoppedCard(await namingVariant(tx.db, numbered), undefined);
    }
    const flights = await flightsIn(tx, call);
    const choice = await choose(tx.db, call, flights, how);
    if (choice && 'request' in choice.work) {
      const card = await stopChosen(tx, call, choice.flight, choice.work);
      // A job's receipt says the same, unless something else is in flight.
      return choice.work.job && choice.flight.work.length === 1 ? undefined : card;
    }
    const repeated = !choice && (await answerToRepeat(tx.db, flights, how));
    if (repeated) return repeated;

    const rollout =
      choice && 'rollout' in choice.work ? choice.work.rollout : await rolloutNamed(tx.db, call);
    const waiting = flights.flatMap(({ work }) => work);
    if (isStopped(rollout) && !isDenied(rollout) && waiting.length > 0) {
      const title = `Rollout ${rollout.id} is already stopped, and what takes it back still waits`;
      return stillInFlightCard(title, waiting);
    }
    await stop(tx, services, rollout, how, call.person);
    if (!call.isClick) await openCards(tx, `receipt:${rollout.id}`, [call.place]);
    return cardOfRest((await flightsIn(tx, call)).flatMap(({ work }) => work));
  });
}

/**
 * The first step of a rollback that names no version. With a `card`, that was all there was to do.
 * Otherwise `managed` is the variant whose rollout is unfinished, if one is.
 */
export async function stopBeforeRollback(
  tx: Tx,
  call: Call,
  kind: Flight['kind'],
): Promise<{ card?: Card | undefined; managed?: ManagedApp | undefined }> {
  const numbered = await unsentNumbered(tx.db, call);
  if (numbered && numbered.job?.state !== 'completed' && isDeliveryOf(kind, numbered)) {
    await stopEach(tx, call, [numbered]);
    return { card: stoppedCard(await namingVariant(tx.db, numbered), undefined) };
  }
  const flights = (await flightsIn(tx, call)).filter((flight) => flight.kind === kind);
  const choice = await choose(tx.db, call, flights, 'rollback');
  if (!choice) return { card: await answerToRepeat(tx.db, flights, 'rollback') };
  const { flight, work } = choice;
  if ('rollout' in work) return { managed: flight.managed };
  return { card: await stopChosen(tx, call, flight, work) };
}

/** The new versions that are still on their way after a rollback. */
export async function leftAfterRollback(
  { store: { db }, clock }: Services,
  { id }: ManagedApp,
): Promise<Answer> {
  const { work } = await flightOfApp(db, clock.now().toISOString(), await getManagedApp(db, id));
  return cardOfRest(work.filter(({ isCure }) => !isCure));
}

/** A job's receipt shows its clean-up. A request's own card shows that it was withdrawn. */
export async function stopEach(tx: Tx, call: Call, unsent: Unsent[]): Promise<void> {
  for (const one of unsent) {
    await stopUnsent(tx, one, call.person);
    if (one.job && !call.isClick) await openCards(tx, `receipt:${one.id}`, [call.place]);
  }
}

async function unsentNumbered(db: Db, call: Call): Promise<Unsent | undefined> {
  const id = numberIn(call);
  if (id === undefined || (await findRollout(db, id))) return undefined;
  const request = await findRequest(db, id);
  return request && unsentOf(db, request);
}

function isDeliveryOf(kind: Flight['kind'], { request, isCure }: Unsent): boolean {
  const own = installOf(request) ? 'app' : 'remediation';
  return SENDING_KINDS.includes(request.kind) && !isCure && own === kind;
}

async function flightsIn(tx: Tx, call: Call): Promise<Flight[]> {
  const isNamed = call.words.length > 0 && numberIn(call) === undefined;
  return isNamed ? flightsNamed(tx.db, tx.now, appName(call)) : [];
}

async function choose(
  db: Db,
  call: Call,
  flights: Flight[],
  how: Stop,
): Promise<Choice | undefined> {
  const choices = flights.flatMap((flight) => {
    const work = workToStop(flight, how);
    return work ? [{ flight, work }] : [];
  });
  // Naming the rollout or the app says which variants there are.
  if (choices.length > 1 && choices.every(({ work }) => 'rollout' in work)) return undefined;
  if (choices.length <= 1) return choices[0];
  const works = await Promise.all(choices.map(({ work }) => namingVariant(db, work)));
  throw new Ambiguity(
    'ambiguous-rollout',
    `${call.words.join(' ')} has ${works.length} changes in flight.`,
    `Nothing was changed. Name one by its number: ${works.map(({ id }) => `"${call.command.name} ${id}"`).join(' or ')}.`,
    works.map((work) => ({
      title: nameOfWork(work),
      detail: standingOfWork(work),
      words: [String(work.id)],
    })),
  );
}

async function stopChosen(tx: Tx, call: Call, flight: Flight, unsent: Unsent): Promise<Card> {
  await stopEach(tx, call, [unsent]);
  const work = flight.work.filter(({ id }) => id !== unsent.id);
  return stoppedCard(
    await namingVariant(tx.db, unsent),
    await remainsOf(tx.db, { ...flight, work }),
  );
}

async function answerToRepeat(db: Db, flights: Flight[], how: Stop): Promise<Answer> {
  if (flights.some((flight) => workToStop(flight, how))) return undefined;
  for (const flight of flights) {
    const stopped = alreadyStopped(flight, how);
    if (stopped)
      return alreadyStoppedCard(await namingVariant(db, stopped), await remainsOf(db, flight));
  }
  return undefined;
}

async function remainsOf(db: Db, flight: Flight): Promise<Remains> {
  const { managed, newestRollout } = flight;
  const sent = managed && newestRollout && payloadOf(newestRollout);
  return {
    flight,
    published: managed && (await getApp(db, managed.currentId)).install.version,
    previous: sent?.type === 'update' ? sent.from?.version : undefined,
  };
}

function cardOfRest(work: Work[]): Answer {
  return work.length > 0 ? stillInFlightCard('Still in flight', work) : undefined;
}
