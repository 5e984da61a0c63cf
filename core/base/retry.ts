// Not `p-retry` (9.0.0): it waits on `setTimeout` and knows no `Retry-After`, so the waiting, which
// is most of this loop, would still be ours to do on the clock that is handed in.
import { backoff } from './backoff.js';
import { type Clock, SECOND } from './clock.js';

/** A failure that another attempt may not meet. Its message is safe to show. */
export class PassingFault extends Error {
  readonly retryAfter: number | undefined;

  constructor(message: string, options: ErrorOptions & { retryAfter?: number } = {}) {
    super(message, options);
    this.name = 'PassingFault';
    this.retryAfter = options.retryAfter;
  }
}

export function isPassingStatus(status: number): boolean {
  return status === 408 || status === 429 || status >= 500;
}

/**
 * For a call that someone waits for: it is repeated soon after a `PassingFault`, or not at all.
 * With `patience`, a `Retry-After` up to that long is waited out, and a longer one ends the tries.
 */
export async function retrying<T>(
  { clock, signal }: { clock: Clock; signal: AbortSignal },
  attempts: number,
  work: () => Promise<T>,
  patience?: number,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof PassingFault) || attempt >= attempts) throw error;
      const asked = patience === undefined ? 0 : (error.retryAfter ?? 0);
      if (asked > (patience ?? 0)) throw error;
      await clock.sleep(asked + backoff(attempt - 1, 10 * SECOND), signal);
    }
  }
}
