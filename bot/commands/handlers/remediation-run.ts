import { runCard } from '../../../cards/views/remediation-device.js';
import { runRemediation } from '../../../core/remediations/run/run.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { nameAndDevice } from '../naming/name-and-device.js';

export const remediationRun: Command = {
  name: 'remediation run',
  area: 'Remediations',
  summary:
    'Start a remediation now, on a device that it is assigned to, or on any if it is on-demand.',
  roles: ['admin'],
  argument: '<name> <device>',
  example: 'remediation run storage-cleanup LT-00001',
  async run(call: Call, services: Services): Promise<Answer> {
    return runCard(await runRemediation(services, call.person, nameAndDevice(call)));
  },
};
