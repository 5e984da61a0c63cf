// What the plans of `assign`, `unassign`, `uninstall` and `retire` have in common.

import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import { describeAssignments } from '../../intune/assignment-names.js';
import { type Assignment, hasSameFilter, isSameTarget } from '../../intune/assignments.js';
import { type Audience, audienceNow } from '../../intune/audiences.js';
import type { Directory } from '../../intune/directory.js';
import { desiredState } from '../desired/desired-state.js';
import { type History, readHistory } from '../desired/history.js';
import { look } from '../desired/look.js';
import type { Observations } from '../desired/observe.js';
import { uninstallCompleted } from '../desired/uninstalls.js';
import { variantSchema, verifyNotRetired } from '../managed-apps.js';
import { isPatchOnly } from '../patch/patch-only.js';

/** The app, as the card shows it. */
export const plannedAppSchema = z.object({
  trackId: z.number(),
  install: z.object({ name: z.string(), version: z.string(), ...variantSchema.shape }),
});
export type PlannedApp = z.infer<typeof plannedAppSchema>;

/** For people to read, such as "Sales (required)". */
export const differenceSchema = z.object({
  adds: z.array(z.string()),
  removes: z.array(z.string()),
});
export type Difference = z.infer<typeof differenceSchema>;

export function plannedApp({ current }: History): PlannedApp {
  return plannedAppSchema.parse(current);
}

/** With what others have done in Intune since the last pass. It is not stored. */
export async function historyNow(
  { store, graph }: Core,
  trackId: number,
): Promise<History & { observations: Observations }> {
  await verifyNotRetired(store.db, trackId);
  const history = await readHistory(store.db, trackId);
  const { observations } = await look(graph, history);
  return { ...history, observations };
}

export function verifyInstallAppThere({
  current,
  observations,
}: History & { observations: Observations }): void {
  if (observations.get(current.intuneId)?.settings) return;
  const { id, name, version } = current.install;
  if (isPatchOnly(current)) {
    throw new Problem(
      'patch-only',
      `${name} is only patched, so it has no Install app to assign.`,
      `Use "publish ${id} --version ${version}" to make one.`,
    );
  }
  throw new Problem(
    'app-deleted',
    `The Install app of ${name} ${version} has been deleted in Intune.`,
    `Type "drift restore ${id}" to make it again, then ask again.`,
  );
}

/** The current Install app's assignments, once every uninstall has opened its last ring. */
export function assignmentsInTheEnd(history: History): Assignment[] {
  const record = structuredClone(history.record);
  for (const { id, isRolling } of record.uninstalls) if (isRolling) uninstallCompleted(record, id);
  return desiredState({ ...history, record }).current.assignments;
}

export async function differenceOf(
  directory: Directory,
  before: Assignment[],
  after: Assignment[],
): Promise<Difference> {
  const onlyIn = async (some: Assignment[], others: Assignment[]): Promise<string[]> => {
    const own = some.filter(
      (one) => !others.some((other) => isSameTarget(one, other) && hasSameFilter(one, other)),
    );
    // A plan's digest must not depend on the order of Intune's answer.
    return (await describeAssignments(directory, own)).sort();
  };
  return { adds: await onlyIn(after, before), removes: await onlyIn(before, after) };
}

export async function stillThere(directory: Directory, audience: Audience): Promise<Audience> {
  const now = await audienceNow(directory, audience);
  if (now) return now;
  throw new Problem(
    'unknown-group',
    `The group "${audience.name}" has been deleted.`,
    'Name another.',
  );
}
