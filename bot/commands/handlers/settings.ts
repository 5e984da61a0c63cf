import { settingsCard } from '../../../cards/views/settings.js';
import {
  isVerificationOff,
  requestVerification,
} from '../../../core/apps/catalogue-verification.js';
import { keepOf, parseKeep, setKeep } from '../../../core/apps/retention/keep.js';
import { requestGlobalAutoDeploy } from '../../../core/apps/updates/auto-deploy.js';
import {
  checkMinutes,
  parseInterval,
  setCheckMinutes,
} from '../../../core/apps/updates/check-interval.js';
import { isAutoDeployOn } from '../../../core/apps/updates/standing-approval.js';
import { Problem } from '../../../core/base/problem.js';
import { alertChannels } from '../../../core/changes/alerts/channels.js';
import { isOver, readCalendar } from '../../../core/changes/calendar/calendar.js';
import { parseTimeZone } from '../../../core/changes/calendar/time-zone.js';
import { requestTimeZone } from '../../../core/overview/calendar-changes.js';
import { listDigests, parseTimeOfDay, setDigest } from '../../../core/overview/digest.js';
import { defaultTemplate } from '../../../core/rollouts/templates/templates.js';
import { isSamePlace } from '../../../core/store/outbox.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

const USUAL_TIME = '08:00';

export const settings: Command = {
  name: 'settings',
  area: 'General',
  summary: 'Show what can be changed from chat.',
  roles: ['viewer'],
  example: 'settings',
  async run({ channel }: Call, services: Services): Promise<Answer> {
    const { store, catalogue, clock } = services;
    const calendar = await readCalendar(store.db, services.calendar);
    const alerts = await alertChannels(store.db, services.channels);
    const digests = await listDigests(store.db);
    return settingsCard({
      autoDeploy: await isAutoDeployOn(store.db),
      defaultTemplate: (await defaultTemplate(store.db))?.name,
      keep: (await keepOf(store.db)).versions,
      checkMinutes: await checkMinutes(store.db),
      timeZone: calendar.timeZone,
      freezes: calendar.freezes.filter((one) => !isOver(one, calendar, clock.now())).length,
      digestAt: digests.find(({ place }) => isSamePlace(place, channel))?.time,
      alerts: { channels: alerts.length, isHere: alerts.some((one) => isSamePlace(one, channel)) },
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
    const request = await requestGlobalAutoDeploy(
      services,
      services.approvals,
      isOn,
      askerOf(call),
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
    "Set the team's time zone, for freezes, rings and the digest. With a freeze, it needs approval.",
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

export const digestSetting: Command = {
  name: 'settings digest',
  area: 'General',
  summary: "Post what needs attention in this channel each day, at that time in the team's zone.",
  roles: ['admin'],
  argument: '<time|off>',
  example: 'settings digest 08:30',
  async run(call: Call, services: Services): Promise<Answer> {
    const typed = call.words.join(' ').toLowerCase();
    const time = typed === 'off' ? undefined : parseTimeOfDay(typed === 'on' ? USUAL_TIME : typed);
    if (time) await call.verifyChannel();
    const digest = { place: call.channel, time };
    await services.store.write((tx) => setDigest(tx, services, digest, call.person));
    return settings.run(call, services);
  },
};

export const keepSetting: Command = {
  name: 'settings keep',
  area: 'General',
  summary:
    "Keep that many versions before each app's current one, and remove older ones. With none, all stay.",
  roles: ['admin'],
  argument: '<number|none>',
  options: PURPOSE_OPTIONS,
  example: 'settings keep 2',
  async run(call: Call, services: Services): Promise<Answer> {
    const choice = parseKeep(call.words.join(' '), { forAll: true });
    await services.store.write((tx) => setKeep(tx, call.person, undefined, choice));
    return settings.run(call, services);
  },
};

export const checkIntervalSetting: Command = {
  name: 'settings check-interval',
  area: 'General',
  summary: 'Set how often apps are checked for new versions, from 15m to 7d. It begins as 1h.',
  roles: ['admin'],
  argument: '<interval>',
  options: PURPOSE_OPTIONS,
  example: 'settings check-interval 6h',
  async run(call: Call, services: Services): Promise<Answer> {
    const minutes = parseInterval(call.words.join(' '));
    await services.store.write((tx) => setCheckMinutes(tx, call.person, minutes));
    return settings.run(call, services);
  },
};

function onOrOff({ words, command }: Call, setting: string): boolean {
  const value = words.join(' ').toLowerCase();
  if (value === 'on' || value === 'off') return value === 'on';
  throw new Problem('usage', `${setting} is either on or off.`, `Example: ${command.example}`);
}
