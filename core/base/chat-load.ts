// Prompt acknowledgements cost transfers time and the heap room, so that is paid only while chat is busy.
import { SECOND } from './clock.js';

const BUSY = { commands: 5, within: 5 * SECOND };

// Shared by the whole process, as its disk and heap are.
const latest: number[] = [];

export function noteCommand(now = performance.now()): void {
  if (latest.push(now) > BUSY.commands) latest.shift();
}

export function isChatBusy(now = performance.now()): boolean {
  return latest.length === BUSY.commands && latest.every((at) => now - at < BUSY.within);
}
