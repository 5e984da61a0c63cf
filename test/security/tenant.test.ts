import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { describe, expect, test } from 'vitest';
import { GRAPH_PERMISSIONS } from '../../core/intune/permissions.js';
import { startStory } from '../support/story.js';
import { scratchFolder } from '../support/tools.js';

const REQUIRED = GRAPH_PERMISSIONS.filter(({ isOptional }) => !isOptional).map(({ name }) => name);
const DEPLOY = 'remediation deploy fast-startup-off --group "IT Pilot"';

function saved(text) {
  const path = join(scratchFolder(), 'credential');
  writeFileSync(path, text);
  return path;
}

describe('signing in to Graph and Teams', () => {
  function signingInWith(keys, trust) {
    return startStory({
      devices: 10,
      configure(config, { tenant }) {
        trust(tenant.trust);
        for (const section of [config.graph, config.teams]) Object.assign(section, keys);
        config.graph.clientSecret = undefined;
        // A wrong one, which must not be used.
        config.teams.appSecret = 'left-over';
      },
    });
  }

  test('with a certificate', async () => {
    const pems = await generate([{ name: 'commonName', value: 'Bot' }], { algorithm: 'sha256' });
    const keys = {
      credential: 'certificate',
      certificateFile: saved(`${pems.private}\n${pems.cert}`),
    };
    const story = await signingInWith(keys, ({ certificates }) => certificates.push(pems.cert));
    expect((await story.say('admin', 'whoami')).text).toContain('You are Admin');

    story.expectErrors(/./);
    story.tenant.trust.certificates.pop();
    story.tenant.faults.expireTokens();
    expect((await story.say('admin', 'whoami', { via: 'slack' })).text).toMatch(
      /AADSTS700027[\s\S]*that certificate/,
    );
  });

  test('with a workload identity', async () => {
    const keys = { credential: 'workload-identity', tokenFile: saved('from-the-cluster\n') };
    const story = await signingInWith(keys, ({ federatedTokens }) =>
      federatedTokens.push('from-the-cluster'),
    );
    expect((await story.say('admin', 'whoami')).text).toContain('You are Admin');
  });
});

test('the required permissions carry a rollout, and each optional one is named when missed', async () => {
  const story = await startStory({
    configure: (_config, { tenant }) => tenant.setPermissions(REQUIRED),
  });
  story.expectErrors(/job|Command failed/i);
  await story.approved('publish Acme.Pad --rings standard');
  story.tenant.setFleet({ group: 'IT Pilot', fail: 1 });
  await story.pass(24);
  expect(story.sandbox.messages().find(({ channel }) => channel === 'alerts').text).toMatch(
    /paused[\s\S]*failed/i,
  );

  async function outcome(command) {
    const card = await story.say('admin', command);
    if (card.buttons.includes('Approve')) await story.click('approver', card, 'Approve');
    return story.now(card).text;
  }
  expect(await outcome(DEPLOY)).toContain('DeviceManagementScripts.ReadWrite.All');
  expect(
    await outcome('template create narrow --ring "Pilot; groups=IT Pilot; filter=Any"'),
  ).toMatch(/DeviceManagementConfiguration\.Read\.All.*Other features work/);
});

test('scope tags go on apps, reverts and remediations', async () => {
  const story = await startStory({
    configure: (config) => Object.assign(config, { scopeTags: [1, '2'] }),
  });
  await story.approved('publish Acme.Pad --version 1.0');
  await story.approved('update Acme.Pad');
  await story.say('admin', 'halt Acme.Pad');
  await story.approved('revert Acme.Pad');
  await story.approved(DEPLOY);
  const { apps, remediations } = story.tenant.snapshot();
  expect([apps.length > 2, remediations.length]).toEqual([true, 1]);
  for (const made of [...apps, ...remediations]) expect(made.roleScopeTagIds).toEqual(['1', '2']);
});

test.each([
  ['global', 'https://intune.microsoft.com/', 'foreground'],
  ['gcc-high', 'https://intune.microsoft.us/', undefined],
])(
  'in the %s cloud, links go to %s and the download priority is %s',
  async (cloud, portal, priority) => {
    const story = await startStory({
      via: 'slack',
      configure(config) {
        Object.assign(config, { cloud, teams: undefined });
        config.templates.standard.rings[0].priority = 'foreground';
      },
    });
    const plan = { ...(await story.say('admin', 'publish Acme.Pad --rings standard')) };
    await story.click('approver', plan, 'Reject');
    for (const command of ['publish Acme.Pad --rings standard', DEPLOY])
      expect(JSON.stringify((await story.approved(command)).payload)).toContain(portal);
    const cards = [
      await story.say('admin', 'template show standard'),
      plan,
      await story.say(
        'admin',
        'template create x --ring "a; groups=IT Pilot; priority=foreground"',
      ),
    ].map(({ text }) => text);
    expect(cards.map((text) => text.includes('foreground download'))).toEqual(
      Array(3).fill(priority !== undefined),
    );
    expect(cards[2].includes('Downloads run in the background')).toBe(priority === undefined);
    const { settings } = story.apps()[0].assignments[0];
    expect(settings.deliveryOptimizationPriority === 'foreground').toBe(priority !== undefined);
  },
);
