import { readFile } from 'node:fs/promises';
import { Problem, systemErrorCode } from '../../../core/base/problem.js';
import type { AccessTokens } from '../../../core/intune/access-tokens.js';
import type { CredentialFiles } from '../named-files.js';
import { examine, type Finding } from './finding.js';

/** The SDK's error does not name a file that it could not read, and looks like a refusal by Entra. */
export function signInFinding(
  section: string,
  keys: CredentialFiles,
  tokens: AccessTokens,
): Promise<Finding> {
  return examine(`Sign-in (${keys.credential})`, async () => {
    try {
      await tokens.get();
    } catch (error) {
      if (keys.credential === 'workload-identity')
        await verifyReadable(`${section}.tokenFile`, keys.tokenFile);
      if (keys.credential === 'certificate' && !keys.certificate)
        await verifyReadable(`${section}.certificateFile`, keys.certificateFile);
      throw error;
    }
  });
}

async function verifyReadable(key: string, path: string | undefined): Promise<void> {
  if (!path) return;
  await readFile(path).catch((error: unknown) => {
    throw new Problem(
      'credential-file',
      `${path} cannot be read (${systemErrorCode(error)}).`,
      `Correct ${key}, which is relative to the configuration file, and let the bot's account read it.`,
    );
  });
}
