import { submitInPlace } from '../../../core/changes/approvals/replace.js';
import { draftUpdate } from '../../../core/remediations/repository/update.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

export const remediationUpdate: Command = {
  name: 'remediation update',
  area: 'Remediations',
  summary: "Ask to deploy a remediation's scripts as the team's repository has them now.",
  roles: ['admin'],
  argument: '<name>',
  options: {
    rings: { value: 'template', help: 'By default, the rings of the version that runs.' },
    offer: { value: 'number', help: 'The offer that was shown.', hidden: true },
    ...PURPOSE_OPTIONS,
  },
  example: 'remediation update flush-dns',
  async run(call: Call, services: Services): Promise<Answer> {
    const draft = await draftUpdate(services, {
      name: call.words.join(' '),
      template: call.options.rings?.[0],
      offerId: call.options.offer?.map(Number)[0],
    });
    await services.store.write((tx) => submitInPlace(tx, services.approvals, draft, askerOf(call)));
    return undefined;
  },
};
