import { once } from 'node:events';
import { cpSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { createServer } from 'node:https';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FolderCatalogue } from '../../core/winget/folder-catalogue.js';
import { PLATFORMS } from '../support/story.js';
import { quickFolder } from '../support/tools.js';
import { ONE_RING, startRings } from './rollouts-support.js';

const SECRET = 'Zq81hidden';
const QUERY = `?sv=2024&key=${SECRET}%3D`;

test.each(PLATFORMS)(
  '%s: an installer goes from a signed address to rings and back',
  async (via) => {
    const story = await startRings({ via, template: ONE_RING, publish: false });
    const links = {};
    const vault = createServer(story.tenant.tls, ({ url }, response) => {
      const link = url.endsWith(QUERY) && links[url.slice(1, 4)];
      response.writeHead(link ? 302 : 403, link ? { location: link.url } : {}).end();
    });
    await once(vault.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => vault.close());
    // The catalogue has the same id, and a higher version.
    for (const version of ['1.0', '2.0', '9.0']) {
      story.catalogue.addPackage({ id: 'Contoso.Tool', version });
      const manifest = await new FolderCatalogue(story.catalogue.folder).manifest('Contoso.Tool');
      [links[version]] = manifest.installers;
    }
    const address = (version) => `https://127.0.0.1:${vault.address().port}/${version}.msi${QUERY}`;
    const given = (version, { sha256 } = links[version]) =>
      `Contoso.Tool --version ${version} --url ${address(version)} --sha256 ${sha256}`;
    const say = async (text) => (await story.say('admin', text)).text;

    expect(await say(`publish Contoso.Tool --url ${address('1.0')}`)).toContain('needs --version');
    expect(await say(`publish ${address('1.0')}`)).toContain('No package is called');
    const wrong = await story.approved(`publish ${given('1.0', links['2.0'])}`);
    expect(wrong.text).toContain('The request gives SHA-256');

    const card = await story.say('admin', `publish ${given('1.0')} --name "Our Tool"`);
    expect(card.text).toContain("The team's own installer");
    await story.click('approver', card, 'Approve');
    expect(story.app('Install 1.0').msiInformation.productCode).toBe(links['1.0'].productCode);
    await story.checkUpdates();
    expect(await say('update contoso.tool')).toMatch(/up to date at 1\.0.*--url/s);
    expect(await say('show our tool')).toContain('Our Tool 1.0');

    await story.approved(`update ${given('2.0')}`);
    expect(story.open()).toEqual(['Production']);
    expect(story.app('Update 2.0').displayName).toContain('Our Tool');
    delete links['1.0'];
    await story.approved('revert Contoso.Tool');
    expect(story.apps().some(({ displayName }) => displayName.includes('(Revert'))).toBe(true);

    await story.approved('publish Acme.Pad --version 1.0');
    for (const command of ['publish', 'update'])
      expect(await say(`${command} ${given('2.0').replace('Contoso.Tool', 'acme.pad')}`)).toContain(
        'is published from a manifest',
      );

    const cards = story.sandbox.messages().filter(({ text }) => !/^(publish|update) /.test(text));
    const plans = story.database((db) => db.prepare('select plan from requests').all());
    for (const seen of [cards, plans, story.audit(), story.apps(), story.logs])
      expect(JSON.stringify(seen)).not.toContain(SECRET);
  },
);

test("a public package never takes the place of one in the team's folder", async () => {
  const teamFolder = join(quickFolder(), 'team');
  const story = await startRings({
    template: ONE_RING,
    publish: false,
    configure: (config) => Object.assign(config.catalogue, { teamFolder }),
  });
  const { catalogue } = story;
  const say = async (text) => (await story.say('admin', text)).text;
  expect(await say('publish Acme.Pad')).toContain('cannot be read');
  mkdirSync(teamFolder);
  expect(await say('publish Acme.Pad')).toContain('is empty');

  for (const [product, more] of [['Tool', { name: 'Ledger', moniker: 'books' }], ['Other']]) {
    catalogue.addPackage({ id: `Contoso.${product}`, version: '1.0', ...more });
    const path = `c/Contoso/${product}`;
    mkdirSync(dirname(join(teamFolder, path)), { recursive: true });
    cpSync(join(catalogue.folder, 'manifests', path), join(teamFolder, path), { recursive: true });
  }
  catalogue.addPackage({ id: 'Contoso.Tool', version: '9.0', name: 'Impostor' });
  catalogue.addPackage({ id: 'Stranger.Ledger', version: '9.0', name: 'Ledger', moniker: 'books' });
  const Dependencies = { PackageDependencies: [{ PackageIdentifier: 'CONTOSO.tool' }] };
  catalogue.addPackage({ id: 'Acme.Studio', version: '1.0', installer: { Dependencies } });
  const NAMES = ['contoso.TOOL', 'ledger', 'BOOKS', 'Impostor'];

  for (const name of NAMES)
    expect(await say(`show ${name}`)).toMatch(/Ledger 1\.0.*The team's own manifests/s);
  expect(await say('show Contoso.Tool --version 9.0')).toContain('has no version');
  const found = await say('search contoso');
  expect(found).toContain("Contoso.Tool · 1.0 · Contoso · the team's own");
  expect(found).not.toContain('9.0');
  expect(await say('publish Acme.Studio')).toMatch(/The team's own manifests.*The catalogue/s);
  await story.approved('publish Acme.Pad --version 1.0');

  renameSync(teamFolder, `${teamFolder}-away`);
  for (const name of [...NAMES, 'Acme.Studio'])
    expect(await say(`publish ${name}`)).toMatch(/does not have it now|cannot be read\W+Until/);
  expect(await say('update Acme.Pad')).toContain('Approval needed');
  renameSync(`${teamFolder}-away`, teamFolder);

  const waiting = await story.say('admin', 'publish books');
  rmSync(join(teamFolder, 'c/Contoso/Tool'), { recursive: true });
  await story.restart();
  await story.click('approver', waiting, 'Approve');
  expect(story.apps()).toHaveLength(1);
  for (const name of NAMES) expect(await say(`publish ${name}`)).toContain('does not have it now');
  expect(await say('publish Acme.Studio')).toContain('does not have it now');
  expect(await say('show Stranger.Ledger')).toContain('The catalogue');

  await story.restart(() => Object.assign(story.config.catalogue, { released: ['contoso.tool'] }));
  expect(await say('show Contoso.Tool')).toContain('Impostor 9.0');
});
