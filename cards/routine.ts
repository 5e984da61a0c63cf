// What an approval card folds away. Everything is in sight unless its view marks it as routine.
import type { Block } from './card.js';

/** Characters. Any fewer take no more room than the button that would open them. */
const WORTH_FOLDING = 200;

export function routine(block: Block, isRoutine = true): Block {
  return isRoutine && block.kind !== 'warning' ? { ...block, isRoutine } : block;
}

/** Marks the facts and the code that have one of these labels. */
export function routineByLabel(blocks: Block[], labels: string[]): Block[] {
  return blocks.map((block) => {
    if (block.kind !== 'facts')
      return routine(block, block.kind === 'code' && labels.includes(block.label));
    const facts = block.facts.map((fact) =>
      labels.includes(fact.label) ? { ...fact, isRoutine: true } : fact,
    );
    return { ...block, facts };
  });
}

/** For a part of a card that would lose its meaning in a fold that others share. */
export function keptInSight(blocks: Block[]): Block[] {
  return blocks.map((block) =>
    block.kind === 'facts'
      ? { ...block, facts: block.facts.map((fact) => ({ ...fact, isRoutine: false })) }
      : { ...block, isRoutine: false },
  );
}

export function warningsFirst(blocks: Block[]): Block[] {
  return blocks.toSorted((a, b) => Number(b.kind === 'warning') - Number(a.kind === 'warning'));
}

/** The same blocks, with the routine ones moved into one fold at the end. */
export function foldingRoutine(blocks: Block[]): Block[] {
  const folded = blocks.flatMap((block) => partOf(block, true));
  if (folded.reduce((sum, block) => sum + lengthOf(block), 0) < WORTH_FOLDING) return blocks;
  return [
    ...blocks.flatMap((block) => partOf(block, false)),
    { kind: 'fold', label: 'Routine details', blocks: folded },
  ];
}

function partOf(block: Block, isRoutine: boolean): Block[] {
  if (block.kind !== 'facts') return Boolean(block.isRoutine) === isRoutine ? [block] : [];
  const facts = block.facts.filter(
    (fact) => Boolean(fact.isRoutine ?? block.isRoutine) === isRoutine,
  );
  return facts.length > 0 ? [{ ...block, facts }] : [];
}

function lengthOf(block: Block): number {
  if (block.kind === 'button') return WORTH_FOLDING / 2;
  if (block.kind === 'facts')
    return block.facts.map(({ label, value }) => label + value).join('').length;
  if (block.kind === 'item') return block.lines.join('').length;
  return 'text' in block ? block.text.length : 0;
}
