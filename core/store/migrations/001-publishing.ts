import { type Kysely, sql } from 'kysely';
import type { Database } from '../database.js';
import { makeAuditAppendOnly } from './append-only.js';
import { required, serial } from './columns.js';

export async function up(db: Kysely<unknown>, kind: Database['kind']): Promise<void> {
  await db.schema
    .createTable('requests')
    .addColumn('id', 'integer', serial(kind))
    .addColumn('uuid', 'text', required)
    .addColumn('kind', 'text', required)
    .addColumn('subject', 'text', required)
    .addColumn('title', 'text', required)
    .addColumn('claim', 'text', (column) => column.unique())
    .addColumn('plan', 'text', required)
    .addColumn('digest', 'text', required)
    .addColumn('facts', 'text', required)
    .addColumn('state', 'text', required)
    .addColumn('requester_id', 'text', required)
    .addColumn('requester_name', 'text', required)
    .addColumn('approvals_needed', 'integer', required)
    .addColumn('created_at', 'text', required)
    .addColumn('expires_at', 'text', required)
    .addColumn('closed_at', 'text')
    .addColumn('closed_by', 'text')
    .addColumn('reason', 'text')
    .addColumn('replaced_by', 'integer')
    .execute();
  await db.schema.createIndex('requests_by_state').on('requests').column('state').execute();

  await db.schema
    .createTable('approvals')
    .addColumn('request_id', 'integer', (column) => column.notNull().references('requests.id'))
    .addColumn('person_id', 'text', required)
    .addColumn('person_name', 'text', required)
    .addColumn('digest', 'text', required)
    .addColumn('at', 'text', required)
    .addPrimaryKeyConstraint('one_approval_each', ['request_id', 'person_id'])
    .execute();

  await db.schema
    .createTable('jobs')
    .addColumn('id', 'integer', (column) => column.primaryKey().references('requests.id'))
    .addColumn('state', 'text', required)
    .addColumn('stage', 'text', required)
    .addColumn('percent', 'integer', required)
    .addColumn('checkpoint', 'text', required)
    .addColumn('failure', 'text')
    .addColumn('updated_at', 'text', required)
    .execute();
  await db.schema.createIndex('jobs_by_state').on('jobs').column('state').execute();

  await db.schema
    .createTable('tracks')
    .addColumn('id', 'integer', serial(kind))
    .addColumn('variant', 'text', (column) => column.notNull().unique())
    .addColumn('package_id', 'text', required)
    .addColumn('name', 'text', required)
    .addColumn('architecture', 'text', required)
    .addColumn('locale', 'text', required)
    .addColumn('scope', 'text', required)
    .addColumn('current_id', 'integer', required)
    .addColumn('style', 'text', required)
    .addColumn('auto_deploy', 'text', required)
    .addColumn('approved_style', 'text')
    .addColumn('latest_version', 'text')
    .addColumn('check_failure', 'text')
    .addColumn('checked_at', 'text')
    .addColumn('check_due_at', 'text', required)
    .execute();

  await db.schema
    .createTable('apps')
    .addColumn('request_id', 'integer', (column) => column.primaryKey().references('requests.id'))
    .addColumn('track_id', 'integer', (column) => column.notNull().references('tracks.id'))
    .addColumn('version', 'text', required)
    .addColumn('options', 'text', required)
    .addColumn('install', 'text', required)
    .addColumn('intune_id', 'text', required)
    .addColumn('update_intune_id', 'text')
    .addColumn('archive', 'text', required)
    .addColumn('published_at', 'text', required)
    .addColumn('gone_at', 'text')
    .execute();
  await db.schema.createIndex('apps_by_track').on('apps').column('track_id').execute();
  await sql`create index apps_in_intune on apps (published_at, request_id, track_id)
    where gone_at is null`.execute(db);

  await db.schema
    .createTable('audit')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('at', 'text', required)
    .addColumn('actor_id', 'text', required)
    .addColumn('actor_name', 'text', required)
    .addColumn('platform', 'text')
    .addColumn('action', 'text', required)
    .addColumn('subject', 'text', required)
    .addColumn('request_id', 'integer')
    .addColumn('detail', 'text', required)
    .addColumn('hash', 'text', required)
    .execute();
  await makeAuditAppendOnly(db, kind);
  await db.schema
    .createTable('audit_head')
    .addColumn('last_id', 'integer', required)
    .addColumn('hash', 'text', required)
    .execute();

  await db.schema
    .createTable('cards')
    .addColumn('id', 'integer', serial(kind))
    .addColumn('topic', 'text', required)
    .addColumn('platform', 'text', required)
    .addColumn('address', 'text', required)
    .addColumn('message', 'text')
    .addColumn('wanted_revision', 'integer', required)
    .addColumn('shown_revision', 'integer', required)
    .addColumn('failures', 'integer', required)
    .addColumn('not_before', 'text', required)
    .execute();
  await db.schema.createIndex('cards_by_topic').on('cards').column('topic').execute();
  await sql`create index cards_behind on cards (platform)
    where wanted_revision > shown_revision`.execute(db);

  await db.schema
    .createTable('seen_events')
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('at', 'text', required)
    .execute();
  await db.schema.createIndex('seen_events_by_time').on('seen_events').column('at').execute();
}
