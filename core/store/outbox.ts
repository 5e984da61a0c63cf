// The outbox holds no message text. It records which cards show which topic and whether they are
// behind; each is drawn from the database when it is sent, so a late delivery is never out of date.

import type { Selectable } from 'kysely';
import { z } from 'zod';
import type { Clock } from '../base/clock.js';
import { PLATFORMS, type Platform } from '../base/platforms.js';
import { prepared } from './prepared.js';
import type { CardsTable, Db } from './schema.js';
import type { Tx } from './store.js';

/** Somewhere to post. Only that platform's adapter can read `address`. */
export const placeSchema = z.object({ platform: z.enum(PLATFORMS), address: z.string() });
export type Place = z.infer<typeof placeSchema>;

/** The one address that every adapter reads: the bot's own chat with that person. */
const personAddressSchema = z.object({
  person: z.object({ entraId: z.string(), name: z.string(), email: z.string() }),
});
export type Addressee = z.infer<typeof personAddressSchema>['person'];

export function personAddress(person: Addressee): string {
  return JSON.stringify({ person });
}

export function personAt(address: string): Addressee | undefined {
  return personAddressSchema.safeParse(JSON.parse(address)).data?.person;
}

/** Alerts and their escalations are delivered apart from all other cards. */
export type CardKind = 'alerts' | 'cards';
const ALERT_KINDS: TopicKind[] = ['alert', 'escalation'];

/** A `twin` is a card that was posted twice, and waits for an edit that says so. */
type TopicKind =
  | 'twin'
  | 'request'
  | 'receipt'
  | 'reminder'
  | 'batch'
  | 'batch-reminder'
  | 'offer'
  | 'offers'
  | 'inventory'
  | 'alert'
  | 'escalation'
  | 'digest'
  | 'script-offer'
  | 'credential';
export type Topic = `${TopicKind}:${number}`;
export type TrackedCard = Selectable<CardsTable>;

export function isSamePlace(a: Place, b: Place): boolean {
  return a.platform === b.platform && withoutRoute(a) === withoutRoute(b);
}

/** An address that release 0.1.0 stored for Teams also says how to get there. */
function withoutRoute({ address }: Place): string {
  return JSON.stringify({ ...JSON.parse(address), serviceUrl: undefined });
}

export function partsOf(topic: string): { kind: TopicKind; id: number } {
  const [kind, digits] = topic.split(':');
  return { kind: kind as TopicKind, id: Number(digits) };
}

export function isAlertTopic(topic: string): boolean {
  return ALERT_KINDS.includes(partsOf(topic).kind);
}

/** Kinds of card that are drawn from another's state, and so change and go with it. */
const FOLLOWERS: Partial<Record<TopicKind, TopicKind[]>> = {
  request: ['receipt', 'reminder'],
  batch: ['batch-reminder'],
  alert: ['escalation'],
};

export function withFollowers(topic: Topic): Topic[] {
  const { kind, id } = partsOf(topic);
  return [topic, ...(FOLLOWERS[kind] ?? []).map((follower): Topic => `${follower}:${id}`)];
}

export async function openCards(
  tx: Tx,
  topic: Topic,
  places: Place[],
  { isFallback = false }: { isFallback?: boolean } = {},
): Promise<void> {
  for (const { platform, address } of places) {
    await tx.db
      .insertInto('cards')
      .values({
        topic,
        platform,
        address,
        wanted_revision: 1,
        shown_revision: 0,
        failures: 0,
        is_fallback: Number(isFallback),
        not_before: tx.now,
      })
      .execute();
  }
}

/** The card that shows this topic among others. */
async function sharedCardOf(db: Db, topic: Topic): Promise<Topic | undefined> {
  const { kind, id } = partsOf(topic);
  if (kind !== 'request' && kind !== 'offer') return undefined;
  const row = await db
    .selectFrom(kind === 'request' ? 'requests' : 'offers')
    .select('batch_id')
    .where('id', '=', id)
    .executeTakeFirst();
  return row?.batch_id ? `${kind === 'request' ? 'batch' : 'offers'}:${row.batch_id}` : undefined;
}

/** Its own cards, and then those that it shares. Oldest first. */
async function cardsShowing(db: Db, topic: Topic): Promise<TrackedCard[]> {
  const shared = await sharedCardOf(db, topic);
  return [...(await cardsOf(db, [topic])), ...(await cardsOf(db, shared ? [shared] : []))];
}

/** A detail, such as a job's percentage, is not on a card that the topic shares. */
export async function refreshCards(
  tx: Tx,
  topic: Topic,
  { isDetail = false }: { isDetail?: boolean } = {},
): Promise<void> {
  const shared = isDetail ? undefined : await sharedCardOf(tx.db, topic);
  await tx.db
    .updateTable('cards')
    .set((row) => ({ wanted_revision: row('wanted_revision', '+', 1) }))
    .where('topic', 'in', [topic, shared ?? []].flat().flatMap(withFollowers))
    .execute();
}

export async function placesShowing(db: Db, topic: Topic): Promise<Place[]> {
  const places = (await cardsShowing(db, topic)).map(({ platform, address }) => ({
    platform,
    address,
  }));
  return places.filter((place, at) => places.findIndex((one) => isSamePlace(one, place)) === at);
}

/** Oldest first. */
export async function messagesShowing(db: Db, topic: Topic, platform: Platform): Promise<string[]> {
  const rows = (await cardsShowing(db, topic)).filter((card) => card.platform === platform);
  return rows.flatMap(({ message }) => message ?? []);
}

export async function cardsOf(db: Db, topics: Topic[]): Promise<TrackedCard[]> {
  if (topics.length === 0) return [];
  return db.selectFrom('cards').selectAll().where('topic', 'in', topics).orderBy('id').execute();
}

const selectDue = prepared((db, platform: Platform, now: string) =>
  db
    .selectFrom('cards')
    .selectAll()
    .where('platform', '=', platform)
    .whereRef('wanted_revision', '>', 'shown_revision')
    .where('not_before', '<=', now)
    .orderBy('id'),
);

export async function dueCards(
  db: Db,
  platform: Platform,
  now: Date,
  kind?: CardKind,
): Promise<TrackedCard[]> {
  const due = await selectDue(db, platform, now.toISOString());
  return kind ? due.filter(({ topic }) => isAlertTopic(topic) === (kind === 'alerts')) : due;
}

/**
 * The due cards, each once. A new message, also one that comes meanwhile, goes ahead of the edits:
 * a freeze or a round of health checks redraws every card at once.
 */
export async function* cardsInTurn(
  db: Db,
  platform: Platform,
  clock: Clock,
  kind?: CardKind,
): AsyncGenerator<TrackedCard> {
  const given = new Set<number>();
  let edits: TrackedCard[] | undefined;
  for (;;) {
    const due = await dueCards(db, platform, clock.now(), kind);
    edits ??= due.filter(({ message }) => message !== null);
    const card = due.find(({ id, message }) => message === null && !given.has(id)) ?? edits.shift();
    if (!card) return;
    given.add(card.id);
    yield card;
  }
}

export async function markShown(tx: Tx, card: TrackedCard, message: string): Promise<void> {
  await tx.db
    .updateTable('cards')
    .set({ message, shown_revision: card.wanted_revision, failures: 0, trouble: null })
    .where('id', '=', card.id)
    .execute();
  // Once an alert is in a channel, the detours that failed would only repeat it after the outage.
  if (card.message === null && isAlertTopic(card.topic) && !personAt(card.address)) {
    await tx.db
      .deleteFrom('cards')
      .where('topic', '=', card.topic)
      .where('is_fallback', '=', 1)
      .where('message', 'is', null)
      .where('failures', '>', 0)
      .execute();
  }
}

/** Someone deleted it. */
export async function forgetMessage(tx: Tx, card: TrackedCard): Promise<void> {
  await tx.db.updateTable('cards').set({ message: null }).where('id', '=', card.id).execute();
}

/** Gives whether the card has yet to be posted. */
export async function postpone(
  tx: Tx,
  card: TrackedCard,
  until: Date,
  trouble: string | null,
): Promise<boolean> {
  const row = await tx.db
    .updateTable('cards')
    .set({ failures: card.failures + 1, not_before: until.toISOString(), trouble })
    .where('id', '=', card.id)
    .returning('message')
    .executeTakeFirst();
  return row?.message === null;
}

export async function dropCard(tx: Tx, card: TrackedCard): Promise<void> {
  await tx.db.deleteFrom('cards').where('id', '=', card.id).execute();
}
