import { submitInPlace } from '../../../core/changes/approvals/replace.js';
import { draftAdoption } from '../../../core/remediations/existing/adopt.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

export const remediationAdopt: Command = {
  name: 'remediation adopt',
  area: 'Remediations',
  summary: 'Ask to take over a remediation that is already in Intune, unchanged, as version 1.',
  roles: ['admin'],
  argument: '<name>',
  options: {
    name: { value: 'name', help: 'Its name here. By default, made from its name in Intune.' },
    owner: { value: 'text', help: 'Who answers for it. By default, you.' },
    ...PURPOSE_OPTIONS,
  },
  example: 'remediation adopt "Restart print spooler"',
  async run(call: Call, services: Services): Promise<Answer> {
    const draft = await draftAdoption(services, {
      typed: call.words.join(' '),
      name: call.options.name?.[0],
      owner: call.options.owner?.[0] ?? call.person.name,
    });
    await services.store.write((tx) => submitInPlace(tx, services.approvals, draft, askerOf(call)));
    return undefined;
  },
};
