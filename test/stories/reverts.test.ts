// Reverts that cover several versions, and whom their rings reach.

import { expect, test } from 'vitest';
import { digestOf } from '../../core/base/digest.js';
import { PLATFORMS } from '../support/story.js';
import { devices, LAPTOPS, ONE_RING, QUICK, STAFF, startRings } from './rollouts-support.js';

const HOUR = 3_600_000;
const NSIS = { type: 'nullsoft' };
const FIRST_ONLY = { ...QUICK, rings: [{ name: 'First', groups: ['First'] }] };

/** Acme.Pad 1.0 to 4.0 are NSIS installers, which every device can take. */
async function start({ publish = '--available "All Staff"', ...options } = {}) {
  const story = await startRings({ ...options, publish: false });
  for (const version of ['1.0', '2.0', '3.0', '4.0']) story.release(version, NSIS);
  await story.approved(`publish Acme.Pad --version 1.0 ${publish}`);
  return {
    ...story,
    /** Long enough for every device to check in, without the ticks in between. */
    async settle() {
      story.sandbox.clock.skip(11 * 24 * HOUR);
      await story.pass(0.1);
    },
    send: (version, more = '') => story.approved(`update Acme.Pad --version ${version} ${more}`),
    ask: async (words = 'Acme.Pad') => story.now(await story.say('oncall', `revert ${words}`)),
    versions: () =>
      Object.keys(story.tenant.installedVersions('Acme.Pad'))
        .filter((one) => one !== 'none')
        .sort(),
    reverting: () => story.assigned()['Revert 1.0'],
  };
}

/** 2.0 is complete as rollout 2, and 3.0 is in the first ring. */
async function startSplit(options = {}) {
  const story = await start(options);
  const two = await story.updateAtOnce('2.0');
  await story.settle();
  await story.send('3.0');
  await story.say('oncall', 'pause Acme.Pad');
  await story.settle();
  expect(story.versions()).toEqual(['2.0', '3.0']);
  return { ...story, two };
}

test.each(PLATFORMS)('after a rollback past two versions both are reverted, on %s', async (via) => {
  const story = await startSplit({ via });
  const lacking = story.having('none');
  await story.say('oncall', 'rollback Acme.Pad --to 1.0');
  await story.click('approver', story.posted(/^Approval needed: roll back/)[0], 'Approve');
  const request = await story.ask();
  expect(request.text).toContain('On devices that have 2.0 or 3.0, uninstalls it and installs 1.0');
  await story.click('approver', request, 'Approve');
  for (const _ring of QUICK.rings) await story.settle();
  expect(story.now(request).text).toContain('Completed the rollout');
  expect([story.versions(), story.having('none')]).toEqual([['1.0'], lacking]);
  expect((await story.say('viewer', 'versions Acme.Pad')).text).toMatch(
    /3\.0 \(reverted[\s\S]*2\.0 \(reverted[\s\S]*1\.0 \(current/,
  );
});

test('an earlier rollout can be reverted after a later one began, in all rings at once', async () => {
  const story = await startSplit();
  const request = await story.ask('2 --all-rings');
  expect(request.text.split('\n').slice(0, 4).join('\n')).toContain('All rings open at once');
  expect(request.text).not.toMatch(/at the earliest|The next ring opens/);
  expect(request.text).toMatch(/every later version, whoever made them[\s\S]*Failure above/);
  expect(request.text).toMatch(
    /Stops rollout \d+ \(Acme Pad 3\.0\) and rollout 2 \(Acme Pad 2\.0\)/,
  );
  expect(story.open('3.0')).toEqual(['First']);
  await story.click('approver', request, 'Approve');
  expect(story.assigned()).toEqual({
    'Install 1.0': STAFF,
    'Revert 1.0': ['First', 'Production', 'Second'],
  });
  await story.settle();
  expect(story.versions()).toEqual(['1.0']);
});

test('the gate still watches rings that opened at once', async () => {
  const story = await start();
  await story.send('2.0');
  await story.say('oncall', 'pause Acme.Pad');
  await story.settle();
  story.tenant.setFleet({ group: 'First', fail: 1 });
  await story.approved('revert Acme.Pad --all-rings');
  await story.settle();
  expect(story.alerts()[0].text).toContain('First');
  expect(story.reverting()).toEqual(['Second']);
});

test.each([
  ['unfinished', 0],
  ['completed', 3],
])(
  'a revert that is %s gives way to a wider one, which is not asked twice',
  async (_state, steps) => {
    const story = await startSplit();
    await story.approved('revert Acme.Pad');
    for (let step = 0; step < steps; step++) await story.approved('advance Acme.Pad');
    expect(story.assigned()['Revert 2.0']).toContain('First');
    expect((await story.ask()).text).toContain('already reverts');
    await story.approved('revert Acme.Pad --to 1.0 --all-rings');
    expect(Object.keys(story.assigned())).toEqual(['Install 1.0', 'Revert 1.0']);
    for (const words of ['Acme.Pad', 'Acme.Pad --to 2.0', '2'])
      expect((await story.ask(words)).text).toContain('already reverts');
    await story.settle();
    expect(story.versions()).toEqual(['1.0']);
  },
);

test('bad input is refused, and a target that was itself stopped gets a warning', async () => {
  const story = await start({ template: ONE_RING });
  for (const words of ['Acme.Pad', 'Acme.Pad --to 1.0'])
    expect((await story.ask(words)).text).toContain('no update to revert');
  await story.send('2.0');
  await story.say('oncall', 'cancel Acme.Pad');
  await story.send('3.0');
  for (const to of ['3.0', '4.0', 'soon'])
    expect((await story.ask(`Acme.Pad --to ${to}`)).text).toMatch(
      /not an earlier[\s\S]*Choose from 2\.0, 1\.0/,
    );
  expect((await story.ask('Acme.Pad --all-rings=maybe')).text).toContain('is yes or no');
  expect((await story.ask('99')).text).toContain('no rollout 99');
  expect((await story.ask('Acme.Pad --to 2')).text).toContain('2.0 was itself halted before');
  expect((await story.ask()).text).toContain('have 2.0 or 3.0');
});

test('a halt does not void a waiting revert, and a fix does', async () => {
  const story = await start({ template: ONE_RING });
  await story.send('2.0');
  const first = await story.ask();
  await story.say('oncall', 'halt 2');
  await story.click('approver', first, 'Approve');
  expect(story.reverting()).toEqual(['Production']);

  await story.say('oncall', 'halt Acme.Pad');
  const second = await story.ask();
  await story.send('3.0');
  await story.click('approver', second, 'Approve');
  expect(story.assigned()).toEqual({ 'Install 3.0': STAFF, 'Update 3.0': ['Production'] });
  const [again] = story.posted(/^Approval needed: revert/);
  expect(again.text).toContain('3.0 went out after this revert was first asked for');
  await story.click('approver', again, 'Approve');
  expect(story.assigned()).toEqual({ 'Install 1.0': STAFF, 'Revert 1.0': ['Production'] });
});

test('a revert that had not finished uploading gives way to the fix', async () => {
  const story = await start({ template: ONE_RING });
  await story.send('2.0');
  story.tenant.faults.failCommit();
  const card = await story.approved('revert Acme.Pad');
  expect(card.text).toContain('Failed at');
  await story.send('3.0');
  await story.say('admin', 'retry 3');
  expect(story.now(card).text).toContain('the revert gave way');
  expect(story.assigned()).toEqual({ 'Install 3.0': STAFF, 'Update 3.0': ['Production'] });
});

test("a revert under way gives way to the vendor's fix, which every device then gets", async () => {
  const story = await start();
  await story.updateAtOnce('2.0');
  await story.settle();
  const lacking = story.having('none');
  const revert = await story.approved('revert Acme.Pad');
  await story.say('oncall', 'pause Acme.Pad');
  await story.settle();
  expect(story.versions()).toEqual(['1.0', '2.0']);

  const fix = await story.send('3.0');
  expect(story.now(revert).text).toMatch(/cancelled/i);
  expect(story.assigned()).toEqual({ 'Install 3.0': STAFF, 'Update 3.0': ['First'] });
  for (const _ring of QUICK.rings) await story.settle();
  expect(story.now(fix).text).toContain('Completed the rollout');
  expect([story.versions(), story.having('none'), story.alerts()]).toEqual([['3.0'], lacking, []]);
  expect(Object.keys(story.assigned())).toEqual(['Install 3.0', 'Update 3.0']);
});

test('a last ring reaches those who got the version from the Install app', async () => {
  const story = await start({ template: FIRST_ONLY, publish: '--required Second' });
  await story.updateAtOnce('2.0');
  await story.settle();
  expect(story.having('2.0', 'Second')).toBeGreaterThan(0);
  story.tenant.addGroup({ displayName: 'Some of First', members: devices(0, 5) });
  story.assign('Install 2.0', 'Some of First');
  story.assign('Install 2.0', 'Production', { intent: 'uninstall' });
  const request = await story.ask('Acme.Pad --all-rings');
  expect(request.text).toContain('2. Other devices: Second (20 devices)');
  await story.click('approver', request, 'Approve');
  expect(story.reverting()).toEqual(['First', 'Second']);
});

test("the rings take in another rollout's groups, filters and all", async () => {
  const story = await start({ template: FIRST_ONLY, publish: '--required First' });
  await story.say('admin', 'template create wide --ring "A; groups=First, Second"');
  await story.say('admin', 'template create narrow --ring "A; groups=First; filter=Laptops"');
  await story.send('2.0', '--rings wide');
  await story.approved('advance Acme.Pad');
  await story.settle();
  await story.send('3.0', '--rings narrow');
  await story.approved('revert Acme.Pad --to 1.0 --all-rings');
  expect(story.reverting()).toEqual(['First', 'Second']);
  expect(JSON.stringify(story.app('Revert 1.0').assignments)).not.toContain(LAPTOPS);
  await story.settle();
  expect(story.versions()).toEqual(['1.0']);
});

test('with no room for another ring, the last takes in everyone that is left', async () => {
  const names = Array.from({ length: 10 }, (_, index) => `Wave ${index}`);
  const story = await start({
    template: { ...QUICK, rings: names.map((name) => ({ name, groups: [name] })) },
    configure(_config, { tenant }) {
      for (const [index, displayName] of names.entries())
        tenant.addGroup({ displayName, members: devices(index, index + 1) });
    },
  });
  await story.send('2.0');
  const target = { '@odata.type': '#microsoft.graph.allLicensedUsersAssignmentTarget' };
  story.tenant.addAssignment(story.app('Install 2.0').id, { intent: 'available', target });
  await story.approved('revert Acme.Pad --all-rings');
  expect(story.reverting()).toEqual([...names.slice(0, 9), 'allDevices']);
});

test('an exclusion stays unless a covered version reached the group', async () => {
  const story = await start({ template: ONE_RING, publish: '--required Production' });
  await story.say('admin', 'template create careful --ring "A; groups=Production; exclude=Second"');
  await story.updateAtOnce('2.0');
  await story.settle();
  await story.send('3.0', '--rings careful');
  await story.approved('revert Acme.Pad');
  expect(story.assigned()['Revert 2.0']).toEqual(['Production', 'not Second']);

  const request = await story.ask('Acme.Pad --to 1.0');
  expect(request.text).toContain('no longer exclude "Second"');
  await story.click('approver', request, 'Approve');
  expect(story.reverting()).toEqual(['Production']);
  await story.settle();
  expect(story.versions()).toEqual(['1.0']);
});

test("the exclusions of the good version's own rings do not narrow the revert", async () => {
  const story = await start({ template: FIRST_ONLY, publish: '--required Production' });
  for (const id of devices(40, 60)) story.tenant.setGroupMember('First', id, true);
  await story.say('admin', 'template create careful --ring "A; groups=Production; exclude=Second"');
  await story.send('2.0', '--rings careful');
  await story.approved('advance Acme.Pad');
  await story.send('3.0', '--rings quick');
  await story.approved('advance Acme.Pad');
  await story.say('oncall', 'halt Acme.Pad');
  await story.approved('revert Acme.Pad --all-rings');
  expect(story.assigned()['Revert 2.0']).toEqual(['First', 'Production']);
});

test('a deleted group is left out, even if no other is left', async () => {
  const story = await start({ publish: '--required First' });
  await story.send('2.0');
  story.tenant.deleteGroup('Second');
  const request = await story.ask('Acme.Pad --all-rings');
  expect(request.text).toContain('Deleted groups are left out: "Second"');
  await story.click('approver', request, 'Approve');
  expect(story.reverting()).toEqual(['First', 'Production']);

  await story.say('oncall', 'halt Acme.Pad');
  for (const group of ['First', 'Production']) story.tenant.deleteGroup(group);
  await story.approved('revert Acme.Pad');
  expect(story.reverting()).toEqual(['allDevices']);
});

test('devices are reverted from a renamed release and from one found by a rule, and not from a later one', async () => {
  const story = await start();
  story.release('3.0', { name: 'Jotter', type: 'inno' });
  await story.send('2.0', `--detect 'file "%ProgramFiles%\\Acme\\pad.exe" version >= {version}'`);
  for (const _ring of QUICK.rings) await story.approved('advance Acme.Pad');
  await story.settle();
  await story.send('3.0', '--detect none');
  await story.say('oncall', 'pause Acme.Pad');
  const selfUpdate = { packageId: 'Acme.Pad', version: '4.0' };
  await story.post('fleet', { group: 'Second', selfUpdate });
  await story.settle();
  const fixed = story.having('4.0');
  expect(story.versions()).toEqual(['2.0', '3.0', '4.0']);
  const card = await story.approved('revert 2 --all-rings');
  await story.settle();
  expect([story.versions(), story.having('4.0')]).toEqual([['1.0', '4.0'], fixed]);
  expect(story.now(card).text).toContain('Completed the rollout');
});

/** Takes from a request's plan what release 0.1.0 did not store. */
function storeAsReleased(story, id) {
  story.database((db) => {
    const stored = JSON.parse(
      db.prepare(`select plan from requests where id = ${id}`).all()[0].plan,
    );
    const { trackId, badRolloutId, goodId, bad, good, rollout } = stored;
    const revert = { ...stored.revert, earlier: undefined };
    const plan = { trackId, badRolloutId, goodId, bad, good, revert, rollout };
    const digest = digestOf(plan);
    db.prepare('update requests set plan = ?, digest = ? where id = ?').run(
      JSON.stringify(plan),
      digest,
      id,
    );
    db.prepare('update approvals set digest = ? where request_id = ?').run(digest, id);
  });
}

test('a waiting revert of release 0.1.0 is asked again, and its job still runs', async () => {
  const story = await start({ template: ONE_RING });
  await story.send('2.0');
  await story.settle();
  await story.ask();
  storeAsReleased(story, 3);
  await story.say('approver', 'approve 3');
  story.tenant.faults.failCommit();
  await story.click('approver', story.posted(/^Approval needed: revert/)[0], 'Approve');
  storeAsReleased(story, 4);
  await story.say('admin', 'retry 4');
  await story.settle();
  expect(story.versions()).toEqual(['1.0']);
});
