import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ContentFile } from '../intune/app-store.js';
import { decryptPayload, verify } from './decrypt.js';
import { inspectPackage, type PackageContents } from './inner-zip.js';
import { sweepAfter } from './reading.js';

export type Verdict = { contents: PackageContents } | { failure: string };

type Area = 'arriving' | 'staged' | 'listed';

/** Uploads on disk, one file to a block. Block ids are in hex here, to be safe as file names. */
export class BlobStore {
  readonly #folder: string;
  readonly #flags: 'w' | 'as';
  readonly #checks = new Map<string, Promise<Verdict>>();

  constructor(folder: string, writesThrough = false) {
    this.#folder = folder;
    this.#flags = writesThrough ? 'as' : 'w';
  }

  packagePath(fileId: string): string {
    return join(this.#folder, fileId, 'package.zip');
  }

  blockIds(fileId: string): string[] {
    return [this.#area(fileId, 'staged'), this.#area(fileId, 'listed')].flatMap((folder) =>
      readdirSync(folder),
    );
  }

  /** A block that breaks off halfway is never staged. */
  async stage(fileId: string, blockId: string, bytes: Readable): Promise<void> {
    const draft = join(this.#area(fileId, 'arriving'), randomUUID());
    const stored = pipeline(
      bytes,
      createWriteStream(draft, { flags: this.#flags, highWaterMark: 2 ** 20 }),
    );
    // TLS and the HTTP parser each made a copy.
    bytes.on('data', (chunk: Buffer) => sweepAfter(2 * chunk.length));
    await stored;
    renameSync(draft, join(this.#area(fileId, 'staged'), blockId));
  }

  /** Makes these blocks the blob's content and, as Azure does, drops the other staged ones. */
  list(fileId: string, blockIds: string[]): void {
    const [staged, listed] = [this.#area(fileId, 'staged'), this.#area(fileId, 'listed')];
    for (const id of blockIds) {
      if (existsSync(join(staged, id))) renameSync(join(staged, id), join(listed, id));
    }
    rmSync(staged, { recursive: true });
  }

  /** Runs once for a file, however often it is asked for. */
  check(file: ContentFile, setupFile: string): Promise<Verdict> {
    const check =
      this.#checks.get(file.id) ??
      this.#open(file, setupFile).then(
        (contents) => ({ contents }),
        (error: Error) => ({ failure: error.message }),
      );
    this.#checks.set(file.id, check);
    return check;
  }

  /** A gigabyte takes half a second to remove, which the chat stand-ins must not wait for. */
  async discardBlocks(fileId: string): Promise<void> {
    await rm(join(this.#folder, fileId, 'blocks'), { recursive: true, force: true });
  }

  remove(fileId: string): void {
    rmSync(join(this.#folder, fileId), { recursive: true, force: true });
  }

  async idle(): Promise<void> {
    await Promise.all(this.#checks.values());
  }

  async #open(file: ContentFile, setupFile: string): Promise<PackageContents> {
    if (file.failure) throw new Error(file.failure);
    verify(file.blockList && file.encryption, 'No block list was put before the commit.');
    const folder = this.#area(file.id, 'listed');
    const blocks = file.blockList.map((id) => join(folder, id));
    const path = this.packagePath(file.id);
    await rm(path, { force: true });
    await decryptPayload(blocks, file.encryption, file, path, this.#flags);
    return inspectPackage(path, setupFile);
  }

  #area(fileId: string, area: Area): string {
    const folder = join(this.#folder, fileId, 'blocks', area);
    mkdirSync(folder, { recursive: true });
    return folder;
  }
}
