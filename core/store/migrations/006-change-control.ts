import { type Kysely, sql } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  for (const name of ['purpose', 'reminded_at', 'closed_by_id'])
    await db.schema.alterTable('requests').addColumn(name, 'text').execute();
  await sql`create index requests_replaced on requests (replaced_by)
    where replaced_by is not null`.execute(db);
}
