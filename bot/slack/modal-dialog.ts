import { randomUUID } from 'node:crypto';
import type { types, webApi } from '@slack/bolt';
import { z } from 'zod';
import { type Card, note } from '../../cards/card.js';
import type { SlackBlock } from '../../cards/slack/blocks.js';
import { cardToSlackModal, type SlackModal, withBanner } from '../../cards/slack/modal.js';
import type { Dialog } from '../commands/chat-platform.js';
import { withDeliveryFailures } from './failures.js';

const OPENING: Card = { title: 'One moment…', tone: 'neutral', blocks: [] };
const SAVING: Card = { ...OPENING, blocks: [note('If this lasts, press Save again.')] };

/** A modal belongs to no channel, so it carries the one that it was opened from. */
export const metadataSchema = z.object({
  channel: z.string(),
  thread: z.string().optional(),
  /** What its Save button does. */
  submit: z.string().optional(),
});
type Metadata = z.infer<typeof metadataSchema>;

export interface OpenModal {
  id: string;
  /** With what was typed as the inputs' initial values. */
  blocks: SlackBlock[];
}

export class ModalDialog implements Dialog {
  private readonly views: webApi.WebClient['views'];
  private readonly triggerId: string;
  private metadata: Metadata;
  private modal: OpenModal | undefined;
  private shown: types.ModalView | undefined;
  private acknowledged: Promise<unknown> = Promise.resolve();

  constructor(client: webApi.WebClient, triggerId: string, metadata: Metadata, modal?: OpenModal) {
    this.views = client.views;
    this.triggerId = triggerId;
    this.metadata = metadata;
    this.modal = modal;
  }

  get isOpen(): boolean {
    return this.modal !== undefined;
  }

  async open(): Promise<void> {
    const view = this.toView(cardToSlackModal(OPENING, randomUUID()));
    const opened = await withDeliveryFailures(
      this.views.open({ trigger_id: this.triggerId, view }),
    );
    this.modal = { id: z.string().parse(opened.view?.id), blocks: [] };
  }

  show(card: Card): Promise<void> {
    this.metadata = { ...this.metadata, submit: card.form && JSON.stringify(card.form.submit) };
    return this.update(cardToSlackModal(card, randomUUID()));
  }

  refuse(card: Card): Promise<void> {
    return this.update(withBanner(this.modal?.blocks ?? [], card));
  }

  /** A plain acknowledgement would close the modal, and lose its input before it is checked. */
  async keepOpen(ack: (view: types.ModalView) => Promise<void>): Promise<void> {
    const sent = ack(this.shown ?? this.toView(withBanner(this.modal?.blocks ?? [], SAVING)));
    this.acknowledged = sent.catch(() => undefined);
    await sent;
  }

  private async update(modal: SlackModal): Promise<void> {
    if (!this.modal) return;
    await this.acknowledged;
    this.shown = this.toView(modal);
    await withDeliveryFailures(this.views.update({ view_id: this.modal.id, view: this.shown }));
  }

  private toView(modal: SlackModal): types.ModalView {
    return { ...modal, private_metadata: JSON.stringify(this.metadata) } as types.ModalView;
  }
}
