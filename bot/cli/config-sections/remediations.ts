import { z } from 'zod';
import type { RepositorySettings } from '../../../core/remediations/repository/team-repository.js';
import { parseRepository } from '../../../core/winget/git/address.js';
import { text } from './values.js';

const TOKEN = 'RINGWARDEN_SCRIPTS_TOKEN';

interface RemediationsConfig {
  folder?: string | undefined;
  repository?: RepositorySettings;
  token?: string | undefined;
}

/** The `remediations` section: where the team keeps one folder of scripts for each remediation. */
export const remediationsSchema = z
  .strictObject({
    folder: text.optional(),
    repository: text.optional(),
    provider: z.enum(['github', 'gitlab']).optional(),
    ref: text.optional(),
    path: text.optional(),
    token: z
      .string()
      .regex(/^[!-~]+$/, `${TOKEN} holds a space or an unusual character`)
      .optional(),
  })
  .transform((given, context): RemediationsConfig => {
    const { folder, repository, path = '', token } = given;
    if (repository === undefined) {
      const stray = (['provider', 'ref', 'path'] as const).find((key) => given[key]);
      if (stray) context.addIssue(`${stray} needs repository`);
      return { folder, token };
    }
    const address = parseRepository(repository, given, { section: 'remediations', token: TOKEN });
    if (typeof address !== 'string') return { folder, token, repository: { address, path, token } };
    context.addIssue(address);
    return z.NEVER;
  })
  .prefault({});
