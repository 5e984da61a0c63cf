import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PLATFORMS } from '../support/story.js';
import { ONE_RING, startRings } from './rollouts-support.js';

/** A need is an id, or an id and its minimum version. */
function needing(...needs) {
  const PackageDependencies = needs.map((need) => {
    const [PackageIdentifier, MinimumVersion] = [need].flat();
    return { PackageIdentifier, MinimumVersion };
  });
  return { installer: { Dependencies: { PackageDependencies } } };
}

async function start(options) {
  // `links` reads what the tenant has saved.
  const story = await startRings({
    publish: false,
    template: ONE_RING,
    isTemporary: false,
    ...options,
  });
  const label = ({ fields }) => `${fields.displayName} ${fields.displayVersion}`;
  return {
    ...story,
    add: (name, more) =>
      story.catalogue.addPackage({ id: `Lib.${name}`, name, version: '1.0', ...more }),
    /** Every app in the tenant, with the apps that Intune installs before it. */
    links() {
      const apps = JSON.parse(readFileSync(join(story.config.dataDir, '../tenant/apps.json')));
      const links = apps.map((app) => [
        label(app),
        app.relationships
          .filter(({ dependencyType }) => dependencyType === 'autoInstall')
          .map(({ targetId }) => label(apps.find(({ id }) => id === targetId))),
      ]);
      expect(new Set(links.map(([name]) => name)).size, 'an app exists twice').toBe(links.length);
      return Object.fromEntries(links);
    },
  };
}

test.each(PLATFORMS)(
  'one approval publishes the whole chain, and devices get it, on %s',
  async (via) => {
    const story = await start({ via });
    story.add('Base', { type: 'inno' });
    story.add('Mid', needing('lib.base'));
    story.add('Top', needing('Lib.Mid', 'Lib.Base', 'Lib.Absent'));
    const card = await story.say('admin', 'publish Lib.Top --required First');
    expect(card.text).toContain('needs Lib.Absent, which is left out: the source does not have it');
    expect(card.text).toMatch(
      /unassigned: Base 1\.0[\s\S]*Download: 127[\s\S]*SHA-256: [\da-f]{64}[\s\S]*VERYSILENT[\s\S]*unassigned: Mid/,
    );
    await story.click('approver', card, 'Approve');
    expect(story.links()).toEqual({
      'Base 1.0': [],
      'Mid 1.0': ['Base 1.0'],
      'Top 1.0': ['Mid 1.0', 'Base 1.0'],
    });
    expect(story.apps().map(({ assignments }) => assignments.length)).toEqual([0, 0, 1]);
    expect(
      story.tenant.requests.findLast(
        ({ method, path }) => method === 'POST' && path.includes('/mobileApps'),
      ).path,
    ).toMatch(/assignments$/);
    expect((await story.say('viewer', 'updates')).text).toContain('Lib.Base');
    await story.until(() => story.tenant.installedVersions('Lib.Top')['1.0'] > 0);
    expect(story.tenant.installedVersions('Lib.Base')).toEqual(
      story.tenant.installedVersions('Lib.Top'),
    );
  },
);

test('what cannot be had is a warning, and the largest plan fits a Slack message', async () => {
  const story = await start({ via: 'slack' });
  const ask = async (name) => (await story.say('admin', `publish Lib.${name}`)).text;
  story.add('Old');
  story.add('Mine', { installer: { Scope: 'user' } });
  story.add('Loop', needing('Lib.Top'));
  story.add('Top', needing(['Lib.Old', '2.0'], 'Lib.Mine', 'Lib.Loop'));
  expect(await ask('Top')).toMatch(
    /must be 2\.0 or later, and the source has 1\.0[\s\S]*needs Lib\.Mine, which is left out[\s\S]*depend on each other/,
  );
  const many = Array.from({ length: 12 }, (_, index) => `N${index}`);
  for (const [index, name] of many.entries()) story.add(name, needing(`Lib.N${index + 1}`));
  expect((await ask('N0')).match(/Also publishes/g)).toHaveLength(5);
  story.add('Wide', needing(...many.toReversed().map((name) => `Lib.${name}`)));
  expect((await ask('Wide --rings quick')).match(/Also publishes/g)).toHaveLength(8);
});

test("a dependency follows its parent's architecture, and is reused if it is new enough", async () => {
  const story = await start();
  await story.approved('publish Acme.Pad --version 1.0 --available "All Staff"');
  story.add('Any', needing('Acme.Pad'));
  story.add('New', needing(['Acme.Pad', '1.5']));
  story.add('Small', { ...needing('Acme.Pad'), variants: [{ Architecture: 'x86' }] });
  expect((await story.say('admin', 'publish Lib.Small')).text).toContain('Acme.Pad · wix, x86');
  expect((await story.approved('publish Lib.Any')).text).toMatch(
    /Already published\W+Acme.Pad 1.0/,
  );
  expect((await story.approved('publish Lib.New')).text).toContain('1.0 is too old');
  expect(story.links()).toMatchObject({ 'Any 1.0': ['Acme Pad 1.0'], 'New 1.0': ['Acme Pad 2.0'] });
  await story.say('admin', 'updates check Acme.Pad');
  expect(story.posted(/^Update available/)[0].text).toContain('1.0 → 2.0');
});

test('requests that share a dependency publish it once, across a restart', async () => {
  const story = await start();
  story.add('Base');
  const cards = [];
  for (const name of ['A', 'B', 'C']) {
    story.add(name, needing('Lib.Base'));
    cards.push(await story.say('admin', `publish Lib.${name}`));
  }
  const own = await story.say('admin', 'publish Lib.Base');
  await Promise.all(cards.slice(0, 2).map((card) => story.click('approver', card, 'Approve')));
  expect(story.now(cards[0]).text).toContain('Waiting for request 4');
  await story.restart();
  await story.click('approver', own, 'Reject');
  await story.click('approver', cards[2], 'Approve');
  const base = ['Base 1.0'];
  expect(story.links()).toEqual({ 'Base 1.0': [], 'A 1.0': base, 'B 1.0': base, 'C 1.0': base });
});

test('two requests that need each other both finish', async () => {
  const story = await start();
  story.add('A', needing('Lib.B'));
  story.add('B', needing('Lib.A'));
  const cards = [
    await story.say('admin', 'publish Lib.A'),
    await story.say('admin', 'publish Lib.B'),
  ];
  for (const card of cards) await story.click('approver', card, 'Approve');
  expect(story.links()).toEqual({ 'A 1.0': ['B 1.0'], 'B 1.0': [] });
});

test('a failed dependency fails its parent unpublished, and one Retry finishes both', async () => {
  const story = await start();
  story.add('Base');
  story.add('Top', needing('Lib.Base'));
  story.catalogue.serveInstead('Lib.Base', '1.0', 404);
  const card = await story.approved('publish Lib.Top --required First');
  expect(card.text).toMatch(/needs Lib\.Base 1\.0, whose job 2 failed.*404/);
  expect(story.apps()).toEqual([]);
  story.catalogue.serveInstead('Lib.Base', '1.0', undefined);
  await story.click('admin', card, 'Retry');
  expect(story.links()).toEqual({ 'Base 1.0': [], 'Top 1.0': ['Base 1.0'] });
});

test("an edit to a dependency's manifest voids the card, and its MSI can ask again", async () => {
  const story = await start();
  story.add('Base');
  story.add('Top', needing('Lib.Base'));
  const card = await story.say('admin', 'publish Lib.Top');
  story.add('Base', { msi: { ProductVersion: '1.0.7' } });
  await story.click('approver', card, 'Approve');
  expect(story.now(card).text).toContain('Stale');
  await story.say('approver', 'approve 2');
  expect(story.posted(/Approval needed: publish Base[\s\S]*version is 1\.0\.7/)).toHaveLength(1);
  expect(story.apps()).toEqual([]);
  await story.say('approver', 'approve 4');
  expect(story.links()).toEqual({ 'Base 1.0': [], 'Top 1.0': ['Base 1.0'] });
});

test("during a dependency's rollout its previous app is used, until the rollout completes", async () => {
  const story = await start({ publish: '' });
  await story.approved('update Acme.Pad');
  story.add('Top', needing('Acme.Pad'));
  await story.approved('publish Lib.Top');
  expect(story.links()['Top 1.0']).toEqual(['Acme Pad 1.0']);
  story.add('New', needing(['Acme.Pad', '2.0']));
  expect((await story.say('admin', 'publish Lib.New')).text).toContain('still rolling out');
  await story.approved('advance Acme.Pad');
  expect(story.links()['Top 1.0']).toEqual(['Acme Pad 2.0']);
  await story.say('oncall', 'halt Acme.Pad');
  story.add('Late', needing(['Acme.Pad', '2.0']));
  expect((await story.say('admin', 'publish Lib.Late')).text).toContain('2.0 was stopped');
});

test('an update with a new dependency waits for a person, and links both of its apps', async () => {
  const story = await start();
  story.add('Old');
  story.add('New');
  story.release('1.0', needing('Lib.Old'));
  story.release('2.0', needing('Lib.New'));
  await story.approved('publish Acme.Pad --version 1.0');
  await story.say('admin', 'configure Acme.Pad --template quick');
  await story.approved('configure Acme.Pad --auto always');
  const [card] = story.posted(/Approval needed[\s\S]*because the dependencies changed/);
  await story.click('approver', card, 'Approve');
  expect(story.links()).toMatchObject({
    'Acme Pad 1.0': ['Old 1.0'],
    'Acme Pad 2.0': ['New 1.0'],
    'Acme Pad (Update) 2.0': ['New 1.0'],
  });
});

test('an app that a rollback makes again gets its dependencies back', async () => {
  const story = await start();
  story.add('Base');
  story.add('Top', needing('Lib.Base'));
  await story.approved('publish Lib.Top');
  story.add('Top', { version: '2.0' });
  await story.approved('update Lib.Top');
  story.tenant.deleteApp(
    story.apps().find((app) => `${app.displayName} ${app.displayVersion}` === 'Top 1.0').id,
  );
  await story.say('admin', 'rollback Lib.Top');
  await story.click('approver', story.posted(/^Approval needed: roll back/)[0], 'Approve');
  expect(story.links()['Top 1.0']).toEqual(['Base 1.0']);
});
