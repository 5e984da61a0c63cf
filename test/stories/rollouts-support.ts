import { expect } from 'vitest';
import { seededId } from '../../infra/sandbox/tenant/fleet/device.js';
import { startStory } from '../support/story.js';

export const LAPTOPS = seededId('77777777', 1);
export const ASSIGNING = { method: 'POST', path: /assignments$/ };
export const UNASSIGNING = { method: 'DELETE', path: /assignments\// };
export const REPORTS = /reports\//;

/** On this fleet, the gate passes about three hours after a ring opens. */
export const QUICK = {
  evaluationHours: 3,
  minCoverage: 20,
  rings: [
    { name: 'First', groups: ['First'], delay: 0 },
    { name: 'Second', groups: ['Second'], delay: 0 },
    { name: 'Everyone', groups: ['Production'], delay: 0 },
  ],
};
export const ONE_RING = { ...QUICK, rings: [{ name: 'Everyone', groups: ['Production'] }] };

export const devices = (from, to) =>
  Array.from({ length: to - from }, (_, index) => seededId('d1d1d1d1', from + index));

/**
 * A story on 60 devices, of which the groups First and Second hold 20 each, with `template` as the
 * default and Acme.Pad 1.0 published as request 1. Apps are named as in "Update 2.0".
 */
export async function startRings({ template = QUICK, publish = '', configure, ...options } = {}) {
  const story = await startStory({
    devices: 60,
    ...options,
    configure(config, sandbox) {
      sandbox.tenant.addGroup({ displayName: 'First', members: devices(0, 20) });
      sandbox.tenant.addGroup({ displayName: 'Second', members: devices(20, 40) });
      config.templates = { quick: template };
      config.defaultTemplate = 'quick';
      configure?.(config, sandbox);
    },
  });
  const { tenant, sandbox } = story;
  const nameOf = ({ displayName, displayVersion }) =>
    `${/\((Update|Revert)/.exec(displayName)?.[1] ?? 'Install'} ${displayVersion}`;
  const labelOf = ({ intent, target }) => {
    const type = /graph\.(\w+)AssignmentTarget/.exec(target['@odata.type'])[1];
    const group = tenant.snapshot().groups.find(({ id }) => id === target.groupId);
    const label = `${type === 'exclusionGroup' ? 'not ' : ''}${group?.displayName ?? type}`;
    return intent === 'required' ? label : `${label} (${intent})`;
  };

  /** Slack has no colours, so a title there begins with an emoji. */
  const plain = (message) => ({ ...message, text: message.text.replace(/^\P{ASCII}+ /u, '') });
  const messagesIn = (channel, via) =>
    sandbox
      .messages()
      .filter((one) => one.channel === channel && one.via === via)
      .map(plain);

  const rings = {
    ...story,
    now: (message) => plain(story.now(message)),
    app: (name) => story.apps().findLast((app) => nameOf(app) === name),
    /** Every app that has an assignment, with its targets. */
    assigned: () =>
      Object.fromEntries(
        story
          .apps()
          .filter(({ assignments }) => assignments.length > 0)
          .map((app) => [nameOf(app), app.assignments.map(labelOf).sort()]),
      ),
    /** The rings that an update has open in Intune. */
    open: (version = '2.0') => rings.assigned()[`Update ${version}`] ?? [],
    /** How many of a group's devices have that version. */
    having: (version, group) => tenant.installedVersions('Acme.Pad', group)[version] ?? 0,
    release: (version, more) =>
      story.catalogue.addPackage({ id: 'Acme.Pad', name: 'Acme Pad', version, ...more }),
    alerts: (via = options.via ?? 'teams') => messagesIn('alerts', via),
    /** The messages of one platform's ops channel that match. */
    posted: (pattern, via = options.via ?? 'teams') =>
      messagesIn('ops', via).filter(({ text }) => pattern.test(text)),
    /** The answer's text. An offer or a request that the check causes may come before or after it. */
    async checkUpdates() {
      const said = { as: 'admin', via: options.via ?? 'teams', text: 'updates check' };
      return (await story.post('say', said)).find(({ text }) => /Updates for \d/.test(text)).text;
    },
    /** As another admin would, in Intune. */
    assign: (app, group, { intent = 'required', exclude, filter, settings } = {}) =>
      tenant.addAssignment(rings.app(app).id, {
        intent,
        target: {
          '@odata.type': `#microsoft.graph.${exclude ? 'exclusionGroup' : 'group'}AssignmentTarget`,
          groupId: tenant.groupId(group),
          deviceAndAppManagementAssignmentFilterId: filter ?? null,
          deviceAndAppManagementAssignmentFilterType: filter ? 'include' : 'none',
        },
        settings: settings && {
          '@odata.type': '#microsoft.graph.win32LobAppAssignmentSettings',
          ...settings,
        },
      }),
    async until(isSo, hours = 24) {
      for (let left = hours; left > 0 && !isSo(); left -= 0.25) await story.pass(0.25);
      expect(Boolean(isSo()), `within ${hours} h: ${isSo}`).toBe(true);
    },
    /** Updates, and overrules the gate until the rollout has completed. */
    async updateAtOnce(version) {
      const card = await story.approved(`update Acme.Pad --version ${version}`);
      for (const _ring of template.rings) await story.approved('advance Acme.Pad');
      expect(story.now(card).text).toContain('Completed the rollout');
      return card;
    },
    /** Sends out a 2.0 that fails in First, and gives its alert. */
    async badUpdate(fail = 0.6) {
      tenant.setFleet({ group: 'First', fail });
      await story.approved('update Acme.Pad');
      await rings.until(() => rings.alerts().length > 0);
      return rings.alerts()[0];
    },
  };
  if (publish !== false)
    await story.approved(`publish Acme.Pad --version 1.0 ${publish || '--available "All Staff"'}`);
  return rings;
}

export const STAFF = ['All Staff (available)'];

/** An app's assignments without their ids, in a fixed order. */
export function essence(app) {
  const key = ({ intent, target }) => `${intent}${target.groupId}`;
  return app.assignments
    .map(({ intent, target, settings }) => ({ intent, target, settings }))
    .sort((a, b) => key(a).localeCompare(key(b)));
}

export function requirementOf(app) {
  return app.rules.find(({ ruleType }) => ruleType === 'requirement')?.displayName;
}

/** What an app's wrapper gives its installer. */
export async function switchesOf({ tenant }, app) {
  const script = String(await tenant.receivedFile(app.id, 'install.ps1'));
  return /^\$Switches = '(.*)'$/m.exec(script)[1].replaceAll("''", "'");
}
