import type { App } from '@slack/bolt';
import type { Action } from '../../cards/card.js';
import type { Incoming, Receive } from '../commands/chat-platform.js';
import { homeMessage, isDirectChannel, type SlackMessage } from './addresses.js';
import { type IncomingParts, type Origin, toIncoming } from './incoming.js';
import { typedText } from './markup.js';
import { ModalDialog } from './modal-dialog.js';
import {
  filledBlocks,
  homeClickSchema,
  inputsOf,
  type ModalEvent,
  messageClickSchema,
  messageEventSchema,
  modalEventSchema,
} from './payloads.js';

export const SLASH_COMMAND = '/ringwarden';

/** The Home tab's own Refresh button. Opening the tab counts as a press on it. */
const DRAW_HOME = JSON.stringify({ command: 'home', inPlace: true } satisfies Action);

/** How many submissions are remembered, so that a repeated one is answered like the first. */
const RECENT_SUBMISSIONS = 100;

export function listen(app: App, parts: IncomingParts, receive: Receive): void {
  const { session } = parts;
  const { client } = session;
  const submissions = new Map<string, { dialog: ModalDialog; accepted: Promise<void> }>();

  function accept(origin: Origin, input: Incoming['input'], dialog?: ModalDialog): Promise<void> {
    return receive(toIncoming(parts, origin, input, dialog));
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
}
