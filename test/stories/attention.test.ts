import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../core/base/clock.js';
import { parseTimeOfDay } from '../../core/overview/digest.js';
import { PLATFORMS } from '../support/story.js';
import { startRings } from './rollouts-support.js';

test.each(PLATFORMS)('on %s, a bare call shows what needs that person now', async (via) => {
  const story = await startRings({ via, publish: false });
  expect((await story.say('viewer', '')).text).toContain('Nothing needs you now, Viewer');

  await story.approved('publish Acme.Pad --version 1.0');
  await story.say('admin', 'updates check');
  for (const name of ['held', 'moving'])
    await story.approved(`remediation deploy fast-startup-off --name ${name} --rings quick`);
  await story.say('oncall', 'pause held');
  for (let n = 0; n < 5; n++) story.catalogue.addPackage({ id: `Acme.N${n}`, version: '1.0' });
  story.catalogue.serveInstead('Acme.N0', '1.0', 404);
  await story.approved('publish Acme.N0');
  for (const [n, as] of ['lead', 'admin', 'admin', 'admin'].entries())
    await story.say(as, `publish Acme.N${n + 1}`);

  const home = await story.say('lead', ' ', { form: 'mention' });
  expect(home.text).toContain('For Lead now: 3 approvals, 1 paused rollout, 1 failure, 1 update');
  expect(home.text).toMatch(
    /approval \(4\)\nRequest 6:.*Paused \(1\).*held.*Failed \(1\)\nJob 4.*In flight \(1\).*moving.*1\.0 → 2\.0/s,
  );
  expect((await story.click('lead', home, 'Show all 4')).text).toContain('4 requests waiting');
  expect((await story.click('lead', home, 'Review')).buttons.slice(-2)).toEqual([
    'Approve',
    'Reject',
  ]);

  await story.say('viewer', 'activity dismiss 4');
  expect((await story.say('viewer', '')).text).toContain(
    'For Viewer now: 1 paused rollout, 1 update',
  );
  await story.click('lead', home, 'Deploy');
  await story.click('lead', home, 'Refresh');
  expect(story.now(home).text).toMatch(/1 failure\n.*approval \(5\)/s);
});

test('a digest comes once a day in the team’s zone, to the channels that asked', async () => {
  const story = await startRings({ publish: false });
  const { clock } = story.sandbox;
  const digests = (via) => story.posted(/^Daily digest/, via).map(({ text }) => text);
  // To 07:00 in Tokyo, which keeps no summer time.
  clock.skip(2 * DAY - ((clock.now().getTime() + 2 * HOUR) % DAY));
  await story.say('admin', 'settings timezone Tokyo');
  expect((await story.say('admin', 'settings digest 8:30')).text).toContain('comes here at 08:30');
  await story.say('admin', 'settings digest 6am', { via: 'slack' });
  await story.say('admin', 'publish Acme.Pad');
  await story.pass(1.25);
  expect(digests('teams')).toEqual([]);
  await story.pass(0.5);
  await story.restart();
  await story.pass(0.5);
  expect(digests('teams')).toEqual([expect.stringMatching(/^Daily digest: 1 approval\n/)]);
  expect(digests('slack')).toEqual([]);

  await story.click('admin', await story.say('viewer', 'settings'), 'Stop digest');
  await story.restart(() => clock.skip(4 * DAY));
  await story.pass(0.25);
  expect(digests('teams')).toHaveLength(1);
  expect(digests('slack')).toEqual([expect.stringContaining('Daily digest: 1 expired request')]);
});

test('times of day are read as people write them', () => {
  const typed = ['8', '08.30', 'at 5 pm', '12am', '12:15pm', '23:59'];
  expect(typed.map(parseTimeOfDay).join(' ')).toBe('08:00 08:30 17:00 00:00 12:15 23:59');
  for (const wrong of ['24:00', '13pm', '8:60', 'soon'])
    expect(() => parseTimeOfDay(wrong), wrong).toThrow('not a time of day');
});
