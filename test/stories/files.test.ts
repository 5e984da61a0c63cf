import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { PLATFORMS, startStory } from '../support/story.js';

const SCRIPT = "Write-Output 'The attached script'\r\nexit 0\r\n";
const EXPORT = 'remediation report fast-startup-off --export csv';

const file = (content = SCRIPT) => ({ name: 'detect.ps1', base64: btoa(content) });

async function attach(story, files, channel = 'dm') {
  const command = 'remediation deploy mine --group "IT Pilot" --purpose Testing';
  return (await story.say('admin', command, { channel, files })).text;
}

async function deployed(via) {
  const story = await startStory({ via });
  await story.approved('remediation deploy fast-startup-off --group "IT Pilot"');
  return story;
}

describe.each(PLATFORMS)('%s', (via) => {
  test('reads an attached file, within the limits', async () => {
    const story = await startStory({ via });
    expect(await attach(story, [file('#'.repeat(3_000_000))])).toMatch(
      /"detect.ps1" is larger than \d/,
    );
    expect(await attach(story, Array(11).fill(file()))).toContain('at most 10');
    story.sandbox[via].faults.add({ method: 'download', status: 404 });
    expect(await attach(story, [file()])).toContain('could not fetch "detect.ps1" (HTTP 404)');
    expect(await attach(story, [file()])).toContain('The attached script');
  });
});

test('Teams says where to send a file that came in a channel', async () => {
  expect(await attach(await startStory(), [file()], 'ops')).toContain(
    'your own chat with Ringwarden',
  );
});

test("Slack's sign-in page is not taken for the file, and the token stays with Slack", async () => {
  const story = await startStory({ via: 'slack' });
  const { faults } = story.sandbox.slack;
  faults.add({ method: 'download', error: 'missing_scope' });
  expect(await attach(story, [file()])).toMatch(/a web page came instead.*files:read/s);

  const seen = [];
  const other = createServer((request, response) => response.end(String(seen.push(request.url))));
  await once(other.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void other.close());
  faults.add({ method: 'download', redirect: `http://127.0.0.1:${other.address().port}/` });
  expect(await attach(story, [file()])).toContain('not a link to another service');
  expect(seen).toEqual([]);

  faults.add({ method: 'connect' });
  expect(await attach(story, [file()], 'ops')).toContain('The attached script');
});

test('Slack sends the file directly when the bot is not in the channel', async () => {
  const story = await deployed('slack');
  story.sandbox.slack.faults.add({
    method: 'files.completeUploadExternal',
    error: 'not_in_channel',
  });
  await story.say('viewer', EXPORT);
  expect(story.sandbox.messages().filter(({ files }) => files)).toMatchObject([
    { dmWith: 'viewer' },
  ]);
});

test('Slack gets each step of an upload again, but never a share that may have happened', async () => {
  const story = await deployed('slack');
  story.expectErrors(/Command failed/);
  const { slack, clock } = story.sandbox;
  const START = 'files.getUploadURLExternal';
  const SHARE = 'files.completeUploadExternal';
  const cases = [
    [{ method: START, status: 503, times: 2 }, 1, undefined],
    [{ method: START, status: 503, times: 3 }, 0, 'did not take'],
    [{ method: START, error: 'missing_scope' }, 0, 'did not take'],
    [{ method: 'upload', status: 502, times: 2 }, 1, undefined],
    [{ method: SHARE, status: 429, retryAfter: 40 }, 1, undefined],
    [{ method: SHARE, status: 429, retryAfter: 600 }, 0, 'did not take'],
    [{ method: SHARE, status: 504, afterEffect: true }, 1, 'did not say whether'],
    [{ method: SHARE, error: 'internal_error', afterEffect: true }, 1, 'did not say whether'],
  ];
  const outcomes = [];
  for (const [fault] of cases) {
    slack.faults.add(fault);
    const before = clock.skipped;
    const added = await story.post('say', { as: 'viewer', via: 'slack', text: EXPORT });
    const trouble = /did not (take|say whether)/.exec(added.map(({ text }) => text).join())?.[0];
    outcomes.push([fault, added.filter(({ files }) => files).length, trouble]);
    if (fault.retryAfter === 40) expect(clock.skipped - before).toBeGreaterThan(40_000);
  }
  expect(outcomes).toEqual(cases);
});

describe('a file offered in Teams', () => {
  const waiting = (story) => readdirSync(join(story.config.dataDir, 'files', 'exports'));

  async function offered(story) {
    const [consent, notice] = await story.post('say', { as: 'viewer', via: 'teams', text: EXPORT });
    expect(consent).toMatchObject({ dmWith: 'viewer', buttons: ['Allow', 'Decline'] });
    expect(notice).toMatchObject({
      channel: 'ops',
      text: expect.stringContaining('your own chat'),
    });
    return consent;
  }

  test('outlasts a restart and a failed upload, and goes once', async () => {
    const story = await deployed('teams');
    const consent = await offered(story);
    await story.restart();
    story.sandbox.teams.faults.add({ method: 'upload', status: 503, times: 3 });
    expect((await story.click('viewer', consent, 'Allow')).text).toContain(
      'OneDrive did not confirm',
    );
    expect((await story.click('viewer', consent, 'Allow', { deliveries: 2 })).files).toHaveLength(
      1,
    );
    expect((await story.click('viewer', consent, 'Allow')).text).toContain('not waiting for you');
    expect(waiting(story)).toEqual([]);
  });

  test('goes once through passing faults, a lost answer and a double click', async () => {
    const story = await deployed('teams');
    const { faults } = story.sandbox.teams;
    const sent = () => story.sandbox.messages().filter(({ files }) => files).length;
    faults.add({ method: 'send', status: 502, times: 2 });
    let consent = await offered(story);
    faults.add({ method: 'upload', status: 503, times: 2 });
    faults.add({ method: 'send', status: 429, retryAfter: 2 });
    await story.click('viewer', consent, 'Allow');
    expect(sent()).toBe(1);

    consent = await offered(story);
    faults.add({ method: 'send', status: 502, afterEffect: true });
    expect((await story.click('viewer', consent, 'Allow')).text).toContain('is in your OneDrive');
    expect((await story.click('viewer', consent, 'Allow')).text).toContain('not waiting for you');
    expect(sent()).toBe(2);

    consent = await offered(story);
    await Promise.all([1, 2, 3].map(() => story.click('viewer', consent, 'Allow')));
    expect([sent(), waiting(story)]).toEqual([3, []]);
  });

  test('is only for its requester, and goes when declined or after a day', async () => {
    const story = await deployed('teams');
    await story.click('viewer', await offered(story), 'Decline');
    expect(waiting(story)).toEqual([]);

    const consent = await offered(story);
    story.database((db) =>
      db.exec(
        `update settings set value = replace(value, '"requester":"', '"requester":"another') where key = 'teams.file-offers'`,
      ),
    );
    expect((await story.click('viewer', consent, 'Allow')).text).toContain('not waiting for you');
    expect(waiting(story)).toHaveLength(1);
    story.sandbox.clock.skip(24 * 3_600_000);
    await story.pass(0);
    expect(waiting(story)).toEqual([]);
  });

  test('needs the app to be added for that person', async () => {
    const story = await deployed('teams');
    story.sandbox.teams.faults.add({ method: 'create', status: 403 });
    expect((await story.say('viewer', EXPORT)).text).toContain(
      'Add the Ringwarden app for yourself',
    );
    expect(waiting(story)).toEqual([]);
  });
});
