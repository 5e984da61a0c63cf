import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import type { Draft } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { describeAssignments } from '../../intune/assignment-names.js';
import { type Assignment, hasSameFilter, targetKey } from '../../intune/assignments.js';
import {
  assignmentTo,
  audienceSchema,
  audiencesOf,
  everyoneOf,
  isTo,
} from '../../intune/audiences.js';
import { everyoneAmong, GroupKinds } from '../../intune/group-kinds.js';
import { survivingGroups } from '../../intune/surviving-groups.js';
import { planFactsSchema, ringGroups, sizesOf, withCurrentGroups } from '../../rollouts/plan.js';
import { isUnfinished } from '../../rollouts/rollout.js';
import {
  type RolloutSettings,
  ringSchema,
  rolloutSettingsSchema,
} from '../../rollouts/settings.js';
import { getTemplate, templateUses } from '../../rollouts/templates/templates.js';
import { forgetLosses } from '../assigning/change.js';
import {
  assignmentsInTheEnd,
  differenceOf,
  differenceSchema,
  historyNow,
  plannedApp,
  plannedAppSchema,
  verifyInstallAppThere,
} from '../assigning/planning.js';
import { Reach } from '../assigning/reach.js';
import { desiredState } from '../desired/desired-state.js';
import type { History } from '../desired/history.js';
import type { Observations } from '../desired/observe.js';
import type { AppRecord } from '../desired/record.js';
import { isRequired, uninstallCompleted, uninstallsInForce } from '../desired/uninstalls.js';
import { payloadOf } from '../rings/payload.js';
import { ringsWithin } from './uninstall-rings.js';

const askSchema = z.object({
  audience: audienceSchema,
  filter: ringSchema.shape.filter,
  template: z.string().optional(),
});
export type UninstallAsk = z.infer<typeof askSchema>;

export const uninstallPlanSchema = plannedAppSchema.extend({
  ...askSchema.shape,
  rollout: rolloutSettingsSchema,
  /** The names of the template's rings that reach beyond the audience. */
  leftOut: z.array(z.string()),
  /** The current version's, and that of an adopted one before it. */
  commands: z.array(z.string()),
  difference: differenceSchema,
  /** The Required assignments that go on beating it on some devices. */
  beatenBy: z.array(z.string()),
  upTo: z.number(),
  clearOf: z.array(z.string()),
  /** The earlier versions that it removes too, and those that it cannot. */
  earlier: z.object({ removed: z.array(z.string()), left: z.array(z.string()) }),
});
export type UninstallPlan = z.infer<typeof uninstallPlanSchema>;

export const uninstallFactsSchema = planFactsSchema.extend({
  devices: z.number(),
  /** The audience's other devices: those that Required still reaches, and those that are excluded. */
  beaten: z.number(),
  spared: z.number(),
});
export type UninstallFacts = z.infer<typeof uninstallFactsSchema>;

export async function draftUninstall(
  core: Core,
  trackId: number,
  ask: UninstallAsk,
): Promise<Draft> {
  const { store, directory } = core;
  const { audience, filter, template } = ask;
  const history = await historyNow(core, trackId);
  const { current, versions } = history;
  verifyInstallAppThere(history);
  const reach = new Reach(core.graph);
  const uses = template ? await templateUses(store.db, template) : undefined;
  const lender = template
    ? await withCurrentGroups(directory, await getTemplate(store.db, template))
    : undefined;
  const { rollout, leftOut } = await ringsWithin(reach, ask, lender);
  verifyMayUninstall(history, { ...ask, rollout });

  const upTo = Math.max(current.requestId, ...versions.map(({ requestId }) => requestId));
  const withIt = (clearOf: string[]): History => {
    const record = structuredClone(history.record);
    beginUninstall(record, 0, { ...ask, rollout, upTo, clearOf });
    uninstallCompleted(record, 0);
    return { ...history, record };
  };
  const after = assignmentsInTheEnd(withIt([]));
  const required = after.filter(isRequired);
  const clearOf = (await canExclude(core, rollout, required)) ? required.map(targetKey).sort() : [];
  const named = await reach.of([assignmentTo(audience, 'uninstall', filter)]);
  await verifyNoOtherVersionInstalls(reach, history, named);
  const orders = await reach.orders(after);
  const devices = orders.uninstall.intersection(named).size;
  const beaten = orders.required.intersection(named).size;
  const rivals: Assignment[] = [];
  for (const one of beaten > 0 ? required : [])
    if (!(await reach.of([one])).isDisjointFrom(orders.required.intersection(named)))
      rivals.push(one);
  const beatenBy = (await describeAssignments(directory, rivals)).sort();
  if (devices === 0 && beaten > 0) {
    throw new Problem(
      'uninstall-beaten',
      `Required beats Uninstall, and no exclusion can keep these from "${audience.name}": ${beatenBy.join('; ')}.`,
      `Nothing was changed. Use "unassign ${current.install.id} <group>" on them first, or name a group of the same kind, users or devices, with no filter.`,
    );
  }
  const earlier = earlierVersions(withIt(clearOf), ask);
  const plan: UninstallPlan = {
    ...plannedApp(history),
    ...askSchema.parse(ask),
    rollout,
    leftOut,
    commands: commandsOf(history, earlier.removed),
    difference: await differenceOf(directory, assignmentsInTheEnd(history), after),
    beatenBy,
    upTo,
    clearOf,
    earlier,
  };
  const facts: UninstallFacts = {
    ...(await sizesOf(directory, ringGroups(rollout))),
    devices,
    beaten,
    spared: named.size - devices - beaten,
  };
  return {
    kind: 'uninstall',
    subject: current.install.id,
    title: `${current.install.name} from ${audience.name}`,
    claim: `uninstall|${trackId}|${audience.id}`,
    plan,
    facts,
    uses,
  };
}

export function beginUninstall(
  record: AppRecord,
  id: number,
  plan: Pick<UninstallPlan, 'audience' | 'filter' | 'rollout' | 'upTo' | 'clearOf'>,
): void {
  const { audience, filter, upTo, clearOf } = plan;
  const assignment = assignmentTo(audience, 'uninstall', filter);
  // Any that is there has given way to a later assignment.
  record.uninstalls = record.uninstalls.filter((one) => !isTo(audience, one.assignment));
  record.uninstalls.push({ id, assignment, isRolling: true, upTo, clearOf });
  forgetLosses(record, plan.rollout.rings.flatMap(audiencesOf));
}

export function verifyMayUninstall(
  { current, record, rollouts, uninstalling = [] }: History,
  { audience, filter, rollout }: Pick<UninstallPlan, 'audience' | 'filter' | 'rollout'>,
): void {
  const { id, name } = current.install;
  const named = rollout.rings.flatMap(audiencesOf);
  const inTheWay =
    rollouts.find((one) => isUnfinished(one) && payloadOf(one).type === 'first') ??
    uninstalling.find(({ settings }) =>
      settings.rings.flatMap(audiencesOf).some((one) => named.some((to) => to.id === one.id)),
    );
  if (inTheWay) {
    throw new Problem(
      'rollout-unfinished',
      `Rollout ${inTheWay.id} (${inTheWay.title}) is not finished, and its rings are on the same app.`,
      `Type "status ${inTheWay.id}" to see it, or "halt ${inTheWay.id}" to stop it.`,
    );
  }
  const twin = [...uninstallsInForce(record), ...record.standing].find(
    ({ assignment }) =>
      targetKey(assignment) === targetKey(assignmentTo(audience, 'uninstall', filter)),
  );
  if (twin) {
    const isSame = hasSameFilter(twin.assignment, assignmentTo(audience, 'uninstall', filter));
    throw new Problem(
      'already-assigned',
      `${name} is already being uninstalled from "${audience.name}"${isSame ? '' : ', with another filter'}.`,
      `Nothing was changed. To end that, use "unassign ${id} <group>".`,
    );
  }
}

/** Intune settles no conflict between two apps, so they would install and uninstall for ever. */
async function verifyNoOtherVersionInstalls(
  reach: Reach,
  history: History & { observations: Observations },
  named: Set<string>,
): Promise<void> {
  const { apps, current } = desiredState(history);
  for (const { id, role, label } of apps) {
    if (role !== 'Install' || id === current.id) continue;
    const { assignments = [] } = history.observations.get(id) ?? {};
    const required = await reach.of(assignments.filter(({ intent }) => intent === 'required'));
    if (required.isDisjointFrom(named)) continue;
    throw new Problem(
      'uninstall-beaten',
      `${label} has a Required assignment of its own for some of those devices, and would put the app back.`,
      'Nothing was changed. Remove that assignment first.',
    );
  }
}

/** Whether an exclusion keeps these from every ring, whoever joins their groups. */
async function canExclude(
  { graph, directory }: Core,
  rollout: RolloutSettings,
  required: Assignment[],
): Promise<boolean> {
  const rings = rollout.rings.flatMap(audiencesOf);
  if (required.length === 0 || rings.some(everyoneOf) || rollout.rings.some((one) => one.filter))
    return false;
  const ids = required.flatMap(({ target }) => target.groupId ?? []);
  const groups = [...rings, ...(await survivingGroups(directory, ids))];
  const kinds = new GroupKinds(graph);
  // An empty group could turn out to be of either kind, and a canary's holds devices.
  for (const group of groups) if ((await kinds.everyoneIn([group])).size === 0) return false;
  const canaries = rollout.rings.some(({ canary }) => canary) ? (['devices'] as const) : [];
  return !(await kinds.mixture(groups, [...everyoneAmong(required), ...canaries]));
}

/** An adopted app, or one that was edited in the portal, runs a command that is not our plan's. */
function commandsOf(
  { current, versions, observations }: History & { observations: Observations },
  earlier: string[],
): string[] {
  const adopted = versions.filter(
    ({ install }) => install.adopted && earlier.includes(install.version),
  );
  return [current, ...adopted].map(({ intuneId, install }) => {
    const line =
      observations.get(intuneId)?.settings?.uninstallCommandLine ??
      install.adopted?.runs.uninstallCommandLine;
    const isPlanned = !install.adopted && line === install.uninstallCommand;
    return isPlanned ? (install.uninstaller ?? install.uninstallCommand) : String(line);
  });
}

function earlierVersions(history: History, { audience }: UninstallAsk): UninstallPlan['earlier'] {
  const { apps, current } = desiredState(history);
  const earlier: UninstallPlan['earlier'] = { removed: [], left: [] };
  for (const { role, version, isStopped, assignments, id } of apps) {
    if (role !== 'Install' || !version || isStopped || id === current.id) continue;
    const isRemoved = assignments.some((one) => one.intent === 'uninstall' && isTo(audience, one));
    earlier[isRemoved ? 'removed' : 'left'].push(version.install.version);
  }
  return earlier;
}
