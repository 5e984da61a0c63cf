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
