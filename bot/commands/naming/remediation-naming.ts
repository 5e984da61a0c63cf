import { rolloutsOf } from '../../../core/remediations/deployment.js';
import type { Db } from '../../../core/store/schema.js';
import type { Call } from '../command.js';

/** Empty when no remediation has that name. */
export async function remediationDeployments(db: Db, { words }: Call): Promise<string[]> {
  return (await rolloutsOf(db, words.join(' '))).slice(0, 1).map(({ deployment }) => deployment);
}
