import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { median, percentile } from '../support/bench.js';
import { connect } from '../support/calls.js';
import { GIB, offerInstaller } from '../support/installer.js';
import { startWorld } from '../support/world.js';

const PER_SECOND = 50;
const LONGEST_RUN_MS = 300_000;
const HALT_AFTER_MS = 5000;
const IDLE_DISK = { slowestFlushMs: 50, forMs: 5000, patienceMs: 60_000 };
const PACKAGES = ['Bench.One', 'Bench.Two'];
const COMMANDS = ['jobs', 'search acme', 'status 1', 'rollouts', 'apps', 'show Acme.Pad', 'help'];
const PEOPLE = ['viewer', 'admin', 'lead'];
const PLATFORMS = ['teams', 'slack'];

const pick = (list, turn) => list[turn % list.length];

export async function measure(bench) {
  const world = await startWorld(bench, {
    realTime: true,
    // Intune's storage shares the bot's disk only here. It still writes every byte to it.
    writesThrough: true,
    prepare: (early) => offerInstaller(early, PACKAGES, GIB),
  });
  const { sandbox } = world;
  const acks = sendFromOwnProcess(bench, sandbox);
  const rollout = await world.say('admin', 'publish Acme.Pad --rings standard');
  await world.click('approver', rollout, 'Approve');
  const cards = [];
  for (const id of PACKAGES) cards.push(await world.say('admin', `publish ${id}`));
  const send = (turn) =>
    sandbox[pick(PLATFORMS, turn)].send({ as: pick(PEOPLE, turn), text: pick(COMMANDS, turn) });
  for (let turn = 0; turn < PLATFORMS.length * COMMANDS.length; turn++) await send(turn);

  bench.figure('waited for an idle disk', await awaitIdleDisk(bench), 's');
  world.stopWaiting();
  acks.length = 0;
  const isPublished = () =>
    cards.every(({ id }) => sandbox.history(id).at(-1).includes('Published'));
  let haltMs;
  const run = await world.metered(async () => {
    for (const card of cards) await world.click('approver', card, 'Approve');
    [haltMs] = await Promise.all([timeHalt(world), sendSteadily(send, isPublished)]);
  });
  await world.settle();
  for (const card of cards) world.verifyShows(card, 'Published');

  const refused = acks.filter(({ status }) => status >= 300);
  if (refused.length > 0) throw new Error(`Not acknowledged: ${JSON.stringify(refused)}`);
  const times = acks.map(({ milliseconds }) => milliseconds);
  bench.figure('two publishes of 1 GiB at once', run.seconds, 's');
  bench.figure(`${times.length} commands meanwhile`, times.length / run.seconds, 'a second');
  bench.figure('acknowledgement, median', median(times), 'ms');
  bench.figure('acknowledgement, p99', percentile(times, 0.99), 'ms', { atMost: 100 });
  bench.figure('acknowledgement, slowest', Math.max(...times), 'ms', { atMost: 3000 });
  bench.figure("longest stall of the bot's event loop", run.longestStallMs, 'ms');
  bench.figure('halt, until its answer shows', haltMs, 'ms');
}

/** A virtual machine's disk can stall for many seconds after earlier work has freed gigabytes. */
async function awaitIdleDisk(bench) {
  const { slowestFlushMs, forMs, patienceMs } = IDLE_DISK;
  await using file = await open(join(bench.newFolder(), 'probe'), 'w');
  const started = performance.now();
  let idleSince = started;
  while (performance.now() < Math.min(idleSince + forMs, started + patienceMs)) {
    const asked = performance.now();
    await file.write('probe', 0);
    await file.datasync();
    if (performance.now() - asked > slowestFlushMs) idleSince = performance.now();
    await delay(10);
  }
  return (performance.now() - started) / 1000;
}

/** Gives a list that gains each answer. */
function sendFromOwnProcess(bench, sandbox) {
  const sender = bench.fork(new URL('../support/sender-process.js', import.meta.url), []);
  bench.onClose(() => sender.disconnect());
  const call = connect(sender, {});
  const acks = [];
  const { link } = sandbox.teams.stage;
  link.post = async (path, headers, body) => {
    const answer = await call('post', { url: link.attached().url + path, headers, body });
    acks.push(answer);
    return answer;
  };
  return acks;
}

/** Keeps to the timetable however slow the answers are, as separate people would. */
async function sendSteadily(send, isDone) {
  const started = performance.now();
  const sent = [];
  while (!isDone() && performance.now() - started < LONGEST_RUN_MS) {
    while (sent.length <= ((performance.now() - started) * PER_SECOND) / 1000)
      sent.push(send(sent.length).catch((error) => error));
    await delay(1000 / PER_SECOND / 2);
  }
  const failure = (await Promise.all(sent)).find((result) => result instanceof Error);
  if (failure) throw failure;
}

async function timeHalt({ sandbox }) {
  await delay(HALT_AFTER_MS);
  const started = performance.now();
  // Nothing else is said in this conversation, so whatever appears there is the answer.
  await sandbox.teams.send({ as: 'oncall', text: 'halt 1', channel: 'dm' });
  while (performance.now() - started < LONGEST_RUN_MS) {
    const answer = sandbox.messages().find(({ channel }) => channel === 'dm');
    if (answer && !/halted/i.test(answer.text)) throw new Error(`halt answered: ${answer.text}`);
    if (answer) return performance.now() - started;
    await delay(20);
  }
  throw new Error('halt was never answered.');
}
