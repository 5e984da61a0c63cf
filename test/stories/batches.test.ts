import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/story.js';
import { startEstate } from './batches-support.js';
import { ONE_RING } from './rollouts-support.js';

describe.each(PLATFORMS)('many updates on %s', (via) => {
  test('one card has the unusual first, and its approval covers just what was not left out', async () => {
    const story = await startEstate(5, { via });
    for (const id of story.ids.slice(0, 4)) story.release(id, '1.1');
    story.release(story.ids[4], '2.0', { type: 'nullsoft' });
    const card = await story.say('admin', 'update --all --ticket CHG-7');
    expect(card.text).toMatch(
      /Approval needed: 5 updates[\s\S]*CHG-7[\s\S]*Unusual \(1\)[\s\S]*App05 2\.0[\s\S]*A new major version[\s\S]*Installer type: \w+ → nullsoft[\s\S]*Install: .*\.exe[\s\S]*Rings \(quick\)[\s\S]*App01 1\.1[\s\S]*approve 6-10/,
    );
    expect((await story.say('approver', 'pending')).text).toContain('Batch 1: 5 plans');
    expect((await story.say('approver', 'home')).text).toContain('Batch 1: 5 plans');

    await story.click('admin', card, 'Leave out 6');
    const slip = await story.click('approver', card, 'Approve', { inputs: { except: '7, 77' } });
    expect(slip.text).toContain('"77" is not in batch 1');
    const inputs = { except: 'estate.app02' };
    const said = await story.post('click', {
      as: 'approver',
      message: card.id,
      button: 'Approve',
      inputs,
    });
    expect(said.map(({ text }) => text)).toEqual([
      expect.stringContaining('approved 3 plans of batch 1'),
    ]);
    expect(story.states()).toEqual({
      6: 'withdrawn',
      7: 'withdrawn',
      8: 'approved',
      9: 'approved',
      10: 'approved',
    });
    expect(story.rollouts()).toEqual({ 8: 'active', 9: 'active', 10: 'active' });
    expect(story.now(card).text).toMatch(
      /3 of 5 plans approved[\s\S]*Left out \(2\)[\s\S]*Rolling out \(3\)/,
    );
  });
});

test('a stale plan is named, and its successor is not approved by the old numbers', async () => {
  const story = await startEstate(3);
  for (const id of story.ids) story.release(id, '1.1');
  const card = await story.say('admin', `update ${story.ids.join(' ')} Estate.Missing`);
  expect(card.text).toMatch(/Not planned \(1\)\s+Estate\.Missing: Ringwarden has not published/);
  story.release(story.ids[1], '1.1', { installer: { InstallerSwitches: { Custom: 'NEW=1' } } });
  expect((await story.click('approver', card, 'Approve')).text).toMatch(
    /approved 2 of 3 plans[\s\S]*Request 5 \(Estate App02 1\.1\) is stale/,
  );
  await story.say('lead', 'approve 4-6');
  expect(story.states()).toEqual({ 4: 'approved', 5: 'stale', 6: 'approved', 7: 'pending' });
  expect(story.now(card).text).toMatch(
    /Approval needed: 1 update[\s\S]*NEW=1[\s\S]*Request 7 asks again/,
  );
});

test('the two-person rule, reminders and expiry hold for each plan', async () => {
  const story = await startEstate(3);
  await story.say('lead', `configure ${story.ids[0]} --ringless devices`);
  for (const id of story.ids) story.release(id, '1.1');
  const card = await story.say('admin', 'update --all');
  expect(card.text).toMatch(
    /1 for many devices unprotected[\s\S]*for all devices, with no rings[\s\S]*Shaped by Lead/,
  );
  await story.pass(25);
  expect(story.posted(/^Still waiting/).map(({ text }) => text)).toEqual([
    expect.stringContaining('3 plans of batch 1'),
  ]);
  expect((await story.click('lead', card, 'Approve')).text).toMatch(
    /approved 2 of 3[\s\S]*Request 4 .* was shaped by you/,
  );
  expect(story.audit().filter(({ action }) => action === 'refused')).toMatchObject([
    { request_id: 4 },
  ]);
  story.sandbox.clock.skip(48 * 3_600_000);
  await story.click('approver', card, 'Approve');
  expect(story.now(card).text).toContain('Expired (1)');
  expect(story.states()).toEqual({ 4: 'expired', 5: 'approved', 6: 'approved' });
});

test('in a freeze the card says so once, and no ring of any plan opens', async () => {
  const story = await startEstate(2);
  for (const id of story.ids) story.release(id, '1.1');
  const day = (ahead) =>
    new Date(story.sandbox.clock.now().getTime() + ahead * 86_400_000).toISOString().slice(0, 10);
  await story.say('admin', `freeze add ${day(0)} to ${day(3)} --name Audit`);
  const card = await story.say('admin', 'update --all');
  expect(card.text.match(/Its first ring waits until then/g)).toHaveLength(1);
  await story.click('approver', card, 'Approve');
  expect(story.rollouts()).toEqual({ 3: 'active', 4: 'active' });
  expect(story.assigned()).toEqual({});
});

test('40 updates reach both platforms, and no card approves what it has no room for', async () => {
  const story = await startEstate(40, { via: 'slack' });
  story.ids.forEach((id, at) => {
    story.release(id, '1.1', at % 4 === 0 ? { type: 'nullsoft' } : {});
    // A job that fails at its download is quick, and its cause makes the card longest.
    if (at > 1) story.catalogue.serveInstead(id, '1.1', 404);
  });
  await story.say('admin', 'update --all');
  await story.say('admin', 'batch 1', { via: 'teams' });
  const [slack, teams] = ['slack', 'teams'].map((via) => story.posted(/of 40 updates/, via)[0]);
  const shown = ({ text }) =>
    [...text.matchAll(/(?:Request |#)(\d+):? (?:update to )?Estate/g)].map(([, id]) => id).sort();
  const approved = () =>
    Object.keys(story.states()).filter((id) => story.states()[id] === 'approved');
  expect(shown(teams)).toEqual(shown(slack));
  const rest = await story.click('approver', slack, 'Show the rest');
  await story.click('approver', slack, 'Approve');
  expect(approved()).toEqual(shown(slack));
  await story.click('approver', rest, 'Approve');
  expect(approved()).toEqual([...shown(slack), ...shown(rest)].sort());
  expect(story.rollouts()).toEqual({ 41: 'active', 42: 'active' });
  for (const card of [slack, teams])
    expect(story.now(card).text).toMatch(
      /^Batch 1: 40 plans approved, 38 in trouble\s+Failed \(38\)/,
    );
}, 180_000);

test('many new versions in one check share a card, whether offered or deployed', async () => {
  const story = await startEstate(4);
  for (const id of story.ids) story.release(id, '1.1');
  await story.pass(1.25);
  const offers = story.posted(/available/);
  expect(offers.map(({ text }) => text)).toEqual([
    expect.stringMatching(/^4 updates available[\s\S]*App04: 1\.0 → 1\.1/),
  ]);
  await story.say('admin', `dismiss ${story.ids[0]}`);
  expect(story.now(offers[0]).text).toMatch(/^3 updates available[\s\S]*App01 1\.1: dismissed/);
  const card = await story.click('admin', offers[0], 'Update all');
  expect(card.text).toMatch(/3 updates[\s\S]*App01 1\.1 was dismissed/);
  await story.click('approver', card, 'Reject');

  for (const id of story.ids) await story.say('admin', `configure ${id} --template quick`);
  await story.approved('settings auto-deploy on');
  for (const id of story.ids) story.release(id, '1.2');
  const before = story.posted(/./).length;
  await story.pass(1.25);
  expect(
    story
      .posted(/./)
      .slice(before)
      .map(({ text }) => text),
  ).toEqual([expect.stringContaining('4 plans deployed automatically')]);
});

test('halt --all stops requests, jobs and rollouts, and leaves a revert and what has completed', async () => {
  const story = await startEstate(5, { template: ONE_RING, postgres: false });
  const [done, reverted, rolling, failing, waiting] = story.ids;
  for (const id of story.ids) story.release(id, '1.1');
  await story.approved(`update ${done}`);
  await story.approved(`advance ${done}`);
  await story.approved(`update ${reverted}`);
  await story.approved(`revert ${reverted}`);
  await story.approved(`update ${rolling}`);
  story.catalogue.serveInstead(failing, '1.1', 404);
  await story.approved(`update ${failing}`);
  await story.say('admin', `update ${waiting}`);
  await story.approved('remediation deploy fast-startup-off --rings quick');
  expect((await story.say('oncall', `halt --all ${done}`)).text).toContain('goes with no name');

  // The first rollout cannot be written, and must not shield the others.
  story.expectErrors(/Could not halt/);
  const run = (sql) => story.database((db) => db.exec(sql));
  run(
    "create trigger stuck before update of state on rollouts when new.id = 10 and new.state <> 'active' begin select raise(abort, 'stuck'); end",
  );
  expect((await story.say('oncall', 'halt --all')).text).toMatch(
    /Halted 3 changes, and 1 could not be stopped[\s\S]*Rollout 10[\s\S]*Rollout 13[\s\S]*Request 12[\s\S]*Job 11[\s\S]*repair devices \(1\)\s+Rollout 9/,
  );
  run('drop trigger stuck');
  expect((await story.say('oncall', 'halt --all')).text).toContain('Halted 1 change');
  expect(story.rollouts()).toMatchObject({
    6: 'completed',
    9: 'active',
    10: 'rolled-back',
    13: 'rolled-back',
  });
  const assigned = story.apps().filter((app) => app.assignments.length > 0);
  expect(assigned.map(({ displayName }) => displayName)).toEqual([
    'Estate App01 (Update)',
    expect.stringContaining('App02 (Revert'),
  ]);
  expect(story.tenant.snapshot().remediations.flatMap(({ assignments }) => assignments)).toEqual(
    [],
  );
});
