export type Via = 'teams' | 'slack';
export type Channel = 'ops' | 'alerts' | 'dm';

/** Where a message stands. People are named by key and messages by id. */
export interface Place {
  via: Via;
  channel: Channel;
  dmWith?: string | undefined;
  /** The first message of the thread that this one replies in. */
  thread?: string | undefined;
  /** A Slack reply that is also shown in its channel. */
  isBroadcast?: boolean | undefined;
  ephemeralTo?: string | undefined;
}

export interface SharedFile {
  id: string;
  name: string;
  size: number;
  /** Where the sandbox serves it, below the page's address. */
  url: string;
}

export interface Content {
  /** All that a reader can see, folded sections included, apart from button labels. */
  text: string;
  /** Of a card's `text`, what shows before anything is unfolded. */
  inSight?: string | undefined;
  buttons: string[];
  /** Who is notified: person keys, and `@channel`, `@here` or `@everyone` for a broadcast. */
  mentions: string[];
  /** The Teams activity, or Slack's `{text, blocks}`, as the bot sent it. */
  payload: unknown;
  files?: SharedFile[];
  /** Set on a Slack modal, whose payload is its view. Only the person who opened it sees it. */
  modal?: 'open' | 'closed';
  /** Set on a person's Home tab in Slack, whose payload is its view. */
  isHome?: boolean;
}

export interface Message extends Place, Content {
  id: string;
  /** `bot`, or a person's key. */
  from: string;
  at: string;
  /** 1 until the message is edited. */
  revision: number;
}
