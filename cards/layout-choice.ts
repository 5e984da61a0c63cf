import type { Platform } from '../core/base/platforms.js';
import type { Block, Card } from './card.js';
import { inUtc } from './local-times.js';
import { blockCount, cardToSlackBlocks } from './slack/blocks.js';
import { MESSAGE } from './slack/limits.js';

/** In characters of Slack's blocks, which are quick to draw. Teams takes twice this of its own. */
const ROOM: Record<Platform, number> = { slack: MESSAGE.characters - 200, teams: 20_000 };

export function fitsOn(platform: Platform, card: Card): boolean {
  return JSON.stringify(cardToSlackBlocks(card)).length <= ROOM[platform];
}

export function hasFewEnoughBlocks(card: Card): boolean {
  return blockCount(cardToSlackBlocks(card)) <= MESSAGE.blocks;
}

/** For a card that must never be cut. Slack may refuse a fold, and then gets what it holds in the open. */
export function fitsFoldedOrNot(card: Card): boolean {
  const whole = inUtc(card);
  const opened = cardToSlackBlocks(whole, { isUnfolded: true });
  return fitsOn('slack', whole) && JSON.stringify(opened).length <= ROOM.slack;
}

/** What these blocks take of a message on Slack, the tighter platform. */
export function sizeOnSlack(blocks: Block[]): number {
  return JSON.stringify(cardToSlackBlocks({ title: '', tone: 'neutral', blocks })).length;
}

/**
 * For a long list that must keep every row: the first of its layouts that fits, or else the last.
 * Local times take room. Rather than go to the tighter half of the layouts, it counts on UTC, which
 * a renderer falls back to.
 */
export function bestLayout<T>(
  platform: Platform,
  layouts: readonly [T, ...T[]],
  draw: (layout: T) => Card,
): Card {
  const roomier = layouts.slice(0, Math.ceil(layouts.length / 2));
  const chosen =
    roomier.find((layout) => fitsOn(platform, draw(layout))) ??
    layouts.find((layout) => fitsOn(platform, inUtc(draw(layout))));
  return draw(chosen ?? layouts.at(-1) ?? layouts[0]);
}
