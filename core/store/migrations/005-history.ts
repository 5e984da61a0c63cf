import { type Kysely, sql } from 'kysely';
import { required } from './columns.js';

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('timeline')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('status', 'text', required)
    .addColumn('changed_at', 'text', required)
    .addColumn('words', 'text', required)
    .execute();
  await fillTimeline(db);
  // It holds every column, so that no filter has to visit the table.
  await db.schema
    .createIndex('timeline_by_time')
    .on('timeline')
    .columns(['changed_at', 'id', 'status', 'words'])
    .execute();
  await sql`create index timeline_open on timeline (id)
    where status in ('active', 'paused')`.execute(db);

  await db.schema
    .createTable('dismissals')
    .addColumn('entry_id', 'integer', required)
    .addColumn('person_id', 'text', required)
    .addPrimaryKeyConstraint('one_dismissal_each', ['entry_id', 'person_id'])
    .execute();
  await db.schema
    .createIndex('dismissals_by_person')
    .on('dismissals')
    .column('person_id')
    .execute();

  await db.schema
    .createTable('removals')
    .addColumn('id', 'integer', required)
    .addColumn('what', 'text', required)
    .addColumn('at', 'text', required)
    .addPrimaryKeyConstraint('one_removal_each', ['id', 'what'])
    .execute();

  await db.schema.createIndex('audit_by_time').on('audit').column('at').execute();
  await db.schema.createIndex('audit_by_subject').on('audit').columns(['subject', 'at']).execute();
  await db.schema
    .createIndex('audit_by_actor')
    .on('audit')
    .columns(['actor_id', 'actor_name', 'at'])
    .execute();
  await sql`create index audit_of_writes on audit (request_id)
    where action = 'intune.write'`.execute(db);
}

async function fillTimeline(db: Kysely<unknown>): Promise<void> {
  await sql`insert into timeline
    select jobs.id,
      case coalesce(rollouts.state, jobs.state)
        when 'queued' then 'active'
        when 'running' then 'active'
        when 'rolled-back' then 'halted'
        when 'abandoned' then
          case when jobs.failure like '{"code":"cancelled"%' then 'cancelled' else 'replaced' end
        else coalesce(rollouts.state, jobs.state)
      end,
      coalesce(rollouts.checked_at, jobs.updated_at),
      substr(lower(requests.subject || ' ' || requests.title || ' ' || requests.kind
        || ' ' || requests.requester_name), 1, 500)
    from jobs
    join requests on requests.id = jobs.id
    left join rollouts on rollouts.id = jobs.id`.execute(db);
}
