import type { Card } from '../card.js';
import { cardToSlackBlocks, type SlackBlock } from './blocks.js';
import { cardToViewBlocks } from './surfaces.js';
import { plain } from './text.js';

export interface SlackModal {
  type: 'modal';
  title: object;
  close: object;
  submit?: object | undefined;
  blocks: SlackBlock[];
}

/** Slack's own limit for a modal's title and buttons. */
const LABEL = 24;
const BANNER = 'banner-';

/**
 * Slack keeps what was typed in an input whose block id it has seen before, and ignores the new
 * initial value. So `drawing` must differ for each form that one modal shows.
 */
export function cardToSlackModal(card: Card, drawing: string): SlackModal {
  const blocks = cardToViewBlocks(card).map((block, index) => ({
    ...block,
    block_id: `${drawing}-${index}`,
  }));
  return modalOf(blocks);
}

/** The same modal, with a notice above it in place of any earlier one. */
export function withBanner(blocks: SlackBlock[], notice: Card): SlackModal {
  const drawing = { isUnfolded: true, idPrefix: BANNER };
  const banner = [...cardToSlackBlocks(notice, drawing), { type: 'divider' }];
  return modalOf([
    ...banner.map((block, index) => ({ ...block, block_id: `${BANNER}${index}` })),
    ...blocks.filter(({ block_id }) => !String(block_id).startsWith(BANNER)),
  ]);
}

function modalOf(blocks: SlackBlock[]): SlackModal {
  const isForm = blocks.some(({ type }) => type === 'input');
  return {
    type: 'modal',
    title: plain('Ringwarden', LABEL),
    close: plain(isForm ? 'Cancel' : 'Close', LABEL),
    submit: isForm ? plain('Save', LABEL) : undefined,
    blocks,
  };
}
