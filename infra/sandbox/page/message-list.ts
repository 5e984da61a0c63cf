import type { Message } from '../chat/message.js';
import type { Person } from '../people.js';
import type { Draft, Press } from './card-host.js';
import { byId, el } from './dom.js';
import { fileLinks } from './files.js';
import { renderSlackMessage } from './slack-blocks.js';
import { renderTeamsMessage } from './teams-card.js';
import { isVisible, type Viewpoint } from './viewpoint.js';

const FIELDS = 'input, select, textarea';
const TIME = new Intl.DateTimeFormat(undefined, {
  weekday: 'short',
  hour: 'numeric',
  minute: '2-digit',
});

export interface MessageActions {
  press(message: Message, press: Press): void;
  openLink(url: string): void;
}

interface Drawn {
  article: HTMLElement;
  /** Shared by a first message and its replies. */
  thread: HTMLElement;
  body: HTMLElement;
  revision: number;
  draft: Draft;
}

/** Draws each message once and redraws only edited ones, so that polling disturbs nothing. */
export class MessageList {
  private readonly drawn = new Map<string, Drawn>();
  private readonly scroller = byId('scroller');

  constructor(
    private readonly people: readonly Person[],
    private readonly actions: MessageActions,
  ) {}

  show(transcript: Message[], viewpoint: Viewpoint): void {
    const { scrollHeight, scrollTop, clientHeight } = this.scroller;
    const wasAtEnd = scrollHeight - scrollTop - clientHeight < 40;
    let hasChanged = false;
    let newest: HTMLElement | undefined;
    for (const message of transcript) {
      const known = this.drawn.get(message.id);
      const drawn = known ?? this.add(message);
      drawn.article.hidden = !isVisible(message, viewpoint);
      if (drawn.article.hidden) continue;
      if (!known) newest = drawn.article;
      if (drawn.revision === message.revision) continue;
      this.draw(message, drawn);
      hasChanged = true;
    }
    if (newest) this.reveal(newest);
    else if (hasChanged && wasAtEnd) this.showLatest();
  }

  showLatest(): void {
    this.scroller.scrollTop = this.scroller.scrollHeight;
    const last = [...this.scroller.querySelectorAll<HTMLElement>('article:not([hidden])')].at(-1);
    if (last) this.reveal(last);
  }

  /** A card's first line says what it wants, so that is what shows of one that does not fit. */
  private reveal(article: HTMLElement): void {
    const fits = article.offsetHeight < this.scroller.clientHeight;
    article.scrollIntoView({ block: fits ? 'nearest' : 'start' });
  }

  private add(message: Message): Drawn {
    const name = this.people.find(({ key }) => key === message.from)?.displayName ?? 'Ringwarden';
    const isBot = message.from === 'bot';
    const body = el('div', 'body');
    const byline = el(
      'header',
      '',
      el('strong', '', name),
      isBot && el('span', 'tag', 'App'),
      el('time', '', TIME.format(new Date(message.at))),
      message.ephemeralTo !== undefined && el('span', 'private', 'Only visible to you'),
      message.isBroadcast && el('span', 'private', `Also sent to #${message.channel}`),
    );
    const avatar = el('span', `avatar ${message.from}`, isBot ? '' : name.slice(0, 2));
    avatar.ariaHidden = 'true';
    const article = el('article', message.thread ? 'reply' : '', avatar, byline, body);
    article.classList.toggle('modal', message.modal !== undefined);
    article.classList.toggle('home', message.isHome === true);
    article.ariaLabel = `Message from ${name}`;

    const parent = this.drawn.get(message.thread ?? '');
    const thread = parent?.thread ?? byId('messages').appendChild(el('div', 'thread'));
    thread.append(article);
    const draft = { inputs: new Map(), unfolded: new Map() };
    const drawn = { article, thread, body, revision: 0, draft };
    this.drawn.set(message.id, drawn);
    return drawn;
  }

  private draw(message: Message, drawn: Drawn): void {
    drawn.revision = message.revision;
    if (message.from !== 'bot') {
      drawn.body.replaceChildren(el('p', 'lines', message.text), ...fileLinks(message.files));
      return;
    }
    if (message.files) {
      drawn.body.replaceChildren(...fileLinks(message.files));
      return;
    }
    const render = message.via === 'teams' ? renderTeamsMessage : renderSlackMessage;
    const content = render(message, {
      people: this.people,
      draft: drawn.draft,
      press: (press) => this.actions.press(message, press),
      openLink: this.actions.openLink,
    });
    replaceKeepingFocus(drawn.body, content);
  }
}

function replaceKeepingFocus(body: HTMLElement, content: HTMLElement): void {
  const before = [...body.querySelectorAll<HTMLInputElement>(FIELDS)];
  const position = before.indexOf(document.activeElement as HTMLInputElement);
  const { selectionStart = null, selectionEnd = null } = before[position] ?? {};
  body.replaceChildren(content);
  const field = body.querySelectorAll<HTMLInputElement>(FIELDS)[position];
  field?.focus({ preventScroll: true });
  if (typeof field?.selectionStart === 'number')
    field.setSelectionRange(selectionStart, selectionEnd);
}
