import iconv from 'iconv-lite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { catalogueSchema } from '../../bot/cli/config-sections/catalogue.js';
import { startGitHost } from '../../infra/sandbox/catalogue/git/index.js';
import { manifestText, packageFile, writeTree } from './fixtures.js';
import { HOUR, MINUTE, machine, PAGE } from './source-support.js';

const TOKEN = 'token-for-the-stand-in';
const IDS = ['Acme.Pad', 'Acme.Pad.Beta', 'Jot++.Jot++', 'Zoo.Zebra'];

async function startRepository(provider, { withToken = false, files = {}, ...options } = {}) {
  const folder = writeTree({
    ...packageFile('Acme.Pad', '1.9'),
    ...packageFile('Acme.Pad', '1.10'),
    ...packageFile('Acme.Pad.Beta', '3'),
    ...packageFile('Jot++.Jot++', '1#2'),
    ...packageFile('Zoo.Zebra', '1', { ShortDescription: 'Counts stripes.' }),
    ...files,
  });
  const bot = machine();
  const host = await startGitHost({ folder, clock: bot.clock, token: TOKEN, ...options });
  onTestFinished(() => host.close());
  const { origin, pathname } = new URL(host.url);
  const apiUrl = `${origin}/api/${provider === 'github' ? 'v3' : 'v4'}`;
  const address = {
    provider,
    apiUrl,
    rawUrl: host.rawUrl,
    project: pathname.slice(1),
    ref: 'HEAD',
  };
  const source = { kind: 'repository', address, token: withToken ? TOKEN : undefined };
  return { folder, bot, host, source, catalogue: await bot.open(source) };
}

describe.each(['github', 'gitlab'])('%s', (provider) => {
  test('truncated trees and pages lose no package or version', async () => {
    const { catalogue } = await startRepository(provider, { treeEntries: 3, pageSize: 2 });
    expect(await catalogue.ids()).toEqual(IDS);
    expect(await catalogue.versions('acme.PAD')).toEqual(['1.10', '1.9']);
    expect(await catalogue.resolve('acme pad')).toBe('Acme.Pad');
    expect((await catalogue.manifest('Jot++.Jot++')).version).toBe('1#2');
    expect((await catalogue.search('zebar', PAGE)).packages).toMatchObject([
      { id: 'Zoo.Zebra', description: 'Counts stripes.' },
    ]);
    await expect(catalogue.manifest('Acme../Pad')).rejects.toMatchObject({
      code: 'unknown-package',
    });
  });

  test('a manifest in a code page arrives as bytes, and is warned of', async () => {
    const bytes = iconv.encode(manifestText({ PackageName: 'Блокнот' }), 'windows-1251');
    const files = { 'a/Acme/Pad/2.0/Acme.Pad.yaml': bytes };
    const { catalogue } = await startRepository(provider, { files });
    const { warnings } = await catalogue.manifest('Acme.Pad');
    expect(warnings).toEqual([expect.stringContaining('Windows-1251')]);
  });

  test('an unchanged repository costs one call, and a new commit is noticed', async () => {
    const { folder, host, catalogue } = await startRepository(provider, {
      withToken: true,
      isPrivate: true,
    });
    await catalogue.manifest('Acme.Pad');
    host.requests.length = 0;
    await catalogue.manifest('Acme.Pad');
    expect(host.requests).toHaveLength(1);
    writeTree(packageFile('Acme.Pad', '2.0'), folder);
    expect((await catalogue.manifest('Acme.Pad')).version).toBe('2.0');
  });

  test('with a token, search also looks inside manifests, and survives if that fails', async () => {
    const anonymous = await startRepository(provider);
    expect((await anonymous.catalogue.search('stripes', PAGE)).total).toBe(0);
    const { host, catalogue } = await startRepository(provider, { withToken: true });
    expect((await catalogue.search('stripes', PAGE)).packages).toMatchObject([{ id: 'Zoo.Zebra' }]);

    host.intercept = ({ url }, response) => url.includes('/search') && response.sendStatus(429);
    expect((await catalogue.search('zebra', PAGE)).total).toBe(1);
    expect(catalogue.status().warnings).toEqual([expect.stringContaining('rate limit')]);
    expect((await catalogue.manifest('Acme.Pad')).version).toBe('1.10');
  });

  test('a used-up rate limit is named, and not called again until it ends', async () => {
    const { bot, host, catalogue } = await startRepository(provider, { rateLimit: 4 });
    await expect(catalogue.versions('Acme.Pad')).rejects.toThrow(
      /^Acme.Pad .* used up until \d\d:\d\d UTC/,
    );
    await expect(catalogue.versions('Acme.Pad')).rejects.toThrow('used up');
    expect(host.requests).toHaveLength(5);
    bot.clock.skip(HOUR + MINUTE);
    expect(await catalogue.versions('Acme.Pad')).toEqual(['1.10', '1.9']);
  });

  test('after a restart in an outage, what was read is still there', async () => {
    const { bot, host, source, catalogue } = await startRepository(provider);
    const manifest = await catalogue.manifest('Acme.Pad');
    host.intercept = (_request, response) => response.sendStatus(502);
    const restarted = await bot.open(source);
    expect(await restarted.manifest('Acme.Pad')).toEqual(manifest);
    expect(restarted.status().warnings).toEqual([expect.stringContaining('HTTP 502')]);
  });

  test('a file that is not the committed one is refused', async () => {
    const { host, catalogue } = await startRepository(provider);
    host.intercept = ({ url }, response) => /blobs|\.yaml/.test(url) && response.send('other');
    await expect(catalogue.manifest('Acme.Pad')).rejects.toThrow('is not the file that commit');
  });

  test('the token follows no redirect to another origin, and is in no message', async () => {
    const { bot, host, source, catalogue } = await startRepository(provider, { withToken: true });
    await catalogue.versions('Acme.Pad');
    host.intercept = ({ url }, response) =>
      url.startsWith('/api') && response.redirect(`${host.rawUrl}/moved`);
    await catalogue.versions('Acme.Pad');
    expect(host.requests.at(-1)).toEqual({ url: `${host.rawUrl}/moved`, hasToken: false });

    host.intercept = undefined;
    const expired = await machine().open({ ...source, token: `${TOKEN}-expired` });
    const error = await expired.versions('Acme.Pad').catch((thrown) => thrown);
    expect(error.remedy).toContain('RINGWARDEN_CATALOGUE_TOKEN');
    expect(JSON.stringify([error, error.message, bot.logged, catalogue.status()])).not.toContain(
      TOKEN,
    );
  });
});

test('a short Retry-After is waited out', async () => {
  const { bot, host, catalogue } = await startRepository('github');
  host.intercept = (_request, response) =>
    host.requests.length === 1 && response.set('retry-after', '4').sendStatus(403);
  expect(await catalogue.versions('Zoo.Zebra')).toEqual(['1']);
  expect(bot.clock.skipped).toBe(4_000);
});

test('listing leaves calls for publishing, says that it is partial, and goes on later', async () => {
  const { bot, catalogue } = await startRepository('github', { rateLimit: 29 });
  expect((await catalogue.search('', PAGE)).total).toBe(2);
  expect(catalogue.status().warnings).toEqual([expect.stringContaining('may miss packages')]);
  expect((await catalogue.manifest('Zoo.Zebra')).version).toBe('1');
  bot.clock.skip(HOUR + MINUTE);
  expect(await catalogue.ids()).toEqual(IDS);
  expect(catalogue.status().warnings).toEqual([]);
});

test('translations are not downloaded', async () => {
  const file = (suffix, text) => ({
    [`m/Many/App/1/Many.App${suffix}.yaml`]: `PackageIdentifier: Many.App\nPackageVersion: 1\n${text}`,
  });
  const installer = `InstallerUrl: https://downloads.example/a, InstallerSha256: ${'A'.repeat(64)}`;
  const files = {
    ...file('', 'DefaultLocale: de-DE\nManifestType: version'),
    ...file(
      '.installer',
      `Installers: [{Architecture: x64, ${installer}}]\nManifestType: installer`,
    ),
    ...file('.locale.de-DE', 'PackageName: Viele\nPublisher: Many\nManifestType: defaultLocale'),
    ...file('.locale.en-US', 'PackageName: Many\nManifestType: locale'),
  };
  const { host, catalogue } = await startRepository('github', { files });
  expect((await catalogue.manifest('Many.App')).name).toBe('Viele');
  expect(host.requests.filter(({ url }) => url.endsWith('.yaml'))).toHaveLength(3);
});

test.each([
  [{ repository: 'team/pkgs' }, 'https://api.github.com team/pkgs HEAD'],
  [{ repository: 'github.com/team/pkgs.git/' }, 'https://api.github.com team/pkgs HEAD'],
  [
    { repository: 'git@github.com:team/pkgs.git', ref: 'v1' },
    'https://api.github.com team/pkgs v1',
  ],
  [
    { repository: 'https://github.com/team/pkgs/tree/a/b/manifests' },
    'https://api.github.com team/pkgs a/b',
  ],
  [
    { repository: 'https://github.example/team/pkgs' },
    'https://github.example/api/v3 team/pkgs HEAD',
  ],
  [{ repository: 'https://gitlab.com/a/b/c/-/tree/main' }, 'https://gitlab.com/api/v4 a/b/c main'],
  [{ repository: 'a/b', provider: 'gitlab' }, 'https://gitlab.com/api/v4 a/b HEAD'],
  [{ repository: 'git.example/a/b', provider: 'gitlab' }, 'https://git.example/api/v4 a/b HEAD'],
  [{ repository: 'git.example/a', provider: 'gitlab' }, 'name a whole repository'],
  [{ repository: 'https://git.example/a/b' }, 'set catalogue.provider'],
  [{ repository: 'https://me:secret@github.com/a/b' }, 'not in the address'],
  [{ repository: 'http://github.com/a/b' }, 'https address'],
  [{ repository: 'pkgs' }, 'name a whole repository'],
  [{ repository: 'a/b', folder: 'c' }, 'keep one'],
  [{ ref: 'main' }, 'ref needs repository'],
  [{ trustRoot: 'root.pem' }, 'PEM text'],
  [{ url: 'https://mirror.example/cache/source2.msix' }, 'indexed https://mirror.example/cache.'],
  [undefined, 'indexed https://cdn.winget.microsoft.com/cache.'],
])('the configuration %j gives %s', (given, expected) => {
  const { data, error } = catalogueSchema.safeParse(given);
  const { apiUrl, project, ref } = data?.address ?? {};
  const read = apiUrl ? `${apiUrl} ${project} ${ref}` : `${data?.kind} ${data?.url}.`;
  expect(error?.issues[0].message ?? read).toContain(expected);
});
