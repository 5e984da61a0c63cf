import { homeCard } from '../../../cards/views/attention.js';
import {
  areaHelpCard,
  type CommandHelp,
  commandHelpCard,
  helpCard,
  whoamiCard,
} from '../../../cards/views/help.js';
import { readAttention } from '../../../core/overview/home.js';
import {
  type Answer,
  type Call,
  type Command,
  type Services,
  usageOf,
  whoMay,
} from '../command.js';
import { findCommand } from '../parsing/parse.js';
import { withOwnName } from '../parsing/phrases.js';
import { attentionNamingVariants } from '../topics/variants.js';

export function describeCommand(command: Command): CommandHelp {
  const { name, area, summary, example } = command;
  const options = Object.entries(command.options ?? {})
    .filter(([, spec]) => !spec.hidden)
    .map(([option, spec]) => ({
      usage: `--${option} <${spec.value}>`,
      help: spec.repeatable ? `${spec.help} Can be repeated.` : spec.help,
    }));
  return { name, area, summary, example, options, usage: usageOf(command), who: whoMay(command) };
}

export const home: Command = {
  name: 'home',
  area: 'General',
  summary: 'Show what needs you now. A bare mention or slash command does the same.',
  roles: ['viewer'],
  example: 'home',
  async run({ person }: Call, services: Services): Promise<Answer> {
    const reader = { person, allowSelfApproval: services.approvals.allowsSelfApproval };
    const attention = await readAttention(services, reader);
    return homeCard(await attentionNamingVariants(services.store.db, attention), person.name);
  },
};

export const help: Command = {
  name: 'help',
  area: 'General',
  summary: 'List the commands, or explain one.',
  roles: ['viewer'],
  argument: '[command]',
  options: { area: { value: 'area', help: 'The area whose button was pressed.', hidden: true } },
  example: 'help publish',
  async run({ words, options }: Call, { commands }: Services): Promise<Answer> {
    const [area = ''] = options.area ?? [];
    const inArea = commands.filter((command) => command.area === area);
    if (inArea.length > 0) return areaHelpCard(area, inArea.map(describeCommand));
    if (words.length === 0) return helpCard(commands.map(describeCommand));
    return commandHelpCard(describeCommand(findCommand(commands, withOwnName(words))));
  },
};

export const whoami: Command = {
  name: 'whoami',
  area: 'General',
  summary: 'Show who Ringwarden takes you for, and your roles.',
  roles: 'anyone',
  example: 'whoami',
  async run({ person }: Call): Promise<Answer> {
    return whoamiCard(person);
  },
};
