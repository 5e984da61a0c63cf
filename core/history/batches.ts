/** Few enough for one short write, so that a halt never waits long for the lock. */
const BATCH = 200;

/** SQLite answers without yielding, so this lets other work run between the batches. */
export async function* inBatches<T>(all: T[]): AsyncGenerator<T[]> {
  for (let from = 0; from < all.length; from += BATCH) {
    yield all.slice(from, from + BATCH);
    await new Promise(setImmediate);
  }
}
