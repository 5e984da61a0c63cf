// From the index to a version list to a manifest. The job checks the last link, the installer.

import { z } from 'zod';
import { parseYaml } from '../../base/bounded-yaml.js';
import { sha256Of } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import { decodeText } from '../../base/text-decoding.js';
import { findVersion } from '../find-version.js';
import type { Manifest } from '../manifest.js';
import { parseManifest } from '../parse-manifest.js';
import { urlPath } from '../remote/parts.js';
import type { SourceCache } from '../remote/source-cache.js';
import { MEGABYTE, type SourceHttp } from '../remote/source-http.js';
import { newestFirst } from '../version.js';
import { verifyDescribes } from '../version-folder.js';
import type { IndexedPackage, Link, VersionLink } from './index-database.js';
import { inflateMszip } from './mszip.js';

const LARGEST_FILE = 2 * MEGABYTE;

const versionListSchema = z.object({
  sV: z.string().regex(/^1(\.|$)/),
  vD: z.array(z.object({ v: z.string().min(1), rP: z.string(), s256H: z.string() })).min(1),
});

export class HashChain {
  private readonly url: string;
  private readonly http: SourceHttp;
  private readonly cache: SourceCache;

  constructor(url: string, http: SourceHttp, cache: SourceCache) {
    this.url = url;
    this.http = http;
    this.cache = cache;
  }

  /** Newest first. The index's own latest version is not used: old ones stored 4.10 as 4.1. */
  async versions(found: IndexedPackage, attempts?: number): Promise<Map<string, VersionLink>> {
    const links = Array.isArray(found.versions)
      ? found.versions
      : readVersionList(await this.fetch(found.versions, 'version list', attempts));
    const byVersion = new Map(links.map((link) => [link.version, link]));
    return new Map(
      newestFirst(byVersion.keys()).map((name) => [name, byVersion.get(name) as VersionLink]),
    );
  }

  async manifest(found: IndexedPackage, wanted?: string, attempts?: number): Promise<Manifest> {
    const versions = await this.versions(found, attempts);
    const version = findVersion(found.id, [...versions.keys()], wanted);
    const link = versions.get(version) as VersionLink;
    const bytes = await this.fetch(link, `manifest for ${version}`, attempts);
    const name = `of ${found.id} ${version}`;
    return verifyDescribes(parseManifest(name, [{ name, bytes }]), { id: found.id, version }, name);
  }

  private async fetch(link: Link, what: string, attempts?: number): Promise<Buffer> {
    if (!/^[\da-f]{64}$/.test(link.sha256)) throw brokenLink(`Its ${what} has no hash on record.`);
    if (link.path.split('/').some((segment) => /^\.{0,2}$/.test(segment))) {
      throw brokenLink(`The path of its ${what} leads outside the source.`);
    }
    const cached = await this.cache.read(link.sha256);
    if (cached && sha256Of(cached) === link.sha256) return cached;

    const { status, bytes } = await this.http.get(`${this.url}/${urlPath(link.path)}`, {
      limit: LARGEST_FILE,
      accept: [404],
      attempts,
    });
    if (status === 404) throw brokenLink(`Its ${what} is missing from the source.`);
    const actual = sha256Of(bytes);
    if (actual !== link.sha256) {
      throw brokenLink(`Its ${what} should have SHA-256 ${link.sha256}, but has ${actual}.`);
    }
    await this.cache.write(link.sha256, bytes);
    return bytes;
  }
}

function readVersionList(bytes: Buffer): VersionLink[] {
  try {
    const text = decodeText(inflateMszip(bytes, LARGEST_FILE));
    const { vD } = versionListSchema.parse(parseYaml(text, 'failsafe'));
    return vD.map(({ v, rP, s256H }) => ({
      version: v,
      path: rP.replaceAll('\\', '/'),
      sha256: s256H.toLowerCase(),
    }));
  } catch (cause) {
    throw brokenLink('Its version list cannot be read.', { cause });
  }
}

function brokenLink(message: string, options?: ErrorOptions): Problem {
  return new Problem(
    'source-chain',
    message,
    'Try again later, since a mirror may be halfway through copying. If it lasts, tell whoever runs the source or proxy.',
    options,
  );
}
