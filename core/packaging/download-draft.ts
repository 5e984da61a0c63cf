import { inBatches, type Step } from './batches.js';
import type { Answer, Resumption } from './download-request.js';
import { scanFile, writeChunks } from './files.js';

export interface Measures {
  /** In hex. */
  sha256: string;
  crc32: number;
  /** The first bytes, as text. */
  opening: string;
}

/** A file that arrives in parts. */
export class DownloadDraft {
  /** Of what is on disk, once `receive` has ended. */
  size = 0;
  private readonly path: string;
  private validator: string | undefined;
  private mayResume = true;

  constructor(path: string) {
    this.path = path;
  }

  resumption(): Resumption | undefined {
    const { size: from, validator, mayResume } = this;
    return mayResume && validator && from > 0 ? { from, validator } : undefined;
  }

  stopResuming(): void {
    this.mayResume = false;
  }

  /** Keeps whatever came before the answer broke off. The measures are of the whole file. */
  async receive(answer: Answer, onChunk: (received: number) => void): Promise<Measures> {
    const append = answer.from > 0;
    if (!append) [this.size, this.validator] = [0, answer.validator];
    const faults: unknown[] = [];
    const batches = measured(this.counted(answer, onChunk, faults), answer.size ?? 0);
    const measures = await writeChunks(this.path, batches, { append });
    if (faults.length > 0) throw faults[0];
    return append ? this.measureOnDisk() : measures;
  }

  /** A fault only ends the chunks: thrown, it would drop those that still wait for the disk. */
  private async *counted(
    answer: Answer,
    onChunk: (received: number) => void,
    faults: unknown[],
  ): AsyncGenerator<Buffer[]> {
    try {
      for await (const pieces of answer.chunks) {
        const size = pieces.reduce((sum, piece) => sum + piece.length, this.size);
        onChunk(size);
        this.size = size;
        yield pieces;
      }
    } catch (error) {
      faults.push(error);
    }
  }

  private async measureOnDisk(): Promise<Measures> {
    const batches = measured(scanFile(this.path, this.size), this.size);
    for (;;) {
      const { done, value } = await batches.next();
      if (done) return value;
    }
  }
}

function measured(
  chunks: AsyncIterable<Buffer | Buffer[]>,
  size: number,
): AsyncGenerator<Buffer, Measures> {
  return inBatches(chunks, { start: startMeasuring, input: undefined, size });
}

function startMeasuring(): Step<Measures> {
  const zlib = process.getBuiltinModule('node:zlib');
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  let crc32 = 0;
  let opening: string | undefined;
  return (room, length) => {
    const batch = room.subarray(0, length);
    opening ??= batch.toString('utf8', 0, 512);
    hash.update(batch);
    crc32 = zlib.crc32(batch, crc32);
    if (length === room.length) return { length };
    return { length, result: { sha256: hash.digest('hex'), crc32, opening } };
  };
}
