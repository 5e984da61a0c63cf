import { describe, expect, test } from 'vitest';
import { PLATFORMS } from '../support/story.js';
import { skip, startRemediations } from './remediations-support.js';

const REAL = 'remediation deploy stale-profiles report-only=false';
const SPARING = 'exclude-profiles=kiosk;lab protected-paths=C:\\Users\\*\\Keep';

const planOf = (story) =>
  story.database((db) =>
    JSON.parse(
      db.prepare("select plan from requests where kind = 'remediation' order by id desc").get()
        .plan,
    ),
  );

async function asked(story, command) {
  const card = await story.say('admin', command);
  const { scripts } = planOf(story);
  await story.click('approver', card, 'Reject');
  return { text: card.text, deletes: scripts.remediation !== undefined };
}

describe.each(PLATFORMS)('%s', (via) => {
  test('a deletion is reported first, and the real request carries the totals', async () => {
    const story = await startRemediations({ via });
    const done = await story.deployAtOnce(
      `${REAL} ${SPARING} --group Production --schedule hourly`,
    );
    expect(done.buttons).toContain('Ask for the real run');
    expect(planOf(story).scripts.remediation).toBeUndefined();
    expect((await story.click('admin', done, 'Ask for the real run')).text).toContain(
      'No device has reported what version 1 of stale-profiles would delete',
    );

    await skip(story, 12 * 24);
    const report = await story.say('viewer', 'remediation report stale-profiles');
    const { issueDetectedDeviceCount } = story.package('stale-profiles v1').runSummary;
    const sentence = /up to \d+ profiles \([\d.]+ GB\) on \d+ of \d+ devices/;
    expect(report.text).toMatch(sentence);
    const [totals] = sentence.exec(report.text);
    expect(totals).toContain(`on ${issueDetectedDeviceCount} of`);
    expect(report.text).toMatch(/user\d+-1, last used \d{4}-\d\d-\d\d, \d+ MB/);
    expect((await story.click('viewer', report, 'Ask for the real run')).text).toContain(
      'not allowed',
    );

    if (via === 'slack') {
      const [file] = (await story.click('viewer', report, 'Export CSV')).files;
      const csv = await (await fetch(story.sandbox.url + file.url)).text();
      expect(csv.match(/user\d+-1, last used/g)).toHaveLength(issueDetectedDeviceCount);
    }

    const first = planOf(story);
    await story.click('admin', report, 'Ask for the real run');
    const request = story.last(/Approval needed: deploy stale-profiles version 2/);
    expect(request.text).toContain(`This deletes for real. Version 1 reported: ${totals}`);
    expect(request.text).not.toMatch(/skipped|Protects less/);
    expect(planOf(story)).toMatchObject({
      values: { ...first.values, 'report-only': 'false' },
      schedule: first.schedule,
      rollout: first.rollout,
      scripts: { remediation: expect.any(String) },
    });
    await story.click('approver', request, 'Reject');

    const wider = await asked(story, `${REAL} ${SPARING} profile-days=200 --group Second`);
    expect(wider.text).toContain('The report was skipped for Second');
    const looser = await asked(
      story,
      'remediation deploy stale-profiles profile-days=30 --apply-report 1',
    );
    expect(looser).toEqual({ deletes: false, text: expect.stringContaining('was 90, now 30') });
  });
});

test('a skipped report is said, and a loosened protection comes first on the card', async () => {
  const story = await startRemediations();
  const skipping = `${REAL} ${SPARING} --group First --skip-report`;
  expect(await asked(story, skipping)).toEqual({
    deletes: true,
    text: expect.stringContaining('The report-only run was skipped'),
  });
  await story.deployAtOnce(skipping);
  const notReport = await story.say('admin', 'remediation deploy stale-profiles --apply-report 1');
  expect(notReport.text).toContain('is not a report');
  expect(await asked(story, `${REAL} ${SPARING} profile-days=120 --group First`)).toEqual({
    deletes: true,
    text: expect.stringContaining('No new report-only run was made'),
  });
  expect((await asked(story, `${REAL} ${SPARING} --group Second`)).deletes).toBe(false);

  const warnings = [
    'Protects less than version 1: exclude-profiles no longer has lab.',
    'Protects less than version 1: protected-paths no longer has C:\\Users\\*\\Keep.',
  ];
  const forgetful = `${REAL} exclude-profiles=KIOSK --group First`;
  const second = await asked(story, forgetful);
  expect(second.deletes).toBe(false);
  const lines = second.text.split('\n').filter(Boolean);
  expect(lines.slice(1, 3)).toEqual(warnings.map((line) => expect.stringContaining(line)));

  // The report in between does not hide it.
  await story.deployAtOnce(forgetful);
  expect((await asked(story, `${forgetful} --skip-report`)).text).toContain(warnings[0]);
});

test('a cleanup needs a report only for profiles and downloads', async () => {
  const story = await startRemediations();
  const deletes = [];
  for (const pairs of [
    '',
    'stale-profiles=true',
    'downloads-days=30',
    'stale-profiles=true quick=true',
  ])
    deletes.push((await asked(story, `remediation deploy storage-cleanup ${pairs}`)).deletes);
  expect(deletes).toEqual([true, false, false, true]);
});

test.each(PLATFORMS)(
  'the fullest such card fits in %s, and its pages have the rest',
  async (via) => {
    const story = await startRemediations({
      via,
      configure({ templates }, { tenant }) {
        const rings = Array.from({ length: 10 }, (_, index) => {
          const displayName = `${index} `.padEnd(200, 'g');
          tenant.addGroup({ displayName });
          return { name: `Ring ${index} `.padEnd(60, 'r'), groups: [displayName], delay: 1 };
        });
        templates.wide = { rings };
      },
    });
    const cleanup = 'remediation deploy storage-cleanup';
    const names = Array.from({ length: 150 }, (_, index) => `person${index}`).join(';');
    await story.deployAtOnce(`${cleanup} exclude-profiles=${names} --group First`);
    const switches = [
      'stale-profiles',
      'signed-in-users',
      'disk-cleanup',
      'event-logs',
      'dism-force',
    ];
    const pairs = switches.map((name) => `${name}=true`).join(' ');
    const card = await story.say(
      'admin',
      `${cleanup} ${pairs} downloads-days=9 --rings wide --skip-report`,
    );
    expect(card.text).toContain('It loosens more than is shown here');
    const [, id] = /approve (\d+)/.exec(card.text);
    const page = await story.say('viewer', `remediation scripts ${id} --page 99`);
    expect(page.text).toContain('event-logs is now on');
  },
);
