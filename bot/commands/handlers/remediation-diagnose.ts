import { diagnosisCard } from '../../../cards/views/remediation-device.js';
import { diagnose } from '../../../core/remediations/diagnose/diagnose.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { nameAndDevice } from '../naming/name-and-device.js';

export const remediationDiagnose: Command = {
  name: 'remediation diagnose',
  area: 'Remediations',
  summary: 'Find out why a remediation did not run on a device.',
  roles: ['viewer'],
  argument: '<name> <device>',
  example: 'remediation diagnose storage-cleanup LT-00001',
  async run(call: Call, services: Services): Promise<Answer> {
    const { name, device } = nameAndDevice(call);
    return diagnosisCard(await diagnose(services, name, device));
  },
};
