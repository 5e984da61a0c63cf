import { z } from 'zod';
import { HOUR, MINUTE, SECOND } from '../../base/clock.js';
import { sha256Of } from '../../base/digest.js';
import { explain, Problem } from '../../base/problem.js';
import { within } from '../../base/timeout.js';
import type { Trust } from '../msix/trust.js';
import { type RemoteParts, utcMinute } from '../remote/parts.js';
import { MEGABYTE, type Reply, type SourceHttp } from '../remote/source-http.js';
import { compareVersions } from '../version.js';
import { openIndex, type PackageIndex } from './open-index.js';

const LIFETIME = 12 * HOUR;
const PAUSE_AFTER_FAILURE = MINUTE;
const SEARCH_PATIENCE = 1.5 * SECOND;
const DOWNLOAD = { limit: 128 * MEGABYTE, timeout: 2 * MINUTE };

const receiptSchema = z.object({
  file: z.enum(['source2.msix', 'source.msix']),
  /** What the source's headers called this edition. */
  tag: z.string().optional(),
  version: z.string(),
  sha256: z.string(),
  downloadedAt: z.number(),
});
type Receipt = z.infer<typeof receiptSchema>;

export interface IndexedSource {
  url: string;
  trust: Trust;
}

export interface IndexedParts extends RemoteParts {
  isVerificationOn(): Promise<boolean>;
}

/**
 * Holds the newest usable index. An unverified one is cached apart, so that turning verification
 * back on returns to the last verified one.
 */
export class IndexKeeper {
  private readonly source: IndexedSource;
  private readonly parts: IndexedParts;
  private readonly http: SourceHttp;
  private held?: { index: PackageIndex; receipt: Receipt };
  private failure?: { at: number; cause: string; mustVerify: boolean };
  private checkedAt = Number.NEGATIVE_INFINITY;
  private loading?: Promise<void>;
  private refreshing?: Promise<void>;

  constructor(source: IndexedSource, parts: IndexedParts, http: SourceHttp) {
    this.source = source;
    this.parts = parts;
    this.http = http;
  }

  /** `current` first asks the source whether it has changed; `cached` waits only if it must. */
  async index(need: 'cached' | 'current'): Promise<PackageIndex> {
    // A loop, because the setting can change while a refresh that was begun under it runs.
    for (;;) {
      const mustVerify = await this.parts.isVerificationOn();
      if (mustVerify && this.held?.index.isVerified === false) this.held = undefined;
      if (!this.held) {
        this.loading ??= this.load(mustVerify).finally(() => {
          this.loading = undefined;
        });
        await this.loading;
      }
      if (this.isDue(need, mustVerify)) {
        this.refreshing ??= this.refresh(mustVerify).finally(() => {
          this.refreshing = undefined;
        });
        const canAnswer = need === 'cached' && this.held;
        await (canAnswer ? within(SEARCH_PATIENCE, this.refreshing) : this.refreshing);
      }
      const index = this.held?.index;
      if (index && (index.isVerified || !mustVerify)) return index;
    }
  }

  warnings(): string[] {
    if (!this.failure || !this.held) return [];
    const since = utcMinute(this.held.receipt.downloadedAt);
    return [
      `The catalogue could not be refreshed, so its index of ${since} is in use. ${this.failure.cause}`,
    ];
  }

  private isDue(need: 'cached' | 'current', mustVerify: boolean): boolean {
    const { held, failure } = this;
    if (!held) return true;
    if (failure) {
      return failure.mustVerify !== mustVerify || this.now() - failure.at >= PAUSE_AFTER_FAILURE;
    }
    if (this.isExpired(held.receipt)) return true;
    return need === 'current' && this.now() - this.checkedAt >= (this.parts.recheckAfter ?? 0);
  }

  /** The cache is checked like a download: the disk is not what is trusted. */
  private async load(mustVerify: boolean): Promise<void> {
    const { cache, log } = this.parts;
    for (const slot of mustVerify ? [slotOf(true)] : [slotOf(false), slotOf(true)]) {
      const receipt = await cache.readJson(`${slot}.json`, receiptSchema);
      const bytes = receipt && (await cache.read(`${slot}.msix`));
      if (!receipt || !bytes) continue;
      try {
        const index = await openIndex(bytes, { ...this.source, mustVerify }, this.parts);
        this.held ??= { index, receipt };
        return;
      } catch (error) {
        log.warn({ err: error }, 'The cached catalogue index is unusable');
      }
    }
  }

  private async refresh(mustVerify: boolean): Promise<void> {
    try {
      if (await this.hasChanged()) await this.download(mustVerify);
      this.checkedAt = this.now();
      this.failure = undefined;
    } catch (error) {
      this.parts.signal.throwIfAborted();
      if (!this.held) throw error;
      this.failure = { at: this.now(), cause: explain(error).cause, mustVerify };
      this.parts.log.warn({ err: error }, 'The catalogue could not be refreshed');
    }
  }

  private async hasChanged(): Promise<boolean> {
    const receipt = this.held?.receipt;
    if (!receipt || this.isExpired(receipt)) return true;
    if (receipt.tag === undefined) return false;
    const reply = await this.http.get(`${this.source.url}/${receipt.file}`, {
      method: 'HEAD',
      limit: 0,
      timeout: 5 * SECOND,
      attempts: 1,
      accept: [404, 405, 501],
    });
    return reply.status === 404 || (reply.status === 200 && tagOf(reply) !== receipt.tag);
  }

  private async download(mustVerify: boolean): Promise<void> {
    const { cache } = this.parts;
    const { url } = this.source;
    let file: Receipt['file'] = 'source2.msix';
    let reply = await this.http.get(`${url}/${file}`, { ...DOWNLOAD, accept: [404] });
    if (reply.status === 404) {
      file = 'source.msix';
      reply = await this.http.get(`${url}/${file}`, DOWNLOAD);
    }
    const digest = sha256Of(reply.bytes);
    const index =
      this.held?.receipt.sha256 === digest
        ? this.held.index
        : await openIndex(reply.bytes, { ...this.source, mustVerify }, this.parts);
    await this.verifyNotOlder(index);

    const { version, isVerified } = index;
    const receipt = { file, tag: tagOf(reply), version, sha256: digest, downloadedAt: this.now() };
    await cache.write(`${slotOf(isVerified)}.msix`, reply.bytes);
    await cache.write(`${slotOf(isVerified)}.json`, JSON.stringify(receipt));
    if (isVerified) await cache.remove(`${slotOf(false)}.json`);
    const isFirst = !this.held;
    const wasExpired = this.held && this.isExpired(this.held.receipt);
    this.held = { index, receipt };
    if (isFirst || wasExpired) await cache.prune(/^index-/);
  }

  /** An old index is as well signed as a new one, and would bring back withdrawn versions. */
  private async verifyNotOlder({ version, isVerified }: PackageIndex): Promise<void> {
    const verified = await this.parts.cache.readJson(`${slotOf(true)}.json`, receiptSchema);
    // Anyone can put a high version on an unverified index, so that never holds back a verified one.
    const held = isVerified && !this.held?.index.isVerified ? undefined : this.held?.index;
    const newer = [verified, held].find((had) => had && compareVersions(had.version, version) > 0);
    if (!newer) return;
    throw new Problem(
      'source-older',
      `The source offers index ${version}, which is older than ${newer.version}.`,
      'Wait for the mirror or proxy to catch up.',
    );
  }

  private isExpired({ downloadedAt }: Receipt): boolean {
    // A time in the future means that the clock was set back.
    return Math.abs(this.now() - downloadedAt) >= LIFETIME;
  }

  private now(): number {
    return this.parts.clock.now().getTime();
  }
}

function slotOf(isVerified: boolean): string {
  return isVerified ? 'index-verified' : 'index-unverified';
}

function tagOf({ header }: Reply): string | undefined {
  return header('x-ms-meta-sourceversion') ?? header('etag') ?? header('last-modified');
}
