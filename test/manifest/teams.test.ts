import { readFileSync } from 'node:fs';
import { AppManifestUtils } from '@microsoft/app-manifest';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../bot/commands/table.js';
import { APP_ID, manifest } from './support.js';

const CONFIG = `teams: { appId: ${APP_ID} }`;
const SCHEMAS = 'node_modules/@microsoft/app-manifest/build/json-schemas/teams';
const { files, app } = await (await manifest(CONFIG)).teams();

function faultsIn(candidate) {
  const schema = readFileSync(`${SCHEMAS}/v1.24/MicrosoftTeams.schema.json`, 'utf8');
  return AppManifestUtils.validateAgainstSchema(candidate, JSON.parse(schema));
}

function pixel({ data, width }, x, y) {
  return [...data.subarray((y * width + x) * 4, (y * width + x + 1) * 4)];
}

test("the manifest passes Microsoft's schema, which one more command would not", async () => {
  expect(await faultsIn(app)).toEqual([]);
  const overfull = structuredClone(app);
  overfull.bots[0].commandLists[0].commands.push({ title: 'jobs', description: 'Jobs.' });
  expect(await faultsIn(overfull)).toEqual([expect.stringContaining('more than 12')]);
});

test('it names the configured bot, which takes files, and this release', () => {
  expect(Object.keys(files).sort()).toEqual([app.icons.color, 'manifest.json', app.icons.outline]);
  expect(app).toMatchObject({
    id: APP_ID,
    version: JSON.parse(readFileSync('package.json', 'utf8')).version,
    bots: [{ botId: APP_ID, supportsFiles: true, scopes: ['team', 'personal', 'groupChat'] }],
  });
});

test("every scope has a menu, in the command table's words", () => {
  const [{ scopes, commandLists }] = app.bots;
  expect(commandLists.flatMap((list) => list.scopes)).toEqual(scopes);
  const table = COMMANDS.map(({ name, summary }) => ({ title: name, description: summary }));
  const { commands } = commandLists[0];
  expect(table).toEqual(expect.arrayContaining(commands));
  expect(commands.map(({ title }) => title)).toEqual(
    expect.arrayContaining(['home', 'activity', 'halt', 'help']),
  );
});

test('the options replace the id, the version and the links', async () => {
  const teamsAppId = APP_ID.replace('5c', '6d');
  const website = 'https://wiki.example.com/it?page=ringwarden';
  const made = await manifest(CONFIG, { teamsAppId, website, appVersion: '2.0.1' });
  const changed = (await made.teams()).app;
  expect(changed).toMatchObject({
    id: teamsAppId,
    version: '2.0.1',
    bots: [{ botId: teamsAppId }],
    developer: { websiteUrl: website, privacyUrl: website, termsOfUseUrl: website },
  });
  expect(await faultsIn(changed)).toEqual([]);
});

test('the outline icon is 32 pixels of white on nothing, with no margin', () => {
  const icon = PNG.sync.read(files[app.icons.outline]);
  expect([icon.width, icon.height]).toEqual([32, 32]);
  expect(new Set(icon.data.filter((_, index) => index % 4 < 3))).toEqual(new Set([255]));
  expect([pixel(icon, 0, 0)[3], pixel(icon, 16, 16)[3]]).toEqual([0, 255]);
  expect(pixel(icon, 0, 16)[3]).toBeGreaterThan(100);
});

test("the colour icon is the page's logo, inside the 120 pixels that Teams never crops", () => {
  const icon = PNG.sync.read(files[app.icons.color]);
  expect([icon.width, icon.height]).toEqual([192, 192]);
  const svg = readFileSync('infra/sandbox/page/icon.svg', 'utf8');
  const background = [...Buffer.from(/<rect.* fill="#(\w{6})"/.exec(svg)[1], 'hex')];
  const circles = svg.match(/<circle[^>]*>/g).map((circle) => {
    const number = (name) => Number(new RegExp(` ${name}="([\\d.]+)"`).exec(circle)?.[1]);
    const [radius, half] = [number('r'), number('stroke-width') / 2];
    const [from, to] = half ? [radius - half, radius + half] : [-1, radius];
    return { from, to, opacity: number('stroke-opacity') || 1 };
  });
  const scale = 60 / Math.max(...circles.map(({ to }) => to));
  for (let x = 96; x < 192; x++) {
    const radius = (x - 95.5) / scale;
    const edges = circles.flatMap(({ from, to }) => [from, to]);
    if (edges.some((edge) => Math.abs(edge - radius) * scale < 1)) continue;
    const white = circles.find(({ from, to }) => from < radius && radius < to)?.opacity ?? 0;
    const colour = background.map((channel) => Math.round(channel + (255 - channel) * white));
    expect(pixel(icon, x, 96), `at ${x}`).toEqual([...colour, 255]);
  }
});
