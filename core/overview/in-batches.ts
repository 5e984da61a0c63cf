import { inTurns } from '../base/in-turns.js';

/** Few enough for one short write, so that a halt never waits long for the lock. */
const BATCH = 200;

/** SQLite answers without yielding, so this lets other work run between the batches. */
export function inBatches<T>(all: T[]): AsyncGenerator<T[]> {
  return inTurns(all, BATCH);
}
