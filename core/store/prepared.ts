import type { Compilable, CompiledQuery } from 'kysely';
import type { Db } from './schema.js';

/**
 * For a query that the loops ask again and again: building one costs several times as much as
 * running it on SQLite. `build` runs once, with markers for its values, so it may only pass them on.
 */
export function prepared<Values extends (string | number | null)[], Row>(
  build: (db: Db, ...values: Values) => Compilable<Row>,
): (db: Db, ...values: Values) => Promise<Row[]> {
  const markers: unknown[] = Array.from({ length: build.length - 1 }, () => Symbol('value'));
  const byDialect = new WeakMap<object, CompiledQuery<Row>>();
  return async (db, ...values) => {
    const query = byDialect.getOrInsertComputed(db.getExecutor().adapter, () =>
      build(db, ...(markers as Values)).compile(),
    );
    const parameters = query.parameters.map((one) =>
      typeof one === 'symbol' ? values[markers.indexOf(one)] : one,
    );
    return (await db.executeQuery<Row>({ ...query, parameters })).rows;
  };
}
