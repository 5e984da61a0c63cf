import { commandButton } from '../../../cards/card.js';
import { choiceCard } from '../../../cards/views/discover.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { count } from '../../../cards/wording.js';
import {
  type Discovery,
  discoveryCsv,
  discover as readDiscovery,
  usualVariant,
} from '../../../core/apps/inventory/discover.js';
import { askForReading } from '../../../core/apps/inventory/snapshot.js';
import { later, MINUTE } from '../../../core/base/clock.js';
import { Problem } from '../../../core/base/problem.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { PAGE_OPTION, pageAskedFor } from '../options/paging.js';
import { verifySearchLength } from '../options/search-words.js';
import { discoveryPage } from '../topics/inventory.js';

/** Exports share one rate limit with the health checks. */
const FRESH_FOR = 10 * MINUTE;

export const discover: Command = {
  name: 'discover',
  area: 'Apps',
  summary: 'List what devices have installed, matched to WinGet packages, most outdated first.',
  roles: ['viewer'],
  argument: '[words]',
  options: {
    export: { value: 'csv', help: 'Send every matching app as a file.', implied: ['csv'] },
    refresh: {
      value: 'yes',
      help: 'Read it from Intune again, as happens daily.',
      implied: ['yes'],
    },
    choose: { value: 'key', help: 'The doubtful match to choose for.', hidden: true },
    ...PAGE_OPTION,
  },
  example: 'discover',
  async run(call: Call, { store, clock }: Services): Promise<Answer> {
    const { words, options } = call;
    verifyUsage(call);
    const page = pageAskedFor(call);
    const discovery = await readDiscovery(store.db, words);
    if (!discovery || (options.refresh && later(discovery.readAt, FRESH_FOR) <= clock.now())) {
      await store.write((tx) => askForReading(tx, words, call.place));
      return undefined;
    }
    if (options.choose) return choice(discovery, options.choose[0]);
    return options.export ? send(call, discovery) : discoveryPage(discovery, words, page);
  },
};

function verifyUsage({ words, options }: Call): void {
  verifySearchLength(words);
  if (options.export?.some((format) => format.toLowerCase() !== 'csv'))
    throw new Problem(
      'usage',
      'The inventory is exported only as CSV.',
      'Example: discover --export',
    );
}

function choice({ programs }: Discovery, key: string | undefined): Answer {
  const program = programs.find((one) => one.key === key);
  if (program) return choiceCard({ ...program, variant: usualVariant(program) });
  throw new Problem(
    'stale',
    'The inventory has changed since that card.',
    'Type "discover" again.',
  );
}

async function send(call: Call, discovery: Discovery): Promise<Answer> {
  const name = `discovered-apps-${discovery.readAt.slice(0, 10)}.csv`;
  await call.sendFile({ name, contentType: 'text/csv', bytes: discoveryCsv(discovery) });
  if (call.isClick) return undefined;
  return noticeCard(`Exported ${count(discovery.programs.length, 'app')}`, `The file is ${name}.`, [
    commandButton('Show the list', 'discover', ...call.words),
  ]);
}
