import { describe, expect, test } from 'vitest';
import { PLATFORMS, startStory } from '../support/story.js';
import { skip } from './remediations-support.js';

const ON_DEMAND = /initiateOnDemand/;
const [PILOT, EARLY] = ['LT-00001', 'WS-00003'];

const deploy = (story, options) =>
  story.approved(`remediation deploy storage-cleanup --schedule hourly ${options}`);
const diagnose = async (story, device) =>
  (await story.say('viewer', `remediation diagnose storage-cleanup ${device}`)).text;
const run = async (story, device, as = 'admin') =>
  (await story.say(as, `remediation run storage-cleanup ${device}`)).text;
const demands = (story) => story.tenant.requests.filter(({ path }) => ON_DEMAND.test(path));

async function exported(story, card, button) {
  let sent = await story.post('click', { as: 'viewer', message: card.id, button });
  const consent = sent.find(({ buttons }) => buttons.includes('Allow'));
  if (consent)
    sent = await story.post('click', { as: 'viewer', message: consent.id, button: 'Allow' });
  const [file] = sent.flatMap(({ files = [] }) => files);
  const response = await fetch(story.sandbox.url + file.url);
  return { name: file.name, text: Buffer.from(await response.arrayBuffer()).toString() };
}

describe.each(PLATFORMS)('%s', (via) => {
  test('reports and exports results, also once Intune has dropped them', async () => {
    const story = await startStory({ via });
    await deploy(story, '--group Production');
    const report = () => story.say('viewer', 'remediation report storage-cleanup');
    expect((await report()).text).toContain('No device has reported yet');
    await skip(story, 12 * 24);

    const card = await report();
    const [{ runSummary }] = story.tenant.snapshot().remediations;
    const freeing =
      runSummary.issueRemediatedCumulativeDeviceCount + runSummary.issueReoccurredDeviceCount;
    expect(card.text).toContain('200 devices reported');
    expect(card.text).toContain(
      `${runSummary.issueReoccurredDeviceCount} × ISSUE storage-cleanup state=noncompliant freedMB=#`,
    );
    const csv = await exported(story, card, 'Export CSV');
    const rows = csv.text.trimEnd().split('\r\n').slice(1);
    const gigabytes = rows.reduce((sum, row) => sum + Number(row.split(',')[3]), 0) / 1024;
    expect(csv.name).toMatch(/^storage-cleanup-v1-[\d-]+\.csv$/);
    expect(rows).toHaveLength(200);
    expect(card.text).toContain(`${Number(gigabytes.toFixed(1))} GB on ${freeing} devices`);
    expect((await exported(story, card, 'Export HTML')).text).toContain(`<td>${PILOT}</td>`);

    await story.say('admin', 'remediation rollback storage-cleanup');
    await skip(story, 12 * 24);
    expect(story.tenant.runningRemediations('Production')).toEqual({});
    expect((await report()).text).toContain('200 results that Intune has dropped');
    expect(await run(story, PILOT)).toContain('No version of "storage-cleanup" is in force');
  });

  test('runs on one device, one request at a time', async () => {
    const story = await startStory({ via });
    await deploy(story, '--rings standard');
    expect(await diagnose(story, PILOT)).toContain('fetch policy only every eight hours');
    expect(await diagnose(story, EARLY)).toContain('Its ring, Early Adopters, has not opened yet');
    expect(await run(story, PILOT, 'viewer')).toContain('not allowed');
    expect(await run(story, EARLY)).toContain('In none of the assigned groups');
    expect(await run(story, PILOT)).toContain(`Asked ${PILOT} to run storage-cleanup, version 1`);
    expect(await run(story, PILOT)).toContain('has already asked');
    expect(demands(story)).toHaveLength(1);
    expect(story.audit().filter(({ action }) => action === 'remediation.run')).toHaveLength(1);

    await story.pass(0.75);
    expect(await diagnose(story, PILOT)).toContain(`has reported from ${PILOT}`);
    expect(await run(story, PILOT)).toContain('Asked');
  });
});

test('diagnose names each obstacle, and tells a delay from a fault', async () => {
  const story = await startStory({ devices: 610 });
  await deploy(story, '--group Production --exclude "Early Adopters" --filter Laptops');
  for (const [device, finding] of [
    ['BYOD-00601', 'Next step: Join the device to Entra'],
    ['HOME-00602', 'Next step: Upgrade it to Pro'],
    ['DEFENDER-01', 'Next step: Enrol it in Intune'],
    ['LT-00010', '✗ Excluded by Early Adopters'],
    [EARLY, '✗ It does not match the include filter "Laptops"'],
    ['nobody', 'Intune has no device "nobody"'],
    ['', 'needs a remediation and a device'],
  ]) {
    expect(await diagnose(story, device)).toContain(finding);
  }
  await skip(story, 3 * 24);
  const healthy = await diagnose(story, PILOT);
  expect(healthy).toContain('reported only every seven days');
  expect(healthy).toMatch(/Next step: None.*cannot see: licences/s);

  story.tenant.setFleet({ group: 'IT Pilot', fail: 1 });
  await skip(story, 3);
  expect(await diagnose(story, PILOT)).toContain('✗ Script error');
  story.tenant.setFleet({ group: 'IT Pilot', silent: 1 });
  await skip(story, 8 * 24);
  expect(await diagnose(story, PILOT)).toMatch(/Next step: Switch the device on.*is overdue/s);
});

test('run frees the device after a refusal, never repeats a lost request, and refuses an edited script', async () => {
  const story = await startStory();
  await deploy(story, '--group "IT Pilot"');
  story.tenant.faults.add({ path: ON_DEMAND, status: 403 });
  expect(await run(story, PILOT)).toContain('PrivilegedOperations.All');
  story.tenant.faults.add({ path: ON_DEMAND, status: 504, afterEffect: true });
  expect(await run(story, PILOT)).toContain('May have asked');

  const [{ id }] = story.tenant.snapshot().remediations;
  story.tenant.editRemediation(id, { remediationScriptContent: btoa('exit 0') });
  expect(await run(story, 'LT-00002')).toContain('was edited in Intune');
  expect(demands(story)).toHaveLength(2);
});

test('what a device printed stays text in an export', async () => {
  const story = await startStory({ via: 'slack' });
  await deploy(story, '--group "IT Pilot"');
  await skip(story, 24);
  await story.say('admin', 'remediation rollback storage-cleanup');
  await skip(story, 24);
  story.database((db) => {
    const [state] = JSON.parse(
      db.prepare('select saved_results from script_packages').get().saved_results,
    );
    const printed = {
      deviceName: '=1+1',
      preRemediationDetectionScriptOutput: '<b>"Blåbær";@x</b>',
    };
    db.prepare('update script_packages set saved_results = ?').run(
      JSON.stringify([{ ...state, ...printed }]),
    );
  });
  const card = await story.say('viewer', 'remediation report storage-cleanup');
  expect((await exported(story, card, 'Export CSV')).text).toMatch(
    /^\uFEFF"Device",.*\r\n"'=1\+1",.*,"<b>""Blåbær"";@x<\/b>",/,
  );
  const { text } = await exported(story, card, 'Export HTML');
  expect(text).toContain('&lt;b&gt;&quot;Blåbær');
  expect(text).not.toContain('<b>');
});
