// Following a package only to update the copies that devices already have.

import { z } from 'zod';
import { Problem } from '../../base/problem.js';
import { type Draft, Unplannable } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { planFactsSchema, ringGroups, sizesOf, withCurrentGroups } from '../../rollouts/plan.js';
import { isStopped } from '../../rollouts/rollout.js';
import { findRollout } from '../../rollouts/rollouts.js';
import { rolloutSettingsSchema } from '../../rollouts/settings.js';
import { defaultTemplate, getTemplate, templateUses } from '../../rollouts/templates/templates.js';
import type { Db } from '../../store/schema.js';
import { compareVersions } from '../../winget/version.js';
import { planDependencies } from '../dependencies/plan-dependencies.js';
import { dependenciesSchema } from '../dependencies/schema.js';
import { inheritanceOf } from '../desired/inheritance.js';
import {
  type InstallOptions,
  type InstallPlan,
  installOptionsSchema,
  installPlanSchema,
} from '../install-plan.js';
import { behindSchema, devicesBehind } from '../inventory/behind.js';
import { readSnapshot } from '../inventory/snapshot.js';
import { managedAppOf } from '../managed-apps.js';
import { verifyAppFree } from '../one-at-a-time.js';
import { planApp } from '../plan-app.js';
import { withTemplate } from '../psadt/with-psadt.js';
import { getApp } from '../published-apps.js';
import { pinned, replanInstall, versionClaim } from '../publishing/publish-plan.js';
import { scopeCautions } from '../scope-caution.js';
import { isPatchOnly } from './patch-only.js';

export const patchPlanSchema = z.object({
  options: installOptionsSchema,
  install: installPlanSchema,
  dependencies: dependenciesSchema.optional(),
  rollout: rolloutSettingsSchema,
});
export type PatchPlan = z.infer<typeof patchPlanSchema>;

export const patchFactsSchema = planFactsSchema.extend({
  cautions: z.array(z.string()),
  behind: behindSchema.optional(),
  /** The names of the groups that stay excluded from an earlier try. */
  keptOut: z.array(z.string()),
});
export type PatchFacts = z.infer<typeof patchFactsSchema>;

export type PatchDraft = Draft & { plan: PatchPlan; facts: PatchFacts };

export interface PatchAsk {
  package: string;
  version?: string | undefined;
  options?: InstallOptions;
  /** A template's name, in place of the default one. */
  rings?: string | undefined;
}

export async function draftPatch(core: Core, ask: PatchAsk): Promise<PatchDraft> {
  const { catalogue, store } = core;
  const { options = {}, rings } = ask;
  const manifest = await catalogue.manifest(await catalogue.resolve(ask.package), ask.version);
  const install = await planApp(core, manifest, options);
  const uses = await templateUses(store.db, rings);
  const rollout = await (rings ? getTemplate(store.db, rings) : defaultTemplate(store.db));
  if (!rollout) {
    throw new Problem(
      'no-template',
      `There are no rings to send ${install.name} through.`,
      'Type "template create" to make some, or name a template with --rings.',
    );
  }
  const draft = await toDraft(core, { options: pinned(install, options), install, rollout });
  return { ...draft, uses };
}

export async function redraftPatch(core: Core, stored: unknown): Promise<Draft> {
  const plan = patchPlanSchema.parse(stored);
  await verifyPatchable(core.store.db, plan.install).catch(Unplannable.instead);
  return toDraft(core, { ...plan, install: await replanInstall(core, plan) });
}

/** An app that is followed moves on by "update". Only a patch that was stopped can be sent again. */
export async function verifyPatchable(db: Db, install: InstallPlan): Promise<void> {
  const managed = await managedAppOf(db, install);
  if (!managed) return;
  const current = await getApp(db, managed.currentId);
  const sent = await findRollout(db, current.requestId);
  await verifyAppFree(db, managed.id, { waitsForRevert: true });
  if (isPatchOnly(current) && sent && isStopped(sent)) return;
  const { version } = current.install;
  throw new Problem(
    'already-managed',
    `${managed.name} is already ${isPatchOnly(current) ? 'patched' : 'published'}, at ${version}.`,
    compareVersions(install.version, version) > 0
      ? `Type "update ${managed.packageId}" to send ${install.version} to the devices that have it.`
      : 'Each newer version is offered as an update, for every copy in its rings.',
  );
}

async function toDraft(core: Core, asked: PatchPlan): Promise<PatchDraft> {
  const { directory, store, psadt } = core;
  await verifyPatchable(store.db, asked.install);
  const plan = {
    ...asked,
    dependencies: await planDependencies(core, asked.install, asked.dependencies),
    install: withTemplate(asked.install, psadt),
    rollout: await withCurrentGroups(directory, asked.rollout),
  };
  const { install } = plan;
  const groups = ringGroups(plan.rollout);
  const sizes = await sizesOf(directory, groups);
  const snapshot = await readSnapshot(store.db);
  const facts: PatchFacts = {
    behind: devicesBehind(snapshot, install),
    ...sizes,
    cautions: scopeCautions(install, groups, sizes),
    keptOut: [],
  };
  if (snapshot && !facts.behind)
    facts.cautions.push(
      'The inventory shows no copy that this patch would recognise. Copies of another architecture, language or publisher stay as they are.',
    );
  const managed = await managedAppOf(store.db, install);
  if (managed) {
    const { version } = (await getApp(store.db, managed.currentId)).install;
    facts.cautions.push(`The patch to ${version} was stopped before.`);
    facts.keptOut = (await inheritanceOf(core, managed.id)).keptOut.map(({ name }) => name);
  }
  const title = `${install.name} ${install.version}`;
  return { kind: 'patch', subject: install.id, title, claim: versionClaim(install), plan, facts };
}
