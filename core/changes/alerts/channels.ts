import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import { type Actor, audit } from '../../store/audit.js';
import {
  isSamePlace,
  type Place,
  personAddress,
  placeSchema,
  placesShowing,
} from '../../store/outbox.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import { readRoster } from '../approvals/roster.js';

const REGISTERED = 'alert-channels';
const placesSchema = z.array(placeSchema);

/** What the configuration names, and the platforms that are connected. */
export interface Channels {
  platforms: Place['platform'][];
  ops: Place[];
  alerts: Place[];
}

/** Where news about a request goes: the ops channels, or failing those, wherever its card is. */
export async function newsPlaces(db: Db, channels: Channels, requestId: number): Promise<Place[]> {
  return channels.ops.length > 0 ? channels.ops : placesShowing(db, `request:${requestId}`);
}

/** Where news that belongs to no request goes: the ops channels, or failing those, the alert channels. */
export async function teamPlaces(db: Db, channels: Channels): Promise<Place[]> {
  return channels.ops.length > 0 ? channels.ops : alertChannels(db, channels);
}

export async function alertChannels(db: Db, channels: Channels): Promise<Place[]> {
  const extra = (await registeredChannels(db)).filter(
    (place) => channels.platforms.includes(place.platform) && !includes(channels.alerts, place),
  );
  return [...channels.alerts, ...extra];
}

/** An alert always goes somewhere. */
export async function alertPlaces(
  db: Db,
  channels: Channels,
  owner: number | string,
): Promise<Place[]> {
  const places = await alertChannels(db, channels);
  if (places.length > 0) return places;
  const news = await newsPlaces(db, channels, await requestOf(db, owner));
  const connected = news.filter(({ platform }) => channels.platforms.includes(platform));
  return connected.length > 0 ? connected : onCallPlaces(db, channels);
}

/** Each of them on each platform, since nobody knows which they watch. */
export async function onCallPlaces(db: Db, { platforms }: Channels): Promise<Place[]> {
  const addresses = (await readRoster(db, 'on-call')).map(personAddress);
  return platforms.flatMap((platform) => addresses.map((address) => ({ platform, address })));
}

async function requestOf(db: Db, owner: number | string): Promise<number> {
  if (typeof owner === 'number') return owner;
  const deployment = db.selectFrom('deployments').select('request_id').where('key', '=', owner);
  return (await deployment.executeTakeFirstOrThrow()).request_id;
}

/** Gives false if it was registered already. */
export async function registerChannel(
  tx: Tx,
  channels: Channels,
  place: Place,
  actor: Actor,
): Promise<boolean> {
  if (includes(await alertChannels(tx.db, channels), place)) return false;
  await writeSetting(tx, REGISTERED, [...(await registeredChannels(tx.db)), place]);
  await audit(tx, { actor, action: 'alerts.registered', subject: 'alerts', detail: { ...place } });
  return true;
}

export async function unregisterChannel(
  tx: Tx,
  channels: Channels,
  place: Place,
  actor: Actor,
): Promise<void> {
  const all = await alertChannels(tx.db, channels);
  if (!includes(all, place))
    throw new Problem('alerts', 'This channel gets no alerts.', 'Nothing was changed.');
  if (includes(channels.alerts, place)) {
    throw new Problem(
      'alerts',
      "The bot's configuration sends alerts here.",
      'Remove it from alertChannels there.',
    );
  }
  if (all.length === 1) {
    throw new Problem(
      'alerts',
      'This is the only channel that gets alerts.',
      'Type "alerts here" in another one first.',
    );
  }
  await writeSetting(
    tx,
    REGISTERED,
    (await registeredChannels(tx.db)).filter((other) => !isSamePlace(place, other)),
  );
  await audit(tx, {
    actor,
    action: 'alerts.unregistered',
    subject: 'alerts',
    detail: { ...place },
  });
}

export async function registeredChannels(db: Db): Promise<Place[]> {
  return (await readSetting(db, REGISTERED, placesSchema)) ?? [];
}

function includes(places: Place[], place: Place): boolean {
  return places.some((other) => isSamePlace(other, place));
}
