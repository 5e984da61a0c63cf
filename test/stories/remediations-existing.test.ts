import { describe, expect, test } from 'vitest';
import { PLATFORMS, startStory } from '../support/story.js';
import { attach, HOURLY, startRemediations } from './remediations-support.js';

const SPOOLER = 'Restart print spooler';
const BUILT_IN = 'Restart stopped Office C2R svc';
const NEXT = attach({
  'detect.ps1': "if (Test-Path C:\\a) { Write-Output 'a'; exit 1 }\nWrite-Output 'b'\nexit 0",
});

const start = (options) => startRemediations({ existing: true, ...options });
const writes = ({ tenant }) =>
  tenant.requests.filter(({ method, path }) => method !== 'GET' && /HealthScripts/.test(path));
const runs = ({ tenant }) => tenant.requests.filter(({ path }) => /initiateOnDemand/.test(path));
const byId = (story, id) => story.packages().find((one) => one.id === id);
const forEveryone = (story) => story.packages().find(({ runAs32Bit }) => runAs32Bit);
const deviceOf = (story, place) => story.tenant.deviceStates('Acme.Pad')[place].name;

/** All that decides what devices do. */
function essence({ runSummary, assignments, ...fields }) {
  return { ...fields, assignments: assignments.toSorted((a, b) => a.id.localeCompare(b.id)) };
}

async function sendNext(story, name) {
  const said = await story.post('say', {
    as: 'admin',
    via: story.via ?? 'teams',
    text: `remediation deploy ${name}`,
    ...NEXT,
  });
  const card = said.find(({ channel }) => channel === 'ops') ?? said.at(-1);
  expect(card.text).toContain('Approval needed');
  await story.click('approver', card, 'Approve');
  return card;
}

test('without the option, the tenant starts empty', async () => {
  expect((await startStory({ devices: 10 })).tenant.snapshot().remediations).toEqual([]);
});

describe.each(PLATFORMS)('on %s', (via) => {
  test('one is adopted, updated through rings and rolled back', async () => {
    const story = { ...(await start({ via })), via };
    const before = essence(story.package(SPOOLER));
    const asked = await story.say('admin', `remediation adopt ${SPOOLER}`);
    for (const part of ['IT Pilot · Every 4 hours', 'include filter Laptops', 'Für alle Drucker'])
      expect(asked.text).toContain(part);
    await story.click('approver', asked, 'Approve');
    await story.pass(2);
    expect(story.now(asked).text).toContain('nothing changed on devices');
    expect(writes(story)).toEqual([]);
    expect((await story.say('viewer', `remediation show ${SPOOLER}`)).text).toContain(
      'restart-print-spooler: version 1 is assigned',
    );

    const next = await sendNext(story, 'restart-print-spooler');
    expect(next.text).toMatch(
      /filter "Laptops"[\s\S]*several schedules[\s\S]*Schedule:?\sDaily at 09:30/,
    );
    expect(story.assigned()).toMatchObject({
      [SPOOLER]: ['IT Pilot', 'Production', 'not First'],
      'restart-print-spooler v2': ['First'],
    });
    for (const _ring of [1, 2]) await story.approved('advance restart-print-spooler');
    expect(story.package(SPOOLER).assignments).toEqual([]);
    expect(story.assigned()['restart-print-spooler v2']).toEqual(['First', 'Production']);

    await story.say('oncall', 'remediation rollback restart-print-spooler');
    await story.approveLast(/Approval needed: restore/);
    expect(essence(story.package(SPOOLER))).toEqual(before);
    expect(story.package('restart-print-spooler v2').assignments).toEqual([]);
  });

  test('every one can be read, and none is changed or run', async () => {
    const story = await start({ via });
    const say = async (text) => (await story.say('admin', `remediation ${text}`)).text;
    await story.pass(36);
    const list = await say('list');
    expect(list).toContain('0 deployed, 5 more in Intune');
    expect(list).toContain(`${BUILT_IN} (built in, read-only)`);
    for (const { id, displayName } of story.packages()) {
      expect(await say(`show ${id}`)).toContain(displayName);
      expect(await say(`report ${id}`)).toContain(`Results of ${displayName}`);
      expect(await say(`diagnose ${id} ${deviceOf(story, 0)}`)).toContain('Next step');
      expect(await say(`lint ${id}`)).toContain('Checked as');
      expect(await say(`run ${id} ${deviceOf(story, 0)}`)).toMatch(/nobody has approved|read-only/);
    }
    expect(await say(`report ${SPOOLER}`)).toMatch(/\d+ devices reported/);
    expect(await say(`lint ${forEveryone(story).id}`)).toContain('SYSTEM, 32-bit');
    expect(await say('show check TEMP files')).toContain('2 remediations in Intune are named');
    expect(await say('adopt Check temp files')).toContain('2 remediations in Intune are named');
    expect(await say('report Restart print spoler')).toContain(`Did you mean "${SPOOLER}"`);
    expect(await say(`adopt ${BUILT_IN}`)).toContain('read-only');
    expect([...writes(story), ...runs(story)]).toEqual([]);
  });
});

test('scripts are sent byte for byte, whatever they hold', async () => {
  const story = await start({ via: 'slack' });
  const junk = Buffer.from([0, 0xff, 0xfe, 0x80, 0, 0, 1]).toString('base64');
  const name = '<!channel> ../a\n'.repeat(20);
  const odd = story.tenant.addRemediation({ displayName: name, detectionScriptContent: junk });
  for (const { id, detectionScriptContent, remediationScriptContent } of story.packages()) {
    const sent = await story.post('say', {
      as: 'viewer',
      via: 'slack',
      text: `remediation show ${id} --as files`,
    });
    const files = await Promise.all(
      sent
        .flatMap(({ files = [] }) => files)
        .map(async ({ url }) =>
          Buffer.from(await (await fetch(new URL(url, story.sandbox.url))).arrayBuffer()).toString(
            'base64',
          ),
        ),
    );
    expect(files).toEqual([detectionScriptContent, remediationScriptContent].filter(Boolean));
  }
  expect(story.audit().filter(({ action }) => action === 'remediation.scripts-sent')).toHaveLength(
    6,
  );
  expect((await story.say('viewer', `remediation lint ${odd}`)).text).toContain('Checked as');
  expect((await story.approved(`remediation adopt ${odd} --name odd`)).text).toContain('Completed');
});

test('one with no script is shown, and one with the mark of a request is not adopted', async () => {
  const story = await start();
  const say = async (text) => (await story.say('admin', `remediation ${text}`)).text;
  story.tenant.emptyRemediation(story.package(SPOOLER).id);
  expect(await say(`show ${SPOOLER}`)).toContain('Intune gives none');
  expect(await say(`report ${SPOOLER}`)).toContain('Results of');
  expect(await say(`lint ${SPOOLER}`)).toContain('gives no script');
  expect(await say(`show ${SPOOLER} --as files`)).toContain('gives no script');
  expect(await say(`adopt ${SPOOLER}`)).toContain('no readable detection script');

  await story.approved('remediation deploy fast-startup-off --name fix --on-demand');
  story.tenant.addRemediation({
    displayName: 'Copy',
    description: story.package('fix v1').description,
  });
  expect(await say('adopt Copy')).toContain('clean-up could delete it');
  expect(await say('adopt fix')).toContain('already manages');
});

test('any edit before the approval makes the card stale', async () => {
  const story = await start();
  const { id, assignments } = story.package(SPOOLER);
  const { tenant } = story;
  await story.say('admin', `remediation adopt ${id}`);
  const edits = [
    () => tenant.editRemediation(id, { remediationScriptContent: btoa('Remove-Item C:\\a') }),
    () => tenant.editRemediation(id, { runAsAccount: 'user' }),
    () => story.assign(SPOOLER, 'Kiosks', { exclude: true }),
    () => {
      tenant.removeRemediationAssignment(id, assignments[1].id);
      tenant.addRemediationAssignment(id, { target: assignments[1].target, runSchedule: HOURLY });
    },
    () => tenant.deleteRemediation(id),
  ];
  for (const edit of edits) {
    const card = story.last(/Approval needed/);
    edit();
    await story.click('approver', card, 'Approve');
    expect(story.now(card).text).toMatch(/changed after the card was posted|has been deleted/);
  }
  expect((await story.say('viewer', 'remediation list')).text).toContain('0 deployed');
});

test('All Devices and exclusions are watched, handed over and put back', async () => {
  const story = await start();
  const { id } = forEveryone(story);
  const { tenant } = story;
  const everyone = { '@odata.type': '#microsoft.graph.allLicensedUsersAssignmentTarget' };
  const users = tenant.addRemediationAssignment(id, { target: everyone, runSchedule: HOURLY });
  const before = essence(byId(story, id));
  await story.approved(`remediation adopt ${id} --name temp`);
  expect(writes(story)).toEqual([]);
  expect((await story.say('admin', `remediation adopt ${id} --name again`)).text).toContain(
    'already manages',
  );
  expect((await story.say('admin', `remediation adopt ${SPOOLER} --name TEMP`)).text).toContain(
    'another name',
  );

  await story.say('oncall', 'remediation rollback temp');
  expect(byId(story, id).assignments).toEqual([]);
  await story.approved('remediation rollback temp --to 1');
  expect(essence(byId(story, id))).toEqual(before);

  tenant.removeRemediationAssignment(id, users);
  tenant.editRemediation(id, { detectionScriptContent: btoa('exit 1') });
  await story.pass(2);
  expect(story.last(/^Alert/, 'alerts').text).toMatch(/All Users[\s\S]*Detection script/);
  await story.say('admin', 'drift restore temp');
  await story.approveLast(/Approval needed/);
  expect(byId(story, id).detectionScriptContent).toBe(before.detectionScriptContent);
  expect(essence(byId(story, id)).assignments).toEqual(before.assignments);
});

test('the next version keeps its settings, and a deleted original is made again', async () => {
  const story = await start();
  const { id, detectionScriptContent, assignments } = forEveryone(story);
  await story.approved(`remediation adopt ${id} --name temp`);
  expect((await sendNext(story, 'temp')).text).toMatch(/Only version 1 has\W+All Devices/);
  expect(story.package('temp v2').runAs32Bit).toBe(true);
  expect(story.assigned()['temp v2']).toEqual(['First', 'not Early Adopters']);
  for (const _ring of [1, 2]) await story.approved('advance temp');
  story.tenant.deleteRemediation(id);

  await story.say('oncall', 'remediation rollback temp');
  await story.approveLast(/Approval needed: restore/);
  const remade = story.package('temp v1');
  const plain = (all) => all.map(({ target, runSchedule }) => ({ target, runSchedule }));
  expect(remade.detectionScriptContent).toBe(detectionScriptContent);
  expect(plain(remade.assignments)).toEqual(plain(assignments));
});

test('a retired original is not deleted to make room', async () => {
  const story = await start();
  await story.approved(`remediation adopt ${SPOOLER} --name fix`);
  const deploy = (hours) =>
    story.deployAtOnce(
      `remediation deploy fast-startup-off --name fix --group First --schedule "every ${hours} hours"`,
    );
  for (const hours of [2, 3, 4]) await deploy(hours);
  for (let total = story.packages().length; total < 195; total++) story.tenant.addRemediation();
  await deploy(5);
  expect(story.package('fix v2')).toBeUndefined();
  expect(story.package(SPOOLER).assignments).toEqual([]);
});

test('the help desk runs what was approved for nobody, and nothing else', async () => {
  const story = await start();
  const say = async (text) => (await story.say('admin', `remediation ${text}`)).text;
  const DEPLOY = 'remediation deploy fast-startup-off --name fix';
  const run = (name, place) => say(`run ${name} ${deviceOf(story, place)}`);
  expect(await say('deploy fast-startup-off --on-demand --group First')).toContain('no effect');

  const card = await story.say('admin', `${DEPLOY} --on-demand --exclude Kiosks`);
  expect(card.text).toContain('one admin alone can run it');
  expect(await run('fix', 5)).toContain('no remediation named');
  await story.click('approver', card, 'Approve');
  expect(story.package('fix v1').assignments).toEqual([]);
  expect(await say(`diagnose fix ${deviceOf(story, 5)}`)).toContain('runs on demand');
  expect(await run('fix', 0)).toContain('Excluded by Kiosks');
  expect(await run('fix', 5)).toContain('to run fix, version 1');
  await story.say('oncall', 'remediation exclude fix Second');
  expect(await run('fix', 20)).toContain('Excluded by Second');

  await story.approved(`${DEPLOY} --purpose Again`);
  expect(story.package('fix v2').assignments).toEqual([]);
  story.tenant.editRemediation(story.package('fix v2').id, { runAs32Bit: true });
  expect(await run('fix', 6)).toContain('was edited in Intune');
  await story.say('oncall', 'remediation rollback fix');
  expect(await run('fix', 6)).toContain('is in force');
  await story.approveLast(/Approval needed: restore/);
  expect(await run('fix', 6)).toContain('to run fix, version 1');

  await story.approved('remediation adopt Resync the clock');
  expect(await run('Resync the clock', 7)).toContain('to run resync-the-clock, version 1');
  expect(runs(story)).toHaveLength(3);
});
