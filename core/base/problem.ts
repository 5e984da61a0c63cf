import { redact } from './redact.js';

/**
 * A failure that a person can act on. `message` names the cause and `remedy` says what to do; both
 * are safe to show in chat. Any other error is a bug, and only the log sees its text.
 */
export class Problem extends Error {
  readonly code: string;
  readonly remedy: string;

  constructor(code: string, message: string, remedy: string, options?: ErrorOptions) {
    // A message may quote what a service answered, and services repeat what they were sent.
    super(redact(message), options);
    this.name = 'Problem';
    this.code = code;
    this.remedy = remedy;
  }
}

export interface Explanation {
  code: string;
  cause: string;
  remedy: string;
}

export function explain(error: unknown): Explanation {
  if (error instanceof Problem) {
    return { code: error.code, cause: error.message, remedy: error.remedy };
  }
  if (['ENOSPC', 'EDQUOT', 'SQLITE_FULL'].includes(systemErrorCode(error) ?? '')) {
    return {
      code: 'disk-full',
      cause: "The disk that holds Ringwarden's data is full.",
      remedy: 'Free some space, then try again.',
    };
  }
  return {
    code: 'unexpected',
    cause: 'Ringwarden met an unexpected error.',
    remedy: "Try again. If it repeats, the bot's log has the details.",
  };
}

/** A `Problem` has been explained to someone. Anything else is a bug. */
export function logLevelOf(error: unknown): 'warn' | 'error' {
  return error instanceof Problem ? 'warn' : 'error';
}

const SQLITE_CODES: Record<number, string> = { 5: 'SQLITE_BUSY', 13: 'SQLITE_FULL' };

/** The `code` that Node and its drivers put on errors, such as `ENOENT`. */
export function systemErrorCode(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  if ('errcode' in error && typeof error.errcode === 'number') {
    // node:sqlite gives every failure the same `code`. The low byte here is SQLite's own.
    return SQLITE_CODES[error.errcode & 0xff] ?? 'SQLITE_ERROR';
  }
  if ('code' in error && typeof error.code === 'string') return error.code;
  return systemErrorCode(error.cause);
}
