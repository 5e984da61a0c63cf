// What an approval card may fold away, and what it never may.
import { describe, expect, test } from 'vitest';
import { attach } from '../stories/remediations-support.js';
import { PLATFORMS, startStory } from '../support/story.js';

const HASH = /\b[0-9a-f]{64}\b/;
const GATE = 'pauses the rollout';
const RINGS = ['IT Pilot (', 'Early Adopters (', 'Production ('];
const DETECT = String.raw`--detect 'file "%ProgramFiles%\One\one.exe" version >= {version}'`;

function expectCard(card, { inSight = [], folded = [] }) {
  expect(card.buttons, card.text).toContain('Approve');
  for (const part of inSight) expect(card.inSight).toMatch(part);
  for (const part of folded) {
    expect(card.text).toMatch(part);
    expect(card.inSight).not.toMatch(part);
  }
  // In Teams a button opens the fold, and in Slack its own title.
  if (folded.length > 0) expect([...card.buttons, card.inSight].join()).toMatch('Routine details');
}

async function start(via) {
  const story = await startStory({
    via,
    devices: 40,
    configure(config) {
      config.templates.lax = { ...config.templates.standard, maxFailure: 25 };
      config.templates.restarting = { ...config.templates.standard, restart: 'force' };
    },
  });
  const release = (id, version, more) => story.catalogue.addPackage({ id, version, ...more });
  release('Acme.One', '1.0');
  return {
    ...story,
    release,
    /** The card as it was posted. Its request is withdrawn, so that the next can be made. */
    async preview(command, more) {
      const card = await story.say('admin', command, more);
      expect(card.buttons, card.text).toContain('Reject');
      await story.click('admin', card, 'Reject');
      return card;
    },
  };
}

describe.for(PLATFORMS)('on %s', (via) => {
  test('a first version shows who gets it, its command, and whatever an admin chose', async () => {
    const { preview, catalogue } = await start(via);
    expectCard(await preview('publish Acme.One --rings standard'), {
      inSight: [...RINGS, 'x64 and arm64 devices', 'msiexec.exe /i', 'SYSTEM', 'Download'],
      folded: [HASH, GATE, 'Detection', 'msiexec.exe /x', 'install.ps1', 'If it is open'],
    });
    const typed = `--args MODE=own --uninstall-args KEEP=1 --if-running wait ${DETECT}`;
    expectCard(await preview(`publish Acme.One --required "IT Pilot" ${typed}`), {
      inSight: ['IT Pilot (', 'MODE=own', 'KEEP=1', 'Waits until it is closed', 'one.exe'],
      folded: [HASH],
    });
    expectCard(await preview('publish Acme.One --method psadt --close one'), {
      inSight: [/Warning: Closes one first[\s\S]*Install command/, 'Invoke-AppDeployToolkit.exe'],
    });
    expectCard(await preview('patch Acme.One --rings lax'), {
      inSight: [...RINGS, 'Failure above 25%', 'cannot be reverted', 'msiexec.exe /i'],
      folded: [HASH],
    });
    expectCard(await preview('publish Acme.One --rings restarting'), {
      inSight: ['Devices are restarted after every install'],
    });
    const own = `--url ${catalogue.url}/tool.msi --sha256 ${'5e'.repeat(32)}`;
    const card = await preview(`publish Contoso.Tool --version 1.0 ${own}`);
    expect(card.inSight).toBe(card.text);
  });

  test('an update folds its commands only while they are as approved', async () => {
    const story = await start(via);
    await story.approved('publish Acme.One --required "IT Pilot"');
    story.release('Acme.One', '1.1');
    expectCard(await story.preview('update Acme.One'), {
      inSight: ['1.0 → 1.1', ...RINGS, 'At present: IT Pilot (required)'],
      folded: [HASH, GATE, 'msiexec.exe /i', 'Detection'],
    });
    story.release('Acme.One', '1.2', { installer: { InstallerSwitches: { Custom: 'NEW=1' } } });
    expectCard(await story.preview('update Acme.One'), {
      inSight: ['Switches were', 'NEW=1', HASH, 'Detection'],
    });

    await story.approved('update Acme.One');
    await story.say('admin', 'halt Acme.One');
    expectCard(await story.preview('revert Acme.One'), {
      inSight: ['Warning: Uninstalling', ...RINGS, 'Applies to', 'msiexec.exe /i'],
      folded: [HASH, 'revert.ps1'],
    });
    expectCard(await story.preview('uninstall Acme.One Production --rings standard'), {
      inSight: ['Reaches', 'Production (', 'msiexec.exe /x'],
      folded: [GATE],
    });
  });

  test('what an admin typed for an earlier version stays in sight', async () => {
    const story = await start(via);
    await story.approved(`publish Acme.One --args MODE=own ${DETECT}`);
    story.release('Acme.One', '1.1');
    expectCard(await story.preview('update Acme.One'), {
      inSight: ['None but the version', 'MODE=own', 'one.exe'],
      folded: [HASH],
    });
  });

  test('each edit that is to be accepted stays under its own warning', async () => {
    const story = await start(via);
    await story.approved('publish Acme.One');
    const edits = { installCommandLine: 'first.exe', uninstallCommandLine: 'second.exe' };
    story.tenant.editApp(story.apps()[0].id, edits);
    await story.say('admin', 'drift check');
    expectCard(await story.say('admin', 'drift accept Acme.One'), {
      inSight: [/Install command edited.*first\.exe.*Uninstall command edited.*second\.exe/s],
    });
  });

  test("a recipe's scripts fold, but not its chosen values, a difference or the team's own", async () => {
    const story = await start(via);
    expectCard(await story.preview('remediation deploy storage-cleanup temp-days=3'), {
      inSight: [/Warning: Deletes temporary[\s\S]*IT Pilot \([\s\S]*temp-days=3[\s\S]*Runs as/],
      folded: ['$ErrorActionPreference', 'min-free-gb=20', GATE],
    });
    await story.approved('remediation deploy onedrive-pin keep-free-gb=30');
    for (const _ring of RINGS) await story.approved('advance onedrive-pin');
    expectCard(await story.preview('remediation deploy onedrive-pin'), {
      inSight: ['keep-free-gb=30', 'keep-free-gb=10', /^\+.*KeepFreeGb = 10/m],
    });
    const files = attach({ 'detect.ps1': "Write-Output 'All is well'\nexit 0\n" });
    expectCard(await story.preview('remediation deploy own', files), {
      inSight: ["Write-Output 'All is well'", 'does not make a script safe'],
    });
  });

  test('a batch shows every plan and its rings, and a folded button still works', async () => {
    const story = await start(via);
    const ids = ['A', 'B', 'C', 'D', 'E'].map((letter) => `Acme.${letter}`);
    for (const id of ids) story.release(id, '1.0');
    const card = await story.say('admin', `patch ${ids.join(' ')}`);
    expectCard(card, {
      inSight: [...RINGS, ...ids.map((id) => `msiexec.exe /i "${id}-1.0.msi"`)],
      folded: [HASH, GATE, 'msiexec.exe /x'],
    });
    expect(card.text.match(new RegExp(HASH, 'g'))).toHaveLength(ids.length);
    await story.click('admin', card, 'Leave out 2');
    expect(story.now(card).text).toContain('Left out (1)');
  });
});
