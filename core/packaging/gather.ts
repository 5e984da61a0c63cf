import { finished, type Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { noteSpent } from '../base/spent-buffers.js';
import { CHUNK_BYTES } from './files.js';

/**
 * A stream's bytes, with all that arrived in one turn of the event loop as one list. TLS hands over
 * 16 kB at a time, and awaiting each such piece costs as much as hashing it. What came before a
 * failure is given before the failure is thrown. The caller destroys the stream.
 */
export async function* gather(stream: Readable): AsyncGenerator<Buffer[]> {
  const pieces: Buffer[] = [];
  let waiting = 0;
  let ending: { error: unknown } | undefined;
  let wake = (): void => undefined;
  finished(stream, (error) => {
    ending = { error };
    wake();
  });
  stream.on('data', (piece: Buffer) => {
    pieces.push(piece);
    waiting += piece.length;
    if (waiting >= CHUNK_BYTES) stream.pause();
    wake();
  });

  while (waiting > 0 || !ending) {
    if (waiting === 0) await new Promise<void>((resolve) => (wake = resolve));
    await nextTurn();
    const bytes = waiting;
    const arrived = pieces.splice(0);
    waiting = 0;
    stream.resume();
    if (bytes > 0) yield arrived;
    noteSpent(bytes);
  }
  if (ending.error) throw ending.error;
}
