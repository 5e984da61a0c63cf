import { decodeEntities, type Rule, type Span, styled, toSpans } from './spans.js';

export interface SlackName {
  slackId: string;
  displayName: string;
}

export function userSpan(id: string, people: readonly SlackName[]): Span {
  const name = people.find((person) => person.slackId === id)?.displayName ?? id;
  return { text: `@${name}`, style: 'mention', mention: id };
}

export function broadcastSpan(range: string): Span {
  return { text: `@${range}`, style: 'mention', mention: `@${range}` };
}

/** Unless `verbatim` is set, Slack also makes a bare `@channel` live. */
export function slackSpans(mrkdwn: string, people: readonly SlackName[], verbatim = true): Span[] {
  function wrapped(pattern: RegExp, style: NonNullable<Span['style']>): Rule {
    return { pattern, spans: ([text = '']) => styled(slackSpans(text, people, verbatim), style) };
  }
  const rules: Rule[] = [
    { pattern: /<@(\w+)(?:\|[^>]*)?>/, spans: ([id = '']) => [userSpan(id, people)] },
    {
      pattern: /<!(channel|here|everyone)(?:\|[^>]*)?>/,
      spans: ([range = '']) => [broadcastSpan(range)],
    },
    {
      pattern: /<!date\^(\d+)\^[^>|]+\|([^>]+)>/,
      spans: ([at, text = '']) => [{ text: decodeEntities(text), timestamp: Number(at) }],
    },
    { pattern: /<[!#][^>|]*\|([^>]*)>/, spans: ([text = '']) => [{ text: decodeEntities(text) }] },
    {
      pattern: /<([a-z]+:[^>|]+)(?:\|([^>]*))?>/,
      spans: ([link = '', label]) => [
        { text: decodeEntities(label ?? link), link: decodeEntities(link) },
      ],
    },
    {
      pattern: /```\n?([\s\S]+?)\n?```/,
      spans: ([text = '']) => [{ text: decodeEntities(text), style: 'pre' }],
    },
    {
      pattern: /`([^`\n]+)`/,
      spans: ([text = '']) => [{ text: decodeEntities(text), style: 'code' }],
    },
    wrapped(/(?<!\w)\*([^*\n]+)\*(?!\w)/, 'bold'),
    wrapped(/(?<!\w)_([^_\n]+)_(?!\w)/, 'italic'),
    wrapped(/(?<!\w)~([^~\n]+)~(?!\w)/, 'strike'),
  ];
  if (!verbatim) {
    rules.push({
      pattern: /(?<!\w)@(channel|here|everyone)\b/,
      spans: ([range = '']) => [broadcastSpan(range)],
    });
  }
  return toSpans(mrkdwn, rules, decodeEntities);
}
