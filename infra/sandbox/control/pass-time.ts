import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SandboxClock } from '../clock.js';
import { HOUR, MINUTE } from '../durations.js';

const TICK = 5 * MINUTE;

export async function passTime(
  clock: SandboxClock,
  hours: number,
  settle: () => Promise<void>,
): Promise<void> {
  for (let left = Math.round(hours * HOUR); left > 0; left -= TICK) {
    clock.skip(Math.min(left, TICK));
    await settle();
    // An idle bot settles without any I/O, which would shut out the page's polling.
    await nextTurn();
  }
}
