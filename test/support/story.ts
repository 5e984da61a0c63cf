import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { parseConfig } from '../../bot/cli/config.js';
import { sandboxConfig, startSandboxBot } from '../../bot/cli/sandbox-bot.js';
import { startBot } from '../../bot/cli/start-bot.js';
import { PLATFORMS } from '../../core/base/platforms.js';
import { startSandbox } from '../../infra/sandbox/index.js';
import { createDatabase, likeSqlite } from './postgres.js';
import { quickFolder, tools } from './tools.js';

export { PLATFORMS };

/** Each process paces only itself, so several together can meet a 429, which they then obey. */
export const isThrottling = ({ problem }) => problem.startsWith('ratelimited');

/**
 * The real bot against the stand-ins, driven over the sandbox's routes. When the test ends it also
 * checks that no stand-in rejected a payload, and that the bot logged no error it did not expect.
 */
export async function startStory({
  via = 'teams',
  configure,
  postgres = tools.storyDatabase,
  role,
  ...options
} = {}) {
  // On a disk, a story would spend much of its time waiting for commits to be flushed.
  const dataDir = quickFolder();
  const sandbox = await startSandbox({ dataDir, isTemporary: true, devices: 200, ...options });
  const logs = [];
  const log = pino({ level: 'info' }, { write: (line) => logs.push(JSON.parse(line)) });
  const config = sandboxConfig(sandbox, dataDir);
  if (postgres) config.database = { kind: 'postgres', url: createDatabase(postgres) };
  configure?.(config, sandbox);
  let bot = await startSandboxBot(sandbox, config, log, role);
  let expectedErrors = /$^/;
  let isOver = false;
  let hasReplicas = false;

  async function end() {
    if (isOver) return;
    isOver = true;
    sandbox.tenant.faults.clear();
    await bot.stop();
    await sandbox.close();
  }

  onTestFinished(async () => {
    await end();
    expect(sandbox.violations.filter((one) => !(hasReplicas && isThrottling(one)))).toEqual([]);
    expect(logs.filter(({ level, msg }) => level >= 50 && !expectedErrors.test(msg))).toEqual([]);
  });

  /** Gives the messages that the call added. */
  async function post(route, body) {
    const before = new Set(sandbox.messages().map(({ id }) => id));
    const response = await fetch(`${sandbox.url}/sandbox/${route}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    const answer = await response.text();
    if (!response.ok) throw new Error(`${route} answered ${response.status}: ${answer}`);
    return sandbox.messages().filter(({ id }) => !before.has(id));
  }

  function database(work) {
    const db = postgres
      ? likeSqlite(postgres, config.database.url)
      : new DatabaseSync(join(config.dataDir, 'ringwarden.db'));
    try {
      return work(db);
    } finally {
      db.close();
    }
  }

  const story = {
    sandbox,
    tenant: sandbox.tenant,
    catalogue: sandbox.catalogue,
    config,
    logs,
    /** The bot's own address. */
    url: () => bot.url,
    post,
    database,
    /** Stops the bot and the stand-ins before the test ends. */
    end,
    /** Each gives the bot's newest answer, if it made one. */
    say: async (as, text, more) => (await post('say', { as, via, text, ...more })).at(-1),
    click: async (as, message, button, more) =>
      (await post('click', { as, message: message.id, button, ...more })).at(-1),
    pass: (hours) => post('clock', { hours }),
    /** A message as it stands now. */
    now: (message) => sandbox.messages().find(({ id }) => id === message.id),
    apps: () => sandbox.tenant.snapshot().apps,
    /** Without the rows that seeding the sandbox's template writes. */
    audit: () =>
      database((db) =>
        db
          .prepare(
            "select * from audit where not (actor_id = 'ringwarden' and action like 'template.%') order by id",
          )
          .all(),
      ),
    expectErrors(pattern) {
      expectedErrors = pattern;
    },
    /** Asks as the admin, approves as the approver, and gives the card as it ends up. */
    async approved(command) {
      const card = await story.say('admin', command);
      expect(card.text).toContain('Approval needed');
      await story.click('approver', card, 'Approve');
      return story.now(card);
    },
    /** Starts another replica beside the bot. */
    async addWorker(changes = {}) {
      hasReplicas = true;
      const { clock, paceClock } = sandbox;
      const parts = { clock, paceClock, log: pino({ enabled: false }), role: 'worker' };
      const worker = await startBot(parseConfig({ ...config, ...changes }), parts);
      onTestFinished(() => worker.stop());
      return worker;
    },
    async restart(whileDown) {
      await bot.stop();
      await whileDown?.();
      bot = await startSandboxBot(sandbox, config, log, role);
      await bot.settle();
    },
  };
  return story;
}
