import type { Card } from '../../cards/card.js';
import { noticeCard } from '../../cards/views/notices.js';
import { backoff } from '../../core/base/backoff.js';
import { SECOND } from '../../core/base/clock.js';
import type { Platform } from '../../core/base/platforms.js';
import { Problem } from '../../core/base/problem.js';
import type { Core } from '../../core/changes/core.js';
import { DeliveryFailure, type Dialog, type Incoming } from './chat-platform.js';

/** They take about a minute. */
const ATTEMPTS = 8;
const PROOF = noticeCard('Ringwarden can post here', 'It had to try, before relying on it.');
const LET_IN: Record<Platform, string> = {
  slack: 'Type /invite @Ringwarden in it, and check that apps may post there. Then ask again.',
  teams:
    "Add the app to the team, and let bots post in the channel's moderation settings. Then ask again.",
};
const DONE = noticeCard('Done', 'The channel shows what follows.');

type Parts = Pick<Core, 'clock' | 'log' | 'signal'>;

/** An answer is of use only while the person waits, so it is not stored like a request's card. */
export class Replies {
  private readonly parts: Parts;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** Answers where everyone sees it, in place of the message `replaces` if there is one. */
  async answer(incoming: Incoming, card: Card | undefined, replaces?: string): Promise<void> {
    const { platform, address } = incoming;
    const isShown = await this.inDialog(incoming, (dialog) => dialog.show(card ?? DONE));
    // A form is for one person, but the channel sees what came of it.
    if (!card || (isShown && card.form)) return;
    try {
      if (replaces) return await this.persistently(() => platform.update(replaces, card));
    } catch (error) {
      if (!isLasting(error)) throw error;
    }
    await this.persistently(() => platform.post(address, card));
  }

  /** Only a post shows that the bot may post. Gives that message, for the answer to replace. */
  async proveChannel({ platform, channelAddress }: Incoming): Promise<string> {
    return this.persistently(() => platform.post(channelAddress, PROOF)).catch((error: unknown) => {
      if (!isLasting(error)) throw error;
      throw new Problem(
        'channel-closed',
        'Ringwarden cannot post in that channel, so nothing was changed.',
        LET_IN[platform.name],
      );
    });
  }

  /** Answers the sender alone. */
  async tell(incoming: Incoming, card: Card): Promise<void> {
    if (await this.inDialog(incoming, (dialog) => dialog.refuse(card))) return;
    await this.persistently(() => incoming.whisper(card));
  }

  /** Resolves to whether there was a dialog, and it took the card. The person may have closed it. */
  private async inDialog(
    { dialog }: Incoming,
    send: (dialog: Dialog) => Promise<void>,
  ): Promise<boolean> {
    if (!dialog?.isOpen) return false;
    try {
      await this.persistently(() => send(dialog));
      return true;
    } catch (err) {
      this.parts.log.warn({ err }, 'Could not update a dialog');
      return false;
    }
  }

  private async persistently<T>(send: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await send();
      } catch (error) {
        const mayPass = error instanceof DeliveryFailure && error.kind === 'passing';
        if (!mayPass || attempt >= ATTEMPTS) throw error;
        const wait = error.retryAfter ?? backoff(attempt, 10 * SECOND);
        await this.parts.clock.sleep(wait, this.parts.signal);
      }
    }
  }
}

function isLasting(error: unknown): boolean {
  return error instanceof DeliveryFailure && (error.kind === 'barred' || error.kind === 'deleted');
}
