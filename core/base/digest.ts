import { hash } from 'node:crypto';
import { stringify } from 'safe-stable-stringify';

/** In lower-case hex. */
export function sha256Of(data: Uint8Array | string): string {
  return hash('sha256', data);
}

export function digestOf(plan: unknown): string {
  return sha256Of(stringify(plan) ?? '');
}
