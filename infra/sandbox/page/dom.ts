import type { Span } from '../chat/markup/spans.js';

export type Child = Node | string | false | undefined;

/** Strings become text nodes, so nothing from outside is ever parsed as HTML. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}`);
  return element as T;
}

export function button(className: string, label: string, onClick?: () => void): HTMLButtonElement {
  const element = el('button', className, label);
  element.type = 'button';
  if (onClick) element.addEventListener('click', onClick);
  return element;
}

export function buttonsIn(id: string): HTMLButtonElement[] {
  return [...byId(id).querySelectorAll('button')];
}

export function localTime(instant: Date): string {
  return instant.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** A link is a button, so that not even a middle click can leave the sandbox. */
export function spanNodes(spans: Span[]): Node[] {
  return spans.map(({ text, style, link, timestamp }) => {
    if (timestamp !== undefined) {
      const time = el('time', style ?? '', localTime(new Date(timestamp * 1000)));
      time.title = text;
      return time;
    }
    if (!link) return el('span', style ?? '', text);
    const element = button('link', text);
    element.dataset.url = link;
    return element;
  });
}
