import { broadcastSpan, type SlackName, slackSpans, userSpan } from './slack-mrkdwn.js';
import { decodeEntities, type Span } from './spans.js';

export interface TextObject {
  type: 'plain_text' | 'mrkdwn';
  text: string;
  verbatim?: boolean | undefined;
}

type Style = Partial<Record<'code' | 'bold' | 'italic' | 'strike', boolean | undefined>>;

export type RichInline =
  | { type: 'text'; text: string; style?: Style | undefined }
  | { type: 'link'; url: string; text?: string | undefined }
  | { type: 'user'; user_id: string }
  | { type: 'broadcast'; range: string }
  | { type: 'date'; timestamp: number; fallback: string; style?: Style | undefined }
  | { type: 'emoji'; name: string };

export function textObjectSpans(object: TextObject, people: readonly SlackName[]): Span[] {
  return object.type === 'mrkdwn'
    ? slackSpans(object.text, people, object.verbatim === true)
    : [{ text: decodeEntities(object.text) }];
}

/** Rich text is literal: it has no markup and no entities. */
export function richInlineSpan(inline: RichInline, people: readonly SlackName[]): Span {
  switch (inline.type) {
    case 'text': {
      const styles = ['code', 'bold', 'italic', 'strike'] as const;
      const style = styles.find((name) => inline.style?.[name]);
      return style ? { text: inline.text, style } : { text: inline.text };
    }
    case 'date': {
      const { fallback: text, timestamp, style } = inline;
      return { ...richInlineSpan({ type: 'text', text, style }, people), timestamp };
    }
    case 'link':
      return { text: inline.text ?? inline.url, link: inline.url };
    case 'user':
      return userSpan(inline.user_id, people);
    case 'broadcast':
      return broadcastSpan(inline.range);
    case 'emoji':
      return { text: `:${inline.name}:` };
  }
}
