// What the rest of the bot relies on, asked of the embedded parts and of the real ones alike.

import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { openDatabase, openFiles } from '../../bot/cli/open-storage.js';
import { systemClock } from '../../core/base/clock.js';
import { audit, RINGWARDEN } from '../../core/store/audit.js';
import { hashOf, verifyChain } from '../../core/store/audit-chain.js';
import { migrate, SCHEMA_VERSION } from '../../core/store/migrations/index.js';
import { readSetting, writeSetting } from '../../core/store/settings.js';
import { Store } from '../../core/store/store.js';
import { createDatabase } from '../support/postgres.js';
import { scratchFolder } from '../support/tools.js';
import { NO_POSTGRES, newStorage, PATIENTLY, useServers } from './support.js';

const servers = useServers();
const { signal } = new AbortController();

describe.each(['sqlite', 'postgres'])('the database, on %s', (kind) => {
  const it = test.skipIf(kind === 'postgres' && NO_POSTGRES);

  /** Two replicas' stores on one new database. */
  async function replicas(term = 60_000) {
    const url = kind === 'postgres' && createDatabase(servers.postgres.server);
    const config = {
      dataDir: scratchFolder(),
      database: { kind, url },
      work: { leaseSeconds: 20 },
    };
    const database = await openDatabase(config);
    // SQLite blocks its thread on a lock, so only the fault run can give it two connections.
    const other = url ? await openDatabase(config) : database;
    onTestFinished(() =>
      Promise.all([...new Set([database, other])].map(({ db }) => db.destroy())),
    );
    await Promise.all([migrate(database), migrate(other)]);
    const [a, b] = [database, other].map((one) => new Store(one, systemClock, { term, signal }));
    const run = (statement) => sql.raw(statement).execute(database.db);
    return { a, b, config, database, run };
  }
  const put = (store, value) => store.write((tx) => writeSetting(tx, 'key', value));
  const get = (db) => readSetting(db, 'key', z.unknown());

  it('takes write transactions one at a time, across replicas', async () => {
    const { a, b } = await replicas();
    const add = (store) =>
      store.write(async (tx) => {
        await writeSetting(tx, 'key', ((await get(tx.db)) ?? 0) + 1);
        await audit(tx, { actor: RINGWARDEN, action: 'added', subject: '' });
      });
    await Promise.all(Array.from({ length: 40 }, (_, index) => add(index % 2 ? a : b)));
    expect(await get(a.db)).toBe(40);
    expect(await verifyChain(a.db)).toMatchObject({ rows: 40, findings: [] });
  });

  it('keeps nothing of a transaction that throws', async () => {
    const { a } = await replicas();
    const failing = a.write(async (tx) => {
      await writeSetting(tx, 'key', 1);
      throw new Error('halfway');
    });
    await expect(failing).rejects.toThrow('halfway');
    expect(await get(a.db)).toBeUndefined();
  });

  it('answers a repeated query rightly after a failure, and after its table changed', async () => {
    const { run } = await replicas();
    await run('create table pets (name text primary key)');
    await run("insert into pets values ('cat')");
    await expect(run("insert into pets values ('cat')")).rejects.toThrow(/unique/i);
    await run('delete from pets');
    await run("insert into pets values ('cat')");
    expect((await run('select * from pets')).rows).toEqual([{ name: 'cat' }]);
    await run('alter table pets add column legs integer default 4');
    expect((await run('select * from pets')).rows).toEqual([{ name: 'cat', legs: 4 }]);
  });

  test.runIf(kind === 'sqlite')('ends a write only once its log is on the disk', async () => {
    const { a, config } = await replicas();
    const log = await open(join(config.dataDir, 'ringwarden.db-wal'));
    const flushed = [];
    const disk = vi
      .spyOn(Object.getPrototypeOf(log), 'datasync')
      .mockImplementation(async function () {
        flushed.push((await this.stat()).ino);
        throw Object.assign(new Error('failed'), { code: 'EIO' });
      });
    onTestFinished(() => disk.mockRestore());
    onTestFinished(() => log.close());
    await a.jot((tx) => writeSetting(tx, 'key', 1));
    await expect(put(a, 2)).rejects.toThrow('its disk failed with EIO');
    await expect(a.leases.alone('one', () => put(a, 3))).rejects.toThrow('its disk failed');
    const { ino } = await log.stat();
    expect(flushed).toEqual([ino, ino]);
    disk.mockRestore();
    await Promise.all([put(a, 4), put(a, 5)]);
    expect(await get(a.db)).toBe(5);
  });

  it('keeps any text, and hashes what it kept', async () => {
    const { a } = await replicas();
    const subject = "Blåbær 帳 😀 O'Neil \0 \ud83d end";
    await a.write((tx) =>
      audit(tx, { actor: RINGWARDEN, action: 'x', subject, detail: { subject } }),
    );
    const [row] = await a.db.selectFrom('audit').selectAll().execute();
    expect(row.subject).toBe("Blåbær 帳 😀 O'Neil \uFFFD \uFFFD end");
    expect(JSON.parse(row.detail)).toEqual({ subject });
    expect((await verifyChain(a.db)).findings).toEqual([]);
  });

  it('refuses a database from a newer release, at the start and while running', async () => {
    const { a, database, run } = await replicas();
    await run(`insert into migrations values (${SCHEMA_VERSION + 1})`);
    for (const use of [
      () => migrate(database),
      () => put(a, 1),
      () => a.check(),
      () => a.leases.take('x'),
    ])
      await expect(use()).rejects.toThrow('from a newer release');
    expect(await get(a.db)).toBeUndefined();
  });

  it('undoes all of an upgrade that fails', async () => {
    const { database, run } = await replicas();
    await run('delete from migrations where number >= 4');
    await run('drop table leases');
    await expect(migrate(database)).rejects.toThrow(/could not be brought up to date.*inbox/);
    await expect(run('select * from leases')).rejects.toThrow('leases');
  });

  it('gives a lease to one replica, past its term, and then to the next', async () => {
    const { a, b } = await replicas(2_000);
    const taken = await Promise.all([a, b, a, b].map((store) => store.leases.take('job')));
    expect(taken.filter(Boolean)).toHaveLength(1);
    await taken.find(Boolean).run(async () => {
      await delay(2_200);
      expect(await b.leases.take('job')).toBeUndefined();
      await put(a, 'still mine');
    });
    expect(await b.leases.alone('job', () => put(b, 'next'))).toBe(true);
    expect(await a.leases.live()).toEqual(new Map());
  });

  it('lets a replica that lost its lease write nothing, nor free the new owner’s', async () => {
    const { a, b, run } = await replicas();
    const old = await a.leases.take('job');
    await run('update leases set expires_at = 0');
    const next = await b.leases.take('job');
    await expect(old.run(() => put(a, 'late'))).rejects.toMatchObject({ code: 'lease-lost' });
    expect(old.signal.aborted).toBe(true);
    expect(await get(a.db)).toBeUndefined();
    await next.run(() => put(b, 'new'));
    expect(await get(a.db)).toBe('new');
  });

  it.each([
    ['was taken away', 'delete from leases'],
    ['cannot be renewed', 'alter table leases rename to elsewhere'],
  ])('aborts work whose lease %s, before it next writes', async (_how, statement) => {
    const { a, run } = await replicas(1_000);
    await a.leases.alone('job', async (lease) => {
      await run(statement);
      await expect.poll(() => lease.signal.aborted, PATIENTLY).toBe(true);
    });
    expect(a.leases.lost).toBe(1);
  });

  it('does not wait for a dead process on this machine, but does for one elsewhere', async () => {
    const { a, b, run } = await replicas();
    const old = await Promise.all(['here', 'elsewhere'].map((name) => a.leases.take(name)));
    await run(`update leases set pid = ${spawnSync(process.execPath, ['-v']).pid}`);
    await run("update leases set machine = 'another' where name = 'elsewhere'");
    const nothing = async () => undefined;
    expect(await b.leases.alone('here', nothing)).toBe(true);
    expect(await b.leases.alone('elsewhere', nothing)).toBe(false);
    for (const lease of old) await lease.run(nothing);
  });

  describe('the audit log', () => {
    const add = (store) =>
      store.write((tx) => audit(tx, { actor: RINGWARDEN, action: 'did', subject: 'it' }));
    async function fiveRows() {
      const all = await replicas();
      for (let row = 0; row < 5; row++) await add(all.a);
      const unguard = async () => {
        if (kind === 'postgres') return all.run('alter table audit disable trigger user');
        for (const change of ['update', 'delete']) await all.run(`drop trigger audit_no_${change}`);
      };
      return { ...all, unguard };
    }

    it('is append-only', async () => {
      const { run } = await fiveRows();
      const third =
        kind === 'postgres' ? 'truncate audit' : 'replace into audit select * from audit';
      for (const statement of ["update audit set subject = ''", 'delete from audit', third])
        await expect(run(statement)).rejects.toThrow('append-only');
    });

    it.each([
      ["update audit set actor_name = 'Someone' where id = 3", 'Row 3 was altered.'],
      ['update audit set request_id = 9 where id = 5', 'Row 5 was altered.'],
      ['delete from audit where id = 1', 'Row 1 is missing.'],
      ['delete from audit where id in (2, 3)', 'Rows 2 to 3 are missing.'],
      ['delete from audit where id > 3', 'Rows 4 to 5 are missing.'],
      ['delete from audit', 'Rows 1 to 5 are missing.'],
      ['delete from audit_head', 'The rows after 0 are not in the recorded chain.'],
    ])('shows "%s", also after more rows', async (statement, finding) => {
      const { a, run, unguard } = await fiveRows();
      await unguard();
      await run(statement);
      expect((await verifyChain(a.db)).findings).toEqual([finding]);
      await add(a);
      expect((await verifyChain(a.db)).findings).toHaveLength(1);
    });

    it('shows a chain that was recomputed, to someone who noted its head', async () => {
      const { a, run, unguard } = await fiveRows();
      const { head } = await verifyChain(a.db);
      expect((await verifyChain(a.db, head)).findings).toEqual([]);
      const [, , , fourth, fifth] = await a.db
        .selectFrom('audit')
        .selectAll()
        .orderBy('id')
        .execute();
      const hash = hashOf(fourth.hash, { ...fifth, subject: 'other' });
      await unguard();
      await run(`update audit set subject = 'other', hash = '${hash}' where id = 5`);
      expect((await verifyChain(a.db)).findings).toEqual(['Row 5 was altered.']);
      await run(`update audit_head set hash = '${hash}'`);
      expect((await verifyChain(a.db, head)).findings).toEqual([
        'Row 5 is not the one that was noted.',
      ]);
    });
  });
});

describe.each(['folder', 'azure'])('the file store, on %s', (kind) => {
  async function open() {
    const dataDir = scratchFolder();
    const section = kind === 'azure' ? newStorage(servers.azurite).config.files : { kind };
    const files = await openFiles({ dataDir, files: section }, { signal });
    const draft = (bytes) => {
      writeFileSync(join(dataDir, 'draft'), bytes);
      return join(dataDir, 'draft');
    };
    return { files, draft, dataDir };
  }

  test('takes a file over, and reads any range of it', async () => {
    const { files, draft } = await open();
    const bytes = randomBytes(9 * 1024 * 1024);
    const path = draft(bytes);
    await files.put('packages/a.payload', path);
    expect(existsSync(path)).toBe(false);
    expect(await files.size('packages/a.payload')).toBe(bytes.length);
    const end = bytes.length;
    for (const [offset, length] of [
      [0, 10],
      [8 * 1024 * 1024 - 5, 10],
      [end - 4, 10],
      [end, 10],
      [7, 0],
    ])
      expect(await files.read('packages/a.payload', offset, length)).toEqual(
        bytes.subarray(offset, offset + length),
      );

    const room = Buffer.alloc(300_000);
    const tail = await files.read('packages/a.payload', end - 200_000, room.length, room);
    expect(tail.equals(bytes.subarray(-200_000))).toBe(true);
    expect(room.subarray(0, 200_000).equals(tail)).toBe(true);
  });

  test('replaces, removes and misses files', async () => {
    const { files, draft } = await open();
    expect(await files.size('a/b')).toBeUndefined();
    await files.remove('a/b');
    await files.check();
    await files.put('a/b', draft('first'));
    await files.put('a/b', draft(''));
    expect(await files.size('a/b')).toBe(0);
    await files.remove('a/b');
    expect(await files.size('a/b')).toBeUndefined();
    await expect(files.read('a/b', 0, 1)).rejects.toThrow();
  });

  test('takes nothing from work that has lost its lease', async () => {
    const { files, draft, dataDir } = await open();
    const database = await openDatabase({ dataDir, database: { kind: 'sqlite' } });
    onTestFinished(() => database.db.destroy());
    await migrate(database);
    const lease = await new Store(database, systemClock, { term: 60_000, signal }).leases.take(
      'job',
    );
    lease.lose();
    await expect(lease.run(() => files.put('a', draft('late')))).rejects.toThrow('lost its lease');
    expect(await files.size('a')).toBeUndefined();
  });
});

test('a wrong storage key is named without being shown', async () => {
  const { files } = newStorage(servers.azurite).config;
  const key = randomBytes(32).toString('base64');
  const connectionString = files.connectionString.replace(/(?<=AccountKey=)[^;]+/, key);
  const store = await openFiles({ files: { ...files, connectionString } }, { signal });
  const problem = await store.check().catch((error) => error);
  expect(problem.message).toBe(
    'Azure Storage failed to open the container (AuthorizationFailure).',
  );
  expect(problem.cause).toBeUndefined();
  await expect(
    openFiles({ files: { ...files, connectionString: key } }, { signal }),
  ).rejects.toThrow('is not an Azure Storage connection string');
});
