// The group that --create-group makes for one version of an app.
import { z } from 'zod';
import { MINUTE } from '../../base/clock.js';
import { Problem } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import type { JobRun } from '../../changes/jobs/job-run.js';
import { type Assignment, isExclusion } from '../../intune/assignments.js';
import { type Group, groupSchema } from '../../intune/directory.js';
import { hasStatus } from '../../intune/graph-failure.js';
import type { GraphWriter } from '../../intune/graph-writer.js';
import { awaitMarkedGroup, createGroup, groupsCalled, type NewGroup } from '../../intune/groups.js';
import { READ_USERS } from '../../intune/permissions.js';
import { poll } from '../../intune/poll.js';
import { lacks } from '../../intune/probes.js';
import type { InstallPlan } from '../install-plan.js';

const intentSchema = z.enum(['required', 'available']);
type Intent = z.infer<typeof intentSchema>;

export const deploymentGroupSchema = z.object({
  name: z.string(),
  intent: intentSchema,
  /** A group that already has the name, and is used instead of a new one. */
  existing: groupSchema.optional(),
});
export type DeploymentGroup = z.infer<typeof deploymentGroupSchema>;

/** Saved with no id before the create is sent, so that a later attempt knows to look for it. */
const madeGroupSchema = z.object({ id: z.string().optional() });

/** `version` is the one that it was made for, and is named after. */
export const madeGroupFactSchema = z.object({
  name: z.string(),
  version: z.string(),
  intent: z.string(),
});
type MadeGroupFact = z.infer<typeof madeGroupFactSchema>;
const publishedSchema = z.object({
  install: z.object({ version: z.string() }),
  deploymentGroup: deploymentGroupSchema.optional(),
});

/** The groups of an app's versions that are still assigned, and still have the names we gave them. */
export async function madeGroupsAmong(
  { store: { db }, graph }: Core,
  trackId: number,
  assignments: Assignment[],
): Promise<MadeGroupFact[]> {
  const rows = await db
    .selectFrom('apps')
    .innerJoin('requests', 'requests.id', 'apps.request_id')
    .select('plan')
    .where('track_id', '=', trackId)
    .where('kind', '=', 'publish')
    .orderBy('request_id')
    .execute();
  const made = new Map<string, MadeGroupFact>();
  for (const { plan } of rows) {
    const { install, deploymentGroup } = publishedSchema.parse(JSON.parse(plan));
    if (!deploymentGroup) continue;
    for (const { id, name } of await groupsCalled(graph, deploymentGroup.name)) {
      const serving = assignments.find((one) => !isExclusion(one) && one.target.groupId === id);
      if (serving) made.set(id, { name, version: install.version, intent: serving.intent });
    }
  }
  return [...made.values()];
}

export async function planDeploymentGroup(
  { graph, publishing }: Core,
  install: InstallPlan,
  typedIntent: string,
): Promise<DeploymentGroup> {
  const intent = intentSchema.safeParse(typedIntent.toLowerCase()).data;
  if (!intent) {
    throw new Problem(
      'usage',
      '--create-group takes "required" or "available", and names the group itself.',
      'To use a group of your own, give its name to --required or --available.',
    );
  }
  const name = groupName(publishing.groupPrefix, install, intent);
  const [found, ...others] = await groupsCalled(graph, name);
  if (!found) return { name, intent };
  if (others.length === 0) return { name, intent, existing: { id: found.id, name: found.name } };
  throw new Problem(
    'ambiguous-group',
    `${others.length + 1} Entra groups are already named "${name}": ${[found, ...others].map(({ id }) => id).join(', ')}.`,
    `Give the object id of the one you mean to --${intent}, instead of --create-group.`,
  );
}

/** Gives the group's id, having created it at most once however often this runs. */
export async function ensureDeploymentGroup(
  { directory }: Core,
  graph: GraphWriter,
  run: JobRun,
  { name, existing }: DeploymentGroup,
): Promise<string> {
  if (existing) return existing.id;
  const { id: requestId, title, uuid } = run.request;
  const group: NewGroup = {
    name,
    description: `Made by Ringwarden for ${title}, request ${requestId}.`,
    marker: `ringwarden-${uuid}`,
  };
  const earlier = run.recall('group', madeGroupSchema);
  let id = earlier && (earlier.id ?? (await awaitMarkedGroup(graph, group))?.id);
  if (!id) {
    await verifyNameFree(graph, name);
    await run.remember('group', {});
    ({ id } = await createForRequester(graph, run, group));
  }
  await run.remember('group', { id });
  const made = id;
  if (await poll(graph, 2 * MINUTE, () => directory.group(made))) return made;
  throw new Problem(
    'group-lost',
    `Ringwarden created the group "${name}", but Entra does not show it.`,
    'If it was deleted, restore it or assign the app in Intune. Otherwise retry in a few minutes.',
  );
}

/** Ringwarden cannot fill the group, so its requester must be able to. That is not worth a failed job. */
async function createForRequester(
  graph: GraphWriter,
  run: JobRun,
  group: NewGroup,
): Promise<Group> {
  const { id, name } = run.request.requester;
  const mayName = !(await lacks(graph, READ_USERS));
  try {
    if (mayName) return await createGroup(graph, { ...group, owningUser: id });
  } catch (error) {
    if (!hasStatus(error, 400) && !hasStatus(error, 404)) throw error;
  }
  const made = await createGroup(graph, group);
  const why = mayName
    ? `Entra refused ${name} as its owner`
    : `Ringwarden lacks the Graph permission ${READ_USERS}`;
  await run.leaveNotes([
    `"${group.name}" has no owner, because ${why}. An Entra admin must give it an owner or its members.`,
  ]);
  return made;
}

/** Such a group may have members, and the approval was for an empty one. */
async function verifyNameFree(graph: GraphWriter, name: string): Promise<void> {
  const [other] = await groupsCalled(graph, name);
  if (!other) return;
  throw new Problem(
    'group-exists',
    `Someone made a group named "${name}" (${other.id}) after this was approved, so it was not assigned.`,
    'Rename that group and retry, or assign the app to it in Intune.',
  );
}

function groupName(prefix: string, install: InstallPlan, intent: Intent): string {
  const { id, architecture, locale, version } = install;
  // Entra allows 256 characters.
  const dashed = (text: string, longest: number): string =>
    (text.match(/[\p{L}\p{N}+#]+/gu) ?? []).join('-').slice(0, longest);
  const app = dashed(id.slice(id.indexOf('.') + 1), 90);
  const number = dashed(version.replace(/^v(?=\d)/i, ''), 50);
  const ending = intent === 'required' ? 'Required' : 'Available';
  return [prefix, app, architecture, locale, `v${number}`, ending].join('-');
}
