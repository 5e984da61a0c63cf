import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { isChatBusy } from '../../core/base/chat-load.js';

/** Above what a bot holds unless its fleet is large. */
const LARGE_HEAP_BYTES = 200 * 2 ** 20;
const ADJUST_EVERY_MS = 250;

/**
 * On a large machine V8 lets garbage grow to several times the live heap before it collects. Each
 * report of a large fleet leaves tens of megabytes, so the process would swell for no gain. While chat
 * is busy a small heap gets more room, or it would be marked twice a second, each time with a pause.
 */
export function keepHeapSmall(): void {
  function adjust(): void {
    const needsRoom = isChatBusy() && getHeapStatistics().used_heap_size < LARGE_HEAP_BYTES;
    setFlagsFromString(`--heap-growing-percent=${needsRoom ? 100 : 30}`);
  }
  adjust();
  setInterval(adjust, ADJUST_EVERY_MS).unref();
}
