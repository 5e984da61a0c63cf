import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { z } from 'zod';
import { DAY } from '../../base/clock.js';
import { sha256Of } from '../../base/digest.js';

const UNUSED_LIFETIME = 30 * DAY;

/** What one source has sent, on disk. Names are ours or hex digests, never outside text. */
export class SourceCache {
  private readonly folder: string;

  private constructor(folder: string) {
    this.folder = folder;
  }

  /** Whatever `root` holds for any other source is removed. */
  static async open(root: string, source: object): Promise<SourceCache> {
    const own = sha256Of(JSON.stringify(source)).slice(0, 16);
    await mkdir(join(root, own), { recursive: true, mode: 0o700 });
    for (const name of await readdir(root)) {
      if (name !== own) await rm(join(root, name), { recursive: true, force: true });
    }
    return new SourceCache(join(root, own));
  }

  async read(name: string): Promise<Buffer | undefined> {
    const path = join(this.folder, name);
    try {
      const bytes = await readFile(path);
      await utimes(path, new Date(), new Date());
      return bytes;
    } catch {
      return undefined;
    }
  }

  /** A damaged entry counts as absent. */
  async readJson<T>(name: string, schema: z.ZodType<T>): Promise<T | undefined> {
    try {
      return schema.parse(JSON.parse(String(await this.read(name))));
    } catch {
      return undefined;
    }
  }

  write(name: string, content: Buffer | string): Promise<void> {
    return this.withFile(content, (draft) => rename(draft, join(this.folder, name)));
  }

  remove(name: string): Promise<void> {
    return rm(join(this.folder, name), { force: true });
  }

  /** Lends `content` as a file of its own. */
  async withFile<T>(content: Buffer | string, work: (path: string) => Promise<T>): Promise<T> {
    const path = join(this.folder, `${randomUUID()}.draft`);
    try {
      await mkdir(this.folder, { recursive: true, mode: 0o700 });
      await writeFile(path, content);
      return await work(path);
    } finally {
      // Windows refuses while a handle lingers; pruning takes the file later.
      await rm(path, { force: true }).catch(() => undefined);
    }
  }

  /** Removes what has not been read for a month, except the names that `keep` matches. */
  async prune(keep: RegExp): Promise<void> {
    for (const name of await readdir(this.folder)) {
      const found = await stat(join(this.folder, name)).catch(() => undefined);
      const isUnused = found && Date.now() - found.mtimeMs > UNUSED_LIFETIME;
      if (isUnused && !keep.test(name)) await this.remove(name);
    }
  }
}
