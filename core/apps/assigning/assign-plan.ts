import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import type { Draft } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { type Assignment, delivers, isExclusion, targetKey } from '../../intune/assignments.js';
import { type Audience, audiencesOf, everyoneOf, isTo } from '../../intune/audiences.js';
import { everyoneAmong, GroupKinds } from '../../intune/group-kinds.js';
import { survivingGroups } from '../../intune/surviving-groups.js';
import { isStopped, isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { desiredState, keptOut } from '../desired/desired-state.js';
import type { History } from '../desired/history.js';
import type { Observations } from '../desired/observe.js';
import { payloadOf } from '../rings/payload.js';
import {
  type AssignChange,
  applyChange,
  assignChangeSchema,
  audiencesIn,
  inclusionsOf,
} from './change.js';
import {
  assignmentsInTheEnd,
  differenceOf,
  differenceSchema,
  historyNow,
  plannedApp,
  plannedAppSchema,
  verifyInstallAppThere,
} from './planning.js';
import { Reach } from './reach.js';

export const assignPlanSchema = plannedAppSchema.extend({
  kind: z.enum(['assign', 'unassign']),
  change: assignChangeSchema,
  /** On the current Install app. */
  difference: differenceSchema,
  /** What it removes that someone else may have made, and no pass may have seen. */
  takes: z.array(z.object({ appId: z.string(), key: z.string() })),
  /** The requests of the uninstalls that it was weighed against. */
  uninstalls: z.array(z.number()),
  /** The rollout of the version that it delivers, unless that has completed. */
  unproven: z
    .object({ id: z.number(), isStopped: z.boolean(), haltRemoves: z.boolean() })
    .optional(),
  widens: z.boolean(),
});
export type AssignPlan = z.infer<typeof assignPlanSchema>;

export const assignFactsSchema = z.object({
  /** The devices that newly get each intent. Unset where nothing could widen. */
  gains: z
    .object({ required: z.number(), available: z.number(), uninstall: z.number() })
    .optional(),
  /** Why Intune may ignore an exclusion. */
  mixture: z.string().optional(),
});
export type AssignFacts = z.infer<typeof assignFactsSchema>;

export type AssignDraft = Draft & { plan: AssignPlan; facts: AssignFacts };
type Seen = History & { observations: Observations };

export async function draftAssign(
  core: Core,
  trackId: number,
  kind: AssignPlan['kind'],
  change: AssignChange,
): Promise<AssignDraft> {
  return draftFrom(core, await historyNow(core, trackId), kind, change);
}

/** A group that is both included and excluded loses its inclusion first, which needs nobody. */
export async function draftUnassign(
  core: Core,
  history: Seen,
  audience: Audience,
): Promise<AssignDraft> {
  const { record, current } = history;
  const draft = (change: Partial<AssignChange>): Promise<AssignDraft> =>
    draftFrom(core, history, 'unassign', assignChangeSchema.parse(change));
  const own = [...record.standing, ...record.uninstalls]
    .map(({ assignment }) => assignment)
    .filter((one) => isTo(audience, one));
  if (own.some((one) => !isExclusion(one))) {
    const plain = await draft({ remove: [audience] });
    // Ending an uninstall would let Required back in, so its group stays excluded.
    const isGuarded =
      plain.facts.gains?.required && own.some(({ intent }) => intent === 'uninstall');
    return isGuarded && !everyoneOf(audience) ? draft({ exclude: [audience] }) : plain;
  }
  if (own.length > 0 || record.excluded.includes(audience.id))
    return draft({ readmit: [audience] });

  const { id, name } = current.install;
  const isThere = desiredState(history).apps.some(({ id: appId, assignments }) =>
    [...assignments, ...(history.observations.get(appId)?.assignments ?? [])].some((one) =>
      isTo(audience, one),
    ),
  );
  throw new Problem(
    'not-assigned',
    isThere
      ? `What ${name} has for "${audience.name}" belongs to a rollout's rings, a policy set, or another admin's choice of one version.`
      : `${name} has no assignment for "${audience.name}".`,
    `Nothing was changed. To keep a group from the app and its updates, use "assign ${id} --exclude <group>".`,
  );
}

async function draftFrom(
  core: Core,
  history: Seen,
  kind: AssignPlan['kind'],
  change: AssignChange,
): Promise<AssignDraft> {
  const { current, record } = history;
  const includes = inclusionsOf(change).length > 0;
  if (includes) verifyInstallAppThere(history);
  verifyNoRingInTheWay(history, change);
  const changed = { ...history, record: structuredClone(record) };
  applyChange(changed.record, change, 0);
  const [before, after] = [assignmentsInTheEnd(history), assignmentsInTheEnd(changed)];
  const difference = await differenceOf(core.directory, before, after);
  if (kind === 'assign') verifyChanges(history, changed, change);

  const isWider = includes || change.readmit.length > 0;
  const gains = isWider || mayUncover(before) ? await gainsOf(core, before, after) : undefined;
  const plan: AssignPlan = {
    ...plannedApp(history),
    kind,
    change,
    difference,
    takes: takenOver(history, change, after),
    uninstalls: record.uninstalls.map(({ id }) => id),
    unproven: isWider ? unprovenRollout(history) : undefined,
    widens: isWider || Boolean(gains?.required || gains?.uninstall),
  };
  const named = [...new Set(audiencesIn(change).map(({ id }) => id))].sort();
  return {
    kind,
    subject: current.install.id,
    title: current.install.name,
    // A stop never waits behind a request about the same group.
    claim: [plan.widens ? 'assign' : 'unassign', current.trackId, ...named].join('|'),
    plan,
    facts: { gains, mixture: await mixtureWith(core, change.exclude, after) },
  };
}

/** Only these can make the loss of one assignment widen another. */
function mayUncover(assignments: Assignment[]): boolean {
  return assignments.some(
    ({ intent, target }) =>
      intent === 'uninstall' || target.deviceAndAppManagementAssignmentFilterType === 'exclude',
  );
}

async function gainsOf(
  { graph }: Core,
  before: Assignment[],
  after: Assignment[],
): Promise<AssignFacts['gains']> {
  const reach = new Reach(graph);
  const [was, is] = [await reach.orders(before), await reach.orders(after)];
  return {
    required: is.required.difference(was.required).size,
    available: is.available.difference(was.available).size,
    uninstall: is.uninstall.difference(was.uninstall).size,
  };
}

async function mixtureWith(
  { graph, directory }: Core,
  excluded: Audience[],
  assignments: Assignment[],
): Promise<string | undefined> {
  if (excluded.length === 0) return undefined;
  const included = assignments.filter(delivers);
  const ids = included.flatMap(({ target }) => target.groupId ?? []);
  const living = await survivingGroups(directory, ids);
  return new GroupKinds(graph).mixture([...excluded, ...living], everyoneAmong(included));
}

function takenOver(
  { current, observations, ...history }: Seen,
  change: AssignChange,
  after: Assignment[],
): AssignPlan['takes'] {
  const wanted = after.map(targetKey);
  const asked = inclusionsOf(change).map(targetKey);
  const admitted = [...change.required, ...change.available, ...change.readmit];
  return desiredState({ current, ...history })
    .apps.flatMap(({ id: appId, role }) =>
      (observations.get(appId)?.assignments ?? [])
        .filter((one) => one.source !== 'policySets')
        .filter((one) =>
          appId === current.intuneId
            ? audiencesIn(change).some((audience) => isTo(audience, one)) &&
              (!wanted.includes(targetKey(one)) || asked.includes(targetKey(one)))
            : role !== 'Install' && isExclusion(one) && admitted.some((to) => isTo(to, one)),
        )
        .map((one) => ({ appId, key: targetKey(one) })),
    )
    .sort((a, b) => (a.appId + a.key < b.appId + b.key ? -1 : 1));
}

function unprovenRollout({ current, rollouts }: History): AssignPlan['unproven'] {
  const rollout = rollouts.find(({ id }) => id === current.requestId);
  if (!rollout || rollout.state === 'completed') return undefined;
  const haltRemoves = isUnfinished(rollout) && payloadOf(rollout).from === undefined;
  return { id: rollout.id, isStopped: isStopped(rollout), haltRemoves };
}

/** Those rings are on the Install app too, which can name a group only once. */
function verifyNoRingInTheWay(
  { rollouts, uninstalling = [] }: History,
  { required, available, exclude, remove }: AssignChange,
): void {
  const firsts = rollouts.filter((one) => isUnfinished(one) && payloadOf(one).type === 'first');
  const included = [...required, ...available];
  const cases: [Rollout[], Audience[]][] = [
    [firsts, included],
    [uninstalling, [...included, ...exclude, ...remove]],
  ];
  for (const [underWay, named] of cases) {
    for (const { id, title, settings } of underWay) {
      const rings = settings.rings.flatMap(audiencesOf);
      const shared = named.find((one) => rings.some((ring) => ring.id === one.id));
      if (!shared) continue;
      throw new Problem(
        'rollout-unfinished',
        `"${shared.name}" is in a ring of rollout ${id} (${title}), which is not finished.`,
        `Nothing was changed. Type "status ${id}" to see it, or "halt ${id}" to stop it.`,
      );
    }
  }
}

function verifyChanges(before: History, after: History, change: AssignChange): void {
  const stateOf = (history: History): string => {
    const lines = assignmentsInTheEnd(history).map((one) =>
      [
        targetKey(one),
        one.target.deviceAndAppManagementAssignmentFilterId,
        one.target.deviceAndAppManagementAssignmentFilterId &&
          one.target.deviceAndAppManagementAssignmentFilterType,
      ].join(),
    );
    return JSON.stringify([lines.sort(), keptOut(history.record).sort(), history.record.excluded]);
  };
  if (stateOf(before) !== stateOf(after)) return;
  const { id, name } = before.current.install;
  const names = audiencesIn(change).map((audience) => `"${audience.name}"`);
  throw new Problem(
    'already-assigned',
    `${name} already has that for ${names.join(' and ')}.`,
    `Nothing was changed. If Intune lacks it, type "drift ${id}" to see why.`,
  );
}
