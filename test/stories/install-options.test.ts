import { expect, test } from 'vitest';
import { PLATFORMS } from '../support/story.js';
import { startRings } from './rollouts-support.js';

const NSIS = { type: 'nullsoft' };
const RULE = `--detect 'file "%ProgramFiles%\\Pad\\pad.exe" version >= {version}'`;

async function startPad(publish = '', options = {}) {
  const story = await startRings({ publish: false, ...options });
  for (const version of ['1.0', '2.0', '3.0']) story.release(version, NSIS);
  const card = await story.approved(
    `publish Acme.Pad --version 1.0 --available "All Staff" ${publish}`,
  );
  /** A data line of a script in the app's package. */
  async function setting(app, name, file = 'install.ps1') {
    const script = await story.tenant.receivedFile(story.app(app).id, file);
    return new RegExp(`^\\$${name} = (.*)$`, 'm').exec(String(script))[1];
  }
  return { ...story, card, setting };
}

const scripts = (app) =>
  app.rules.map((rule) => Buffer.from(rule.scriptContent, 'base64').toString());

test.each(PLATFORMS)('options are shown, used and remembered, on %s', async (via) => {
  const story = await startPad('--if-running close --uninstall-args "/S /keep"', { via });
  const asked = await story.say('admin', 'update Acme.Pad --version 2.0');
  expect(asked.text).toMatch(
    /unsaved work is lost[\s\S]*uninstall command> \/S \/keep[\s\S]*own copies stay/,
  );
  expect(asked.text).toContain('None but the version');
  await story.click('approver', asked, 'Approve');
  await story.approved('revert Acme.Pad');
  for (const [app, file] of [
    ['Install 1.0', 'uninstall.ps1'],
    ['Update 2.0', 'install.ps1'],
    ['Revert 1.0', 'revert.ps1'],
  ]) {
    expect(await story.setting(app, 'IfRunning', file)).toBe("'close'");
    expect(await story.setting(app, 'UninstallArguments', file)).toBe("'/S /keep'");
  }
});

test('configure changes nothing that is published, and the next update or revert shows it', async () => {
  const story = await startPad();
  await story.approved('update Acme.Pad --version 2.0');
  const saved = await story.say('admin', 'configure Acme.Pad --if-running Close');
  expect(saved.text).toMatch(/next update or revert[\s\S]*If it is open\W+close/);
  expect(await story.setting('Update 2.0', 'IfRunning')).toBe("'wait'");
  expect(story.audit().at(-1)).toMatchObject({ action: 'options.changed', subject: 'Acme.Pad' });

  expect((await story.say('admin', 'revert Acme.Pad')).text).toContain('Ends it without notice');
  await story.say('oncall', 'halt Acme.Pad');
  expect((await story.say('admin', 'update Acme.Pad')).text).toContain('open app: default → close');
  await story.say('admin', 'configure Acme.Pad --if-running default');
  expect((await story.say('admin', 'update Acme.Pad')).text).toContain('None but the version');
});

test.each([
  ['--if-running soon', 'cannot be "soon"'],
  ['--method zip', 'no method called'],
  ['--method bare --if-running wait', 'nothing could wait'],
  ['--template quick --method zip', 'no method called'],
])('configure %s is refused, and saves nothing', async (options, refusal) => {
  const story = await startPad();
  const before = story.audit().length;
  expect((await story.say('admin', `configure Acme.Pad ${options}`)).text).toContain(refusal);
  expect(
    story
      .audit()
      .slice(before)
      .filter(({ action }) => action.endsWith('.changed')),
  ).toEqual([]);
});

test('an update changes any option, for later versions too, and "none" takes one away', async () => {
  const story = await startPad('--args /A');
  const asked = await story.say(
    'admin',
    `update Acme.Pad --version 2.0 --args /B --method psadt --close pad ${RULE}`,
  );
  expect(asked.text).toMatch(/Method: raw → psadt[\s\S]*Detection: generated → file/);
  await story.click('approver', asked, 'Approve');
  expect(await story.setting('Update 2.0', 'Switches', 'Files/install.ps1')).toBe("'/S /B'");
  // Devices with 1.0 may be known only to the detection that 1.0 had.
  const [, requirement] = scripts(story.app('Update 2.0'));
  expect(requirement).toMatch(/\$Rule = [\s\S]*\}\) -or \(& \{[\s\S]*\$App1 = /);
  await story.until(() => story.having('2.0', 'First') > 0);

  await story.say('oncall', 'halt Acme.Pad');
  expect((await story.say('admin', 'update Acme.Pad')).text).toMatch(
    /Closes pad[\s\S]*pad\.exe[\s\S]*\/S \/B/,
  );
  await story.approved('update Acme.Pad --args none --detect none --close none --method raw');
  expect(await story.setting('Update 3.0', 'Switches')).toBe("'/S'");
  expect(scripts(story.app('Update 3.0')).join()).not.toContain('$Rule');
});

test('a rejected change is not remembered', async () => {
  const story = await startPad();
  const asked = await story.say('admin', 'update Acme.Pad --if-running ignore');
  await story.click('approver', asked, 'Reject');
  expect((await story.say('admin', 'update Acme.Pad')).text).toContain('None but the version');
});

test('bare gives Intune the command itself, and says what that gives up', async () => {
  const story = await startPad();
  const asked = await story.say('admin', 'update Acme.Pad --method bare');
  expect(asked.text).toContain('Nothing waits for an open app');
  await story.click('approver', asked, 'Approve');
  const app = story.app('Update 3.0');
  expect(app.installCommandLine).toBe('"Acme.Pad-3.0.exe" /S');
  expect(story.tenant.receivedFileNames(app.id)).not.toContain('install.ps1');
});

const registering = (entry) => ({ installer: { AppsAndFeaturesEntries: [entry] } });

test.each([
  [{ installer: { UpgradeBehavior: 'deny' } }, /its manifest denies upgrades/],
  [{ installer: { RequireExplicitUpgrade: true } }, /its manifest asks for an explicit upgrade/],
  [
    { installer: { UpgradeBehavior: 'uninstallPrevious' } },
    /the handling of earlier versions changed/,
  ],
  [{ name: 'Acme Pad 2405' }, /the name changed/],
  [{ publisher: 'Bigger Corp' }, /the publisher changed/],
  [registering({ DisplayName: 'Jotter' }), /the registered name changed/],
  [registering({ DisplayVersion: '1.0' }), /devices cannot tell the two versions apart/],
  [registering({ DisplayVersion: '0.4' }), /the version scale changed/],
  [registering({ DisplayVersion: '2026.1' }), /the version scale changed/],
  [{}, /the handling of an open app changed/, 'configure Acme.Pad --if-running close'],
  [{ name: 'Acme Pad 3.0' }, undefined],
])('whether %j deploys by itself', async (change, reason, command) => {
  const story = await startPad();
  story.release('3.0', { ...NSIS, ...change });
  await story.say('admin', 'configure Acme.Pad --template quick');
  if (command) await story.say('admin', command);
  await story.approved('configure Acme.Pad --auto always');
  await story.say('admin', 'updates check');
  const asked = story.posted(/Not deployed automatically/).map(({ text }) => text);
  expect(asked).toEqual(reason ? [expect.stringMatching(reason)] : []);
  expect(story.apps()).toHaveLength(reason ? 1 : 3);
});

test('with no receipt, an update that devices could not tell from the last is refused', async () => {
  const story = await startPad('--method bare');
  story.release('3.0', { ...NSIS, ...registering({ DisplayVersion: '1.0' }) });
  expect((await story.say('admin', 'update Acme.Pad')).text).toContain('would reach nobody');
  expect((await story.say('admin', 'update Acme.Pad --method raw')).text).toContain(
    'Our receipt decides',
  );
});

test("an update knows the published version after the catalogue has dropped it, and a sibling's release voids nothing", async () => {
  const story = await startPad();
  story.catalogue.removeVersion('Acme.Pad', '1.0');
  story.catalogue.removeVersion('Acme.Pad', '2.0');
  story.release('3.0', { ...NSIS, name: 'Jotter', publisher: 'Bigger Corp' });
  const asked = await story.say('admin', 'update Acme.Pad');
  story.catalogue.addPackage({ id: 'Acme.Archiver', version: '25.0', type: 'msi' });
  await story.click('approver', asked, 'Approve');
  expect(scripts(story.app('Update 3.0'))[1]).toMatch(
    /OtherVersions = @\(\n.*Names = @\('Acme Pad'\)/,
  );
});

test('a revert says which devices the good version cannot reach', async () => {
  const story = await startPad();
  story.release('1.0', { ...NSIS, installer: { UnsupportedOSArchitectures: ['arm64'] } });
  story.tenant.deleteApp(story.app('Install 1.0').id);
  await story.approved('publish Acme.Pad --version 1.0');
  await story.approved('update Acme.Pad');
  expect((await story.say('admin', 'revert Acme.Pad')).text).toContain(
    'not offered to arm64 devices, so those keep 3.0',
  );
});
