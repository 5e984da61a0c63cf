import type { Message, Via } from '../chat/message.js';
import type { Person } from '../people.js';
import { button, buttonsIn, byId, el } from './dom.js';
import { SUGGESTIONS } from './suggestions.js';
import { isVisible, type Tab, type Unread, type Viewpoint } from './viewpoint.js';

const WELCOME: Record<Tab, string> = {
  ops: '',
  alerts: 'Nothing to report. Alerts arrive here when devices begin to fail.',
  dm: 'A direct conversation with Ringwarden. Only you can see it.',
  home: 'What needs you now. People from another workspace have no Home tab.',
};

export interface ChatActions {
  look(change: Partial<Viewpoint>): void;
  say(text: string, files?: File[]): void;
}

/** The switches above the messages and the message box below them. */
export class ChatControls {
  private readonly person = byId<HTMLSelectElement>('person');
  private readonly badges = new Map<HTMLButtonElement, HTMLElement>();

  constructor(
    people: readonly Person[],
    private readonly unread: Unread,
    { look, say }: ChatActions,
  ) {
    this.person.append(...people.map((each) => new Option(describe(each), each.key)));
    this.person.addEventListener('change', () => look({ person: this.person.value }));
    for (const each of buttonsIn('platforms')) {
      each.addEventListener('click', () => look({ via: each.value as Via }));
    }
    for (const each of buttonsIn('channels')) {
      each.addEventListener('click', () => look({ channel: each.value as Tab }));
      this.badges.set(each, each.appendChild(el('span', 'badge')));
    }
    byId('suggestions').append(...SUGGESTIONS.map((text) => button('', text, () => say(text))));

    const box = byId<HTMLInputElement>('text');
    const picker = byId<HTMLInputElement>('files');
    const attach = byId('attach');
    attach.addEventListener('click', () => picker.click());
    picker.addEventListener('change', () => {
      attach.textContent = [...(picker.files ?? [])].map(({ name }) => name).join(', ') || 'Attach';
    });
    byId('composer').addEventListener('submit', (event) => {
      event.preventDefault();
      if (!box.value.trim()) return;
      say(box.value, [...(picker.files ?? [])]);
      box.value = '';
      picker.value = '';
      attach.textContent = 'Attach';
    });
  }

  show(transcript: Message[], viewpoint: Viewpoint): void {
    const { person, via, channel } = viewpoint;
    document.body.dataset.via = via;
    // Assigning the same value again would move the highlight in an open list.
    if (this.person.value !== person) this.person.value = person;
    for (const each of buttonsIn('platforms')) each.ariaPressed = String(each.value === via);

    this.unread.markRead(transcript, viewpoint);
    for (const [tab, badge] of this.badges) {
      const count = this.unread.count(transcript, { ...viewpoint, channel: tab.value as Tab });
      tab.ariaPressed = String(tab.value === channel);
      badge.textContent = count > 0 ? String(count) : '';
      badge.ariaLabel = count > 0 ? `${count} unread` : null;
    }

    const visible = transcript.filter((message) => isVisible(message, viewpoint));
    byId('intro').hidden = visible.length > 0 || channel !== 'ops';
    byId('home-tab').hidden = via !== 'slack';
    byId('welcome').textContent = visible.length === 0 ? WELCOME[channel] : '';
    const isSlash = via === 'slack' && person !== 'outsider';
    byId('prefix').textContent = ['dm', 'home'].includes(channel)
      ? ''
      : isSlash
        ? '/ringwarden'
        : '@Ringwarden';
  }
}

function describe({ displayName, roles }: Person): string {
  if (roles.length === 1) return displayName;
  return `${displayName} (${roles.join(', ') || 'other company'})`;
}
