import type { Channel, Message, Via } from '../chat/message.js';

/** A channel, or the app's Home tab in Slack. */
export type Tab = Channel | 'home';

/** Who is looking, and at what. */
export interface Viewpoint {
  person: string;
  via: Via;
  channel: Tab;
}

/** Teams shows the text that answers a button press for a moment, and does not keep it. */
export function isPassing({ via, ephemeralTo, payload }: Message): boolean {
  return via === 'teams' && ephemeralTo !== undefined && !('attachments' in (payload as object));
}

export function isVisible(message: Message, { person, via, channel }: Viewpoint): boolean {
  if (isPassing(message) || message.modal === 'closed') return false;
  const onlyFor = message.ephemeralTo ?? message.dmWith ?? person;
  const tab = message.isHome ? 'home' : message.channel;
  return message.via === via && tab === channel && onlyFor === person;
}

/** Each person has their own unread messages. What was there before the page opened is read. */
export class Unread {
  private readonly readUpTo = new Map<string, number>();

  constructor(private readonly atStart: number) {}

  markRead(transcript: Message[], viewpoint: Viewpoint): void {
    this.readUpTo.set(keyOf(viewpoint), transcript.length);
  }

  count(transcript: Message[], viewpoint: Viewpoint): number {
    return transcript
      .slice(this.readUpTo.get(keyOf(viewpoint)) ?? this.atStart)
      .filter(
        (message) =>
          message.from === 'bot' &&
          !message.modal &&
          !message.isHome &&
          isVisible(message, viewpoint),
      ).length;
  }
}

function keyOf({ person, via, channel }: Viewpoint): string {
  return `${person}/${via}/${channel}`;
}
