import { expect, test } from 'vitest';
import { describeCommand } from '../../bot/commands/handlers/general.js';
import { parseTyped } from '../../bot/commands/parsing/parse.js';
import { COMMANDS } from '../../bot/commands/table.js';

const HEAD = `# Command reference

<!-- Written from the command table by "npx vitest run test/docs -u". -->

In chat, \`help publish\` gives a command's example, and explains each of its options. A command needs one of the roles in brackets,
or else any [role](approvals.md#who-may). These options are shared, and are not repeated below:

- \`--arch\`, \`--locale\` and \`--scope\` choose an app's architecture, language and scope.
- \`--reason\` and \`--ticket\` [say why](change-control.md#reasons-and-tickets) you ask for a change or stop one.
- \`--page\` turns the pages of a list.
`;

function entry({ usage, summary, who, options }) {
  const roles = who === 'anyone with a role' ? '' : ` (${who.replace(/^the (.+) role$/, '$1')})`;
  const own = options
    .map((option) => `\`${option.usage.split(' ')[0]}\``)
    .filter((flag) => !HEAD.includes(flag));
  return `- **\`${usage}\`**${roles}: ${summary}${own.length > 0 ? ` Takes ${own.join(', ')}.` : ''}`;
}

test('the command reference is the command table', async () => {
  const areas = Map.groupBy(COMMANDS.map(describeCommand), ({ area }) => area);
  const lines = [...areas].flatMap(([area, commands]) => [
    `## ${area}`,
    '',
    ...commands.map(entry),
    '',
  ]);
  await expect([HEAD, ...lines].join('\n')).toMatchFileSnapshot('../../docs/command-reference.md');
});

test('each example is a valid use of its own command', () => {
  expect(COMMANDS.map(({ example }) => parseTyped(COMMANDS, example).command.name)).toEqual(
    COMMANDS.map(({ name }) => name),
  );
});
