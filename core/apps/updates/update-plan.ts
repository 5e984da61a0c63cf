import { z } from 'zod';
import { digestOf } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import { isSameName } from '../../base/same-name.js';
import { type Draft, Unplannable } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { describeAssignments } from '../../intune/assignment-names.js';
import { planFactsSchema, ringGroups, sizesOf, withCurrentGroups } from '../../rollouts/plan.js';
import { isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { unfinishedIn } from '../../rollouts/rollouts.js';
import { type RolloutSettings, rolloutSettingsSchema } from '../../rollouts/settings.js';
import type { Uses } from '../../store/edits.js';
import type { Manifest } from '../../winget/manifest.js';
import { compareVersions, majorOf } from '../../winget/version.js';
import { adoptionDoubts } from '../adopt/first-update.js';
import { planDependencies } from '../dependencies/plan-dependencies.js';
import { type Dependencies, dependenciesSchema } from '../dependencies/schema.js';
import { inheritanceOf, portalEditSchema } from '../desired/inheritance.js';
import { verifyDetectsUpdate } from '../detect/across-versions.js';
import {
  enrollmentPagesPlanSchema,
  pagesToChange,
  planEnrollmentPages,
} from '../enrollment-pages.js';
import { planInstall } from '../install/plan-install.js';
import { presenceOf } from '../install/rules.js';
import {
  type InstallOptions,
  type InstallPlan,
  installOptionsSchema,
  installPlanSchema,
} from '../install-plan.js';
import { behindSchema, devicesBehind } from '../inventory/behind.js';
import { readSnapshot } from '../inventory/snapshot.js';
import type { ManagedApp } from '../managed-apps.js';
import { verifyAppFree } from '../one-at-a-time.js';
import {
  given,
  OPTION_NAMES,
  type OptionChanges,
  optionChangesSchema,
  optionsOf,
  optionUses,
  withChanges,
} from '../option-changes.js';
import { isPatchOnly } from '../patch/patch-only.js';
import { planApp } from '../plan-app.js';
import { withTemplate } from '../psadt/with-psadt.js';
import { getApp, type PublishedApp } from '../published-apps.js';
import { madeGroupFactSchema, madeGroupsAmong } from '../publishing/deployment-group.js';
import { pinned, replanInstall, versionClaim } from '../publishing/publish-plan.js';
import { isCorrected } from '../readings.js';
import { deploymentOf, isRevert, versionRefSchema } from '../rings/payload.js';
import { scopeCautions } from '../scope-caution.js';
import {
  DETECTION,
  type Difference,
  differenceSchema,
  differences,
  optionDifferences,
} from './differences.js';
import { doubtsAbout, rolloutDoubts, verifyToldApart } from './doubts.js';
import { countLeftOut, leftOutSchema } from './left-out.js';
import { liftedExclusions } from './lifted-exclusions.js';
import { offersOf } from './offers.js';
import { pinSetting, verifyWithinPin } from './version-lines.js';

export const updatePlanSchema = z.object({
  trackId: z.number(),
  from: versionRefSchema,
  options: installOptionsSchema,
  /** Those of the options that this request changes, for later versions too. */
  changes: optionChangesSchema.optional(),
  install: installPlanSchema,
  dependencies: dependenciesSchema.optional(),
  rollout: rolloutSettingsSchema,
  /** It makes no Install app, as the current version has none. */
  isPatch: z.literal(true).optional(),
  /** The unfinished revert that gives way to it. */
  endsRevert: z.number().optional(),
  /** What someone edited in the portal, and the new version will not have. */
  dropsEdits: z.array(portalEditSchema).optional(),
  /** Those on which it takes the current app's place. */
  enrollmentPages: z.array(z.string()).optional(),
});
export type UpdatePlan = z.infer<typeof updatePlanSchema>;

export const updateFactsSchema = planFactsSchema.extend({
  differences: z.array(differenceSchema),
  /** The assignments that will move, as they are now. */
  moving: z.array(z.string()),
  cautions: z.array(z.string()),
  isMajor: z.boolean().optional(),
  /** Why it must not deploy by itself, beyond its risky differences. */
  doubts: z.array(z.string()).optional(),
  leftOut: leftOutSchema.optional(),
  behind: behindSchema.optional(),
  /** The names of the groups that stay excluded, and of the details that carry over. */
  keptOut: z.array(z.string()).optional(),
  details: z.array(z.string()).optional(),
  enrollment: enrollmentPagesPlanSchema.optional(),
  /** The groups that --create-group made for earlier versions, which go on serving this one. */
  madeGroups: z.array(madeGroupFactSchema).optional(),
});
export type UpdateFacts = z.infer<typeof updateFactsSchema>;

export type UpdateDraft = Draft & { plan: UpdatePlan; facts: UpdateFacts };

/** Such a rollout gives way to a newer version, which may be the vendor's fix. */
export function isUnfinishedRevert(rollout: Rollout): boolean {
  return isUnfinished(rollout) && isRevert(rollout);
}

/** The named or latest version's manifest. Throws a `Problem` if it cannot be planned with these options. */
export async function nextManifest(
  core: Core,
  { install }: PublishedApp,
  options: InstallOptions,
  version?: string,
): Promise<Manifest> {
  const manifest = await core.catalogue.manifest(install.id, version);
  try {
    planInstall(manifest, options);
    return manifest;
  } catch (error) {
    throw (error instanceof Problem && scopeLost(manifest, { install, options })) || error;
  }
}

/** The remedy is part of the message, because "updates" shows nothing else. */
function scopeLost(
  manifest: Manifest,
  { install, options }: Pick<PublishedApp, 'install' | 'options'>,
): Problem | undefined {
  const scope = install.scope === 'machine' ? 'user' : 'machine';
  const canPlan = (wanted: string): boolean => {
    try {
      planInstall(manifest, { arch: options.arch, locale: options.locale, scope: wanted });
      return true;
    } catch (error) {
      if (error instanceof Problem) return false;
      throw error;
    }
  };
  if (canPlan(install.scope) || !canPlan(scope)) return undefined;
  return new Problem(
    'scope-lost',
    `${manifest.version} has no ${install.scope}-scope installer, so it cannot update this app. Stay on ${install.version}, or type "publish ${install.id} --scope ${scope}" to make it a separate app.`,
    `That does not remove the ${install.scope}-scope copies from devices.`,
  );
}

/** An update's rings, with the settings that they came from. */
export interface ChosenRings {
  settings: RolloutSettings;
  uses: Uses | undefined;
}

export async function draftUpdate(
  core: Core,
  managed: ManagedApp,
  version: string | undefined,
  rings: ChosenRings,
  changes: OptionChanges = {},
  ownInstaller?: Manifest,
): Promise<UpdateDraft> {
  await verifyAppFree(core.store.db, managed.id);
  const current = await getApp(core.store.db, managed.currentId);
  const unchanged = OPTION_NAMES.filter((name) => changes[name] === undefined);
  const { settings, lastEdit } = await optionUses(core.store.db, managed.id, unchanged);
  const options = withChanges(await optionsOf(core.store.db, managed), changes);
  const install = await planApp(
    core,
    ownInstaller ?? (await nextManifest(core, current, options, version)),
    options,
  );
  const from = { version: current.install.version, requestId: current.requestId };
  if (compareVersions(install.version, from.version) <= 0) {
    throw new Problem(
      'up-to-date',
      version
        ? `${managed.name} ${install.version} is not newer than the published ${from.version}.`
        : `${managed.name} is up to date at ${from.version}.`,
      install.origin?.kind === 'address' && !version
        ? 'Give a newer one with --url, --sha256 and --version.'
        : `To go back, type "rollback ${managed.packageId} --to" and a version.`,
    );
  }
  await verifyWithinPin(core.store.db, managed.id, install);
  verifyDetectsUpdate(current.install, install);
  verifyToldApart(current.install, install);
  const draft = await toDraft(core, {
    trackId: managed.id,
    from,
    options: pinned(install, options),
    changes: Object.keys(given(changes)).length > 0 ? given(changes) : undefined,
    install,
    rollout: rings.settings,
  });
  const used = new Set([...(rings.uses?.settings ?? []), ...settings, pinSetting(managed.id)]);
  return { ...draft, uses: { lastEdit, ...rings.uses, settings: [...used] } };
}

export async function redraftUpdate(core: Core, stored: unknown): Promise<Draft> {
  const plan = updatePlanSchema.parse(stored);
  await verifyAppFree(core.store.db, plan.trackId, { currentId: plan.from.requestId }).catch(
    Unplannable.instead,
  );
  await verifyWithinPin(core.store.db, plan.trackId, plan.install).catch(Unplannable.instead);
  return toDraft(core, { ...plan, install: await replanInstall(core, plan) }, digestOf(plan));
}

/** Counting devices is slow, and is skipped for a plan that already has its card. */
async function toDraft(core: Core, asked: UpdatePlan, shownDigest?: string): Promise<UpdateDraft> {
  const { directory, store } = core;
  const current = await getApp(store.db, asked.from.requestId);
  const changed = [
    ...differences(current.install, asked.install),
    ...optionDifferences(current.options, asked.options),
  ];
  // Devices that have an earlier version may be known only to the detection that it had.
  const formerPresence = changed.some(({ what }) => what === DETECTION)
    ? presenceOf(current.install)
    : current.install.formerPresence;
  const install = withTemplate({ ...asked.install, formerPresence }, core.psadt);
  const unfinished = await unfinishedIn(store.db, deploymentOf(asked.trackId));
  const { assignments, keptOut, details, dropped } = await inheritanceOf(core, asked.trackId);
  const enrollment = await planEnrollmentPages(core, current.intuneId);
  const pages = pagesToChange(enrollment);
  const plan = {
    ...asked,
    isPatch: isPatchOnly(current) || undefined,
    dropsEdits: dropped.length > 0 ? dropped : undefined,
    enrollmentPages: pages.length > 0 ? pages : undefined,
    // A revert that has ended since the card was posted is no reason to ask again.
    endsRevert: unfinished && isUnfinishedRevert(unfinished) ? unfinished.id : asked.endsRevert,
    install,
    dependencies: await planDependencies(core, install, asked.dependencies),
    rollout: await withCurrentGroups(directory, asked.rollout),
  };
  const earlier = (await offersOf(store.db, plan.trackId)).find(
    ({ version }) => version === install.version,
  );
  const wasStopped = earlier?.state === 'halted' || earlier?.state === 'reverted';
  const groups = ringGroups(plan.rollout);
  const sizes = await sizesOf(directory, groups);
  const rings = plan.rollout.rings.map((ring) => ({
    ...ring,
    groups: ring.groups.filter(({ id }) => !keptOut.some((group) => group.id === id)),
    excludedGroups: [...ring.excludedGroups, ...keptOut],
  }));
  const lifted = await liftedExclusions(core, current.requestId, rings);
  const doubts = [
    ...(await adoptionDoubts(core, current, install)),
    ...doubtsAbout(current.install, install),
    ...rolloutDoubts(current.install, install, lifted, plan.endsRevert),
    ...(dropped.length > 0
      ? [{ reason: 'it drops an edit from the portal', caution: undefined }]
      : []),
  ];
  const isShown = digestOf(plan) === shownDigest;
  const facts = {
    ...sizes,
    differences: [
      ...changed,
      ...dependencyDifferences(current.install, install, plan.dependencies),
    ],
    moving: await describeAssignments(directory, assignments),
    leftOut: isShown ? undefined : await countLeftOut(core, current, rings, assignments),
    behind: devicesBehind(await readSnapshot(store.db), install),
    keptOut: keptOut.map(({ name }) => name),
    isMajor: majorOf(plan.from.version) !== majorOf(install.version),
    details,
    enrollment,
    madeGroups: await madeGroupsAmong(core, plan.trackId, assignments),
    cautions: [
      ...(wasStopped
        ? [`${install.version} was ${earlier.state} before, by ${earlier.closedBy}.`]
        : []),
      ...scopeCautions(install, groups, sizes),
      ...doubts.flatMap(({ caution }) => caution ?? []),
    ],
    doubts: doubts.map(({ reason }) => reason),
  };
  if (await isCorrected(store.db, install)) {
    const [before, after] = [
      'from the manifest',
      `from the ${install.reading?.msi ? 'MSI' : 'installer'}`,
    ];
    facts.differences.push({
      what: install.reading?.msi ? 'Detection rule' : 'Commands',
      before,
      after,
      isRisky: true,
    });
  }
  const title = `${install.name} ${install.version}`;
  return { kind: 'update', subject: install.id, title, claim: versionClaim(install), plan, facts };
}

/** Another package on devices, or one that is missing there, is for a person to decide. */
function dependencyDifferences(
  last: InstallPlan,
  next: InstallPlan,
  planned: Dependencies | undefined,
): Difference[] {
  const spell = ({ dependencies }: InstallPlan): string =>
    dependencies
      .map(({ id, minimumVersion }) => `${id} ${minimumVersion ?? ''}`.trim())
      .sort()
      .join(', ') || 'none';
  const [before, after] = [spell(last), spell(next)];
  const added = next.dependencies.filter(
    ({ id }) => !last.dependencies.some((other) => isSameName(other.id, id)),
  );
  const publishes = (planned?.publishes.length ?? 0) > 0;
  if (before === after && !publishes) return [];
  const isRisky = publishes || added.length > 0 || (planned?.warnings.length ?? 0) > 0;
  return [{ what: 'Dependencies', before, after, isRisky }];
}
