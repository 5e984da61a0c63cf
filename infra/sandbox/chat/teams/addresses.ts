import type { Person } from '../../people.js';
import { Rejection } from '../errors.js';
import type { Place } from '../message.js';
import { placesOn } from '../platform.js';
import type { Entry, Transcript } from '../transcript.js';

export const TEAMS_CHANNELS = { ops: '19:ops@thread.tacv2', alerts: '19:alerts@thread.tacv2' };
export const TEAM_ID = '19:general@thread.tacv2';

export function teamsUserId(person: Person): string {
  return `29:sandbox-${person.key}`;
}

export function conversationId({ channel, dmWith }: Place): string {
  return channel === 'dm' ? `a:direct-${dmWith}` : TEAMS_CHANNELS[channel];
}

/** In a channel every post heads a thread, and the thread is the conversation. */
export function conversationOf(entry: Entry, transcript: Transcript): string {
  const id = conversationId(entry.place);
  return entry.place.channel === 'dm' ? id : `${id};messageid=${transcript.rootOf(entry).wireId}`;
}

const PLACES = placesOn('teams');

export function placeOfConversation(id: string, transcript: Transcript): Place {
  const [base, rootId] = id.split(';messageid=');
  const place = PLACES.find((each) => conversationId(each) === base);
  if (place && rootId === undefined) return place;
  const root = place && rootId ? transcript.byWireId(place, rootId) : undefined;
  if (!root || root.place.thread || root.place.channel === 'dm') {
    throw new Rejection('ConversationNotFound', `There is no conversation ${id}`, 404);
  }
  return { ...root.place, thread: root.id };
}
