import type { Platform } from '../core/store/schema.js';
import type { Card } from './card.js';
import { cardToSlackBlocks } from './slack/blocks.js';
import { MESSAGE } from './slack/limits.js';

/** In characters of Slack's blocks, which are quick to draw. Teams takes twice this of its own. */
const ROOM: Record<Platform, number> = { slack: MESSAGE.characters - 200, teams: 20_000 };

/** For a long list that must keep every row: the first of its layouts that fits, or else the last. */
export function roomiest<T>(
  platform: Platform,
  layouts: readonly [T, ...T[]],
  draw: (layout: T) => Card,
): Card {
  const [first, second, ...rest] = layouts;
  const card = draw(first);
  const fits = JSON.stringify(cardToSlackBlocks(card)).length <= ROOM[platform];
  return fits || second === undefined ? card : roomiest(platform, [second, ...rest], draw);
}
