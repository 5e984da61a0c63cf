import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ringwarden } from '../support/cli.js';
import { scratchFolder } from '../support/tools.js';
import { APP_ID, manifest } from './support.js';

const SLACK = ['slack-icon.png', 'slack-manifest.json'];
const TEAMS = ['teams-app.zip'];
const ZEROS = '00000000-0000-0000-0000-000000000000';

test.each([
  ['slack:', {}, SLACK],
  [`teams: { appId: ${APP_ID} }`, {}, TEAMS],
  [`teams: { appId: ${APP_ID} }\nslack: {}\ntenantId: not yet known`, {}, [...SLACK, ...TEAMS]],
  ['teams:', { teamsAppId: APP_ID }, TEAMS],
  [`teams: { appId: ${ZEROS} }`, { teamsAppId: APP_ID }, TEAMS],
  ['', { teamsAppId: APP_ID, slackUrl: 'https://bot.example.com' }, [...SLACK, ...TEAMS]],
])('%j with %j gives %j', async (yaml, options, names) => {
  expect((await manifest(yaml, options)).names).toEqual(names);
});

test('the same settings give the same bytes, with no secret in them', async () => {
  const plain = await manifest(`teams: { appId: ${APP_ID} }\nslack:`);
  const secret = await manifest(
    `teams: { appId: ${APP_ID}, appSecret: s }\nslack: { botToken: t }`,
  );
  expect(secret.names.map(secret.read)).toEqual(plain.names.map(plain.read));
});

test.each([
  ['teams:', {}, 'config', /teams\.appId .* is missing/],
  ['teams: { appId: ringwarden }', {}, 'config', /not a GUID/],
  [`teams: { appId: ${ZEROS} }`, {}, 'config', /teams\.appId .* example's zeros/],
  ['', { teamsAppId: ZEROS }, 'usage', /--teams-app-id: .* example's zeros/],
  ['slack: [', {}, 'config', /not valid YAML/],
  ['', { config: 'absent.yaml' }, 'config', /Could not read .*absent\.yaml/],
  ['', { slackUrl: 'http://bot.example.com' }, 'usage', /--slack-url: give an https/],
  ['', { slackUrl: 'bot.example.com' }, 'usage', /--slack-url: give an https/],
  ['', { slackUrl: 'https://bot.example.com/?a' }, 'usage', /no query/],
  ['', { website: 'https://admin:pw@example.com' }, 'usage', /--website: leave the account out/],
  ['', { teamsAppId: '7', appVersion: '1.0' }, 'usage', /--teams-app-id.*\n--app-version/],
  ['', { out: 'package.json' }, 'cannot-write', /package\.json/],
])('%j with %j is refused', async (yaml, options, code, message) => {
  await expect(manifest(yaml, options)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test('the executable needs no configuration for Socket Mode, and finds one that is there', async () => {
  const cwd = scratchFolder();
  expect(await ringwarden(['manifest', '--out', 'bare'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Socket Mode'),
  });
  expect(readdirSync(join(cwd, 'bare')).sort()).toEqual(SLACK);

  writeFileSync(join(cwd, 'ringwarden.yaml'), `teams: { appId: ${APP_ID} }`);
  await ringwarden(['manifest', '--out', 'configured'], { cwd });
  expect(readdirSync(join(cwd, 'configured'))).toEqual(TEAMS);
});
