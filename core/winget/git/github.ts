import { z } from 'zod';
import { HOUR, SECOND } from '../../base/clock.js';
import { urlPath } from '../remote/parts.js';
import {
  type Ask,
  type HttpParts,
  MEGABYTE,
  type Reply,
  SourceHttp,
} from '../remote/source-http.js';
import type { RepositoryAddress } from './address.js';
import {
  type GitHost,
  type GitObject,
  LINK_MODE,
  objectId,
  readJson,
  type Tree,
  unexpectedAnswer,
} from './git-host.js';

/** Of the 60 calls an hour that GitHub allows without a token. A listing leaves these for publishing. */
const RESERVED_CALLS = 25;
const JSON_TYPE = { accept: 'application/vnd.github+json' };

const treeAnswer = z.object({
  truncated: z.boolean(),
  tree: z.array(z.object({ path: z.string(), mode: z.string(), type: z.string(), sha: objectId })),
});
const searchAnswer = z.object({ items: z.array(z.object({ path: z.string() })) });

export class GitHub implements GitHost {
  tokenExpiresAt: Date | undefined;
  private readonly address: RepositoryAddress;
  private readonly hasToken: boolean;
  private readonly parts: HttpParts;
  private readonly http: SourceHttp;
  /** Search has a much smaller limit of its own, which must not stop other calls. */
  private readonly searchHttp: SourceHttp;
  private known?: { commit: string; etag: string | undefined };
  private scarceUntil = 0;

  constructor(address: RepositoryAddress, token: string | undefined, parts: HttpParts) {
    const credential = token ? { origin: new URL(address.apiUrl).origin, token } : undefined;
    this.address = address;
    this.hasToken = Boolean(token);
    this.parts = parts;
    this.http = new SourceHttp(parts, credential);
    this.searchHttp = new SourceHttp(parts, credential);
  }

  async head(): Promise<string> {
    const { known } = this;
    const reply = await this.call(`commits/${urlPath(this.address.ref)}`, {
      limit: MEGABYTE,
      timeout: 10 * SECOND,
      attempts: 2,
      accept: [304],
      headers: {
        accept: 'application/vnd.github.sha',
        ...(known?.etag && { 'if-none-match': known.etag }),
      },
    });
    if (reply.status === 304 && known) return known.commit;
    const commit = objectId.safeParse(reply.bytes.toString().trim()).data;
    if (!commit) throw unexpectedAnswer();
    this.known = { commit, etag: reply.header('etag') };
    return commit;
  }

  /** Trees, because directory listings stop at 1,000 entries. */
  async list({ id }: GitObject, isRecursive: boolean): Promise<Tree> {
    const reply = await this.call(`git/trees/${id}${isRecursive ? '?recursive=1' : ''}`, {
      limit: 64 * MEGABYTE,
      timeout: 60 * SECOND,
      headers: JSON_TYPE,
    });
    const { tree, truncated } = readJson(reply, treeAnswer);
    const entries = tree
      .filter(({ type, mode }) => type !== 'commit' && mode !== LINK_MODE)
      .map(({ path, sha, type }) => ({ path, id: sha, isFolder: type === 'tree' }));
    return { entries, isTruncated: truncated };
  }

  async read({ commit, path, id }: GitObject, attempts?: number): Promise<Buffer> {
    const { rawUrl, project } = this.address;
    const ask = { limit: 2 * MEGABYTE, attempts };
    const reply =
      rawUrl && !this.hasToken
        ? await this.http.get(`${rawUrl}/${project}/${commit}/${urlPath(path)}`, ask)
        : await this.call(`git/blobs/${id}`, {
            ...ask,
            headers: { accept: 'application/vnd.github.raw+json' },
          });
    return reply.bytes;
  }

  async search(words: string[]): Promise<string[]> {
    const { apiUrl, project } = this.address;
    const q = `${words.map((word) => `"${word}"`).join(' ')} repo:${project} path:manifests`;
    const reply = await this.searchHttp.get(
      `${apiUrl}/search/code?${new URLSearchParams({ q, per_page: '100' })}`,
      { limit: 4 * MEGABYTE, attempts: 1, headers: JSON_TYPE },
    );
    return readJson(reply, searchAnswer).items.map(({ path }) => path);
  }

  hasCallsToSpare(): boolean {
    return this.parts.clock.now().getTime() >= this.scarceUntil;
  }

  private async call(path: string, ask: Ask): Promise<Reply> {
    const { apiUrl, project } = this.address;
    const reply = await this.http.get(`${apiUrl}/repos/${project}/${path}`, ask);
    const expiry = Date.parse(reply.header('github-authentication-token-expiration') ?? '');
    // A token that was just accepted has time left; a header that says otherwise is not believed.
    if (expiry > this.parts.clock.now().getTime() + HOUR) this.tokenExpiresAt = new Date(expiry);
    if (Number(reply.header('x-ratelimit-remaining')) <= RESERVED_CALLS) {
      this.scarceUntil = Number(reply.header('x-ratelimit-reset')) * SECOND || 0;
    }
    return reply;
  }
}
