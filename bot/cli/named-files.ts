// The certificate and token files that the configuration names, however Windows saved them.
import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { Problem } from '../../core/base/problem.js';
import { decodeText } from '../../core/base/text-decoding.js';

export interface CredentialFiles {
  credential: string;
  certificate?: string | undefined;
  certificateFile?: string | undefined;
  tokenFile?: string | undefined;
}

/** PEM text. Undefined when the file cannot be read. */
export async function readAuthority(path: string): Promise<string | undefined> {
  const bytes = await readIfPossible(path);
  if (!bytes) return undefined;
  const pem = plainPem(bytes);
  if (pem.includes('-----BEGIN')) return pem;
  try {
    // Windows exports a .cer in binary unless told otherwise.
    return new X509Certificate(bytes).toString();
  } catch {
    return undefined;
  }
}

/**
 * The SDK reads these files itself, so that a renewed one is picked up, but only as plain UTF-8, and
 * its failure looks like a refusal by Entra. A file that is missing is left to `doctor`.
 */
export async function withUsableFiles<Keys extends CredentialFiles>(
  section: string,
  keys: Keys,
): Promise<Keys> {
  const { credential, certificateFile, tokenFile } = keys;
  if (credential === 'workload-identity' && (await readIfPossible(tokenFile))?.includes(0)) {
    throw new Problem(
      'credential-file',
      `${tokenFile} is saved as UTF-16, or is not text.`,
      `Write ${section}.tokenFile as UTF-8. In PowerShell, use Set-Content -Encoding ascii.`,
    );
  }
  const bytes = await readIfPossible(certificateFile);
  if (!bytes) return keys;
  const pem = plainPem(bytes);
  if (!pem.includes('-----BEGIN')) {
    throw new Problem(
      'credential-file',
      `${certificateFile} is ${bytes.length === 0 ? 'empty' : 'not PEM text'}.`,
      `Give ${section}.certificateFile one PEM with the key and the certificate. "openssl pkcs12 -in bot.pfx -out bot.pem -nodes" converts a .pfx.`,
    );
  }
  const suitsSdk = pem === new TextDecoder().decode(bytes).replaceAll('\r\n', '\n');
  return suitsSdk ? keys : { ...keys, certificate: pem };
}

function plainPem(bytes: Buffer): string {
  return decodeText(bytes).replace(/[ \t]*(\r\n?|\n)/g, '\n');
}

async function readIfPossible(path: string | undefined): Promise<Buffer | undefined> {
  return path ? readFile(path).catch(() => undefined) : undefined;
}
