import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startGitHost } from '../../infra/sandbox/catalogue/git/index.js';
import { Repository } from '../../infra/sandbox/catalogue/git/repository.js';
import { seededId } from '../../infra/sandbox/tenant/fleet/device.js';
import { startStory } from '../support/story.js';
import { scratchFolder } from '../support/tools.js';
import { devices } from './rollouts-support.js';

export const LAPTOPS = seededId('77777777', 1);
export const HOURLY = {
  '@odata.type': '#microsoft.graph.deviceHealthScriptHourlySchedule',
  interval: 3,
};
export const ASSIGN = { method: 'POST', path: /deviceHealthScripts\/.*\/assign$/ };
export const CREATE = { method: 'POST', path: /deviceHealthScripts$/ };
export const DEPLOY = 'remediation deploy fast-startup-off --name fix';

/** In a direct message, the only place where Teams gives a bot files. */
export const attach = (files) => ({
  channel: 'dm',
  files: Object.entries(files).map(([name, content]) => ({
    name,
    base64: Buffer.from(content).toString('base64'),
  })),
});

/** 40 devices. First holds 15 of them, Kiosks 3 of those, and Second 15 others. */
export async function startRemediations({ configure, ...options } = {}) {
  const story = await startStory({
    devices: 40,
    ...options,
    configure(config, sandbox) {
      const groups = { First: devices(0, 15), Kiosks: devices(0, 3), Second: devices(15, 30) };
      for (const [displayName, members] of Object.entries(groups))
        sandbox.tenant.addGroup({ displayName, members });
      const rings = ['First', 'Production'].map((name) => ({ name, groups: [name], delay: 0 }));
      config.templates = { quick: { evaluationHours: 1, minCoverage: 20, rings } };
      config.defaultTemplate = 'quick';
      configure?.(config, sandbox);
    },
  });
  const { tenant, sandbox } = story;
  const via = options.via ?? 'teams';
  const packages = () => tenant.snapshot().remediations;
  const labelOf = ({ target }) => {
    const group = tenant.snapshot().groups.find(({ id }) => id === target.groupId);
    return `${/exclusion/.test(target['@odata.type']) ? 'not ' : ''}${group?.displayName}`;
  };
  const more = {
    ...story,
    packages,
    package: (name) => packages().findLast(({ displayName }) => displayName === name),
    /** Every package that has an assignment, with its targets. */
    assigned: () =>
      Object.fromEntries(
        packages()
          .filter(({ assignments }) => assignments.length > 0)
          .map(({ displayName, assignments }) => [displayName, assignments.map(labelOf).sort()]),
      ),
    /** How many of a group's devices hold each package. */
    running: (group) =>
      Object.fromEntries(
        Object.entries(tenant.runningRemediations(group)).map(([id, total]) => [
          packages().find((one) => one.id === id)?.displayName,
          total,
        ]),
      ),
    last: (pattern, channel = 'ops') =>
      sandbox
        .messages()
        .findLast((one) => one.via === via && one.channel === channel && pattern.test(one.text)),
    /** As another admin would, in Intune. */
    assign: (name, group, { exclude, filter } = {}) =>
      tenant.addRemediationAssignment(more.package(name).id, {
        target: {
          '@odata.type': `#microsoft.graph.${exclude ? 'exclusionGroup' : 'group'}AssignmentTarget`,
          groupId: tenant.groupId(group),
          deviceAndAppManagementAssignmentFilterId: filter ?? null,
          deviceAndAppManagementAssignmentFilterType: filter ? 'include' : 'none',
        },
        runSchedule: exclude ? null : HOURLY,
      }),
    async until(isSo, hours = 36) {
      for (let left = hours; left > 0 && !isSo(); left -= 1) await story.pass(1);
      expect(Boolean(isSo()), `within ${hours} h: ${isSo}`).toBe(true);
    },
    /** Deploys, and overrules the gate until the rollout has completed. */
    async deployAtOnce(command) {
      const card = await story.approved(command);
      const id = /Rollout (\d+)/.exec(card.text)[1];
      while (!story.now(card).text.includes('Completed')) await story.approved(`advance ${id}`);
      return story.now(card);
    },
    approveLast: (pattern) => story.click('approver', more.last(pattern), 'Approve'),
  };
  return more;
}

/** Passes time for the fleet alone, which is quicker than ticking the bot through it. */
export async function skip(story, hours) {
  story.sandbox.clock.skip(hours * 3_600_000);
  story.tenant.faults.expireTokens();
  await story.pass(0);
}

/** Restarts the bot with a scripts repository. Each call of `commit` changes its files. */
export async function withRepository(story, provider = 'github') {
  const folder = scratchFolder();
  const commit = (files) => {
    for (const [name, content] of Object.entries(files)) {
      const path = join(folder, 'remediations', name);
      mkdirSync(dirname(path), { recursive: true });
      if (content === undefined) rmSync(path, { recursive: true });
      else writeFileSync(path, content);
    }
    return new Repository(folder).head();
  };
  const token = 'scripts-token';
  const { clock, tenant } = story.sandbox;
  const host = await startGitHost({ folder, clock, token, isPrivate: true, tls: tenant.tls });
  onTestFinished(() => host.close());
  story.config.remediations = { repository: host.url, provider, path: 'remediations', token };
  await story.restart();
  return { host, commit };
}

export const detecting = (path) =>
  `if (Test-Path C:\\${path}) { Write-Output 'Found'; exit 1 }\nWrite-Output 'Clean'\nexit 0\n`;
