// What can follow a rollback: the previous version again, or the undo pair.

import { z } from 'zod';
import { type Draft, Unplannable } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { isExclusion } from '../../intune/assignments.js';
import type { Directory } from '../../intune/directory.js';
import { withoutCanaries } from '../../rollouts/canary/without-canaries.js';
import { sizesOf } from '../../rollouts/plan.js';
import type { Rollout } from '../../rollouts/rollout.js';
import type { RolloutSettings } from '../../rollouts/settings.js';
import { findingsOn } from '../deploy/lint-plan.js';
import { rolloutsOf, runningIn, verifyAsPlanned } from '../deployment.js';
import { standingExclusions } from '../exclusions.js';
import { groupIdsIn, groupsIn, surviving } from '../groups.js';
import { type Package, planOf } from '../packages.js';
import { keyOf, payloadOf, restoreClaim } from '../payload.js';
import { type RemediationFacts, type RemediationPlan, remediationPlanSchema } from '../plan.js';
import { pruningCautions } from '../prune.js';
import { othersAssignments, survey } from '../rings/survey.js';
import { fitToSchedule } from '../rings/timing.js';
import { ON_RECEIPT } from '../schedule.js';
import { FILE_NAMES } from '../script-set.js';
import { undoRings } from './undo-rings.js';

export const restorePlanSchema = remediationPlanSchema.extend({
  /** The request that made the version's package. */
  packageId: z.number(),
});

export async function draftRestore(core: Core, bad: Rollout, target: Package): Promise<Draft> {
  const earlier = await planOf(core.store.db, target.requestId);
  const plan = { ...(await afterRollback(core, bad, earlier)), packageId: target.requestId };
  return restoreDraft(core, plan, payloadOf(bad).packageId);
}

export async function redraftRestore(core: Core, stored: unknown): Promise<Draft> {
  const plan = restorePlanSchema.parse(stored);
  await verifyAsPlanned(core.store.db, plan).catch(Unplannable.instead);
  return restoreDraft(core, plan, undefined);
}

export async function draftUndo(core: Core, bad: Rollout): Promise<Draft> {
  const { db } = core.store;
  const version = await planOf(db, payloadOf(bad).packageId);
  if (!version.undo) throw new Error('The version has no undo pair');
  const base = await afterRollback(core, bad, version);
  const { rings, cautions } = await undoRings(core, bad, base.excluded);
  const { fileNames } = version;
  // A name such as "one ring" is untrue once a pilot or an earlier version's ring has joined it.
  const name = rings.length > bad.settings.rings.length ? 'undo rings' : bad.settings.name;
  const plan: RemediationPlan = {
    ...base,
    purpose: `Undoes version ${version.number} of ${version.name}.`,
    warnings: [],
    scripts: version.undo,
    undo: undefined,
    fileNames: {
      detection: fileNames['undo-detection'] ?? FILE_NAMES['undo-detection'],
      remediation: fileNames['undo-remediation'] ?? FILE_NAMES['undo-remediation'],
    },
    // An undo that ran on a schedule would go on reversing what people later choose themselves.
    schedule: ON_RECEIPT,
    recurrenceIsFailure: true,
    rollout: fitToSchedule(goingBack({ ...bad.settings, name, rings }), ON_RECEIPT),
  };
  return undoDraft(core, plan, cautions);
}

export async function redraftUndo(core: Core, stored: unknown): Promise<Draft> {
  const plan = remediationPlanSchema.parse(stored);
  await verifyAsPlanned(core.store.db, plan).catch(Unplannable.instead);
  return undoDraft(core, plan, []);
}

function goingBack(settings: RolloutSettings): RolloutSettings {
  return withoutCanaries({ ...settings, gate: { ...settings.gate, minInstalls: 0 } });
}

/** A version's plan, brought up to the state that the rollback has left. */
async function afterRollback(
  core: Core,
  bad: Rollout,
  plan: RemediationPlan,
): Promise<RemediationPlan> {
  const { db } = core.store;
  const { packageId } = payloadOf(bad);
  const rollouts = await rolloutsOf(db, plan.name);
  const running = runningIn(rollouts);
  const spared = (await survey(db, core.graph, plan.name, packageId))
    .filter((seen) => seen.package.requestId === packageId)
    .flatMap(othersAssignments)
    .filter(isExclusion);
  return {
    ...plan,
    rollout: goingBack(plan.rollout),
    excluded: await surviving(core.directory, [...plan.excluded, ...groupIdsIn(spared)]),
    readmitted: [],
    replaces: running && payloadOf(running).number,
    after: rollouts[0]?.id,
  };
}

async function restoreDraft(
  core: Core,
  asked: RemediationPlan,
  comparedWith: number | undefined,
): Promise<Draft> {
  const { name, number, schedule } = asked;
  const cautions =
    schedule.kind === 'once'
      ? ['It is scheduled to run once, and devices may now run it again.']
      : [];
  const { plan, facts } = await withCurrentFacts(core, asked, cautions);
  return {
    kind: 'remediation-restore',
    subject: name,
    title: `${name} version ${number}`,
    claim: restoreClaim(name),
    plan,
    facts: { ...facts, comparedWith },
  };
}

async function undoDraft(core: Core, asked: RemediationPlan, cautions: string[]): Promise<Draft> {
  const { name, number } = asked;
  return {
    kind: 'remediation-undo',
    subject: name,
    title: `the undo of ${name} version ${number}`,
    claim: `remediation-undo|${keyOf(name)}`,
    ...(await withCurrentFacts(core, asked, [...cautions, ...(await pruningCautions(core))])),
  };
}

async function withCurrentFacts(
  { directory, store }: Core,
  asked: RemediationPlan,
  cautions: string[],
): Promise<{ plan: RemediationPlan; facts: RemediationFacts }> {
  const hasRings = !asked.original && !asked.onDemand;
  const plan = hasRings
    ? { ...asked, rollout: await withSurvivingGroups(directory, asked.rollout) }
    : asked;
  const facts = {
    ...(await sizesOf(directory, await surviving(directory, groupsIn(plan.rollout.rings)))),
    findings: await findingsOn(plan),
    cautions,
    standing: (await standingExclusions(store.db, plan.name)).map(({ name }) => name),
    dropped: [],
  };
  return { plan, facts };
}

/** A group that has been deleted since must not stand in the way of going back. */
async function withSurvivingGroups(
  directory: Directory,
  settings: RolloutSettings,
): Promise<RolloutSettings> {
  const rings: RolloutSettings['rings'] = [];
  for (const ring of settings.rings) {
    const groups = await surviving(directory, ring.groups);
    const excludedGroups = await surviving(directory, ring.excludedGroups);
    if (groups.length > 0) rings.push({ ...ring, groups, excludedGroups });
  }
  if (rings.length === 0) throw new Unplannable('Every group that it had has been deleted.');
  return { ...settings, rings };
}
