// How the bot signs in to Entra, as data. `credentials.ts` builds what is described here.
import { z } from 'zod';
import { alongsideOthers, text } from './values.js';

const KINDS = ['secret', 'certificate', 'managed-identity', 'workload-identity'] as const;
const DATE = 'give a date such as 2030-01-31';

/** The keys that `graph` and `teams` share. */
export const credentialKeys = {
  credential: z.enum(KINDS).default('secret'),
  secretExpires: z
    .union([z.iso.date(DATE), z.iso.datetime({ offset: true, error: DATE })], DATE)
    .optional(),
  certificateFile: text.optional(),
  certificate: text.optional(),
  certificatePassword: z.string().optional(),
  tokenFile: text.optional(),
};
type CredentialKeys = z.output<z.ZodObject<typeof credentialKeys>>;

export type CredentialChoice =
  | { kind: 'secret'; clientId: string; secret: string }
  | {
      kind: 'certificate';
      clientId: string;
      source: { certificate: string } | { certificatePath: string };
      password: string | undefined;
    }
  /** Without a client id, it is the host's system-assigned identity. */
  | { kind: 'managed-identity'; clientId: string | undefined }
  | { kind: 'workload-identity'; clientId: string; tokenFile: string };

/** Makes a section demand what its kind of credential needs. */
export function requiringCredential<Section extends z.ZodType<CredentialKeys>>(
  section: Section,
  secret: { key: keyof z.output<Section> & string; variable: string },
  certificateVariable: string,
): Section {
  return section
    .refine(
      (keys) => keys.credential !== 'secret' || keys[secret.key],
      alongsideOthers(
        `set the environment variable ${secret.variable}, or choose another credential`,
        secret.key,
      ),
    )
    .refine(
      (keys) =>
        keys.credential !== 'certificate' ||
        Boolean(keys.certificate) !== Boolean(keys.certificateFile),
      alongsideOthers(`give either this or ${certificateVariable}`, 'certificateFile'),
    )
    .refine(
      (keys) => keys.credential === 'certificate' || !keys.certificateFile,
      alongsideOthers('is used only with "credential: certificate"', 'certificateFile'),
    )
    .refine(
      (keys) => keys.credential !== 'workload-identity' || keys.tokenFile,
      alongsideOthers('give this, or set AZURE_FEDERATED_TOKEN_FILE', 'tokenFile'),
    );
}

/** Only `credential` decides: a secret left in the environment is never a fallback. */
export function chooseCredential(
  section: CredentialKeys &
    (
      | { clientId?: string | undefined; clientSecret?: string | undefined }
      | { appId: string; appSecret?: string | undefined }
    ),
): CredentialChoice {
  const { credential: kind, certificate, certificateFile = '', tokenFile = '' } = section;
  const [id, secret = ''] =
    'appId' in section
      ? [section.appId, section.appSecret]
      : [section.clientId, section.clientSecret];
  if (kind === 'managed-identity') return { kind, clientId: id };
  const clientId = id ?? '';
  if (kind === 'secret') return { kind, clientId, secret };
  if (kind === 'workload-identity') return { kind, clientId, tokenFile };
  const source = certificate ? { certificate } : { certificatePath: certificateFile };
  return { kind, clientId, source, password: section.certificatePassword };
}
