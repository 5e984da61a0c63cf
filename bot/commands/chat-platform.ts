// The contract between the commands and a chat platform's adapter. Addresses and messages are text
// that only the adapter reads; they are stored, so their format must stay readable.
import type { Card } from '../../cards/card.js';
import type { Platform } from '../../core/base/platforms.js';
import type { Identity } from '../../core/changes/approvals/access.js';

export interface ChatPlatform {
  readonly name: Platform;
  /** The team's own channel, if one is configured. */
  readonly opsChannel: string | undefined;
  /** The channels that the configuration registers for alerts. */
  readonly alertChannels: string[];
  /** Returns the message, for `update`. The address may also be a `personAddress`. */
  post(address: string, card: Card, how?: SendOptions): Promise<string>;
  update(message: string, card: Card, how?: SendOptions): Promise<void>;
  /** The address of that message's thread, if `address` is its whole channel. */
  threadWithin(address: string, message: string): string | undefined;
}

export interface SendOptions {
  /** It may use the part of the platform's rates that is kept for alerts. */
  isUrgent?: boolean;
}

/** A verified command or click. */
export interface Incoming {
  platform: ChatPlatform;
  /** The same for every delivery of one event. */
  eventId: string;
  /** What the adapter needs to `Restore` it after a restart. */
  stored: string;
  /** The platform's id for the sender, for the audit log when they turn out to be a stranger. */
  senderId: string;
  /** Throws a `Problem` for someone from another tenant or workspace. */
  identify(): Promise<Identity>;
  address: string;
  /** The whole channel, without the thread that `address` may name. */
  channelAddress: string;
  input:
    | { typed: string }
    | { clicked: string; inputs: Record<string, string>; message: string | undefined };
  /** A page that draws itself when it is looked at. Nobody asked for anything, so nobody is refused. */
  isGlance?: boolean;
  /** Called only for someone who may use the command, since it can take calls to the platform. */
  attachments(): Promise<Attachment[]>;
  /** Throws a `Problem` if the file could not be sent, or offered. */
  sendFile(file: OutgoingFile): Promise<void>;
  /** Answers the sender alone, where the platform can. */
  whisper(card: Card): Promise<void>;
  /** Where the platform shows forms in a window, and this event can open one or came from one. */
  dialog?: Dialog | undefined;
}

export interface Attachment {
  /** As the sender wrote it: never use it as a path. */
  name: string;
  /** Throws a `Problem` if the file is larger than that, or cannot be fetched. */
  read(limitBytes: number): Promise<Buffer>;
}

export interface OutgoingFile {
  name: string;
  contentType: string;
  bytes: Buffer;
}

export interface Dialog {
  readonly isOpen: boolean;
  /** Opens it empty. The platform allows that for about three seconds. */
  open(): Promise<void>;
  show(card: Card): Promise<void>;
  /** Shows the card above what is there, and keeps what was typed. */
  refuse(card: Card): Promise<void>;
}

/** Resolves when the event may be acknowledged: it is stored, or its sender was told. Never rejects. */
export type Receive = (incoming: Incoming) => Promise<void>;

/** Gives the event again, without its dialog. */
export type Restore = (stored: string) => Incoming;

export class DeliveryFailure extends Error {
  /**
   * `deleted`: the message is no longer there. `barred`: we may not post there. `unfit`: the platform
   * will never take this card.
   */
  readonly kind: 'passing' | 'deleted' | 'barred' | 'unfit';
  readonly retryAfter: number | undefined;

  constructor(kind: DeliveryFailure['kind'], message: string, retryAfter?: number) {
    super(message);
    this.kind = kind;
    this.retryAfter = retryAfter;
  }
}
