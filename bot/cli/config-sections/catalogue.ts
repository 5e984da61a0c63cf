import { z } from 'zod';
import { parseRepository } from '../../../core/winget/git/address.js';
import { certificatesIn } from '../../../core/winget/msix/trust.js';
import { MICROSOFT_SOURCE, type Source } from '../../../core/winget/source.js';
import type { TeamSettings } from '../../../core/winget/team/team-folder.js';
import { areCertificates, text } from './values.js';

const KEYS = {
  folder: ['folder'],
  repository: ['repository', 'provider', 'ref'],
  indexed: ['url', 'trustRoot', 'publisher', 'packageName'],
} as const;

const keys = z.strictObject({
  url: z
    .url({ protocol: /^https$/ })
    .refine((url) => !/[?#@]/.test(url), 'give an address with no query or account in it')
    .transform((url) => url.replace(/(\/source2?\.msix)?\/*$/, ''))
    .optional(),
  trustRoot: text
    .transform(certificatesIn)
    .refine(areCertificates, 'give certificates as PEM text')
    .optional(),
  publisher: text.optional(),
  packageName: text.optional(),
  repository: text.optional(),
  provider: z.enum(['github', 'gitlab']).optional(),
  ref: text.optional(),
  token: z
    .string()
    .regex(/^[!-~]+$/, 'RINGWARDEN_CATALOGUE_TOKEN holds a space or an unusual character')
    .optional(),
  folder: text.optional(),
  teamFolder: text.optional(),
  released: z.array(text).optional(),
});

/** The `catalogue` section. With no keys, it is Microsoft's source. */
export const catalogueSchema = keys
  .transform((given, context): Source & TeamSettings => {
    const source = toSource(given);
    const { teamFolder, released } = given;
    if (typeof source !== 'string')
      return { ...source, ...(teamFolder && { teamFolder }), ...(released && { released }) };
    context.addIssue(source);
    return z.NEVER;
  })
  .prefault({});

/** A string says what is wrong. */
function toSource(given: z.output<typeof keys>): Source | string {
  const [first, second] = Object.values(KEYS).flatMap(
    (names) => names.find((name) => given[name] !== undefined) ?? [],
  );
  if (second) return `${first} and ${second} belong to different kinds of source; keep one`;
  if (given.folder) return { kind: 'folder', folder: given.folder };
  if (given.repository) {
    const address = parseRepository(given.repository, given);
    if (typeof address === 'string') return address;
    return { kind: 'repository', address, token: given.token };
  }
  if (given.provider || given.ref) return `${first} needs repository`;
  const { url, trust } = MICROSOFT_SOURCE;
  return {
    kind: 'indexed',
    url: given.url ?? url,
    trust: {
      name: given.packageName ?? trust.name,
      publisher: given.publisher ?? trust.publisher,
      roots: given.trustRoot ?? trust.roots,
      timestampRoots: [...(given.trustRoot ?? []), ...trust.timestampRoots],
    },
  };
}
