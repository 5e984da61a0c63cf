import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { PEOPLE } from '../../../dist/infra/sandbox/people.js';
import { median } from '../support/bench.js';
import { MB } from '../support/installer.js';
import { startWorld } from '../support/world.js';

const RUNS = 15;
const TRACKS = 500;
const WAITING = 25;
/** Each with words that its answer must hold. */
const COMMANDS = {
  'status 1': 'IT Pilot',
  'status Acme.Pad': 'IT Pilot',
  rollouts: 'Acme Pad',
  jobs: 'Acme Pad',
  apps: 'Acme Pad',
  'apps pad': 'Acme Pad',
  pending: 'Acme Pad',
  updates: 'Acme Pad',
  activity: 'Page 1 of',
  'activity --period 24h': 'Page 1 of',
  'activity --period all': 'Page 1 of',
  'activity --period all --state active': '1 active entry',
  'activity --period all --state paused': 'no paused entries',
  'activity --period all --state failed': 'Failed',
  'activity --period all --state up-to-date': 'Page 1 of',
  'activity --period all --text bench.app77': 'Acme Pad',
  'activity --period all --text nowhere': 'no entries',
  'activity acme pad --period all --page 2000': 'Acme Pad',
  'activity --period all --dismissed': 'Page 1 of',
  'audit --period all': 'Page 1 of',
  'audit --period all --person admin --app bench.app77': 'Bench.App77',
};

export async function measure(bench) {
  const small = await measureHistory(bench, 10_000, { withCleanup: true });
  const large = await measureHistory(bench, 100_000);
  const linear = { atMost: 10 };
  bench.figure('ten times the rows: time, all commands', large.time / small.time, '×', linear);
  bench.figure('ten times the rows: peak memory', large.peak / small.peak, '×', linear);
}

async function measureHistory(bench, rows, { withCleanup = false } = {}) {
  const world = await startWorld(bench, {
    prepare: ({ config }) => Object.assign(config, { limits: { commandsPerMinute: 1000 } }),
  });
  const card = await world.say('admin', 'publish Acme.Pad --rings standard');
  await world.click('approver', card, 'Approve');
  const viewer = PEOPLE.find(({ key }) => key === 'viewer').entraId;
  const now = world.sandbox.clock.now().toISOString();
  addHistory(join(world.config.dataDir, 'ringwarden.db'), rows, { viewer, now });

  const size = `${rows.toLocaleString('en')} rows`;
  let time = 0;
  let peakBytes = 0;
  let lastId = card.id;
  for (const [command, words] of Object.entries(COMMANDS)) {
    const times = [];
    const run = await world.metered(async () => {
      while (times.length < RUNS) {
        const started = performance.now();
        await world.post('say', { as: 'viewer', via: 'slack', text: command });
        times.push(performance.now() - started);
        // Not timed: this copies the whole transcript, which grows with every run.
        const answer = world.sandbox.messages().at(-1);
        world.verifyShows(answer, words);
        if (answer.id === lastId) throw new Error(`"${command}" got no answer`);
        lastId = answer.id;
      }
    });
    const target = /^(status|activity)/.test(command) ? { under: 100 } : {};
    bench.figure(`${size}: ${command}`, median(times), 'ms', target);
    bench.figure("  the bot's CPU time", (run.cpuSeconds * 1000) / RUNS, 'ms');
    time += median(times);
    peakBytes = Math.max(peakBytes, run.peakBytes);
  }
  bench.figure(`${size}: peak memory`, peakBytes / MB, 'MB');
  if (withCleanup) await measureCleanup(bench, world, size);
  await world.close();
  return { time, peak: peakBytes };
}

async function measureCleanup(bench, world, size) {
  const steps = { cleanup: 'Cleanup preview', 'cleanup confirm': 'Cleanup removed 9,' };
  for (const [command, words] of Object.entries(steps)) {
    const run = await world.metered(async () =>
      world.verifyShows(await world.say('admin', command, 'slack'), words),
    );
    bench.figure(`${size}: ${command}`, run.seconds, 's');
    bench.figure('  its longest stall', run.longestStallMs, 'ms');
  }
}

/**
 * Copies of the one real rollout, finished and older. Every tenth published a version, and the
 * viewer has dismissed another tenth.
 */
function addHistory(path, rows, { viewer, now }) {
  const db = new DatabaseSync(path);
  function copy(table, count, changes, where = 'true') {
    const columns = db.prepare(`select name from pragma_table_info('${table}')`).all();
    const values = columns.map(({ name }) => changes[name] ?? `one.${name}`);
    db.exec(`with recursive numbers(n) as (select 2 union all select n + 1 from numbers where n < ${count})
      insert into ${table} select ${values} from numbers, (select * from ${table} limit 1) one where ${where}`);
  }
  const track = `(n / 10 % ${TRACKS} + 1)`;
  const app = `'Bench.App' || ${track}`;
  const then = "strftime('%Y-%m-%dT%H:%M:%fZ', '2020-01-01', n || ' minutes')";
  const never = "'2200-01-01T00:00:00.000Z'";
  const isDone = `n <= ${rows}`;
  db.exec('pragma busy_timeout = 5000; begin immediate');
  copy('requests', rows + WAITING, {
    id: 'n',
    subject: app,
    claim: 'null',
    // No list reads an old plan or checkpoint, and each can take 150 kB.
    plan: `iif(${isDone}, '{}', one.plan)`,
    state: `iif(${isDone}, one.state, 'pending')`,
    expires_at: never,
  });
  copy('jobs', rows, {
    id: 'n',
    state: "iif(n % 97 = 0, 'failed', one.state)",
    updated_at: then,
    checkpoint: `iif(n > ${rows - 200}, one.checkpoint, '{}')`,
  });
  copy('tracks', TRACKS, {
    id: 'n',
    variant: 'n',
    current_id: '(n - 1) * 10',
    package_id: "'Bench.App' || n",
    check_due_at: never,
  });
  copy('apps', rows, { request_id: 'n', track_id: track, published_at: then }, 'n % 10 = 0');
  copy('rollouts', rows, {
    id: 'n',
    subject: app,
    lane: `'app:' || ${track}`,
    state: "'completed'",
    progress: "json_set(one.progress, '$.retired', json('true'))",
    started_at: then,
  });
  copy('cards', rows, { id: 'null', topic: "'request:' || n" });
  copy('timeline', rows, {
    id: 'n',
    status: "iif(n % 97 = 0, 'failed', 'completed')",
    changed_at: `strftime('%Y-%m-%dT%H:%M:%fZ', '${now}', ((n - ${rows}) * 30) || ' minutes')`,
    words: `lower(${app}) || ' ' || one.words`,
  });
  copy('audit', rows, {
    id: 'n + 1000',
    subject: app,
    actor_id: "'admin'",
    actor_name: "'Admin'",
    action: "'style.changed'",
  });
  db.exec(`insert into dismissals select id, '${viewer}' from timeline where id % 10 = 5`);
  db.exec('commit; pragma wal_checkpoint(truncate)');
  db.close();
}
