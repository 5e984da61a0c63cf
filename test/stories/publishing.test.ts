import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { PLATFORMS, startStory } from '../support/story.js';
import { scratchFolder, tools } from '../support/tools.js';
import { switchesOf } from './rollouts-support.js';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

describe.each(PLATFORMS)('publishing from %s', (via) => {
  test('the card shows what will run, and Intune gets exactly that once it is approved', async () => {
    const story = await startStory({ via });
    const card = await story.say(
      'admin',
      'publish Acme.Pad --args "LEVEL=2" --required "IT Pilot" --available "All Staff"',
    );
    expect(card.buttons.slice(-2)).toEqual(['Approve', 'Reject']);
    expect(story.apps()).toEqual([]);

    expect(await story.click('approver', card, 'Approve')).toBeUndefined();

    const [app, ...others] = story.apps();
    expect(others).toEqual([]);
    expect(app).toMatchObject({
      displayName: 'Acme Pad',
      displayVersion: '2.0',
      publishingState: 'published',
      minimumSupportedWindowsRelease: '1903',
      installExperience: { runAsAccount: 'system', deviceRestartBehavior: 'basedOnReturnCode' },
      installCommandLine: expect.stringMatching(/^powershell\.exe .* -File install\.ps1$/),
    });
    expect(await switchesOf(story, app)).toBe('/quiet /norestart LEVEL=2');
    expect(app.returnCodes.map(({ returnCode, type }) => `${returnCode} ${type}`)).toEqual(
      expect.arrayContaining([
        '0 success',
        '1707 success',
        '3010 softReboot',
        '1641 hardReboot',
        '1618 retry',
      ]),
    );
    expect(app.assignments.map(({ intent, target }) => [intent, target.groupId])).toEqual([
      ['required', story.tenant.groupId('IT Pilot')],
      ['available', story.tenant.groupId('All Staff')],
    ]);
    for (const shown of [
      '2.0',
      '127.0.0.1',
      sha256(await story.tenant.receivedFile(app.id, app.setupFilePath)),
      'SYSTEM',
      app.installCommandLine,
      app.uninstallCommandLine,
      'msiexec.exe /i "Acme.Pad-2.0.msi" /quiet /norestart LEVEL=2',
      'Installed while',
      'IT Pilot (2 devices)',
      'All Staff (200 users)',
    ]) {
      expect(card.text).toContain(shown);
    }

    const done = story.now(card);
    expect(done.text).toContain('Published Acme Pad 2.0');
    expect(JSON.stringify(done.payload)).toContain(`/appId/${app.id}`);
    expect(done.buttons).not.toContain('Approve');
    expect(story.sandbox.messages()).toHaveLength(1);
    expect((await story.say('viewer', 'apps')).text).toContain('Acme Pad 2.0');
    expect((await story.say('viewer', 'jobs')).text).toContain('Completed');
    expect(readdirSync(join(story.config.dataDir, 'files/packages'))).toHaveLength(1);
    expect(readdirSync(join(story.config.dataDir, 'work'))).toEqual([]);
  });

  test('search leads to show, whose choices reach the request', async () => {
    const story = await startStory({ via });
    const details = await story.click('admin', await story.say('admin', 'search acme.pad'), 'Show');
    const byDefault = await story.click('admin', details, 'Publish');
    expect(byDefault.text).toContain('wix, x64, en-US');

    const chosen = await story.click('admin', details, 'Publish', {
      inputs: { arch: 'arm64', required: ' IT Pilot ' },
    });
    await story.click('approver', chosen, 'Approve');
    expect(story.apps()).toMatchObject([
      { allowedArchitectures: 'arm64', assignments: [{ intent: 'required' }] },
    ]);
  });

  test('one card moves through the stages', async () => {
    const story = await startStory({ via });
    const card = await story.say('admin', 'publish Acme.Pad');
    const holds = {
      Downloading: story.catalogue.hold('Acme.Pad'),
      Uploading: story.tenant.faults.hold({ method: 'PUT', path: /comp=block/ }),
      Creating: story.tenant.faults.hold({ method: 'PATCH', path: /mobileApps/ }),
    };
    const approving = story.click('approver', card, 'Approve');
    for (const [stage, hold] of Object.entries(holds)) {
      await hold.reached;
      await vi.waitFor(() => expect(story.now(card).text).toContain(`${stage} · `), 10_000);
      hold.release();
    }
    await approving;
    expect(story.now(card).text).toContain('Completed');
    expect(story.apps()[0].assignments).toEqual([]);
  });

  test('a wrong hash stops before any Intune write, and Retry finishes once the file is right', async () => {
    const story = await startStory({ via });
    story.catalogue.addPackage({
      id: 'Acme.Note',
      version: '1.0',
      type: 'inno',
      bytes: Buffer.from('one'),
    });
    story.catalogue.serveInstead('Acme.Note', '1.0', Buffer.from('two'));
    const card = await story.approved('publish Acme.Note');
    expect(card.text).toMatch(/Failed[\s\S]*Cause[\s\S]*Remedy/);
    expect(card.text).toContain(sha256('one'));
    expect(card.text).toContain(sha256('two'));
    expect(
      story.tenant.requests.filter(({ path }) => path.includes('deviceAppManagement')),
    ).toEqual([]);

    story.catalogue.serveInstead('Acme.Note', '1.0', undefined);
    await story.click('admin', card, 'Retry');
    expect(story.now(card).text).toContain('Published');
    expect((await story.click('admin', card, 'Retry')).text).toContain('already completed');
    expect(story.apps()).toHaveLength(1);
  });

  test('names with any characters reach Intune and its filters unchanged', async () => {
    const story = await startStory({ via });
    const group = story.tenant.addGroup({ displayName: "Jot++ & O'Neil #1" });
    const curly = story.tenant.addGroup({ displayName: 'O’Hara' });
    const and = via === 'slack' ? '&amp;' : '&';
    const card = await story.approved(
      `publish Blåbær 帳 --required "Jot++ ${and} O'Neil #1" --available O’Hara`,
    );
    expect(card.text).toContain("Jot++ & O'Neil #1 (empty)");
    expect(story.apps()).toMatchObject([
      {
        displayName: 'Blåbær 帳',
        description: 'Plan—do',
        assignments: [{ target: { groupId: group } }, { target: { groupId: curly } }],
      },
    ]);
  });

  test.skipIf(!tools.corpus)('real packages go from a command to a published app', async () => {
    const story = await startStory({ via, manifestsDir: tools.corpus });
    const expected = {
      '7zip.7zip': ['26.01', /^\/quiet \/norestart$/],
      'Google.Chrome': ['137.0.7151.41', /^\/quiet \/norestart$/],
      'Mozilla.Firefox': ['139.0', /^\/S \/PreventRebootRequired=true$/],
      'Git.Git': [
        '2.49.0',
        /^\/SP- \/VERYSILENT \/SUPPRESSMSGBOXES \/NORESTART \/COMPONENTS=icons,/,
      ],
      'Notepad++.Notepad++': ['8.8.1', /^\/S$/],
      'Microsoft.VisualStudioCode': ['1.100.2', /\/VERYSILENT .* \/mergetasks=!runcode$/],
    };
    for (const [id, [version, switches]] of Object.entries(expected)) {
      expect((await story.approved(`publish ${id}`)).text).toContain('Published');
      const app = story.apps().find(({ notes }) => notes.includes(id));
      expect(app).toMatchObject({ displayVersion: version, publishingState: 'published' });
      expect(await switchesOf(story, app), id).toMatch(switches);
    }
  });
});

test.skipIf(!tools.wixl)('a real MSI arrives in Intune byte for byte', async () => {
  const folder = scratchFolder();
  const productCode = '{6F1B3C52-8A0E-4D57-9C14-2B7E5D90A3F1}';
  writeFileSync(join(folder, 'readme.txt'), 'An installed file.\n');
  writeFileSync(
    join(folder, 'note.wxs'),
    `<Wix xmlns="http://schemas.microsoft.com/wix/2006/wi">
      <Product Id="${productCode.slice(1, -1)}" Name="Acme Note" Version="1.0.0" Manufacturer="Acme"
          Language="1033" UpgradeCode="0B9D7E44-51C3-4F0A-8E62-7A3C1D5F9B20">
        <Package InstallerVersion="200" Compressed="yes" InstallScope="perMachine" />
        <Media Id="1" Cabinet="note.cab" EmbedCab="yes" />
        <Directory Id="TARGETDIR" Name="SourceDir"><Directory Id="ProgramFilesFolder">
          <Component Id="Readme" Guid="3E5A9C10-7D24-4B8F-A1C6-90F2E4D7B583">
            <File Id="ReadmeFile" Source="readme.txt" KeyPath="yes" />
          </Component>
        </Directory></Directory>
        <Feature Id="All" Level="1"><ComponentRef Id="Readme" /></Feature>
      </Product>
    </Wix>`,
  );
  execFileSync(tools.wixl, ['-o', 'note.msi', 'note.wxs'], { cwd: folder });
  const msi = readFileSync(join(folder, 'note.msi'));

  const story = await startStory();
  story.catalogue.addPackage({
    id: 'Acme.Note',
    version: '1.0.0',
    type: 'msi',
    bytes: msi,
    installer: { ProductCode: productCode },
  });
  await story.approved('publish Acme.Note');

  const [app] = story.apps();
  expect((await story.tenant.receivedFile(app.id, app.setupFilePath)).equals(msi)).toBe(true);
  expect(story.tenant.receivedFileNames(app.id)).toContain('uninstall.ps1');
  expect(Buffer.from(app.rules[0].scriptContent, 'base64').toString()).toContain(productCode);
});

test('a group must be named exactly once, and exist exactly once', async () => {
  const story = await startStory();
  const ask = async (options) => (await story.say('admin', `publish Acme.Pad ${options}`)).text;
  expect(await ask('--required "IT Pilto"')).toMatch(/No Entra group[\s\S]*"IT Pilot"/);
  expect(await ask('--required Production --available production')).toContain(
    'both required and available',
  );

  const twins = [1, 2].map(() => story.tenant.addGroup({ displayName: 'Pilot East' }));
  const refusal = await ask('--required "Pilot East"');
  for (const id of twins) expect(refusal).toContain(id);

  await story.approved(`publish Acme.Pad --required ${twins[1]} --required ${twins[1]}`);
  expect(story.apps()[0].assignments).toMatchObject([{ target: { groupId: twins[1] } }]);
});

test('every request, decision, refusal and Intune write is audited, and rows cannot be changed', async () => {
  const story = await startStory();
  const card = await story.say('admin', 'publish Acme.Pad --required Production');
  await story.click('viewer', card, 'Approve');
  await story.say('approver', 'approve 1', { via: 'slack' });

  const rows = story.audit();
  const writes = rows.filter(({ action }) => action === 'intune.write');
  expect(
    rows
      .filter((row) => !writes.includes(row))
      .map((row) => [row.action, row.actor_name, row.platform]),
  ).toEqual([
    ['request.created', 'Admin', 'teams'],
    ['refused', 'Viewer', 'teams'],
    ['approval.given', 'Approver', 'slack'],
    ['request.approved', 'Approver', 'slack'],
    ['job.completed', 'Ringwarden', null],
  ]);
  const received = story.tenant.requests.filter(
    ({ method, path }) =>
      method !== 'GET' && path.startsWith('/beta/') && !path.includes('/reports/'),
  );
  expect(writes.map(({ detail }) => JSON.parse(detail).path)).toEqual(
    received.map(({ path }) => path),
  );
  expect(JSON.stringify([rows, story.logs, story.sandbox.messages()])).not.toMatch(
    /sig=|encryptionKey|macKey/,
  );
  for (const statement of ["update audit set actor_name = 'x'", 'delete from audit']) {
    expect(() => story.database((db) => db.exec(statement))).toThrow('append-only');
  }
});
