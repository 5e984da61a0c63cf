import type { TokenCredential } from '@azure/identity';
import pLimit from 'p-limit';
import { MINUTE } from '../base/clock.js';
import { Problem, systemErrorCode } from '../base/problem.js';
import { untilAborted, withTimeout } from '../base/timeout.js';

/** For all of the credential's own retries, which have no limit in time. */
const TIMEOUT = MINUTE;
/** Even a token from the credential's cache costs about as much as the call that needs it. */
const REUSE_FOR = MINUTE;

/** Tokens for one scope. The credential caches them until shortly before they expire. */
export class AccessTokens {
  private readonly createCredential: () => TokenCredential;
  private readonly scope: string;
  private readonly remedy: string;
  private credential: TokenCredential;
  /** The credential would sign in once for each call that finds its cache empty. */
  private readonly inTurn = pLimit(1);
  private latest: { token: string; until: number } | undefined;

  constructor(
    createCredential: () => TokenCredential,
    scope: string,
    remedy = "Check the bot's credential and its network.",
  ) {
    this.remedy = remedy;
    this.createCredential = createCredential;
    this.scope = scope;
    this.credential = createCredential();
  }

  async get(signal: AbortSignal = new AbortController().signal): Promise<string> {
    signal.throwIfAborted();
    if (this.latest && Date.now() < this.latest.until) return this.latest.token;
    const { credential } = this;
    try {
      const granted = await withTimeout(TIMEOUT, signal, (abortSignal) => {
        const asking = this.inTurn(() => {
          abortSignal.throwIfAborted();
          return untilAborted(abortSignal, credential.getToken(this.scope, { abortSignal }));
        });
        return untilAborted(abortSignal, asking);
      });
      if (!granted) throw new Error('The credential returned no token');
      const until = Math.min(Date.now() + REUSE_FOR, granted.expiresOnTimestamp - REUSE_FOR);
      if (credential === this.credential) this.latest = { token: granted.token, until };
      return granted.token;
    } catch (error) {
      signal.throwIfAborted();
      const code = /AADSTS\d+/.exec(String(error))?.[0] ?? systemErrorCode(error);
      throw new Problem(
        'sign-in',
        `Ringwarden could not sign in to Microsoft Entra${code ? ` (${code})` : ''}.`,
        this.remedy,
        { cause: error },
      );
    }
  }

  /**
   * For when a service refuses a token early. A credential has no way to drop its cache. Naming the
   * token keeps calls that were refused together from discarding each other's new one.
   */
  discard(refused?: string): void {
    if (refused !== undefined && refused !== this.latest?.token) return;
    this.latest = undefined;
    this.credential = this.createCredential();
  }
}
