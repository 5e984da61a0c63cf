import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { PLATFORMS, startStory } from '../support/story.js';
import { switchesOf } from './rollouts-support.js';

const PUBLISH = 'publish Acme.Pad --required "IT Pilot" --available "All Staff"';
const THREE_BLOCKS = randomBytes(13 * 1024 * 1024);

const WRITES = [
  ['creating the app', { method: 'POST', path: /mobileApps$/ }],
  ['creating the content version', { method: 'POST', path: /contentVersions$/ }],
  ['creating the file', { method: 'POST', path: /files$/ }],
  ['sending a block', { method: 'PUT', path: /comp=block&/ }],
  ['sending the block list', { method: 'PUT', path: /comp=blocklist/ }],
  ['committing', { method: 'POST', path: /commit$/ }],
  ['activating', { method: 'PATCH', path: /mobileApps/ }],
  ['the second assignment', { method: 'POST', path: /assignments$/, skip: 1 }],
];

function expectOneWholeApp(story, card) {
  expect(story.now(card).text).toContain('Published');
  expect(story.apps()).toMatchObject([
    {
      publishingState: 'published',
      assignments: [{ intent: 'required' }, { intent: 'available' }],
    },
  ]);
}

const calls = (story, method, pattern) =>
  story.tenant.requests.filter(
    (call) => call.method === method && pattern.test(`${call.path}?${call.query}`),
  );

describe.each(WRITES)('trouble while %s', (_name, match) => {
  test.each([
    ['a 504 after it took effect', { status: 504, afterEffect: true }],
    ['a dropped connection before it did', { status: 'reset' }],
  ])('%s ends with one whole app', async (_kind, fault) => {
    const story = await startStory();
    story.tenant.faults.add({ ...match, ...fault });
    expectOneWholeApp(story, await story.approved(PUBLISH));
    expect(story.tenant.requests.filter(({ status }) => status === fault.status)).toHaveLength(1);
  });

  test('a restart ends with one whole app', async () => {
    const story = await startStory();
    const card = await story.say('admin', PUBLISH);
    const hold = story.tenant.faults.hold(match);
    const approving = story.click('approver', card, 'Approve');
    await hold.reached;
    await story.restart(() => hold.release());
    await approving;
    expectOneWholeApp(story, card);
  });
});

test('a waiting request and a download both survive a restart', async () => {
  const story = await startStory();
  const card = await story.say('admin', PUBLISH);
  await story.restart();
  const download = story.catalogue.hold('Acme.Pad');
  const approving = story.click('approver', card, 'Approve');
  await download.reached;
  await story.restart(() => download.release());
  await approving;
  expectOneWholeApp(story, card);
});

test('an upload address that expires is renewed, and the upload goes on with the next block', async () => {
  const story = await startStory();
  story.catalogue.addPackage({ id: 'Acme.Big', version: '1.0', type: 'inno', bytes: THREE_BLOCKS });
  story.tenant.faults.expireUploadUrisAfterBlocks(1);
  await story.approved('publish Acme.Big');

  expect(calls(story, 'PUT', /comp=block&/).filter(({ status }) => status === 201)).toHaveLength(3);
  expect(calls(story, 'POST', /renewUpload/)).toHaveLength(1);
  expect(calls(story, 'POST', /\/commit/)).toHaveLength(1);
  const [app] = story.apps();
  expect((await story.tenant.receivedFile(app.id, app.setupFilePath)).equals(THREE_BLOCKS)).toBe(
    true,
  );
});

test('blocks go side by side, and those that meet an expired address share one renewal', async () => {
  const story = await startStory();
  const bytes = randomBytes(49 * 1024 * 1024);
  story.catalogue.addPackage({ id: 'Acme.Big', version: '1.0', type: 'inno', bytes });
  const card = await story.say('admin', 'publish Acme.Big');
  const holds = [0, 1, 2, 3].map(() =>
    story.tenant.faults.hold({ method: 'PUT', path: /comp=block&/ }),
  );
  const approving = story.click('approver', card, 'Approve');
  await Promise.all(holds.map(({ reached }) => reached));
  expect(calls(story, 'PUT', /comp=block&/)).toEqual([]);
  story.tenant.faults.expireUploadUrisAfterBlocks(1);
  holds.pop().release();
  await vi.waitFor(() => expect(calls(story, 'PUT', /comp=block&/).at(-1)?.status).toBe(403), {
    timeout: 30_000,
  });
  for (const hold of holds) hold.release();
  await approving;

  expect(calls(story, 'PUT', /comp=block&/).filter(({ status }) => status === 201)).toHaveLength(9);
  expect(calls(story, 'POST', /renewUpload/)).toHaveLength(1);
  expect(calls(story, 'PUT', /comp=blocklist/)).toHaveLength(1);
  expect(calls(story, 'POST', /\/commit/)).toHaveLength(1);
  const [app] = story.apps();
  expect((await story.tenant.receivedFile(app.id, app.setupFilePath)).equals(bytes)).toBe(true);
});

test('a block that storage rejects fails the job, without waiting for the others', async () => {
  const story = await startStory();
  story.catalogue.addPackage({ id: 'Acme.Big', version: '1.0', type: 'inno', bytes: THREE_BLOCKS });
  story.tenant.faults.hold({ method: 'PUT', path: /comp=block&/ });
  story.tenant.faults.add({ method: 'PUT', path: /comp=block&/, status: 400 });
  const card = await story.approved('publish Acme.Big');
  expect(card.text).toContain('did not take the upload (400)');
  expect(calls(story, 'PUT', /comp=blocklist/)).toEqual([]);
});

test('a slow upload renews its address before it is refused, and outlives its access token', async () => {
  const story = await startStory();
  story.catalogue.addPackage({ id: 'Acme.Big', version: '1.0', type: 'inno', bytes: THREE_BLOCKS });
  const card = await story.say('admin', 'publish Acme.Big');
  const block = story.tenant.faults.hold({ method: 'PUT', path: /comp=block&/ });
  const approving = story.click('approver', card, 'Approve');
  await block.reached;
  story.sandbox.clock.skip(460_000);
  story.tenant.faults.expireTokens();
  block.release();
  await approving;

  expect(story.now(card).text).toContain('Published');
  expect(calls(story, 'POST', /renewUpload/).map(({ status }) => status)).toEqual([401, 204]);
  expect(calls(story, 'PUT', /comp=block/).map(({ status }) => status)).not.toContain(403);
});

test('throttling is waited out, with or without Retry-After', async () => {
  const story = await startStory();
  story.tenant.faults.add({ method: 'POST', path: /mobileApps$/, status: 429, retryAfter: 4 });
  story.tenant.faults.add({ method: 'POST', path: /files$/, status: 429 });
  expectOneWholeApp(story, await story.approved(PUBLISH));
  const gap = ([first, second]) => second.at - first.at;
  expect(gap(calls(story, 'POST', /mobileApps\?/))).toBeGreaterThanOrEqual(4_000);
  expect(gap(calls(story, 'POST', /files\?/))).toBeGreaterThanOrEqual(1_000);
});

test('endless throttling fails the job within a limit, and a retry downloads nothing again', async () => {
  const story = await startStory();
  story.tenant.faults.add({ path: /contentVersions/, status: 429, times: 1_000 });
  const card = await story.approved(PUBLISH);
  expect(card.text).toMatch(/429[\s\S]*throttled/);
  expect(calls(story, 'GET', /contentVersions/).length).toBeLessThan(10);

  story.tenant.faults.clear();
  story.catalogue.serveInstead('Acme.Pad', '2.0', 404);
  await story.click('admin', card, 'Retry');
  expectOneWholeApp(story, card);
});

test('a rejected commit leaves no half-made app, and a retry starts afresh', async () => {
  const story = await startStory();
  story.tenant.faults.failCommit();
  const card = await story.approved(PUBLISH);
  expect(card.text).toContain('commitFileFailed');
  expect(story.apps()).toEqual([]);
  await story.say('admin', 'retry 1');
  expectOneWholeApp(story, card);
});

test('a new request replaces a failed one and clears what it left, but nothing of anyone else’s', async () => {
  const story = await startStory();
  const foreign = story.tenant.addApp({ displayName: 'Acme Pad', publishingState: 'notPublished' });
  story.tenant.faults.add({ method: 'POST', path: /files$/, status: 400 });
  const failed = await story.approved('publish Acme.Pad');
  expect(story.apps()).toHaveLength(2);

  await story.approved('publish Acme.Pad --args LEVEL=2');
  expect(story.apps()).toMatchObject([{ id: foreign }, { publishingState: 'published' }]);
  expect(await switchesOf(story, story.apps()[1])).toContain('LEVEL=2');
  expect((await story.click('admin', failed, 'Retry')).text).toContain(
    'replaced by a newer request',
  );
  expect(readdirSync(join(story.config.dataDir, 'files/packages'))).toHaveLength(1);
});

test('assignments that another admin makes meanwhile survive, across pages', async () => {
  const story = await startStory();
  story.tenant.faults.add({ method: 'POST', path: /assignments$/, status: 403, skip: 1 });
  const card = await story.approved(PUBLISH);
  expect((await story.say('admin', PUBLISH)).text).toContain('retry 1');

  const [app] = story.apps();
  story.tenant.addAssignment(app.id, {
    intent: 'required',
    target: {
      '@odata.type': '#microsoft.graph.exclusionGroupAssignmentTarget',
      groupId: story.tenant.addGroup({ displayName: 'Kiosks' }),
    },
  });
  const before = story.apps()[0].assignments;
  story.tenant.faults.setPageSize(1);
  await story.click('admin', card, 'Retry');
  expect(story.apps()[0].assignments).toEqual([
    ...before,
    expect.objectContaining({ intent: 'available' }),
  ]);
});

describe.each(PLATFORMS)('trouble with %s', (via) => {
  test('a card catches up after an outage and a restart', async () => {
    const story = await startStory({ via });
    const card = await story.say('admin', PUBLISH);
    story.sandbox[via].faults.down(true);
    await story.say('approver', 'approve 1', { via: via === 'teams' ? 'slack' : 'teams' });
    expect(story.apps()).toHaveLength(1);
    expect(story.now(card).text).toContain('Approval needed');

    await story.restart(() => story.sandbox[via].faults.down(false));
    await story.pass(0.25);
    expectOneWholeApp(story, card);
  });

  test('a throttled answer is sent again after Retry-After', async () => {
    const story = await startStory({ via });
    const before = story.sandbox.clock.skipped;
    story.sandbox[via].faults.add({ status: 429, retryAfter: 20 });
    expect((await story.say('viewer', 'whoami')).text).toContain('You are Viewer');
    expect(story.sandbox.clock.skipped - before).toBeGreaterThanOrEqual(20_000);
  });

  test('a throttled card is posted, and updated, after Retry-After and no sooner', async () => {
    const story = await startStory({ via, devices: 10 });
    const throttle = (method) =>
      story.sandbox[via].faults.add({ method, status: 429, retryAfter: 1800 });
    throttle();
    expect(await story.say('admin', PUBLISH)).toBeUndefined();
    expect(await story.pass(0.25)).toEqual([]);
    const [card, ...others] = await story.pass(0.3);
    expect({ buttons: card.buttons, others }).toEqual({
      buttons: expect.arrayContaining(['Approve']),
      others: [],
    });

    throttle(via === 'teams' ? 'update' : 'chat.update');
    await story.click('approver', card, 'Approve');
    await story.pass(0.25);
    expect(story.now(card).text).toContain('Approval needed');
    await story.pass(0.3);
    expectOneWholeApp(story, card);
  });

  test('a command is acknowledged while its work is still held up', async () => {
    const story = await startStory({ via });
    const entra = story.tenant.faults.hold({ path: /checkMemberGroups/ });
    const asking = story.say('admin', PUBLISH);
    await entra.reached;
    await expect
      .poll(() => story.sandbox.acks, { timeout: 10_000 })
      .toMatchObject([{ status: 200 }]);
    entra.release();
    expect((await asking).buttons).toContain('Approve');
  });
});

test('a card catches up once the bot is let back into its channel', async () => {
  const story = await startStory();
  const card = await story.say('admin', PUBLISH);
  story.sandbox.teams.faults.add({ status: 403, error: 'BotDisabledByAdmin', times: 1_000 });
  await story.click('approver', card, 'Approve');
  expect(story.now(card).text).toContain('Approval needed');
  story.sandbox.teams.faults.clear();
  await story.pass(0.25);
  expectOneWholeApp(story, card);
});

test.each([
  ['teams', { status: 413 }],
  // Slack is first sent the same card with nothing folded.
  ['slack', { error: 'msg_blocks_too_long', times: 2 }],
])(
  '%s: a card that is refused gives way to a short one, which cannot approve',
  async (via, fault) => {
    const story = await startStory({ via });
    story.expectErrors(/A card was refused/);
    story.sandbox[via].faults.add(fault);
    expect(await story.say('admin', PUBLISH)).toMatchObject({
      text: expect.stringContaining('could not be shown'),
      buttons: ['Reject'],
    });
  },
);

test('an approval card whose fold Slack refuses is shown whole, and can approve', async () => {
  const story = await startStory({ via: 'slack' });
  story.sandbox.slack.faults.add({ error: 'invalid_blocks' });
  const card = await story.say('admin', PUBLISH);
  expect(card.inSight).toMatch(/SHA-256[\s\S]*Uninstall command/);
  expect(card.buttons).toContain('Approve');
});

test('a click that is under way when the bot stops still takes effect', async () => {
  const story = await startStory();
  const card = await story.say('admin', PUBLISH);
  const entra = story.tenant.faults.hold({ path: /checkMemberGroups/ });
  const approving = story.click('approver', card, 'Approve');
  await entra.reached;
  setTimeout(entra.release, 100);
  await story.restart();
  await approving;
  expectOneWholeApp(story, card);
});

test('a request made in another channel also reaches the ops channels', async () => {
  const story = await startStory();
  const cards = await story.post('say', {
    as: 'admin',
    via: 'slack',
    channel: 'alerts',
    text: PUBLISH,
  });
  expect(cards.map(({ via, channel }) => `${via} ${channel}`).sort()).toEqual([
    'slack alerts',
    'slack ops',
    'teams ops',
  ]);
});
