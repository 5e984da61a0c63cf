import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { describeCommand } from '../../bot/commands/handlers/general.js';
import { parseTyped } from '../../bot/commands/parsing/parse.js';
import { COMMANDS } from '../../bot/commands/table.js';

function section({ usage, summary, who, example, options }) {
  const rows = options.map(
    (option) => `| \`${option.usage.replaceAll('|', '\\|')}\` | ${option.help} |`,
  );
  const table = rows.length > 0 ? ['', '| Option | Meaning |', '|---|---|', ...rows] : [];
  return [
    `### \`${usage}\``,
    '',
    `${summary} For ${who}.`,
    '',
    `Example: \`${example}\``,
    ...table,
    '',
  ];
}

test('the command reference is the command table', async () => {
  const commands = COMMANDS.map(describeCommand);
  const lines = [...new Set(commands.map(({ area }) => area))].flatMap((area) => [
    `## ${area}`,
    '',
    ...commands.filter((command) => command.area === area).flatMap(section),
  ]);
  const head = [
    '# Command reference',
    '',
    '<!-- Written from the command table by "npx vitest run test/docs -u". -->',
    '',
  ];
  await expect([...head, ...lines].join('\n')).toMatchFileSnapshot(
    '../../docs/command-reference.md',
  );
});

test('each example is a valid use of its own command', () => {
  expect(COMMANDS.map(({ example }) => parseTyped(COMMANDS, example).command.name)).toEqual(
    COMMANDS.map(({ name }) => name),
  );
});

test('links between the pages lead somewhere', () => {
  const pages = [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const targets = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) =>
      join(dirname(page), link),
    ),
  );
  expect(targets).toContain('docs/commands.md');
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
