import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { StateFile } from '../../../dist/infra/sandbox/state-file.js';
import { MB } from '../support/installer.js';
import { startWorld } from '../support/world.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const ROLLOUTS = 50;
/** The open ring of each five rollouts. These groups hold 1%, 9% and all of the fleet. */
const MIX = ['IT Pilot', 'IT Pilot', 'Early Adopters', 'Early Adopters', 'Whole fleet'];
const FAILING = 0.02;

export async function measure(bench) {
  // This tenant is never restarted, and saving its fleet before every change would take minutes.
  const { save } = StateFile.prototype;
  StateFile.prototype.save = () => undefined;
  bench.onClose(() => Object.assign(StateFile.prototype, { save }));

  if (bench.large) return void (await measureFleet(bench, 500_000, 1000));
  const small = await measureFleet(bench, 10_000, 500);
  const large = await measureFleet(bench, 100_000, 500);
  const linear = { atMost: 10 };
  bench.figure('ten times the devices: CPU time, cold', large.cpu / small.cpu, '×', linear);
  bench.figure('ten times the devices: peak memory', large.peak / small.peak, '×', linear);
}

async function measureFleet(bench, devices, mostMegabytes) {
  const world = await startWorld(bench, { devices, prepare });
  world.sandbox.tenant.setFleet({ group: 'Production', fail: FAILING });
  const cards = [];
  for (let index = 0; index < ROLLOUTS; index++) {
    const template = `ring-${index % MIX.length}`;
    cards.push(await world.say('admin', `publish Bench.App${index} --rings ${template}`, 'slack'));
  }
  for (const card of cards) await world.click('approver', card, 'Approve');
  const { tenant } = world.sandbox;
  tenant.setGroupMember('Whole fleet', tenant.groupId('Production'), true);
  world.overlapWaits = true;

  const fleet = `${devices.toLocaleString('en')} devices`;
  const peaks = [];
  async function measureTick(name, after) {
    const run = await tick(world, after);
    bench.figure(`${fleet}, ${name}: tick`, run.tickSeconds, 's', { under: 300 });
    bench.figure('  Graph calls', run.calls, 'calls');
    bench.figure('  export jobs', run.exports, 'jobs');
    bench.figure('  answered with 429', run.throttled, 'calls', { atMost: 0 });
    bench.figure("  the bot's CPU time", run.cpuSeconds, 's');
    bench.figure("  longest stall of the bot's event loop", run.longestStallMs, 'ms');
    bench.figure('  peak memory', run.peakBytes / MB, 'MB');
    peaks.push(run.peakBytes);
    return run;
  }

  // After 6 hours everything shared has expired, and devices are still reporting.
  const cold = await measureTick('cold', 6 * HOUR);
  await measureTick('warm, totals moving', 5 * MINUTE);
  // By then nine devices in ten have reported, which is what memory must hold.
  world.sandbox.clock.skip(3 * HOUR);
  // With the fleet switched off, the last reports arrive and then the totals stand still.
  tenant.setFleet({ group: 'Production', silent: 1 });
  await measureTick('cold, most have reported', 6 * HOUR);
  await measureTick('warm, totals still', 5 * MINUTE);

  const peak = Math.max(...peaks);
  bench.figure(`${fleet}: peak memory`, peak / MB, 'MB', { under: mostMegabytes });
  const stored = storedRollouts(world);
  const results = stored.reduce((sum, { ring }) => sum + ring.succeeded + ring.failed, 0);
  bench.figure(`${fleet}: finished installs counted`, results, 'devices');
  const largest = Math.max(...stored.map(({ bytes }) => bytes));
  bench.figure(`${fleet}: largest stored rollout`, largest / 1000, 'kB');
  await world.close();
  return { cpu: cold.cpuSeconds, peak };
}

function prepare({ config, sandbox }) {
  config.limits = { commandsPerMinute: 1000 };
  // Small until the rollouts are open, because every plan counts the members of its groups.
  for (const displayName of ['Whole fleet', 'Later'])
    sandbox.tenant.addGroup({ displayName, members: [sandbox.tenant.groupId('IT Pilot')] });
  for (const [index, group] of MIX.entries()) {
    const rings = [
      { name: 'Open', groups: [group], delay: 0 },
      { name: 'Later', groups: ['Later'], delay: 30 },
    ];
    config.templates[`ring-${index}`] = { rings };
  }
  for (let index = 0; index < ROLLOUTS; index++)
    sandbox.catalogue.addPackage({ id: `Bench.App${index}`, version: '1.0', type: 'inno' });
}

/** Its length is by the shared clock, and so includes every wait for the throttle. */
async function tick(world, after) {
  const { clock, tenant } = world.sandbox;
  clock.skip(after);
  // The fleet's check-ins are simulated when someone looks, and are no part of the tick.
  tenant.installedVersions('Bench.App0');
  tenant.requests.length = 0;
  const started = clock.now();
  const run = await world.metered(world.settle);
  const tickSeconds = (clock.now() - started) / 1000;
  const checked = storedRollouts(world).filter(
    ({ checkedAt, ring, isReadable }) => new Date(checkedAt) >= started && ring && isReadable,
  );
  if (checked.length !== ROLLOUTS) throw new Error(`Only ${checked.length} rollouts were checked.`);
  const calls = tenant.requests.filter(({ path }) => !path.startsWith('/storage/'));
  return {
    ...run,
    tickSeconds,
    calls: calls.length,
    exports: calls.filter(({ path }) => path.endsWith('/exportJobs')).length,
    throttled: calls.filter(({ status }) => status === 429).length,
  };
}

function storedRollouts({ config }) {
  const db = new DatabaseSync(join(config.dataDir, 'ringwarden.db'));
  const rows = db.prepare("select checked_at, progress from rollouts where state = 'active'").all();
  db.close();
  return rows.map(({ checked_at: checkedAt, progress }) => {
    const { rings, unreadable } = JSON.parse(progress);
    return { checkedAt, ring: rings[0].evidence, isReadable: !unreadable, bytes: progress.length };
  });
}
