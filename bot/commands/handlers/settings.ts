import { settingsCard } from '../../../cards/views/settings.js';
import { isAutoDeployOn, requestGlobalAutoDeploy } from '../../../core/apps/updates/auto-deploy.js';
import { requestTimeZone } from '../../../core/calendar/changes.js';
import { parseTimeZone } from '../../../core/calendar/time-zone.js';
import { Problem } from '../../../core/problem.js';
import { isVerificationOff, requestVerification } from '../../../core/winget/verification.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { PURPOSE_OPTIONS } from '../purpose.js';
import { askerOf } from '../rollout-naming.js';

export const settings: Command = {
  name: 'settings',
  area: 'General',
  summary: 'Show what can be changed from chat.',
  roles: ['viewer'],
  example: 'settings',
  async run(_call: Call, { store, catalogue }: Services): Promise<Answer> {
    return settingsCard({
      autoDeploy: await isAutoDeployOn(store.db),
      source: catalogue.status(),
      verification: !(await isVerificationOff(store.db, catalogue)),
    });
  },
};

export const autoDeploySetting: Command = {
  name: 'settings auto-deploy',
  area: 'General',
  summary:
    'Let apps with a rollout style deploy new versions by themselves. Turning it on needs approval.',
  roles: ['admin'],
  argument: '<on|off>',
  options: PURPOSE_OPTIONS,
  example: 'settings auto-deploy off',
  async run(call: Call, services: Services): Promise<Answer> {
    const isOn = onOrOff(call, 'Auto-deploy');
    const request = await services.store.write((tx) =>
      requestGlobalAutoDeploy(tx, services.approvals, isOn, askerOf(call)),
    );
    return request ? undefined : settings.run(call, services);
  },
};

export const verificationSetting: Command = {
  name: 'settings verification',
  area: 'General',
  summary: "Check the signature of the catalogue's index. Turning it off needs approval.",
  roles: ['admin'],
  argument: '<on|off>',
  options: PURPOSE_OPTIONS,
  example: 'settings verification on',
  async run(call: Call, services: Services): Promise<Answer> {
    const isOn = onOrOff(call, 'Verification');
    const request = await requestVerification(services, services.approvals, isOn, askerOf(call));
    return request ? undefined : settings.run(call, services);
  },
};

export const timeZoneSetting: Command = {
  name: 'settings timezone',
  area: 'General',
  summary:
    "Set the team's time zone, for freezes and the digest. With a freeze, it needs approval.",
  roles: ['admin'],
  argument: '<zone>',
  options: PURPOSE_OPTIONS,
  example: 'settings timezone Europe/Oslo',
  async run(call: Call, services: Services): Promise<Answer> {
    const zone = parseTimeZone(call.words.join(' '));
    const request = await services.store.write((tx) =>
      requestTimeZone(tx, services, zone, askerOf(call)),
    );
    return request ? undefined : settings.run(call, services);
  },
};

function onOrOff({ words, command }: Call, setting: string): boolean {
  const value = words.join(' ').toLowerCase();
  if (value === 'on' || value === 'off') return value === 'on';
  throw new Problem('usage', `${setting} is either on or off.`, `Example: ${command.example}`);
}
