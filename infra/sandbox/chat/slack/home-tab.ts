// A person's Home tab stands in the transcript as one message that only they see.
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { PEOPLE, type Person, SLACK_TEAM_ID } from '../../people.js';
import { ControlError, parseOrReject, Rejection } from '../errors.js';
import { type Click, findButton, personByKey } from '../platform.js';
import { BOT, type Entry, type Transcript } from '../transcript.js';
import { eventCallback, type Inbound, interaction, stateValues } from './payloads.js';
import { readHome } from './read-message.js';
import { channelId, directPlace, viewHash, viewId } from './workspace.js';

const publishSchema = z.object({
  user_id: z.string(),
  hash: z.string().optional(),
  view: z.unknown(),
});

export type AppTab = 'home' | 'messages';

export function publishHome(args: unknown, transcript: Transcript): object {
  const { user_id: id, hash, view } = parseOrReject(publishSchema, args, 'invalid_arguments');
  const person = PEOPLE.find((each) => each.slackId === id && each.slackTeamId === SLACK_TEAM_ID);
  if (!person) throw new Rejection('user_not_found', `There is no user ${id} in this workspace`);
  const { content } = readHome(view);
  const known = homeOf(person, transcript);
  if (hash !== undefined && hash !== (known && viewHash(known)))
    throw new Rejection('hash_conflict', 'The view has changed since that hash');
  if (known) transcript.edit(known, content);
  const place = { ...directPlace(person.key), ephemeralTo: person.key };
  return { view: wireView(known ?? transcript.add(BOT, place, content)) };
}

/** Slack sends this event for either of the app's tabs. */
export function homeOpened(person: Person, tab: AppTab, transcript: Transcript): Inbound {
  if (person.slackTeamId !== SLACK_TEAM_ID)
    throw new ControlError(400, 'People from another workspace cannot open this app.');
  const known = tab === 'home' ? homeOf(person, transcript) : undefined;
  const event = {
    type: 'app_home_opened',
    user: person.slackId,
    channel: channelId(directPlace(person.key)),
    tab,
    ...(known && { view: wireView(known) }),
    event_ts: (Date.now() / 1000).toFixed(6),
  };
  return eventCallback(event, { id: `Ev${randomUUID()}`, teamId: SLACK_TEAM_ID });
}

/** Unlike a press on a message, it names no channel and has no response_url. */
export function homePress(entry: Entry, click: Click): Inbound {
  const { payload, position } = findButton(entry, click);
  const { buttons, fields } = readHome(payload);
  const view = { ...wireView(entry), state: { values: stateValues(fields, click.inputs ?? {}) } };
  return {
    type: 'interactive',
    payload: {
      type: 'block_actions',
      ...interaction(personByKey(click.as)),
      container: { type: 'view', view_id: view.id },
      view,
      actions: buttons
        .slice(position, position + 1)
        .map(({ blockId, element }) => ({ ...element, block_id: blockId })),
    },
  };
}

function homeOf({ key }: Person, { entries }: Transcript): Entry | undefined {
  return entries.find(({ content, place }) => content.isHome && place.dmWith === key);
}

function wireView(entry: Entry): { id: string; hash: string } {
  const view = { callback_id: '', private_metadata: '', ...(entry.content.payload as object) };
  return { ...view, id: viewId(entry), hash: viewHash(entry) };
}
