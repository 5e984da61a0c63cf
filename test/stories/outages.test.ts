import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { AccessTokens } from '../../core/intune/access-tokens.js';
import { FolderFileStore } from '../../core/store/file-store.js';
import { startPostgres } from '../support/postgres.js';
import { PLATFORMS, startStory } from '../support/story.js';
import { scratchFolder, tools } from '../support/tools.js';
import { attach } from './remediations-support.js';
import { startRings } from './rollouts-support.js';

const PUBLISH = 'publish Acme.Pad --required "IT Pilot"';
const FULL = "The disk that holds Ringwarden's data is full";

const small = (more) => startStory({ devices: 20, ...more });
const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });

function expectPublished(story, card) {
  expect(story.now(card).text).toContain('Published');
  expect(story.apps()).toMatchObject([{ assignments: [{ intent: 'required' }] }]);
}

test('an installer whose download breaks twice is resumed', async () => {
  const story = await small();
  const bytes = randomBytes(2_500_000);
  story.catalogue.addPackage({ id: 'Acme.Big', version: '1.0', type: 'inno', bytes });
  story.catalogue.cutDownload('Acme.Big', { afterBytes: 1_000_000, times: 2 });
  await story.approved('publish Acme.Big');
  // A break drops the little that had arrived and was not yet read.
  const megabytes = story.catalogue.downloadStarts.map(({ from }) => Math.round(from / 1e6));
  expect(megabytes).toEqual([0, 1, 2]);
  const [app] = story.apps();
  expect((await story.tenant.receivedFile(app.id, app.setupFilePath)).equals(bytes)).toBe(true);
});

test('a sign-in that is never answered ends after a minute', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const tokens = new AccessTokens(() => ({ getToken: () => new Promise(() => undefined) }), 'any');
  const refused = expect(tokens.get()).rejects.toMatchObject({ code: 'sign-in' });
  await vi.advanceTimersByTimeAsync(60_000);
  await refused;
});

test('a full file store fails the job in plain words, and a retry finishes it', async () => {
  const story = await small();
  story.expectErrors(/Job failed/);
  const full = Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
  const put = vi.spyOn(FolderFileStore.prototype, 'put').mockRejectedValueOnce(full);
  onTestFinished(() => put.mockRestore());
  const card = await story.approved(PUBLISH);
  expect(card.text).toContain(FULL);
  expect(readdirSync(join(story.config.dataDir, 'work'))).toEqual([]);
  await story.click('admin', card, 'Retry');
  expectPublished(story, card);
});

test('a disk that really fills, under a job and under the database, loses nothing', async ({
  skip,
}) => {
  const disk = scratchFolder();
  const { status } = spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=12m', 'tmpfs', disk]);
  if (status !== 0) skip('This account cannot mount a tmpfs');
  onTestFinished(() => void spawnSync('umount', ['--lazy', disk]));
  const story = await small({
    postgres: false,
    configure: (config) => Object.assign(config, { dataDir: disk }),
  });
  story.expectErrors(/Job failed|Could not store a command|Background work failed/);
  const bytes = randomBytes(13 * 1024 * 1024);
  story.catalogue.addPackage({ id: 'Acme.Big', version: '1.0', type: 'inno', bytes });
  expect((await story.approved('publish Acme.Big')).text).toContain(FULL);
  expect(readdirSync(join(disk, 'work'))).toEqual([]);

  const card = await story.say('admin', PUBLISH);
  const ballast = join(disk, 'ballast');
  expect(() => writeFileSync(ballast, bytes)).toThrow(/ENOSPC/);
  expect((await story.say('approver', 'approve 2')).text).toContain(`Nothing was done.\n${FULL}`);
  rmSync(ballast);
  await story.click('approver', card, 'Approve');
  expectPublished(story, card);
  expect((await story.say('admin', 'audit verify')).text).toContain('is whole');
});

test.skipIf(!tools.postgres)(
  'when the database is lost, people are told, and the job and their command go on',
  async () => {
    const postgres = await startPostgres(tools.postgres);
    onTestFinished(() => postgres.close());
    const story = await small({
      postgres: postgres.server,
      configure: (config) => Object.assign(config, { work: { leaseSeconds: 3 } }),
    });
    const said = (pattern) => story.sandbox.messages().some(({ text }) => pattern.test(text));
    const card = await story.say('admin', PUBLISH);
    const hold = story.tenant.faults.hold({ method: 'POST', path: /mobileApps$/ });
    const approving = story.click('approver', card, 'Approve');
    await hold.reached;
    await postgres.stop();
    hold.release();
    const asking = story.say('viewer', 'whoami');
    await soon(() => said(/cannot reach its database/)).toBe(true);

    await postgres.start();
    await Promise.all([approving, asking]);
    await soon(() => story.now(card).text).toContain('Published');
    expectPublished(story, card);
    expect(said(/You are Viewer/)).toBe(true);
  },
);

test('an alert raised while both chats are down is delivered once, and the ring is withdrawn meanwhile', async () => {
  const story = await startRings();
  story.tenant.setFleet({ group: 'First', fail: 1 });
  await story.approved('update Acme.Pad');
  for (const via of PLATFORMS) story.sandbox[via].faults.down(true);
  await story.until(() => story.open().length === 0);
  expect(story.logs.some(({ msg }) => /Could not deliver a card/.test(msg))).toBe(true);
  await story.restart(() => {
    for (const via of PLATFORMS) story.sandbox[via].faults.down(false);
  });
  await story.pass(0.1);
  for (const via of PLATFORMS) {
    expect(story.alerts(via)).toMatchObject([{ text: expect.stringMatching(/^Alert: .*failing/) }]);
  }
});

test.each(PLATFORMS)('on %s an attachment is fetched again, within a limit', async (via) => {
  const story = await small({ via });
  const lint = () => story.say('admin', 'remediation lint', attach({ 'detect.ps1': 'exit 0' }));
  story.sandbox[via].faults.add({ method: 'download', status: 503, times: 5 });
  expect((await lint()).text).toMatch(/could not fetch .*HTTP 503/);
  expect((await lint()).text).not.toContain('could not fetch');
});

test('Slack: a command that a frozen process takes is acknowledged late, and runs', async () => {
  const story = await small({ via: 'slack' });
  const { clock } = story.sandbox;
  const now = clock.now.bind(clock);
  clock.now = () => {
    if (new Error().stack.includes('inbox')) {
      clock.now = now;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3_100);
    }
    return now();
  };
  await story.say('viewer', 'whoami');
  expect(story.sandbox.acks.at(-1).status).toBe(200);
  expect(story.sandbox.messages().at(-1).text).toContain('You are Viewer');
  expect(story.sandbox.violations.splice(0)).toMatchObject([
    { problem: expect.stringContaining('Late acknowledgement') },
  ]);
});
