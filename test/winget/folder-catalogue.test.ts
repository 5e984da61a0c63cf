import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { FolderCatalogue } from '../../core/winget/folder-catalogue.js';
import { manifestText, packageFile, writeTree } from './fixtures.js';

const PAGE = { offset: 0, limit: 10 };
let folder: string;
let catalogue: FolderCatalogue;

beforeAll(() => {
  folder = writeTree({
    ...packageFile('Acme.Pad', '1.0'),
    ...packageFile('Acme.Pad', '1.9'),
    ...packageFile('Acme.Pad', '1.10', { Moniker: 'apad' }),
    ...packageFile('Acme.Pad.2204', '7', { PackageName: 'Acme Pad Pad Classic' }),
    ...packageFile('Jot++.Jot++', 'master', { PackageName: 'Jot++', Tags: ['markdown'] }),
    ...packageFile('One.Viewer', '1', { PackageName: 'Café Viewer' }),
    ...packageFile('Two.Viewer', '1', { PackageName: 'Café Viewer' }),
    'b/Bad/App/1.0/Bad.App.yaml': 'Installers: [',
    'b/Bad/Place/1.0/Bad.Place.yaml': manifestText(),
    'a/Acme/Pad/.validation': '{}',
  });
  catalogue = new FolderCatalogue(folder);
});
afterEach(() => vi.useRealTimers());

test('versions come newest first, without sub-packages that look like one', async () => {
  expect(await catalogue.versions('acme.PAD')).toEqual(['1.10', '1.9', '1.0']);
  expect(await catalogue.versions('Jot++.Jot++')).toEqual(['master']);
  expect(await catalogue.ids()).toContain('Acme.Pad.2204');
});

test('the manifests folder itself will do', async () => {
  expect(await new FolderCatalogue(join(folder, 'manifests')).ids()).toEqual(await catalogue.ids());
});

test('a missing folder is named', async () => {
  await expect(new FolderCatalogue(join(folder, 'typo')).ids()).rejects.toThrow(/typo does not/);
});

test.each([
  [undefined, '1.10'],
  ['latest', '1.10'],
  ['1.9', '1.9'],
  ['1', '1.0'],
])('version %s gives %s', async (wanted, version) => {
  expect((await catalogue.manifest('Acme.Pad', wanted)).version).toBe(version);
});

test('an unknown version lists the nearest', async () => {
  await expect(catalogue.manifest('Acme.Pad', '1.5')).rejects.toThrow('1.10, 1.9, 1.0');
});

test.each(['ACME.pad', ' acme pad ', 'APAD'])('%j resolves', async (typed) => {
  expect(await catalogue.resolve(typed)).toBe('Acme.Pad');
});

test('a typo gets candidates and an example', async () => {
  const error = await catalogue.resolve('Acme.Pda').catch((thrown) => thrown);
  expect(error.candidates[0].id).toBe('Acme.Pad');
  expect(error.remedy).toContain('show Acme.Pad');
});

test("a mistyped id is taken for the nearest id, not for its publisher's first package", async () => {
  const siblings = new FolderCatalogue(
    writeTree({
      ...packageFile('Acme.Archiver', '1', { PackageName: 'Acme Archiver' }),
      ...packageFile('Acme.Pad', '1', { PackageName: 'Acme Pad' }),
    }),
  );
  await expect(siblings.resolve('Acme.Pda')).rejects.toMatchObject({
    remedy: expect.stringContaining('Did you mean Acme.Pad?'),
    candidates: [{ id: 'Acme.Pad' }, { id: 'Acme.Archiver' }],
  });
});

test('a shared name resolves to neither package', async () => {
  await expect(catalogue.resolve('Café Viewer')).rejects.toMatchObject({
    candidates: [{ id: 'One.Viewer' }, { id: 'Two.Viewer' }],
  });
});

test.each(['', '..', 'Acme', 'Acme/Pad', '../a/Acme.Pad'])('%j is no package', async (id) => {
  await expect(catalogue.manifest(id)).rejects.toMatchObject({ code: 'unknown-package' });
});

test('links out of the folder are not followed', async () => {
  const other = writeTree(packageFile('Other.App', '1'));
  symlinkSync(join(folder, 'manifests/a'), join(other, 'manifests/a'), 'junction');
  await expect(new FolderCatalogue(other).versions('Acme.Pad')).rejects.toThrow(/No package/);
});

test.each([
  ['acme pad', 'Acme.Pad'],
  ['acme.pad.2204', 'Acme.Pad.2204'],
  ['lassic', 'Acme.Pad.2204'],
  ['acmepad', 'Acme.Pad'],
  ['jot++', 'Jot++.Jot++'],
  ['markdwon', 'Jot++.Jot++'],
  ['cafe view', 'One.Viewer'],
])('searching %j finds %s first', async (words, id) => {
  expect((await catalogue.search(words, PAGE)).packages[0].id).toBe(id);
});

test('with no words, search pages through everything by name', async () => {
  expect(await catalogue.search('', { offset: 1, limit: 2 })).toMatchObject({
    total: 7,
    packages: [{ id: 'Acme.Pad.2204' }, { id: 'Bad.App' }],
  });
});

test('asking for a broken package names the file', async () => {
  const id = await catalogue.resolve('bad.app');
  await expect(catalogue.manifest(id)).rejects.toThrow('b/Bad/App/1.0/Bad.App.yaml');
  await expect(catalogue.manifest('Bad.Place')).rejects.toThrow('belongs in another folder');
});

test('manifests are read afresh at once, and the index after a minute', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const changing = writeTree(packageFile('Acme.Pad', '1.0'));
  const live = new FolderCatalogue(changing);
  await live.search('', PAGE);
  writeTree(packageFile('Acme.Pad', '1.0', { PackageName: 'Renamed' }), changing);
  expect((await live.manifest('Acme.Pad')).name).toBe('Renamed');
  vi.advanceTimersByTime(61_000);
  await expect.poll(async () => (await live.search('renamed', PAGE)).total).toBe(1);
});
