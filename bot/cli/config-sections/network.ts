import { z } from 'zod';
import { isHostPattern } from '../../../core/base/network/addresses.js';
import { certificatesIn } from '../../../core/winget/msix/trust.js';
import { areCertificates, text } from './values.js';

export const networkSchema = z
  .strictObject({
    proxy: z
      .url({
        protocol: /^https?$/,
        error: 'give an address such as http://proxy.example.com:8080, here or in HTTPS_PROXY',
      })
      .optional(),
    noProxy: z.array(text).default([]),
    proxyResolvesNames: z.boolean().default(false),
    allowedHosts: z
      .array(
        text.refine(
          isHostPattern,
          'give a host, *.example.com or a range such as 10.1.0.0/16, with no scheme or port',
        ),
      )
      .default([]),
    onlyAllowedHosts: z.boolean().default(false),
  })
  .prefault({});

export const authoritySchema = text
  .refine(
    (pem) => areCertificates(certificatesIn(pem)),
    'give certificates as PEM text, or the path of a file that holds them',
  )
  .optional();

/** The `network` keys that the usual variables stand for. The file's own keys come first. */
export function proxyIn(environment: NodeJS.ProcessEnv): { proxy?: string; noProxy?: string[] } {
  const proxy = (environment.HTTPS_PROXY || environment.https_proxy)?.trim();
  const noProxy = (environment.NO_PROXY || environment.no_proxy)?.match(/[^\s,]+/g);
  return { ...(proxy && { proxy }), ...(noProxy && { noProxy }) };
}
