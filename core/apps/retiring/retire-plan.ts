import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import type { Draft } from '../../changes/approvals/change.js';
import {
  type ChangeRequest,
  openRequests,
  requestsAbout,
} from '../../changes/approvals/requests.js';
import type { Core } from '../../changes/core.js';
import { readAppSettings } from '../../intune/app-settings.js';
import { relianceOn } from '../../intune/app-use.js';
import { describeAssignments } from '../../intune/assignment-names.js';
import { assignmentsIfAny, isExclusion } from '../../intune/assignments.js';
import type { Graph } from '../../intune/graph.js';
import { appsMarked } from '../../intune/win32-apps.js';
import { isUnfinished } from '../../rollouts/rollout.js';
import type { Db } from '../../store/schema.js';
import { plannedApp, plannedAppSchema } from '../assigning/planning.js';
import { desiredState } from '../desired/desired-state.js';
import { type History, readHistory } from '../desired/history.js';
import { variantOf, verifyNotRetired } from '../managed-apps.js';
import { retentionRecord } from '../retention/record.js';
import { deploymentOf } from '../rings/payload.js';
import { markerFor } from '../upload-app.js';

export const retirePlanSchema = plannedAppSchema.extend({
  apps: z.array(z.object({ id: z.string(), label: z.string(), isAdopted: z.boolean() })),
});
export type RetirePlan = z.infer<typeof retirePlanSchema>;

export const retireFactsSchema = z.object({
  assignments: z.array(z.string()),
  arePagesUnread: z.boolean(),
});
export type RetireFacts = z.infer<typeof retireFactsSchema>;

const APP_MAKING_KINDS = ['publish', 'patch', 'update', 'revert', 'rollback'];

const aboutSchema = z.object({
  trackId: z.number().optional(),
  deployment: z.string().optional(),
  install: plannedAppSchema.shape.install.optional().catch(undefined),
});

export async function draftRetire(
  { store, graph, directory }: Core,
  trackId: number,
): Promise<Draft> {
  await verifyNotRetired(store.db, trackId);
  const history = await readHistory(store.db, trackId);
  const { install } = history.current;
  const apps: RetirePlan['apps'] = [];
  const held = await appsEverHeld(store.db, history);
  const strays = (await appsLeftByJobs(store.db, graph, history))
    .filter((id) => !held.some((app) => app.id === id))
    .map((id) => ({ id, isAdopted: false }));
  for (const { id, isAdopted } of [...held, ...strays]) {
    const settings = await readAppSettings(graph, id);
    const label = [settings?.displayName, settings?.displayVersion].filter(Boolean).join(' ');
    if (settings) apps.push({ id, label, isAdopted });
  }
  const ids = apps.map(({ id }) => id);
  const { reasons, arePagesUnread } = await relianceOn(graph, ids);
  verifyNothingInTheWay(history, [...(await workUnderWay(store.db, history)), ...reasons]);

  const assigned = await Array.fromAsync(ids, (id) => assignmentsIfAny(graph, id));
  const inclusions = assigned.flat().filter((one) => !isExclusion(one));
  const assignments = [...new Set(await describeAssignments(directory, inclusions))];
  return {
    kind: 'retire',
    subject: install.id,
    title: install.name,
    claim: `retire|${trackId}`,
    plan: { ...plannedApp(history), apps } satisfies RetirePlan,
    facts: { assignments, arePagesUnread } satisfies RetireFacts,
  };
}

/** Each is a sentence. */
export async function workUnderWay(db: Db, history: History): Promise<string[]> {
  const rollouts = [...history.rollouts, ...(history.uninstalling ?? [])].filter(isUnfinished);
  const jobs = (await requestsFor(db, history)).filter(({ state }) => state === 'approved');
  return [
    ...rollouts.map(
      ({ id, title }) => `Rollout ${id} (${title}) is not finished: "halt ${id}" stops it.`,
    ),
    ...jobs.map(
      ({ id, title }) => `Job ${id} (${title}) is not finished: "cancel ${id}" stops it.`,
    ),
  ];
}

export function verifyNothingInTheWay({ current }: History, reasons: string[]): void {
  if (reasons.length === 0) return;
  throw new Problem(
    'retire-blocked',
    `${current.install.name} cannot be retired yet. ${reasons.join(' ')}`,
    'Nothing was changed. Clear that, then ask again.',
  );
}

/** Those that wait for approval, or whose job has not ended. */
export async function requestsFor(db: Db, history: History): Promise<ChangeRequest[]> {
  return aboutApp(await openRequests(db), history);
}

/**
 * Such as a failed job's, whose successor never ran, or a twin from a create that was cut off.
 * `appsMadeBy` would miss some: it goes by a job's checkpoint, and a cleanup removes that.
 */
async function appsLeftByJobs(db: Db, graph: Graph, history: History): Promise<string[]> {
  const requests = await requestsAbout(db, history.current.install.id, APP_MAKING_KINDS);
  const ids: string[] = [];
  for (const { state, uuid } of aboutApp(requests, history)) {
    if (state !== 'approved') continue;
    for (const { id } of await appsMarked(graph, markerFor(uuid)))
      if ((await assignmentsIfAny(graph, id)).length === 0) ids.push(id);
  }
  return ids.sort();
}

function aboutApp(requests: ChangeRequest[], { current }: History): ChangeRequest[] {
  return requests.filter(({ subject, plan }) => {
    const { trackId, deployment, install } = aboutSchema.safeParse(plan).data ?? {};
    const variant = install && variantOf({ ...install, id: subject });
    return (
      trackId === current.trackId ||
      deployment === deploymentOf(current.trackId) ||
      variant === variantOf(current.install)
    );
  });
}

/** Update and Revert apps come first, as they are the ones that change devices which have the app. */
async function appsEverHeld(
  db: Db,
  history: History,
): Promise<{ id: string; isAdopted: boolean }[]> {
  const { trackId } = history.current;
  const rows = await db
    .selectFrom('apps')
    .innerJoin('requests', 'requests.id', 'apps.request_id')
    .select(['intune_id', 'update_intune_id', 'kind'])
    .where('track_id', '=', trackId)
    .orderBy('request_id')
    .execute();
  const { revertApps } = await retentionRecord(db, trackId);
  const { apps } = desiredState(history);
  const ids = new Set([
    ...rows.flatMap((row) => row.update_intune_id ?? []),
    ...revertApps.map(({ intuneId }) => intuneId),
    ...apps.filter(({ role }) => role !== 'Install').map(({ id }) => id),
    ...rows.map((row) => row.intune_id),
    ...apps.map(({ id }) => id).sort(),
  ]);
  const adopted = rows.filter(({ kind }) => kind === 'adopt').map((row) => row.intune_id);
  return [...ids].filter(Boolean).map((id) => ({ id, isAdopted: adopted.includes(id) }));
}
