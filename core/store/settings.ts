// Values that change at run time, and small things that the bot must remember.

import type { z } from 'zod';
import { prepared } from './prepared.js';
import type { Db } from './schema.js';
import type { Tx } from './store.js';

const selectValue = prepared((db, key: string) =>
  db.selectFrom('settings').select('value').where('key', '=', key),
);

export async function readSetting<T>(
  db: Db,
  key: string,
  schema: z.ZodType<T>,
): Promise<T | undefined> {
  const [row] = await selectValue(db, key);
  return row && schema.parse(JSON.parse(row.value));
}

export async function writeSetting(tx: Tx, key: string, value: unknown): Promise<void> {
  await tx.db.deleteFrom('settings').where('key', '=', key).execute();
  if (value !== undefined)
    await tx.db
      .insertInto('settings')
      .values({ key, value: JSON.stringify(value) })
      .execute();
}
