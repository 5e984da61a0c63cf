import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import type { Draft } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { planFactsSchema, ringGroups, sizesOf } from '../../rollouts/plan.js';
import { isDelivering, isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { rolloutsIn } from '../../rollouts/rollouts.js';
import { rolloutSettingsSchema } from '../../rollouts/settings.js';
import type { Db } from '../../store/schema.js';
import { compareVersions } from '../../winget/version.js';
import { verifyHasInstaller } from '../adopt/no-installer.js';
import { inheritanceOf } from '../desired/inheritance.js';
import { readHandling } from '../install/handling.js';
import { planRevert, type RevertInstall, revertInstallSchema } from '../install/plan-revert.js';
import { installPlanSchema } from '../install-plan.js';
import { getManagedApp } from '../managed-apps.js';
import { optionChangesOf, optionUses } from '../option-changes.js';
import { getApp, type PublishedApp } from '../published-apps.js';
import { deploymentOf, isRevert, payloadOf, versionRefSchema } from '../rings/payload.js';
import { offersOf } from '../updates/offers.js';
import { revertRings } from './revert-rings.js';
import { routesOf } from './revert-routes.js';
import {
  chooseTarget,
  nothingToRevert,
  type TargetChoice,
  versionsAfter,
} from './revert-target.js';

type VersionRef = z.infer<typeof versionRefSchema>;

/** Plans of release 0.1.0 lack all after `rollout`. */
export const revertPlanSchema = z.object({
  trackId: z.number(),
  badRolloutId: z.number(),
  goodId: z.number(),
  /** The newest of the versions that it covers. */
  bad: installPlanSchema,
  good: installPlanSchema,
  revert: revertInstallSchema,
  rollout: rolloutSettingsSchema,
  /** Every version that it takes off devices, newest first. */
  covers: z.array(versionRefSchema).optional(),
  /** Those of them that went out after the revert was first asked for. */
  sentSince: z.array(z.string()).optional(),
  stops: z.array(z.object({ id: z.number(), title: z.string() })).optional(),
  allRings: z.boolean().optional(),
  /** Set where the good version was itself stopped once. */
  goodWas: z.enum(['halted', 'reverted']).optional(),
  /** Names of groups. */
  deletedGroups: z.array(z.string()).optional(),
  liftedExclusions: z.array(z.string()).optional(),
});
export type RevertPlan = z.infer<typeof revertPlanSchema>;

export const revertFactsSchema = planFactsSchema.extend({
  /** The names of the groups that are excluded from the app, and so keep what they have. */
  keptOut: z.array(z.string()).default([]),
});
export type RevertFacts = z.infer<typeof revertFactsSchema>;

type RevertDraft = Draft & { plan: RevertPlan };

/** A rollout has the number of the request that published its version. */
export function coveredBy({ covers, bad, badRolloutId }: RevertPlan): VersionRef[] {
  return covers ?? [{ version: bad.version, requestId: badRolloutId }];
}

export async function draftRevert(
  core: Core,
  trackId: number,
  { allRings = false, ...choice }: TargetChoice & { allRings?: boolean | undefined } = {},
): Promise<RevertDraft> {
  const { db } = core.store;
  const managed = await getManagedApp(db, trackId);
  const good = await chooseTarget(db, trackId, choice);
  verifyHasInstaller(good.install);
  const { version } = good.install;
  const covered = await versionsAfter(db, trackId, version);
  const [bad, ...earlier] = covered;
  if (!bad) throw await nothingToRevert(db, managed);
  const covers = covered.map(({ install, requestId }) => ({ version: install.version, requestId }));

  const rollouts = await rolloutsIn(db, deploymentOf(trackId));
  for (const rollout of rollouts.filter(isDelivering)) verifyMayStop(rollout, version, covers);
  const sent = rollouts.filter((one) => compareVersions(payloadOf(one).to.version, version) > 0);
  const stops = rollouts
    .filter(isDelivering)
    .filter((one) => isUnfinished(one) || isRevert(one) || sent.includes(one));

  const uses = await optionUses(db, trackId, ['ifRunning', 'uninstallArgs']);
  const revert = await planInstallOf(db, bad, earlier, good);
  const routes = await routesOf(core, covered, sent, [good, await getApp(db, managed.currentId)]);
  const { settings, lifted } = await revertRings(core.graph, routes);
  const state = (await offersOf(db, trackId)).find((offer) => offer.version === version)?.state;
  const badRolloutId = sent.find((one) => !isRevert(one))?.id ?? bad.requestId;
  const oldest = earlier.at(-1)?.install.version;
  return {
    kind: 'revert',
    subject: bad.install.id,
    title: `${bad.install.name} ${oldest ? `${oldest}–` : ''}${bad.install.version} to ${version}`,
    // One that is waiting or uploading must not hold up a wider one.
    claim: `revert|${badRolloutId}${oldest ? `|${good.requestId}` : ''}`,
    uses,
    plan: {
      trackId,
      badRolloutId,
      goodId: good.requestId,
      bad: bad.install,
      good: good.install,
      revert,
      rollout: settings,
      covers,
      sentSince: [],
      stops: stops.map(({ id, title }) => ({ id, title })),
      allRings,
      goodWas: state === 'halted' || state === 'reverted' ? state : undefined,
      deletedGroups: routes.deleted,
      liftedExclusions: lifted.map(({ name }) => name),
    },
    facts: {
      ...(await sizesOf(core.directory, ringGroups(settings))),
      keptOut: (await inheritanceOf(core, trackId)).keptOut.map(({ name }) => name),
    },
  };
}

/** Back to the same version, whatever has gone out since. */
export async function redraftRevert(core: Core, stored: RevertPlan): Promise<RevertDraft> {
  const { trackId, good, allRings, stops = [], sentSince = [] } = stored;
  const fresh = await draftRevert(core, trackId, { to: good.version, allRings });
  const lastKnown = Math.max(...coveredBy(stored).map(({ requestId }) => requestId));
  const sent = coveredBy(fresh.plan).filter(
    ({ version, requestId }) => requestId > lastKnown || sentSince.includes(version),
  );
  // Halting a rollout while the request waits is only prudent, and must not void the request.
  const stopsNoMore = fresh.plan.stops?.every((one) => stops.some(({ id }) => id === one.id));
  const plan = { ...fresh.plan, sentSince: sent.map(({ version }) => version) };
  return { ...fresh, plan: stopsNoMore ? { ...plan, stops } : plan };
}

function verifyMayStop(rollout: Rollout, target: string, wanted: VersionRef[]): void {
  const { id, title } = rollout;
  const { to, from, covers = from ? [from] : [] } = payloadOf(rollout);
  if (isRevert(rollout)) {
    if (!wanted.every((one) => covers.some(({ version }) => version === one.version))) return;
    throw new Problem(
      'duplicate',
      `Rollout ${id} already reverts ${title}.`,
      `Type "status ${id}" to see how it is going, or "halt ${id}" before you ask for another.`,
    );
  }
  if (!isUnfinished(rollout) || to.version !== target) return;
  throw new Problem(
    'rollout-unfinished',
    `Rollout ${id} (${title}) is not finished, so devices cannot be put back on that version yet.`,
    'Let it complete, or choose an earlier version with --to.',
  );
}

async function planInstallOf(
  db: Db,
  bad: PublishedApp,
  earlier: PublishedApp[],
  good: PublishedApp,
): Promise<RevertInstall> {
  const changes = await optionChangesOf(db, bad.trackId);
  // What to do about an open app was chosen for the app, and not for one version of it.
  const { ifRunning = bad.options.ifRunning, uninstallArgs } = changes;
  const now = readHandling({ ifRunning: ifRunning ?? '', uninstallArgs: uninstallArgs ?? '' });
  return planRevert(
    bad.install,
    good.install,
    {
      ...(ifRunning === undefined ? {} : { ifRunning: now.ifRunning }),
      ...(uninstallArgs === undefined ? {} : { uninstallArgs: now.uninstallArgs }),
    },
    earlier.map(({ install }) => install),
  );
}
