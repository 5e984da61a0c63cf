import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RECIPES } from '../../core/remediations/recipes/index.js';

function overview() {
  const word = (flag) => (flag ? 'yes' : 'no');
  const rows = RECIPES.map((recipe) => [
    `[${recipe.name}](#${recipe.name})`,
    recipe.purpose,
    recipe.runAs === 'system' ? 'SYSTEM' : 'the user',
    recipe.defaultSchedule,
    word(recipe.canUndo),
    word(recipe.recurrenceIsFailure),
  ]);
  const head = ['Recipe', 'Purpose', 'Runs as', 'Schedule', 'Undo', 'A recurrence is a failure'];
  const line = (cells) => `| ${cells.join(' | ')} |`;
  return [line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n');
}

/** A default that is wording is left to the recipe's card, with each meaning. */
function parameter({ name, type, allowed, default: value }) {
  const notes = [
    value === undefined && 'required',
    ['integer', 'choice'].includes(type) && allowed.replace('a whole number from ', ''),
  ].filter(Boolean);
  const setting = /^\S+$/.test(String(value ?? '')) ? `${name}=${value}` : name;
  return `\`${setting}\`${notes.length > 0 ? ` (${notes.join(': ')})` : ''}`;
}

function parameters(recipe) {
  return `Parameters: ${recipe.parameters.map(parameter).join(', ')}.`;
}

test("the page's table and parameters are the recipes' own", async () => {
  const parts = new Map([
    ['recipes', overview()],
    ...RECIPES.map((recipe) => [recipe.name, parameters(recipe)]),
  ]);
  const marked = /<!-- generated: ([\w-]+) -->\n.*?<!-- end -->/gs;
  const page = readFileSync('docs/recipes.md', 'utf8');
  expect([...page.matchAll(marked)].map(([, name]) => name)).toEqual([...parts.keys()]);
  await expect(
    page.replace(
      marked,
      (_old, name) => `<!-- generated: ${name} -->\n\n${parts.get(name)}\n\n<!-- end -->`,
    ),
  ).toMatchFileSnapshot('../../docs/recipes.md');
});
