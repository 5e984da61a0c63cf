import { type AuditChoices, auditCard, auditExportCard } from '../../../cards/views/audit-log.js';
import { LIMITS } from '../../../core/base/limits.js';
import { Problem } from '../../../core/base/problem.js';
import { exportAudit } from '../../../core/overview/audit/export.js';
import { type AuditFilter, auditIds, auditPage } from '../../../core/overview/audit/log.js';
import { auditWords } from '../../../core/overview/audit/words.js';
import { startOf } from '../../../core/overview/period.js';
import { audit } from '../../../core/store/audit.js';
import { readEnd } from '../../../core/store/audit-chain.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { filterText, PERIOD_OPTION, takePeriod } from '../options/history-filters.js';
import { loadPage, PAGE_OPTION } from '../options/paging.js';

export const auditLog: Command = {
  name: 'audit',
  area: 'Work',
  summary: 'Read who did what, newest first, or export it.',
  roles: ['viewer'],
  argument: '[app]',
  options: {
    person: { value: 'name', help: 'Only what they did: a name, an email address or "me".' },
    app: { value: 'name', help: 'Only what is about that app, remediation or template.' },
    ...PERIOD_OPTION,
    export: {
      value: 'csv',
      help: 'Send every matching row as a file.',
      // The others are listed to be refused, rather than taken for an app's name.
      implied: ['csv', 'html', 'json', 'xlsx', 'excel'],
    },
    ...PAGE_OPTION,
    last: { value: 'row', help: 'The newest row that the list had.', hidden: true },
  },
  example: 'audit --person me --app Acme.Pad --period 7d',
  async run(call: Call, services: Services): Promise<Answer> {
    const choices = await choicesIn(call, services);
    const filter = {
      ...choices,
      person: await personMeant(choices.person, services),
      since: startOf(choices.period, services.clock.now()),
    };
    const ids = isExport(call) ? await auditIds(services.store.db, filter) : [];
    if (ids.length > 0) return send(call, services, ids, choices);
    return list(call, services, filter, choices);
  },
};

async function list(
  call: Call,
  { store }: Services,
  filter: AuditFilter,
  choices: AuditChoices,
): Promise<Answer> {
  const { items, paging } = await loadPage(call, 25, (range) => auditPage(store.db, filter, range));
  const lines = items.map((row) => ({ at: row.at, who: row.actor_name, what: auditWords(row) }));
  return auditCard(lines, choices, paging, call.place.platform);
}

async function send(
  call: Call,
  { store, clock }: Services,
  ids: number[],
  choices: AuditChoices,
): Promise<Answer> {
  const { person, app, period } = choices;
  const detail = { rows: ids.length, person, app, period: period.key };
  await store.write((tx) =>
    audit(tx, { actor: call.person, action: 'audit.export', subject: 'audit', detail }),
  );
  const date = clock.now().toISOString().slice(0, 10);
  const names: string[] = [];
  for await (const { bytes, firstId, lastId } of exportAudit(store.db, ids, LIMITS.sentFileBytes)) {
    const name = `audit-${date}-rows-${firstId}-${lastId}.csv`;
    await call.sendFile({ name, contentType: 'text/csv', bytes });
    names.push(name);
  }
  return call.isClick && names.length === 1
    ? undefined
    : auditExportCard(ids.length, names, choices);
}

async function choicesIn(call: Call, { store }: Services): Promise<AuditChoices> {
  const { options } = call;
  const { period, words } = takePeriod(call.words, options.period);
  const person = filterText(options.person ?? []).replace(/^@/, '');
  const [last = ''] = options.last ?? [];
  return {
    // By address, so that the card's buttons mean the same person whoever presses them.
    person: person.toLowerCase() === 'me' ? call.person.userPrincipalName : person,
    app: filterText([...(options.app ?? []), ...words]),
    period,
    lastId: /^\d{1,9}$/.test(last) ? Number(last) : (await readEnd(store.db)).lastId,
  };
}

/** The log knows people by id and name, so an address is looked up. */
async function personMeant(typed: string, { directory }: Services): Promise<string> {
  if (!/^[^\s@]+@[^\s@]+$/.test(typed)) return typed;
  const [user, ...others] = await directory.usersByEmail(typed);
  if (user && others.length === 0) return user.id;
  throw new Problem(
    'unknown-person',
    `${user ? 'Several Entra users have' : 'No Entra user has'} the address ${typed}.`,
    'Give their name instead. That also finds people who have left.',
  );
}

function isExport({ options }: Call): boolean {
  const [format] = options.export ?? [];
  if (format === undefined || format.toLowerCase() === 'csv') return format !== undefined;
  throw new Problem('usage', 'The audit log is exported only as CSV.', 'Example: audit --export');
}
