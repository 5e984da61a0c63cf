import { z } from 'zod';
import { getRequest } from '../../changes/approvals/requests.js';
import type { Core } from '../../changes/core.js';
import type { Group } from '../../intune/directory.js';
import { survivingGroups } from '../../intune/surviving-groups.js';
import { exclusionsOf, type Ring, rolloutSettingsSchema } from '../../rollouts/settings.js';

/** A version's plan outlives its rollout, which a cleanup may remove. */
const planSchema = z.object({ rollout: rolloutSettingsSchema.optional() });

/** The groups that the current version's rings kept out, and these do not. By their present names. */
export async function liftedExclusions(
  { store, directory }: Core,
  currentId: number,
  rings: Ring[],
): Promise<Group[]> {
  const { rollout } = planSchema.parse((await getRequest(store.db, currentId)).plan);
  const kept = new Set(exclusionsOf(rings).map(({ id }) => id));
  const before = exclusionsOf(rollout?.rings ?? []).map(({ id }) => id);
  return survivingGroups(
    directory,
    before.filter((id) => !kept.has(id)),
  );
}
