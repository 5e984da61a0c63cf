// The kinds of value that several sections of the configuration share.
import { X509Certificate } from 'node:crypto';
import { z } from 'zod';

export const text = z.string().trim().min(1);

export const guid = z.guid({
  error: ({ input }) =>
    input === undefined ? undefined : 'give an id such as 00000000-0000-0000-0000-000000000000',
});

export const https = z
  .url({ protocol: /^https$/, error: 'give an address that starts with https://' })
  .transform((url) => url.replace(/\/+$/, ''));

/** Tokens go to these addresses, or the keys that decide who is let in come from them. */
export const secureUrl = z
  .url()
  .regex(
    /^(https:\/\/|http:\/\/127\.0\.0\.1(:\d+)?(\/|$))/,
    'give an address that starts with https://',
  );

/** False for an empty list too. */
export function areCertificates(pems: string[]): boolean {
  try {
    return pems.map((pem) => new X509Certificate(pem)).length > 0;
  } catch {
    return false;
  }
}

/** Options for a check that must run although other keys are wrong, so that all are told at once. */
export function alongsideOthers(
  error: string,
  key?: string,
): { error: string; path: string[]; when(payload: { value: unknown }): boolean } {
  return {
    error,
    path: key ? [key] : [],
    when: ({ value }) => typeof value === 'object' && value !== null,
  };
}
