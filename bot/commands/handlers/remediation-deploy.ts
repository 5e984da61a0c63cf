import { Problem } from '../../../core/base/problem.js';
import { submitInPlace } from '../../../core/changes/approvals/replace.js';
import { type DeployAsk, draftDeploy } from '../../../core/remediations/deploy/deploy-plan.js';
import { LARGEST_FILE } from '../../../core/remediations/team-scripts.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { meaningOf } from '../options/option-meaning.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

export const remediationDeploy: Command = {
  name: 'remediation deploy',
  area: 'Remediations',
  summary: "Ask to deploy a recipe, the team's scripts or attached ones, as a new version.",
  roles: ['admin'],
  argument: '<recipe> [name=value…]',
  options: {
    rings: {
      value: 'template',
      help: 'The rings to go through. By default, the default template.',
    },
    group: { value: 'group', help: 'One ring of these groups instead.', repeatable: true },
    'on-demand': {
      value: 'yes|no',
      help: 'Assign it to nobody, for "remediation run" alone.',
      implied: ['yes', 'no'],
    },
    exclude: { value: 'group', help: 'Leave it out, of later versions too.', repeatable: true },
    readmit: { value: 'group', help: 'Lift an earlier exclusion.', repeatable: true },
    filter: { value: 'filter', help: 'An assignment filter for every ring.' },
    'filter-mode': { value: 'include|exclude', help: 'What the filter does. By default, include.' },
    schedule: {
      value: 'schedule',
      help: 'Such as "every 4 hours", "daily 09:15 utc", "once" or "once 2027-01-31 08:00".',
    },
    name: { value: 'name', help: "The remediation's name. By default, the recipe's." },
    owner: { value: 'text', help: 'Who answers for it. By default, you.' },
    purpose: {
      value: 'text',
      help: "By default the recipe's, or the detection script's synopsis.",
    },
    'run-as': { value: 'system|user', help: 'For your own scripts. By default, system.' },
    bits: { value: '64|32', help: 'For your own scripts. By default, 64.' },
    'signature-check': { value: 'on|off', help: 'For your own scripts. By default, off.' },
    recurrence: {
      value: 'failure|expected',
      help: 'For your own scripts: how the gate takes an issue that comes back. By default, failure.',
    },
    'apply-report': {
      value: 'version',
      help: 'Ask for the real run of that report-only version, with its parameters, rings and schedule.',
    },
    'skip-report': {
      value: 'yes|no',
      help: 'Delete profiles or downloads with no report-only run first. The card says so.',
      implied: ['yes', 'no'],
    },
    ...PURPOSE_OPTIONS,
  },
  example: 'remediation deploy fast-startup-off --group "IT Pilot"',
  async run(call: Call, services: Services): Promise<Answer> {
    const draft = await draftDeploy(services, await askOf(call));
    await services.store.write((tx) => submitInPlace(tx, services.approvals, draft, askerOf(call)));
    return undefined;
  },
};

async function askOf(call: Call): Promise<DeployAsk> {
  const { words, options, person } = call;
  const [source = '', ...pairs] = words;
  const [filter] = options.filter ?? [];
  const mode = meaningOf(call, 'filter-mode', { include: 'include', exclude: 'exclude' } as const);
  if (mode && !filter)
    throw new Problem('usage', '--filter-mode needs --filter.', 'Name the filter.');
  const attached: DeployAsk['attached'] = [];
  for (const file of call.attachments)
    attached.push({ name: file.name, bytes: await file.read(LARGEST_FILE) });
  return {
    source,
    // Quotes inside a word are kept for installers' sake, and mean nothing here.
    pairs: pairs.map((pair) => pair.replace(/^([^="]+)="([^"]*)"$/, '$1=$2')),
    attached,
    name: options.name?.[0],
    owner: options.owner?.[0] ?? person.name,
    purpose: options.purpose?.[0],
    schedule: options.schedule?.[0],
    template: options.rings?.[0],
    groups: options.group ?? [],
    onDemand: meaningOf(call, 'on-demand', { yes: true, no: false }),
    exclude: options.exclude ?? [],
    readmit: options.readmit ?? [],
    applyReport: options['apply-report']?.[0],
    skipReport: meaningOf(call, 'skip-report', { yes: true, no: false }),
    filter: filter === undefined ? undefined : { name: filter, mode: mode ?? 'include' },
    runAs: meaningOf(call, 'run-as', { system: 'system', user: 'user' } as const),
    runAs32Bit: meaningOf(call, 'bits', { 64: false, 32: true }),
    enforceSignatureCheck: meaningOf(call, 'signature-check', { on: true, off: false }),
    recurrenceIsFailure: meaningOf(call, 'recurrence', { failure: true, expected: false }),
  };
}
