// This folder also runs in the browser, so that the page and `text` agree on what a reader sees.

export interface Span {
  text: string;
  style?: 'bold' | 'italic' | 'strike' | 'code' | 'pre' | 'mention';
  link?: string;
  /** A Slack user id or broadcast name. */
  mention?: string;
  /** A time that a client shows in its reader's zone, in seconds. `text` is its fallback. */
  timestamp?: number;
}

export interface Rule {
  pattern: RegExp;
  spans(groups: string[]): Span[];
}

/** Splits text at whichever rule matches first; what lies between goes through `plain`. */
export function toSpans(text: string, rules: Rule[], plain: (text: string) => string): Span[] {
  const spans: Span[] = [];
  let position = 0;
  while (position < text.length) {
    let first: { rule: Rule; match: RegExpExecArray } | undefined;
    for (const rule of rules) {
      const pattern = new RegExp(rule.pattern, 'g');
      pattern.lastIndex = position;
      const match = pattern.exec(text);
      if (match && (!first || match.index < first.match.index)) first = { rule, match };
    }
    const end = first?.match.index ?? text.length;
    if (end > position) spans.push({ text: plain(text.slice(position, end)) });
    if (!first) break;
    spans.push(...first.rule.spans(first.match.slice(1)));
    position = end + first.match[0].length;
  }
  return spans;
}

export function styled(spans: Span[], style: NonNullable<Span['style']>): Span[] {
  return spans.map((span) => ({ style, ...span }));
}

export function spansToText(spans: Span[]): string {
  return spans.map((span) => span.text).join('');
}

/** `&amp;` goes last, so that nothing is decoded twice. */
export function decodeEntities(text: string): string {
  return text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
}
