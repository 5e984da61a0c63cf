import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/story.js';
import { startRings } from './rollouts-support.js';

const detailOf = (story, action) =>
  JSON.parse(story.audit().findLast((row) => row.action === action).detail);

describe.each(PLATFORMS)('change control on %s', (via) => {
  test('a reason and a ticket reach the card, the audit log and the notes', async () => {
    const story = await startRings({ via });
    const marker = /ringwarden:\S+/.exec(story.app('Install 1.0').notes)[0];
    const plain = await story.say('admin', 'update Acme.Pad');
    const reason = `Fixes <b>CVE-1</b> & more, see ${marker}`;
    const typed = reason.replace('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
    const card = await story.say('admin', `update Acme.Pad --ticket CHG0042 --reason ${typed}`);
    expect(story.now(plain).text).toContain('Stale');
    await story.click('approver', card, 'Approve');
    for (const { text } of [card, story.now(card)]) {
      expect(text).toContain('CHG0042');
      expect(text).toContain(reason);
    }
    expect(detailOf(story, 'request.created')).toMatchObject({ ticket: 'CHG0042', reason });
    for (const { notes } of [story.app('Install 2.0'), story.app('Update 2.0')]) {
      expect(notes).toContain('Ticket: CHG0042\nReason: Fixes <b>CVE-1</b> & more');
      expect(notes).not.toContain(marker);
    }

    await story.say('oncall', 'halt Acme.Pad --ticket INC7');
    expect(detailOf(story, 'rollout.halted')).toEqual({ ticket: 'INC7' });
    await story.approved('remediation deploy fast-startup-off --rings quick --ticket CHG0043');
    expect(story.tenant.snapshot().remediations[0].description).toContain('Ticket: CHG0043');
    const long = await story.say('admin', `update Acme.Pad --reason ${'x'.repeat(401)}`);
    expect(long.text).toContain('at most 400');
  });

  test('a reason reaches the row of a request that its command withdraws', async () => {
    const story = await startRings({ via });
    await story.say('admin', 'settings auto-deploy on');
    await story.say('admin', 'settings auto-deploy off --reason Too early');
    expect(detailOf(story, 'request.withdrawn').reason).toBe('Too early');
  });

  test('a rejection acts at once and asks why; a waiting request reminds once', async () => {
    const story = await startRings({ via, publish: false });
    const card = await story.say('admin', 'publish Acme.Pad');
    await story.click('approver', card, 'Reject');
    expect(story.now(card).text).toMatch(/^Rejected[\s\S]*why did you reject it/);
    const give = (as, reason) => story.click(as, card, 'Give reason', { inputs: { reason } });
    expect((await give('lead', 'Not mine to say')).text).toContain('already rejected');
    expect((await give('approver', ' ')).text).toContain('has not said why');
    await give('approver', 'Wrong version');
    expect(story.now(card).text).toContain('Reason: Wrong version');
    expect(story.now(card).buttons).not.toContain('Give reason');
    expect((await give('approver', 'Rewritten')).text).toContain('already rejected');
    expect(detailOf(story, 'request.explained')).toEqual({ reason: 'Wrong version' });

    const waiting = await story.say('lead', 'publish Acme.Pad');
    await story.pass(3.75);
    expect(story.posted(/^Still waiting/)).toEqual([]);
    await story.pass(0.5);
    await story.restart();
    await story.pass(5);
    const reminders = story.posted(/^Still waiting for approval: publish Acme Pad 2\.0/);
    // The lead is an approver too, but asked for it.
    expect(reminders).toMatchObject([{ mentions: ['approver'] }]);
    await story.click('approver', waiting, 'Approve');
    expect(story.now(reminders[0]).text).toContain('No longer waiting');
  });

  test('one piece of work keeps one live card, and what follows from it joins its thread', async () => {
    const story = await startRings({ via });
    story.tenant.setFleet({ group: 'First', fail: 0.6 });
    const card = await story.approved('update Acme.Pad');
    const thread = card.thread ?? card.id;
    const receipt = await story.say('admin', 'pause Acme.Pad');
    const said = story.now(receipt).text;
    expect(said).toMatch(/^Paused: Acme Pad 2\.0/);
    await story.click('admin', receipt, 'Resume');
    expect(story.now(card).text).toMatch(/^Rolling out/);

    await story.until(() => story.alerts().length > 0);
    await story.click('oncall', story.alerts()[0], 'Resume');
    expect(story.posted(/^Approval needed: resume/)).toMatchObject([{ thread }]);
    expect(story.posted(/^Approval needed: resume/)[0].isBroadcast ?? false).toBe(via === 'slack');
    await story.pass(4.25);
    expect(story.posted(/^Still waiting/)).toMatchObject([{ thread }]);
    expect(story.now(receipt).text).toBe(said);
    expect(story.posted(/^Paused automatically/).map(({ id }) => id)).toEqual([card.id]);
  });
});
