import type { Card } from './card.js';
import { cardToSlackBlocks } from './slack/blocks.js';

/** Slack has refused blocks from about 13,000 characters. What fits there is far inside Teams' limit. */
const ROOM = 12_500;

/** For a long list that must keep every row: the first of its layouts that fits, or else the last. */
export function roomiest<T>(layouts: readonly [T, ...T[]], draw: (layout: T) => Card): Card {
  const [first, second, ...rest] = layouts;
  const card = draw(first);
  if (second === undefined || JSON.stringify(cardToSlackBlocks(card)).length <= ROOM) return card;
  return roomiest([second, ...rest], draw);
}
