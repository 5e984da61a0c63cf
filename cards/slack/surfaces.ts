// A card within the limits of the place where Slack shows it.
import type { Action, Block, Card } from '../card.js';
import { fitted } from '../fit.js';
import { inUtc } from '../local-times.js';
import { blockCount, cardToSlackBlocks, type Drawing, type SlackBlock } from './blocks.js';
import { LIMITS, MESSAGE, type Surface, VIEW } from './limits.js';
import { escaped } from './text.js';
import { unstyled } from './unstyled.js';

export interface SlackMessageBody {
  text: string;
  blocks: SlackBlock[];
}

export function cardToSlackMessage(card: Card, drawing: Drawing = {}): SlackMessageBody {
  const shown = card.form ? formOpener(card, card.form.opener) : card;
  return { text: escaped(card.title, LIMITS.plainText), blocks: within(MESSAGE, shown, drawing) };
}

/** For a modal or the Home tab. Containers are known to work only in messages. */
export function cardToViewBlocks(card: Card): SlackBlock[] {
  return within(VIEW, card, { isUnfolded: true });
}

function formOpener({ title, tone }: Card, action: Action): Card {
  return { title, tone, blocks: [], buttons: [{ label: 'Open form', style: 'primary', action }] };
}

/** Emphasis gives way before any text does. */
function within(surface: Surface, card: Card, drawing: Drawing): SlackBlock[] {
  const styled = (candidate: Card): SlackBlock[] => cardToSlackBlocks(candidate, drawing);
  const plain = (candidate: Card): SlackBlock[] => unstyled(styled(candidate));
  function fits(candidate: Card, draw = styled): boolean {
    const blocks = draw(candidate);
    return (
      blockCount(blocks) <= surface.blocks &&
      JSON.stringify(blocks).length <= surface.characters &&
      candidate.blocks.every(holdsItsValue)
    );
  }
  if (fits(card)) return styled(card);
  const whole = inUtc(card);
  if (!fits(whole) && fits(whole, plain)) return plain(whole);
  return styled(fitted(card, { platform: 'Slack', fits }));
}

/** An input's value comes back to a command, so it is never shortened. */
function holdsItsValue(block: Block): boolean {
  if (block.kind === 'fold') return block.blocks.every(holdsItsValue);
  if (block.kind === 'choice') return block.value.length <= LIMITS.optionValue;
  return block.kind !== 'input' || (block.value ?? '').length <= LIMITS.inputValue;
}
