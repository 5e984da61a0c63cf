import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/story.js';
import { QUICK, REPORTS, STAFF, startRings } from './rollouts-support.js';

const PATIENT = { ...QUICK, evaluationHours: 24 };
const titles = (messages) => messages.map(({ text }) => text.split(':')[0]);

describe.each(PLATFORMS)('alerts on %s', (via) => {
  const other = PLATFORMS.find((one) => one !== via);

  test('a bad release is withdrawn early, on-call is told why, and Halt shows on both platforms', async () => {
    const story = await startRings({ via, template: PATIENT });
    const alert = await story.badUpdate();
    expect(story.assigned()).toEqual({ 'Install 2.0': STAFF });
    expect(alert).toMatchObject({
      mentions: ['oncall'],
      buttons: expect.toSatisfy((labels) =>
        /Halt,Acknowledge,Resume,Roll back$/.test(labels.join()),
      ),
    });
    expect(alert.text).toMatch(
      /failing in First[\s\S]*3 of the \d devices that reported failed \(\d+.*the limit is 10%[\s\S]*0x\w{8} on \d device[\s\S]*(LT|WS)-\d{5}/,
    );
    expect(alert.text).toContain('new installs still get 2.0');
    const updated = story.having('2.0');
    await story.click('oncall', alert, 'Acknowledge');
    await story.pass(2);
    expect(story.having('2.0')).toBe(updated);
    expect(story.alerts(other)).toMatchObject([{ text: expect.stringMatching(/Acknowledged by/) }]);

    await story.click('oncall', alert, 'Halt');
    expect(story.assigned()).toEqual({ 'Install 1.0': STAFF });
    expect(story.alerts(other)).toMatchObject([
      {
        text: expect.stringMatching(/^Halted by/),
        buttons: expect.toSatisfy((labels) =>
          /^(What the alert said,)?Revert devices$/.test(labels.join()),
        ),
      },
    ]);
    expect((await story.click('oncall', alert, 'Resume')).text).toContain('stale');
    expect(story.assigned()).toEqual({ 'Install 1.0': STAFF });
  });

  test('Resume needs approval, restores the ring, and trips again only on new failures', async () => {
    const story = await startRings({ via, template: PATIENT });
    const alert = await story.badUpdate();
    await story.click('oncall', alert, 'Resume');
    expect(story.open()).toEqual([]);
    await story.click('approver', story.posted(/^Approval needed: resume/)[0], 'Approve');
    await story.pass(0.25);
    expect(story.open()).toEqual(['First']);
    expect(titles(story.alerts())).toEqual([expect.stringMatching(/^Resumed by/)]);

    await story.until(() => story.alerts().length > 1);
    expect(story.open()).toEqual([]);
    const failed = Number(/(\d+) of the/.exec(story.alerts()[1].text)[1]);
    expect(failed).toBeGreaterThan(3);
  });

  test('Roll back on the alert halts', async () => {
    const story = await startRings({ via, template: PATIENT });
    await story.click('oncall', await story.badUpdate(1), 'Roll back');
    expect(story.assigned()).toEqual({ 'Install 1.0': STAFF });
    await story.pass(1);
    expect(titles(story.alerts())).toEqual([expect.stringMatching(/^Halted by/)]);
  });

  test('an alert outlasts an outage and restarts, and is sent and escalated once', async () => {
    const story = await startRings({ via, template: PATIENT });
    story.tenant.setFleet({ group: 'First', fail: 1 });
    await story.approved('update Acme.Pad');
    // Not a 503, which the Teams SDK spends real seconds retrying.
    story.sandbox[via].faults.add({ status: 501, times: 10_000 });
    await story.until(() => story.alerts(other).length > 0);
    expect(story.alerts()).toEqual([]);
    await story.restart(() => story.sandbox[via].faults.clear());
    await story.pass(0.1);
    expect(titles(story.alerts())).toEqual(['Alert']);
    for (const hours of [0.5, 1]) {
      await story.restart();
      await story.pass(hours);
    }
    for (const platform of PLATFORMS)
      expect(titles(story.alerts(platform))).toEqual(['Alert', 'Escalation']);
    expect(story.alerts()[1]).toMatchObject({
      mentions: ['oncall'],
      text: expect.stringContaining('the limit is 10%'),
    });
    await story.click('oncall', story.alerts()[1], 'Halt');
    for (const { text } of story.alerts()) expect(text).toContain('assignments are removed');
  });

  test('"alerts here" adds a channel', async () => {
    const story = await startRings({ via, template: PATIENT });
    await story.say('oncall', 'alerts here');
    await story.restart();
    await story.badUpdate(1);
    expect(story.posted(/^Alert:/)).toHaveLength(1);
    expect(story.posted(/^Alert:/, other)).toEqual([]);
  });
});

test('a template can leave the failing ring assigned, and the same failures then do not pause it twice', async () => {
  const story = await startRings({ template: { ...QUICK, onPause: 'leave' } });
  const alert = await story.badUpdate();
  expect(story.open()).toEqual(['First']);
  expect(alert.text).toContain('more devices may fail');
  story.tenant.setFleet({ group: 'First', fail: 0 });
  await story.say('oncall', 'acknowledge 2');
  await story.pass(1);
  await story.approved('resume 2');
  await story.pass(4);
  expect(story.alerts()).toHaveLength(1);
  expect(story.open()).toEqual(['First']);
  expect((await story.say('viewer', 'status 2')).text).toContain('95% are needed');
});

test('an earlier ring is still watched, and its pause withdraws the later one that holds its devices', async () => {
  const story = await startRings({ template: PATIENT });
  await story.approved('update Acme.Pad');
  await story.approved('advance 2');
  await story.approved('advance 2');
  const completing = await story.say('admin', 'advance 2');
  story.tenant.setFleet({ group: 'First', fail: 1 });
  await story.until(() => story.alerts().length > 0);
  await story.click('approver', completing, 'Approve');
  expect(story.open()).toEqual(['Second']);
});

test('an assignment that someone removed is reported, and only an approved resume puts it back', async () => {
  const story = await startRings();
  await story.approved('update Acme.Pad');
  const { id, assignments } = story.app('Update 2.0');
  story.tenant.removeAssignment(id, assignments[0].id);
  await story.pass(0.25);
  await story.restart();
  expect(story.alerts()).toMatchObject([{ text: expect.stringMatching(/in Intune: First/) }]);
  expect(story.open()).toEqual([]);
  await story.approved('resume 2');
  expect(story.open()).toEqual(['First']);
});

test('a silent ring never advances, and alerts once when it is overdue', async () => {
  const story = await startRings({ template: { ...QUICK, stallHours: 1 } });
  story.tenant.setFleet({ group: 'First', silent: 1 });
  await story.approved('update Acme.Pad');
  await story.pass(3.75);
  expect(story.alerts()).toEqual([]);
  await story.pass(0.5);
  await story.say('oncall', 'acknowledge Acme.Pad');
  await story.restart();
  await story.pass(2);
  expect(story.alerts()).toMatchObject([{ text: expect.stringMatching(/undecided in First/) }]);
  expect(story.alerts()[0].text).toContain('have an admin advance it');
  expect(story.open()).toEqual(['First']);

  story.tenant.setFleet({ group: 'First', silent: 0, fail: 1 });
  await story.until(() => story.alerts().length > 1);
  expect(titles(story.alerts())).toEqual(['Paused automatically', 'Alert']);
});

test('an unreadable report never advances, and alerts after an hour', async () => {
  const story = await startRings();
  await story.approved('update Acme.Pad');
  await story.pass(2.5);
  story.tenant.faults.add({ path: REPORTS, status: 403, times: 10_000 });
  await story.pass(3);
  expect(story.open()).toEqual(['First']);
  expect(titles(story.alerts())).toEqual(['Alert', 'Escalation']);
  story.tenant.faults.clear();
  await story.pass(0.25);
  expect(story.open()).toEqual(['First', 'Second']);
  expect(story.alerts()[0].text).toMatch(/^The reports can be read again/);
});

test('a ring where nobody needs the update raises no alarm, and asks before the next opens', async () => {
  const story = await startRings();
  await story.approved('publish Acme.Archiver');
  story.catalogue.addPackage({ id: 'Acme.Archiver', version: '25.0', type: 'msi' });
  await story.approved('update Acme.Archiver');
  await story.until(() => story.posted(/^Approval needed: advance/).length > 0);
  expect(story.posted(/^Approval needed: advance/)[0].text).toContain('No device has run it');
  expect(story.alerts()).toEqual([]);
  expect(story.open('25.0')).toEqual(['First']);
  await story.click('approver', story.posted(/^Approval needed: advance/)[0], 'Approve');
  expect(story.open('25.0')).toEqual(['First', 'Second']);
});
