// What an app's next version would take over from Intune, and what it would not.

import { z } from 'zod';
import type { Core } from '../../changes/core.js';
import type { Assignment } from '../../intune/assignments.js';
import type { Group } from '../../intune/directory.js';
import { survivingGroups } from '../../intune/surviving-groups.js';
import { isInUse, keptOut } from './desired-state.js';
import { DETAILS } from './details.js';
import { readHistory } from './history.js';
import { look, lookAtDetails } from './look.js';
import { ledgerOf } from './record.js';
import { describeEdit, isSame, whatItRuns } from './what-it-runs.js';

export const portalEditSchema = z.object({
  where: z.string(),
  what: z.string(),
  before: z.string(),
  after: z.string(),
});
export type PortalEdit = z.infer<typeof portalEditSchema>;

export interface Inheritance {
  assignments: Assignment[];
  /** Its rings will not reach these. */
  keptOut: Group[];
  /** The names of the details that carry over. */
  details: string[];
  /** Edits of what the current version runs, accepted or not. The next one runs its own plan. */
  dropped: PortalEdit[];
}

export async function inheritanceOf(core: Core, trackId: number): Promise<Inheritance> {
  const history = await readHistory(core.store.db, trackId);
  const comparison = await look(core.graph, history);
  await lookAtDetails(core, comparison);
  const { desired, observations, record } = comparison;
  const dropped = desired.apps.flatMap((app) => {
    const settings = observations.get(app.id)?.settings;
    if (!settings || app.role === 'Revert' || !isInUse(app, desired)) return [];
    if (app.version !== desired.current.version) return [];
    const { approved, replaced } = ledgerOf(record, app.id);
    const planned = { ...approved, ...replaced };
    return Object.entries(whatItRuns(settings))
      .filter(([field, value]) => !isSame(value, planned[field]))
      .map(([field, value]) => ({
        where: app.label,
        ...describeEdit(field, planned[field], value),
      }));
  });
  return {
    assignments: record.standing.flatMap((one) =>
      one.staysOn || one.isLost ? [] : one.assignment,
    ),
    keptOut: await survivingGroups(core.directory, keptOut(record)),
    details: Object.keys(record.details).flatMap((field) => DETAILS[field] ?? []),
    dropped,
  };
}
