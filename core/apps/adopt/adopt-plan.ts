import { z } from 'zod';
import { Ambiguity } from '../../base/ambiguity.js';
import { digestOf } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import type { Draft } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { readAppSettings } from '../../intune/app-settings.js';
import { describeAssignments } from '../../intune/assignment-names.js';
import {
  type Assignment,
  assignmentSchema,
  assignmentsIfAny,
  clash,
  targetKey,
} from '../../intune/assignments.js';
import { type ExistingApp, type Link, linkSchema, linksOf } from '../../intune/existing-apps.js';
import type { Db } from '../../store/schema.js';
import { compareVersions } from '../../winget/version.js';
import { detailsOf } from '../desired/details.js';
import { whatItRuns } from '../desired/what-it-runs.js';
import { planInstall } from '../install/plan-install.js';
import {
  type InstallOptions,
  type InstallPlan,
  installOptionsSchema,
  installPlanSchema,
} from '../install-plan.js';
import { managedAppOf } from '../managed-apps.js';
import { planApp } from '../plan-app.js';
import { pinned, versionClaim } from '../publishing/publish-plan.js';
import { differenceSchema } from '../updates/differences.js';
import { linkCautions, toolCautions } from './cautions.js';
import { chooseApp, SEE_CANDIDATES } from './choose-app.js';
import { differencesFromAdopted, handoverCautions } from './own-settings.js';
import { choosePackage, isNamedAlike } from './propose-package.js';
import { type Adopted, adoptedSchema } from './schema.js';
import { offeredTo, workOutVariant } from './work-out-variant.js';
import { workOutVersion } from './work-out-version.js';

const askSchema = installOptionsSchema.pick({ arch: true, locale: true, scope: true }).extend({
  /** Its name or id in Intune. In a plan, its id. */
  app: z.string(),
  package: z.string().optional(),
  version: z.string().optional(),
});
export type AdoptAsk = z.infer<typeof askSchema>;

/** It holds all that was read of the app, so that any edit makes its card stale. */
export const adoptPlanSchema = z.object({
  asked: askSchema,
  name: z.string(),
  detailsDigest: z.string(),
  /** Without those of policy sets, which cannot be moved. */
  assignments: z.array(assignmentSchema),
  links: z.array(linkSchema),
  options: installOptionsSchema,
  install: installPlanSchema.extend({ adopted: adoptedSchema }),
});
export type AdoptPlan = z.infer<typeof adoptPlanSchema>;

export const adoptFactsSchema = z.object({
  /** How each was worked out. */
  basis: z.object({ package: z.string(), version: z.string() }),
  assignments: z.array(z.string()),
  /** Unset while the catalogue has nothing newer. */
  nextVersion: z.string().optional(),
  differences: z.array(differenceSchema),
  cautions: z.array(z.string()),
});
export type AdoptFacts = z.infer<typeof adoptFactsSchema>;

/** `earlier` is the plan that this one makes again. */
export async function draftAdoption(
  core: Core,
  asked: AdoptAsk,
  earlier?: InstallPlan,
): Promise<Draft> {
  const { graph, catalogue, directory } = core;
  const app = await chooseApp(core, asked.app);
  const links = await linksOf(graph, app.id);
  verifyNotSuperseded(app, links);
  const { id, basis } = await choosePackage(catalogue, app, asked.package);
  const { manifest, isListed, ...version } = await workOutVersion(
    catalogue,
    app,
    id,
    asked.version,
  );
  const { arch, locale, scope } = asked;
  const variant = workOutVariant(manifest, app, { arch, locale, scope });
  const isAgain = earlier?.id === id && earlier.version === manifest.version;
  const ours = await planApp(core, manifest, variant, isAgain ? earlier : undefined);
  await verifyUnmanaged(core.store.db, ours);

  const { direct, ofPolicySets } = await assignmentsOf(core, app);
  const settings = await readAppSettings(graph, app.id);
  if (!settings)
    throw new Problem('unknown-app', `"${app.displayName}" has been deleted.`, SEE_CANDIDATES);
  const adopted = { runs: whatItRuns(settings), offeredTo: offeredTo(app), isListed };
  const plan: AdoptPlan = {
    asked: { ...asked, app: app.id },
    name: app.displayName,
    detailsDigest: digestOf([detailsOf(settings), app.notes, app.description, app.displayVersion]),
    assignments: direct,
    links,
    options: pinned(ours, variant),
    install: { ...ours, adopted },
  };
  const next = await outlook(core, ours, plan.options, adopted);
  const staying = await describeAssignments(directory, ofPolicySets);
  const facts: AdoptFacts = {
    ...next,
    basis: { package: basis, version: version.basis },
    assignments: await describeAssignments(directory, direct),
    cautions: [
      !isNamedAlike(app, manifest) &&
        `The package is called "${manifest.name.slice(0, 120)}". If that is other software, its next version would go to this app's groups.`,
      ...toolCautions(app, id),
      ...next.cautions,
      ...linkCautions(links),
      staying.length > 0 &&
        `A policy set owns these, so they will stay on this version: ${staying.join('; ').slice(0, 300)}.`,
    ].filter((line) => line !== false),
  };
  const title = `${ours.name} ${ours.version}`;
  // The claim of a publish, which would otherwise take this version's place.
  return { kind: 'adopt', subject: id, title, claim: versionClaim(ours), plan, facts };
}

export async function verifyUnmanaged(db: Db, install: InstallPlan): Promise<void> {
  const managed = await managedAppOf(db, install);
  if (!managed) return;
  const { packageId, architecture, locale, scope } = managed;
  throw new Problem(
    'already-managed',
    `Ringwarden already manages ${packageId} (${architecture}, ${locale}, ${scope}), through another app.`,
    `If this one is another build, say which with --arch, --locale or --scope. Type "versions ${packageId}" to see the managed one.`,
  );
}

function verifyNotSuperseded({ displayName }: ExistingApp, links: Link[]): void {
  const newer = links.filter(({ how }) => how === 'superseded by');
  if (!newer[0]) return;
  throw new Ambiguity(
    'cannot-adopt',
    `"${displayName}" cannot be adopted: "${newer[0].name}" supersedes it.`,
    'Adopt the newest app of the chain, or remove the supersedence in Intune.',
    newer.map(({ id, name }) => ({ title: name, detail: id, words: [id] })),
  );
}

async function assignmentsOf(
  { graph, directory }: Core,
  app: ExistingApp,
): Promise<{ direct: Assignment[]; ofPolicySets: Assignment[] }> {
  const all = (await assignmentsIfAny(graph, app.id)).sort((a, b) =>
    targetKey(a).localeCompare(targetKey(b)),
  );
  const direct = all.filter(({ source }) => source !== 'policySets');
  // The reconciler would keep only one of each such pair.
  const clashing = direct.filter((one) =>
    direct.some((other) => other !== one && clash(one, other)),
  );
  if (clashing.length > 0) {
    const names = await describeAssignments(directory, clashing);
    throw new Problem(
      'cannot-adopt',
      `"${app.displayName}" cannot be adopted: it names a target twice. ${names.join('; ')}.`,
      'Keep one assignment of each in Intune, then ask again.',
    );
  }
  return {
    direct: direct.map(({ intent, target, settings }) => ({ intent, target, settings })),
    ofPolicySets: all.filter((one) => !direct.includes(one)),
  };
}

/** By the latest version. While there is no newer one, by what we would have made of this one. */
async function outlook(
  { catalogue }: Core,
  ours: InstallPlan,
  options: InstallOptions,
  adopted: Adopted,
): Promise<Pick<AdoptFacts, 'nextVersion' | 'differences' | 'cautions'>> {
  const cautions: string[] = [];
  let next = ours;
  try {
    const latest = await catalogue.manifest(ours.id);
    const order = compareVersions(latest.version, ours.version);
    if (order > 0) next = planInstall(latest, options);
    if (order < 0)
      cautions.push(
        `The catalogue's latest version is ${latest.version}, so no update is offered until it passes ${ours.version}. If the two count differently, ask again with --version.`,
      );
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    cautions.push(`The latest version cannot replace it at present. ${error.message}`);
  }
  return {
    nextVersion: next === ours ? undefined : next.version,
    differences: differencesFromAdopted(adopted, next),
    cautions: [...cautions, ...handoverCautions(adopted, next)],
  };
}
