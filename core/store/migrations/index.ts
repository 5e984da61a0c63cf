import type { Kysely } from 'kysely';
import { Problem } from '../../base/problem.js';
import { type Database, Interruption } from '../database.js';
import { prepared } from '../prepared.js';
import type { Db } from '../schema.js';
import * as publishing from './001-publishing.js';
import * as rollouts from './002-rollouts.js';
import * as remediations from './003-remediations.js';
import * as replicas from './004-replicas.js';
import * as history from './005-history.js';
import * as changeControl from './006-change-control.js';
import * as desiredState from './007-desired-state.js';
import * as twoPeople from './008-two-people.js';
import * as channelIds from './009-channel-ids.js';
import * as batches from './010-batches.js';
import type { Migration } from './columns.js';

/** In order: a migration's number is its place here. A released one is never edited. */
const MIGRATIONS: Migration[] = [
  publishing.up,
  rollouts.up,
  remediations.up,
  replicas.up,
  history.up,
  changeControl.up,
  desiredState.up,
  twoPeople.up,
  channelIds.up,
  batches.up,
];

export const SCHEMA_VERSION = MIGRATIONS.length;

/**
 * All or nothing, under the write lock, so replicas may start together. Kysely's migrator takes a
 * lock of its own, which would not hold off a replica that is already running.
 */
export async function migrate(database: Database): Promise<void> {
  try {
    await database.exclusively(async (db) => {
      await db.schema
        .createTable('migrations')
        .ifNotExists()
        .addColumn('number', 'integer', (column) => column.primaryKey())
        .execute();
      await verifyNotNewer(db);
      const applied = await versionOf(db);
      for (const [index, up] of MIGRATIONS.entries()) {
        if (index < applied) continue;
        await up(db as Kysely<unknown>, database.kind);
        await db
          .insertInto('migrations')
          .values({ number: index + 1 })
          .execute();
      }
    });
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw new Problem(
      'database',
      `The database could not be brought up to date: ${error instanceof Error ? error.message : error}`,
      'Nothing in it was changed. Check that it belongs to Ringwarden alone, and that the account may create tables.',
      { cause: error },
    );
  }
}

export async function verifyNotNewer(db: Db): Promise<void> {
  const version = await versionOf(db);
  if (version <= SCHEMA_VERSION) return;
  throw new Interruption(
    'database-newer',
    `The database is from a newer release of Ringwarden: its schema is ${version}, and this release knows ${SCHEMA_VERSION}.`,
    'Nothing in it was changed. Run the newer release, or restore the backup from before the upgrade.',
  );
}

const selectVersion = prepared((db) =>
  db.selectFrom('migrations').select((row) => row.fn.max<number | null>('number').as('version')),
);

export async function versionOf(db: Db): Promise<number> {
  return (await selectVersion(db))[0]?.version ?? 0;
}
