import type { App } from '@slack/bolt';
import { z } from 'zod';
import type { Action } from '../../cards/card.js';
import type { Incoming, Receive, Restore } from '../commands/chat-platform.js';
import { fileSchema, type SlackFiles } from './files.js';
import { slackIdentity } from './identity.js';
import { typedText } from './markup.js';
import { ModalDialog } from './modal-dialog.js';
import {
  filledBlocks,
  homeClickSchema,
  inputsOf,
  type ModalEvent,
  messageClickSchema,
  modalEventSchema,
} from './payloads.js';
import {
  channelAddress,
  homeMessage,
  isDirectChannel,
  type SlackMessage,
  type SlackSender,
} from './sender.js';
import type { SlackSession } from './session.js';

export const SLASH_COMMAND = '/ringwarden';

const messageEventSchema = z.object({
  user: z.string(),
  user_team: z.string().optional(),
  channel: z.string(),
  thread_ts: z.string().optional(),
  text: z.string(),
  files: z.array(fileSchema).optional(),
  // Edits and other bots' messages are not commands.
  subtype: z.enum(['file_share', 'thread_broadcast']).optional(),
  edited: z.undefined().optional(),
  bot_id: z.undefined().optional(),
});

/** The Home tab's own Refresh button. Opening the tab counts as a press on it. */
const DRAW_HOME = JSON.stringify({ command: 'home', inPlace: true } satisfies Action);

/** How many submissions are remembered, so that a repeated one is answered like the first. */
const RECENT_SUBMISSIONS = 100;

/** What the inbox keeps of an event. */
const storedSchema = z.object({
  origin: z.object({
    eventId: z.string(),
    user: z.string(),
    teams: z.array(z.string().nullish()),
    channel: z.string(),
    thread: z.string().optional(),
    attached: z.array(fileSchema).optional(),
    drawsHome: z.boolean().optional(),
  }),
  input: z.union([
    z.object({ typed: z.string() }),
    z
      .object({
        clicked: z.string(),
        inputs: z.record(z.string(), z.string()),
        message: z.string().optional(),
      })
      .transform((click) => ({ ...click, message: click.message })),
  ]),
});
type Origin = z.infer<typeof storedSchema>['origin'];

interface ListenerParts {
  session: SlackSession;
  sender: SlackSender;
  files: SlackFiles;
  receive: Receive;
}

export function listen(app: App, { session, sender, files, receive }: ListenerParts): Restore {
  const { client } = session;
  const submissions = new Map<string, { dialog: ModalDialog; accepted: Promise<void> }>();

  function toIncoming(origin: Origin, input: Incoming['input'], dialog?: ModalDialog): Incoming {
    const { eventId, user, channel, thread, attached = [], drawsHome } = origin;
    const teams = origin.teams.map((team) => team ?? undefined);
    const address = { channel, thread, user };
    return {
      stored: JSON.stringify({ origin, input }),
      platform: sender,
      eventId,
      senderId: user,
      identify: async () => slackIdentity(await session.workspace(), user, teams),
      address: JSON.stringify(address),
      channelAddress: channelAddress(channel),
      input,
      dialog,
      isGlance: drawsHome,
      attachments: () => files.attachments(attached),
      sendFile: (file) => files.send(address, file),
      whisper: (card) => (drawsHome ? sender.showHome(user, card) : sender.whisper(address, card)),
    };
  }

  function accept(origin: Origin, input: Incoming['input'], dialog?: ModalDialog): Promise<void> {
    return receive(toIncoming(origin, input, dialog));
  }

  async function acceptMessage(
    payload: unknown,
    envelope: { event_id: string; team_id: string },
  ): Promise<void> {
    const event = messageEventSchema.safeParse(payload).data;
    if (!event) return;
    const { user, channel, thread_ts: thread } = event;
    const teams = [envelope.team_id, event.user_team];
    const { botUserId } = await session.workspace();
    await accept(
      { eventId: envelope.event_id, user, teams, channel, thread, attached: event.files },
      { typed: typedText(event.text, botUserId) },
    );
  }

  function acceptFromModal({ trigger_id: eventId, team, user, view, actions }: ModalEvent): {
    dialog: ModalDialog;
    accepted: Promise<void>;
  } {
    const { channel, thread, submit = '' } = view.private_metadata;
    const modal = { id: view.id, blocks: filledBlocks(view) };
    const dialog = new ModalDialog(client, eventId, view.private_metadata, modal);
    const accepted = accept(
      { eventId, user: user.id, teams: [team?.id, user.team_id], channel, thread },
      { clicked: actions?.[0].value ?? submit, inputs: inputsOf(view.state), message: undefined },
      dialog,
    );
    return { dialog, accepted };
  }

  /** The Home tab is in no channel. A message to the person's id lands in their direct messages. */
  function acceptFromHome(
    from: Pick<Origin, 'eventId' | 'user' | 'teams'>,
    clicked: string,
    inputs: Record<string, string> = {},
  ): Promise<void> {
    const { eventId, user } = from;
    const drawsHome = clicked === DRAW_HOME;
    return accept(
      { ...from, channel: user, drawsHome },
      { clicked, inputs, message: drawsHome ? homeMessage(user) : undefined },
      drawsHome ? undefined : new ModalDialog(client, eventId, { channel: user }),
    );
  }

  app.command(SLASH_COMMAND, async ({ command, ack }) => {
    const { trigger_id: eventId, user_id: user, channel_id: channel } = command;
    const { botUserId } = await session.workspace();
    await accept(
      { eventId, user, channel, teams: [command.team_id] },
      { typed: typedText(command.text, botUserId) },
      new ModalDialog(client, eventId, { channel }),
    );
    await ack();
  });

  app.event('app_mention', async ({ event, body }) => {
    // A mention in a direct message is also a message event, and is handled there.
    if (!isDirectChannel(event.channel)) await acceptMessage(event, body);
  });

  app.event('message', async ({ event, body }) => {
    if (event.channel_type === 'im') await acceptMessage(event, body);
  });

  app.event('app_home_opened', async ({ event: { tab, user }, body }) => {
    if (tab === 'home')
      await acceptFromHome({ eventId: body.event_id, user, teams: [body.team_id] }, DRAW_HOME);
  });

  // Link buttons and selects report here too, and need only the acknowledgement.
  app.action({ type: 'block_actions' }, async ({ body, ack }) => {
    const inModal = modalEventSchema.safeParse(body).data;
    if (inModal) await acceptFromModal(inModal).accepted;
    const atHome = homeClickSchema.safeParse(body).data;
    if (atHome) {
      const { trigger_id: eventId, team, user, actions, view } = atHome;
      const from = { eventId, user: user.id, teams: [team?.id, user.team_id] };
      await acceptFromHome(from, actions[0].value, inputsOf(view.state));
    }
    const click = messageClickSchema.safeParse(body).data;
    if (click) {
      const {
        channel_id: channel,
        message_ts: ts,
        thread_ts: thread,
        is_ephemeral,
      } = click.container;
      const teams = [click.team?.id, click.user.team_id];
      await accept(
        { eventId: click.trigger_id, user: click.user.id, teams, channel, thread },
        {
          clicked: click.actions[0].value,
          inputs: inputsOf(click.state),
          message: is_ephemeral
            ? undefined
            : JSON.stringify({ channel, ts } satisfies SlackMessage),
        },
        new ModalDialog(client, click.trigger_id, { channel, thread }),
      );
    }
    await ack();
  });

  app.view({ type: 'view_submission' }, async ({ body, ack }) => {
    const event = modalEventSchema.safeParse(body).data;
    if (!event) return ack();
    const submission = submissions.get(event.trigger_id) ?? acceptFromModal(event);
    submissions.set(event.trigger_id, submission);
    for (const old of [...submissions.keys()].slice(0, -RECENT_SUBMISSIONS))
      submissions.delete(old);
    await submission.accepted;
    await submission.dialog.keepOpen((view) => ack({ response_action: 'update', view }));
  });

  return (stored) => {
    const { origin, input } = storedSchema.parse(JSON.parse(stored));
    return toIncoming(origin, input);
  };
}
