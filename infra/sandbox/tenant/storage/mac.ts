import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

/** Below this, starting a thread takes longer than the hashing. */
const OWN_THREAD_FROM = 16 * 2 ** 20;

interface MacTask {
  paths: string[];
  key: Uint8Array;
  /** Bytes at the start that the MAC does not cover. */
  skip: number;
}

/** The HMAC-SHA256 of the files in a row, in base64. A large one is taken on another core. */
export async function macOfFiles(task: MacTask, size: number): Promise<string> {
  if (size < OWN_THREAD_FROM) return computeMac(task);
  const source = `const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
    parentPort.postMessage((${computeMac})(workerData));`;
  const worker = new Worker(source, { eval: true, workerData: task, execArgv: [] });
  const [mac] = await once(worker, 'message');
  return mac;
}

/** Its text is what the thread runs, so it may use nothing else of this file. */
function computeMac({ paths, key, skip }: MacTask): string {
  const fs = process.getBuiltinModule('node:fs');
  const hmac = process.getBuiltinModule('node:crypto').createHmac('sha256', key);
  const room = Buffer.allocUnsafe(2 ** 18);
  let seen = 0;
  for (const path of paths) {
    const file = fs.openSync(path, 'r');
    try {
      for (let count = fs.readSync(file, room); count > 0; count = fs.readSync(file, room)) {
        hmac.update(room.subarray(Math.max(0, skip - seen), count));
        seen += count;
      }
    } finally {
      fs.closeSync(file);
    }
  }
  return hmac.digest('base64');
}
