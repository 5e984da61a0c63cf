// Neither CBC nor a hash can be split among cores, but a second thread can take some of them whole.
// The same few buffers go there and back, since fresh memory costs as much as a hash.
import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { isChatBusy } from '../base/chat-load.js';
import { yieldToChat } from '../base/event-loop.js';
import { CHUNK_BYTES } from './files.js';

/** Below this, starting a thread takes longer than it saves. */
const OWN_THREAD_FROM = 16 * CHUNK_BYTES;
/** Enough that neither thread waits when the other is held up for a moment. */
const BATCHES_AHEAD = 8;

/** How much of the room the batch now fills. The last batch, which leaves room free, gives a result. */
interface Outcome<Result> {
  length: number;
  result?: Result;
}

/** Works on the first `length` bytes of `room`, and may change them in place. */
export type Step<Result> = (room: Buffer, length: number) => Outcome<Result>;

export interface Task<Input, Result> {
  /** Its text is what the thread runs, so it may use nothing from around it. */
  start(input: Input): Step<Result>;
  input: Input;
  /** Only chooses the thread, so it may be a guess. */
  size: number;
}

type Room = Buffer<ArrayBuffer>;
type Done<Result> = Outcome<Result> & { room: Room };

/** Rooms come back in the order in which they were sent. */
interface Runner<Result> {
  send(room: Room, length: number): void;
  receive(): Promise<Done<Result>>;
  close(): Promise<unknown>;
}

/**
 * Passes the bytes through a task, gives them as it leaves them, and returns its result. What comes
 * in may be reused once passed. What goes out lasts just long enough for `writeChunks`.
 */
export async function* inBatches<Input, Result>(
  chunks: AsyncIterable<Buffer | Buffer[]>,
  task: Task<Input, Result>,
): AsyncGenerator<Buffer, Result> {
  const runner = task.size < OWN_THREAD_FROM ? inThisThread(task) : inOwnThread(task);
  const used: Room[] = [];
  // The one that went out last may still be on its way to the disk.
  const nextRoom = (): Room =>
    (used.length > 1 && used.shift()) || Buffer.from(new ArrayBuffer(CHUNK_BYTES));
  try {
    let ahead = 0;
    for await (const [batch, filled] of fill(chunks, nextRoom)) {
      await yieldToChat();
      runner.send(batch, filled);
      for (ahead++; filled < CHUNK_BYTES || ahead > BATCHES_AHEAD; ahead--) {
        const { room, length, result } = await runner.receive();
        yield room.subarray(0, length);
        if (result !== undefined) return result;
        used.push(room);
      }
    }
    throw new Error('The last batch gave no result');
  } finally {
    await runner.close();
  }
}

/** Full rooms, then one that is partly filled or empty. */
async function* fill(
  chunks: AsyncIterable<Buffer | Buffer[]>,
  nextRoom: () => Room,
): AsyncGenerator<[room: Room, filled: number]> {
  let room = nextRoom();
  let filled = 0;
  for await (const chunk of chunks) {
    for (const piece of Array.isArray(chunk) ? chunk : [chunk]) {
      for (let at = 0; at < piece.length;) {
        const copied = piece.copy(room, filled, at);
        at += copied;
        filled += copied;
        if (filled < CHUNK_BYTES) continue;
        yield [room, filled];
        [room, filled] = [nextRoom(), 0];
      }
    }
  }
  yield [room, filled];
}

function inThisThread<Input, Result>({ start, input }: Task<Input, Result>): Runner<Result> {
  const step = start(input);
  const done: Done<Result>[] = [];
  return {
    send: (room, length) => done.push({ ...step(room, length), room }),
    receive: async () => done.shift() as Done<Result>,
    close: async () => undefined,
  };
}

function inOwnThread<Input, Result>({ start, input }: Task<Input, Result>): Runner<Result> {
  // Chat comes first when cores are short. Only Linux lowers one thread's priority, and it may refuse.
  const givesWay = (): boolean => process.platform === 'linux' && isChatBusy();
  const source = `
    const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
    const step = (${start})(workerData);
    parentPort.on('message', ([memory, length, givesWay]) => {
      if (givesWay) try { process.getBuiltinModule('node:os').setPriority(10); } catch {}
      parentPort.postMessage([memory, step(Buffer.from(memory), length)], [memory]);
    });`;
  // With no flags, or it would load again whatever this process was told to preload.
  const worker = new Worker(source, { eval: true, workerData: input, execArgv: [], env: {} });
  const answers = on(worker, 'message', { close: ['exit'] });
  return {
    send: ({ buffer }, length) => worker.postMessage([buffer, length, givesWay()], [buffer]),
    async receive(): Promise<Done<Result>> {
      const { done, value } = await answers.next();
      if (done) throw new Error('The second thread has ended');
      const [memory, outcome]: [ArrayBuffer, Outcome<Result>] = value[0];
      return { ...outcome, room: Buffer.from(memory) };
    },
    close: () => worker.terminate(),
  };
}
