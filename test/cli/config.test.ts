import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { configSchema } from '../../bot/cli/config.js';
import { loadConfig } from '../../bot/cli/config-file.js';
import { keysOf } from '../../bot/cli/config-problems.js';
import { SECRETS } from '../../bot/cli/config-secrets.js';
import { chooseCredential } from '../../bot/cli/config-sections/credential.js';
import { GRAPH_PERMISSIONS } from '../../core/intune/permissions.js';
import { scratchFolder } from '../support/tools.js';

const ID = '00000000-0000-0000-0000-000000000000';
const EXAMPLE = readFileSync('ringwarden.example.yaml', 'utf8');
const BASE = `tenantId: ${ID}\nroles:\n  admin:\n    people:\n      - admin@example.com\nslack:\n`;
const SMALLEST = `${BASE}graph:\n  clientId: ${ID}\n`;
const ENVIRONMENT = {
  RINGWARDEN_GRAPH_CLIENT_SECRET: 'graph-secret',
  RINGWARDEN_TEAMS_APP_SECRET: 'teams-secret',
  RINGWARDEN_SLACK_BOT_TOKEN: 'xoxb-1',
  RINGWARDEN_SLACK_APP_TOKEN: 'xapp-1',
};
const FILE = join(scratchFolder(), 'ringwarden.yaml');
const beside = (name) => join(dirname(FILE), name);

function load(text, environment = {}) {
  writeFileSync(FILE, text);
  return loadConfig(FILE, { ...ENVIRONMENT, ...environment });
}

const problems = (text, environment) =>
  load(text, environment).then(
    () => [],
    ({ message }) => message.split('\n  ').slice(1),
  );

describe('the example file', () => {
  // A setting that is commented out has no space after its "#"; one after "#~" is an alternative.
  const uncommented = EXAMPLE.replace(/^( *)#(?=[a-zA-Z-])/gm, '$1');

  test('is valid as it stands, and with its settings switched on', async () => {
    expect(await problems(EXAMPLE)).toEqual([]);
    writeFileSync(beside('company-root.pem'), rootCertificates[0]);
    expect(await problems(uncommented)).toEqual([]);
  });

  test('shows every key, and names the variable of every secret', () => {
    const pathsOf = (value, path) =>
      Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, each]) => [
        [...path, key],
        ...pathsOf(each, [...path, key]),
      ]);
    const shown = pathsOf(parse(uncommented.replace(/^( *)#~/gm, '$1')), []);
    const missing = keysOf(configSchema).filter(
      (key) =>
        !SECRETS.some(([section, name]) => key.join() === `${section},${name}`) &&
        !shown.some(
          (path) =>
            path.length === key.length &&
            key.every((step, at) => step === '*' || step === path[at]),
        ),
    );
    expect(missing.map((key) => key.join('.'))).toEqual([]);
    const page = readFileSync('docs/configuration.md', 'utf8');
    for (const text of [EXAMPLE, page])
      expect(SECRETS.filter(([, , variable]) => !text.includes(variable))).toEqual([]);
  });
});

test('the permissions page lists each Graph permission as the code does', () => {
  const rows = readFileSync('docs/permissions.md', 'utf8').match(
    /^\| `[A-Z].*\| (Required|Optional) \|.*/gm,
  );
  expect(rows).toEqual(
    GRAPH_PERMISSIONS.map(
      ({ name, feature, isOptional }) =>
        `| \`${name}\` | ${isOptional ? 'Optional' : 'Required'} | ${feature} |`,
    ),
  );
});

test('every problem is told at once, by its key', async () => {
  const text = `tenantId: contoso.com
cloud: usgov
clientId: ${ID}
graph: { credential: certificate, firstWaitSeconds: soon }
scopeTags: [Branches]
network: { allowedHosts: ["https://files.example.com"], noproxy: [] }
certificateAuthority: no-such.pem
roles: { admin: { groups: Admins } }
teams: { appId: "", openIdMetadataUrl: "http://keys.example.com" }
slack: { opsChanel: C1 }`;
  const unset = Object.fromEntries(Object.keys(ENVIRONMENT).map((name) => [name, ' ']));
  const found = await problems(text, { ...unset, HTTPS_PROXY: 'bot:Canary@proxy:8080' });
  expect(found.sort()).toEqual(
    [
      /^certificateAuthority: .*PEM/,
      /^clientId: is not a key; did you mean graph.clientId/,
      /^cloud: use one of: global, gcc, gcc-high/,
      /^graph.certificateFile: .*RINGWARDEN_GRAPH_CERTIFICATE/,
      /^graph.clientId: is missing/,
      /^graph.firstWaitSeconds: give a number/,
      /^network.allowedHosts.0: .*no scheme/,
      /^network.noproxy: .*did you mean noProxy/,
      /^network.proxy: .*HTTPS_PROXY/,
      /^roles.admin.groups: give a list/,
      /^scopeTags.0: .*number, not its name/,
      /^slack.botToken: .*RINGWARDEN_SLACK_BOT_TOKEN/,
      /^slack.opsChanel: .*did you mean opsChannel/,
      /^slack: .*APP_TOKEN.*SIGNING_SECRET/,
      /^teams.appId: give an id/,
      /^teams.appSecret: .*RINGWARDEN_TEAMS_APP_SECRET/,
      /^teams.openIdMetadataUrl: .*https/,
      /^tenantId: give an id/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(found.join()).not.toContain('Canary');
  expect(await problems('')).toContain('(top level): configure at least one of teams, slack');
});

test.each([
  ['non-breaking spaces', (text) => text.replaceAll(' ', '\u00A0')],
  ['one after each key', (text) => text.replaceAll(':', ':\u00A0')],
  ['one before each colon', (text) => text.replaceAll(':', '\u202F:')],
  ['one at the end of each line', (text) => text.replaceAll('\n', '\u00A0\r\n')],
  ['zero-width spaces', (text) => text.replaceAll(':', '\u200B:')],
  ['sections with nothing under them', (text) => `${text}server:\napprovals:\n  required:\n`],
])('a file with %s reads the same', async (_name, change) => {
  const expected = await load(SMALLEST);
  expect(await load(change(SMALLEST))).toEqual(expected);
});

test.each([
  [Buffer.from(`${SMALLEST}dataDir: Büro`, 'latin1'), 'line 9 is not UTF-8'],
  [`${SMALLEST}dataDir: “data”`, 'line 9 has curly quotes'],
  [`${SMALLEST}# ${'x'.repeat(2 ** 21)}`, 'limit of 2 MB'],
  [`${SMALLEST}\tclientSecret: Canary`, /^(?![\s\S]*Canary).*line \d/],
])('a file that cannot be read says why (%#)', async (text, why) => {
  await expect(load(text)).rejects.toThrow(why);
});

test.each([
  ['', {}, { kind: 'secret', clientId: ID, secret: 'graph-secret' }],
  ['credential: managed-identity', {}, { kind: 'managed-identity', clientId: ID }],
  [
    'credential: certificate, certificateFile: bot.pem',
    { RINGWARDEN_GRAPH_CERTIFICATE_PASSWORD: 'word' },
    {
      kind: 'certificate',
      clientId: ID,
      source: { certificatePath: beside('bot.pem') },
      password: 'word',
    },
  ],
  [
    'credential: certificate',
    { RINGWARDEN_GRAPH_CERTIFICATE: 'PEM' },
    { kind: 'certificate', clientId: ID, source: { certificate: 'PEM' } },
  ],
  [
    'credential: workload-identity',
    { AZURE_FEDERATED_TOKEN_FILE: beside('token') },
    { kind: 'workload-identity', clientId: ID, tokenFile: beside('token') },
  ],
  [
    '',
    { AZURE_FEDERATED_TOKEN_FILE: beside('token') },
    { kind: 'secret', clientId: ID, secret: 'graph-secret' },
  ],
])('the credential for {%s} and %j', async (keys, environment, choice) => {
  const { graph } = await load(`${BASE}graph: { clientId: ${ID}, ${keys} }`, environment);
  expect(chooseCredential(graph)).toEqual(choice);
});

test('Graph and Teams choose apart, and only a managed identity needs no client id', async () => {
  const { graph, teams } = await load(
    `${BASE}graph: { credential: managed-identity }\nteams: { appId: ${ID} }`,
  );
  expect([graph, teams].map(chooseCredential)).toEqual([
    { kind: 'managed-identity' },
    { kind: 'secret', clientId: ID, secret: 'teams-secret' },
  ]);
  expect(await problems(`${BASE}graph: { credential: workload-identity }`)).toHaveLength(2);
  expect(await problems(`${SMALLEST}  credential: default`)).toEqual([
    expect.stringContaining('use one of: secret'),
  ]);
});

test.each([
  [
    'global',
    'graph.microsoft.com login.microsoftonline.com api.botframework.com login.botframework.com',
  ],
  [
    'gcc-high',
    'graph.microsoft.us login.microsoftonline.us api.botframework.us login.botframework.azure.us',
  ],
  [
    'dod',
    'dod-graph.microsoft.us login.microsoftonline.us api.botframework.us login.botframework.azure.us',
  ],
  [
    'china',
    'microsoftgraph.chinacloudapi.cn login.chinacloudapi.cn api.botframework.azure.cn login.botframework.azure.cn',
  ],
])('the addresses of the %s cloud', async (cloud, hosts) => {
  const { graph, teams } = await load(`${SMALLEST}cloud: ${cloud}\nteams: { appId: ${ID} }`);
  const urls = [graph.url, graph.authorityHost, teams.tokenIssuer, teams.openIdMetadataUrl];
  expect(urls.map((url) => new URL(url).host).join(' ')).toBe(hosts);
});

test('the proxy comes from the environment, unless the file names one', async () => {
  const environment = { https_proxy: 'http://a.example:1', NO_PROXY: '.example.com, 10.0.0.0/8' };
  const noProxy = ['.example.com', '10.0.0.0/8'];
  expect((await load(SMALLEST, environment)).network).toMatchObject({
    proxy: 'http://a.example:1',
    noProxy,
  });
  const own = await load(`${SMALLEST}network: { proxy: "http://b.example:2" }`, environment);
  expect(own.network).toMatchObject({ proxy: 'http://b.example:2', noProxy });
});

test("the scripts repository's mistakes name its own keys", async () => {
  const section = (lines) => `${SMALLEST}remediations:\n  ${lines}\n`;
  const { remediations } = await load(section('repository: contoso/scripts\n  path: fixes'), {
    RINGWARDEN_SCRIPTS_TOKEN: 'scripts-token',
  });
  expect(remediations.repository).toMatchObject({ path: 'fixes', token: 'scripts-token' });
  expect(String(await problems(section('path: fixes')))).toContain('path needs repository');
  expect(String(await problems(section('repository: git.example/a/b')))).toContain(
    'remediations.provider',
  );
});
