import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readScriptOptions } from '../../core/apps/detect/script-options.js';
import { attachedOrTeamScripts, localScripts } from '../../core/apps/detect/script-sources.js';
import { planInstall } from '../../core/apps/install/plan-install.js';
import { scratchFolder } from '../support/tools.js';
import { manifestOf } from '../winget/fixtures.js';

const GOOD = "if (Test-Path 'C:\\Acme\\{version}') { Write-Output 'Found'; exit 0 }\nexit 1";
const source = (text) => async () => ({ name: 'detect.ps1', bytes: Buffer.from(text) });
const plan = async (text, root = {}) =>
  planInstall(manifestOf(root), await readScriptOptions({ detect: 'script' }, source(text)));

test('the version is filled in, and a variable of that name is left alone', async () => {
  const variable = ['$', '{version}'].join('');
  const made = await plan(`${variable} = 1\n${GOOD}`);
  expect(made.detectionScript).toBe(`${variable} = 1\n${GOOD.replace('{version}', '2.0')}`);
  expect(made.customDetection).toEqual({ scriptName: 'detect.ps1', version: '2.0' });
  await expect(plan(GOOD, { PackageVersion: "2';exit 0;'" })).rejects.toThrow('cannot safely');
});

test.each([
  GOOD,
  "if (Test-Path C:\\a) { 'Found' }",
  "'Checking'\nif (Test-Path C:\\a) { exit 0 }\nexit 1",
  'Get-Item C:\\a -ErrorAction SilentlyContinue',
  "if (-not (Test-Path C:\\a)) { Write-Host 'Not found'; exit 1 }\nWrite-Host 'Found'",
  "if (-not (Test-Path C:\\a)) { return }\n'Found'",
  "$code = 1\nif (Test-Path C:\\a) { $code = 0 }\n'Checked'\nexit $code",
  "try { $null = Get-Item C:\\a -ErrorAction Stop; 'Found' } catch { Write-Error $_; exit 2 }",
])('lint has nothing to say about %j', async (text) => {
  expect((await plan(text)).warnings.filter((warning) => /, line/.test(warning))).toEqual([]);
});

test.each([
  ['if (Test-Path C:\\a) { exit 0 }\nexit 1', 'never-detects'],
  ["$found = Test-Path C:\\a\nif ($found) { 'Found'; exit 1 }", 'never-detects'],
  ["Write-Host 'Checking'\nif (Test-Path C:\\a) { 'Found' }", 'always-detects'],
  ['Get-CimInstance Win32_Product', 'line 1 (win32-product)'],
  [`${GOOD}\nif (`, 'syntax'],
  [`Read-Host\n${GOOD}`, '(prompt)'],
  [`# \u202E\n${GOOD}`, 'invisible character on line 1 (U+202E)'],
  [`${'# filler\n'.repeat(600)}${GOOD}`, 'room for 5000'],
  [' ', 'empty'],
])('refuses script %#', async (text, words) => {
  await expect(plan(text)).rejects.toThrow(words);
});

test.each([
  ["if (Test-Path C:\\a) { 'Found' } else { 'Not found' }", 'prints-when-absent'],
  [`Write-Error 'x'\n${GOOD}`, '(stderr)'],
  ["if (Test-Path HKCU:\\a) { 'Found' }", 'user-as-system'],
  ["# {version}\nif (Test-Path C:\\a) { 'Found' }", '"update" will be refused'],
])('warns about %j', async (text, words) => {
  expect((await plan(text)).warnings.join('\n')).toContain(words);
});

test("a name reaches only the team's folder, and the command line takes a path", async () => {
  const root = scratchFolder();
  const folder = join(root, 'team');
  mkdirSync(join(folder, 'pad'), { recursive: true });
  for (const path of ['outside.ps1', 'team/pad/detect.ps1']) writeFileSync(join(root, path), GOOD);
  symlinkSync(join(root, 'outside.ps1'), join(folder, 'link.ps1'));
  const read = (detect, from = attachedOrTeamScripts([], folder)) =>
    readScriptOptions({ detect }, from);

  expect((await read('script Pad/Detect.ps1')).detectScript.text).toBe(GOOD);
  for (const name of ['../outside.ps1', 'link.ps1', join(root, 'outside.ps1'), 'pad']) {
    await expect(read(`script ${name}`)).rejects.toThrow('No script named');
  }
  await expect(read('script')).rejects.toThrow('which script');
  expect((await read(join(root, 'outside.ps1'), localScripts)).detectScript.name).toBe(
    'outside.ps1',
  );
  await expect(read('script none.ps1', localScripts)).rejects.toThrow('not found');
});
