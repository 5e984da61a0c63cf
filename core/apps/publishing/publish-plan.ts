import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import { type Draft, Unplannable } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { describeAssignments } from '../../intune/assignment-names.js';
import { delivers } from '../../intune/assignments.js';
import { groupSchema } from '../../intune/directory.js';
import {
  groupAsItIsNow,
  planFactsSchema,
  ringGroups,
  sizesOf,
  withCurrentGroups,
} from '../../rollouts/plan.js';
import { isStopped } from '../../rollouts/rollout.js';
import { findRollout } from '../../rollouts/rollouts.js';
import { rolloutSettingsSchema } from '../../rollouts/settings.js';
import { getTemplate, templateUses } from '../../rollouts/templates/templates.js';
import type { Manifest } from '../../winget/manifest.js';
import { compareVersions } from '../../winget/version.js';
import { planDependencies } from '../dependencies/plan-dependencies.js';
import { dependenciesSchema } from '../dependencies/schema.js';
import { inheritanceOf } from '../desired/inheritance.js';
import { readHandling } from '../install/handling.js';
import {
  type InstallOptions,
  type InstallPlan,
  installOptionsSchema,
  installPlanSchema,
} from '../install-plan.js';
import { managedAppOf, variantOf } from '../managed-apps.js';
import { verifyAppFree } from '../one-at-a-time.js';
import { manifestBehind } from '../own-installers.js';
import { isPatchOnly } from '../patch/patch-only.js';
import { planApp } from '../plan-app.js';
import { withTemplate } from '../psadt/with-psadt.js';
import { getApp } from '../published-apps.js';
import { scopeCautions } from '../scope-caution.js';
import { deploymentGroupSchema, planDeploymentGroup } from './deployment-group.js';

/** More would not fit on a card, and an approver must be able to read all of it. */
const MOST_GROUPS = 20;

export const publishPlanSchema = z.object({
  options: installOptionsSchema,
  install: installPlanSchema,
  assignments: z.array(z.object({ intent: z.enum(['available', 'required']), group: groupSchema })),
  deploymentGroup: deploymentGroupSchema.optional(),
  rollout: rolloutSettingsSchema.optional(),
  dependencies: dependenciesSchema.optional(),
  /** The request whose approval covers this one, which publishes a dependency for it. */
  neededBy: z.object({ requestId: z.number(), title: z.string() }).optional(),
});
export type PublishPlan = z.infer<typeof publishPlanSchema>;

export const publishFactsSchema = planFactsSchema.extend({ cautions: z.array(z.string()) });
export type PublishFacts = z.infer<typeof publishFactsSchema>;

export interface PublishAsk {
  package: string;
  /** For the team's own installer, in place of the catalogue's. */
  manifest?: Manifest | undefined;
  version: string | undefined;
  options: InstallOptions;
  available: string[];
  required: string[];
  /** The intent of a group to make for it. */
  createGroup?: string | undefined;
  /** A template's name. */
  rings: string | undefined;
}

export async function draftPublish(core: Core, ask: PublishAsk): Promise<Draft> {
  const { catalogue, directory } = core;
  if (ask.available.length + ask.required.length > MOST_GROUPS) {
    throw new Problem(
      'too-many-groups',
      `One request can name at most ${MOST_GROUPS} groups.`,
      'Nest them in one Entra group and name that.',
    );
  }
  const manifest =
    ask.manifest ?? (await catalogue.manifest(await catalogue.resolve(ask.package), ask.version));
  const install = await planApp(core, manifest, ask.options);
  const assignments: PublishPlan['assignments'] = [];
  for (const intent of ['required', 'available'] as const) {
    for (const name of ask[intent]) {
      const group = await directory.resolveGroup(name);
      const earlier = assignments.find((other) => other.group.id === group.id);
      if (earlier && earlier.intent !== intent) {
        throw new Problem(
          'conflicting-intents',
          `"${group.name}" is named as both required and available, which Intune does not allow.`,
          'Give it to only one of --required and --available.',
        );
      }
      if (!earlier) assignments.push({ intent, group });
    }
  }
  const uses = ask.rings === undefined ? undefined : await templateUses(core.store.db, ask.rings);
  const rollout = ask.rings === undefined ? undefined : await getTemplate(core.store.db, ask.rings);
  const deploymentGroup =
    ask.createGroup === undefined
      ? undefined
      : await planDeploymentGroup(core, install, ask.createGroup);
  const draft = await toDraft(core, {
    deploymentGroup,
    options: pinned(install, ask.options),
    install,
    assignments,
    rollout,
  });
  return { ...draft, uses };
}

export async function redraftPublish(core: Core, stored: unknown): Promise<Draft> {
  const plan = publishPlanSchema.parse(stored);
  const assignments: PublishPlan['assignments'] = [];
  for (const { intent, group } of plan.assignments) {
    assignments.push({ intent, group: await groupAsItIsNow(core.directory, group) });
  }
  const install = await replanInstall(core, plan);
  const deploymentGroup =
    plan.deploymentGroup &&
    (await planDeploymentGroup(core, install, plan.deploymentGroup.intent).catch(
      Unplannable.instead,
    ));
  return toDraft(core, { ...plan, install, assignments, deploymentGroup });
}

export async function replanInstall(
  core: Core,
  plan: Pick<PublishPlan, 'install' | 'options'>,
): Promise<InstallPlan> {
  const { id, version } = plan.install;
  const manifest = await manifestBehind(core.catalogue, plan.install).catch((error: unknown) => {
    const isGone = error instanceof Problem && /^unknown-(package|version)$/.test(error.code);
    throw isGone ? new Unplannable(`The catalogue no longer has ${id} ${version}.`) : error;
  });
  return planApp(core, manifest, plan.options, plan.install).catch(Unplannable.instead);
}

/** Options as they were resolved, so that two spellings of one request have one digest. */
export function pinned(install: InstallPlan, asked: InstallOptions): InstallOptions {
  const { architecture: arch, locale, scope, method } = install;
  const { detectScript, preInstall, postInstall } = asked;
  const detection = { detect: install.customDetection?.rule, detectScript };
  const psadt = install.psadt && { close: install.psadt.close, preInstall, postInstall };
  return {
    arch,
    locale,
    scope,
    method,
    ...detection,
    ...psadt,
    ...(asked.args ? { args: asked.args } : {}),
    ...(install.extraFiles && { extraFiles: install.extraFiles }),
    uninstallArgs: install.uninstallArgs,
    ifRunning: readHandling(asked).ifRunning,
  };
}

export function versionClaim(install: InstallPlan): string {
  return `app|${variantOf(install)}|${install.version.toLowerCase()}`;
}

/** Intune allows one intent for each group, and a Required group would get the app ahead of the rings. */
function verifyBesideRings({ assignments, deploymentGroup, rollout }: PublishPlan): void {
  const inRings = new Set(ringGroups(rollout).map(({ id }) => id));
  if (deploymentGroup) {
    const { name, intent, existing } = deploymentGroup;
    const isNamedTwice =
      existing &&
      (inRings.has(existing.id) || assignments.some(({ group }) => group.id === existing.id));
    if (isNamedTwice || (rollout && intent === 'required')) {
      throw new Problem(
        'conflicting-intents',
        isNamedTwice
          ? `"${name}" is the group of --create-group, and is named a second time.`
          : `A new group cannot be required beside the rings of ${rollout?.name}.`,
        isNamedTwice
          ? 'Leave out --create-group.'
          : 'Use --create-group available, or leave out --rings.',
      );
    }
  }
  const clash =
    rollout &&
    assignments.find(({ intent, group }) => intent === 'required' || inRings.has(group.id));
  if (!clash) return;
  throw new Problem(
    'conflicting-intents',
    `"${clash.group.name}" cannot be ${clash.intent} beside the rings of ${rollout.name}.`,
    `Leave out --${clash.intent}, or --rings.`,
  );
}

async function toDraft(core: Core, asked: PublishPlan): Promise<Draft> {
  const { directory, store, psadt } = core;
  const plan = {
    ...asked,
    dependencies: await planDependencies(core, asked.install, asked.dependencies),
    install: withTemplate(asked.install, psadt),
    rollout: asked.rollout && (await withCurrentGroups(directory, asked.rollout)),
  };
  verifyBesideRings(plan);
  const { id, name, version } = plan.install;
  const groups = [...plan.assignments.map(({ group }) => group), ...ringGroups(plan.rollout)];
  if (plan.deploymentGroup?.existing) groups.push(plan.deploymentGroup.existing);
  const sizes = await sizesOf(directory, groups);
  const facts: PublishFacts = { ...sizes, cautions: scopeCautions(plan.install, groups, sizes) };
  const managed = await managedAppOf(store.db, plan.install);
  if (managed) {
    const current = await getApp(store.db, managed.currentId);
    // An Install app would carry a patch's version past its rings, and outlast its halt.
    if (plan.rollout || isPatchOnly(current))
      await verifyAppFree(store.db, managed.id, { waitsForRevert: true });
    const published = current.install.version;
    if (isPatchOnly(current)) {
      facts.cautions.push(
        compareVersions(published, version) > 0
          ? `Copies are patched to ${published}, and later versions stay patches only.`
          : `Until now it was only patched, to ${published}. Each later update serves new installs too.`,
      );
      const patch = await findRollout(store.db, current.requestId);
      if (patch && isStopped(patch)) facts.cautions.push(`The patch to ${published} was stopped.`);
    } else if (compareVersions(published, version) < 0) {
      facts.cautions.push(
        `${published} is already published and keeps its assignments. To replace it through rings, use "update ${id}" instead.`,
      );
    }
    facts.cautions.push(...(await inheritanceCautions(core, managed.id, plan, published)));
  }
  return {
    kind: 'publish',
    subject: id,
    title: `${name} ${version}`,
    claim: versionClaim(plan.install),
    plan,
    facts,
  };
}

async function inheritanceCautions(
  core: Core,
  trackId: number,
  { install }: PublishPlan,
  published: string,
): Promise<string[]> {
  const { assignments, keptOut } = await inheritanceOf(core, trackId);
  const isAgain = compareVersions(published, install.version) === 0;
  const left = await describeAssignments(
    core.directory,
    isAgain ? assignments.filter(delivers) : [],
  );
  const short = (names: string[]): string => names.join('; ').slice(0, 400);
  return [
    left.length > 0 &&
      `The deleted app's assignments are not made again: ${short(left)}. "drift restore ${install.id}" brings it back with them.`,
    keptOut.length > 0 &&
      `These stay excluded, unless they are named above: ${short(keptOut.map(({ name }) => name))}.`,
  ].filter((line) => line !== false);
}
