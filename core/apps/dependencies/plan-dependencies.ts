import { Problem } from '../../base/problem.js';
import { isSameName } from '../../base/same-name.js';
import type { Core } from '../../changes/core.js';
import { Interruption } from '../../store/database.js';
import type { Manifest } from '../../winget/manifest.js';
import { planInstall } from '../install/plan-install.js';
import type { InstallOptions, InstallPlan } from '../install-plan.js';
import { planApp } from '../plan-app.js';
import { getApp } from '../published-apps.js';
import {
  managedAppsOfPackage,
  type Provider,
  providerOf,
  satisfies,
  wasStopped,
} from './providers.js';
import { type Dependencies, keyOf, type Need, type NewDependency, needOf } from './schema.js';

/** More would not fit on a card, and an approver must be able to read all of it. */
const MOST_NEW = 8;
const DEEPEST = 5;
/** Any other failure is the source's, and must not turn into an app that lacks its runtime. */
const PACKAGE_FAULT = /^(unknown-package|unknown-version|broken-manifest)$/;

type Declared = InstallPlan['dependencies'][number];

/** The message completes "… which is left out: ". */
class LeftOut extends Error {}

/**
 * Everything that the app needs first, or undefined if it names nothing. What the `earlier` plan
 * would publish keeps its place and version, so that another request getting there first, or a new
 * release, does not void a waiting approval.
 */
export async function planDependencies(
  core: Core,
  install: InstallPlan,
  earlier?: Dependencies,
): Promise<Dependencies | undefined> {
  if (install.dependencies.length === 0) return undefined;
  const planner = new Planner(core, earlier?.publishes ?? []);
  const needs = await planner.needsOf(install, []);
  return { needs, ...planner.found, warnings: [...new Set(planner.found.warnings)] };
}

class Planner {
  readonly found: Omit<Dependencies, 'needs'> = { publishes: [], reuses: [], warnings: [] };
  private readonly core: Core;
  private readonly earlier: NewDependency[];

  constructor(core: Core, earlier: NewDependency[]) {
    this.core = core;
    this.earlier = earlier;
  }

  /** `above` is the chain of apps that led here, the requested one first. */
  async needsOf(parent: InstallPlan, above: InstallPlan[]): Promise<Need[]> {
    const needs: Need[] = [];
    for (const declared of parent.dependencies) {
      if (needs.some(({ id }) => isSameName(id, declared.id))) continue;
      try {
        const provided = await this.resolve(declared, parent, [...above, parent]);
        this.warnOfGaps(provided, parent);
        needs.push(needOf(provided, declared.minimumVersion));
      } catch (error) {
        if (!(error instanceof LeftOut)) throw error;
        this.found.warnings.push(
          `${parent.id} needs ${declared.id}, which is left out: ${error.message}`,
        );
      }
    }
    return needs;
  }

  private async resolve(
    declared: Declared,
    parent: InstallPlan,
    chain: InstallPlan[],
  ): Promise<InstallPlan> {
    if (await this.leadsBack(declared.id, chain, new Set()))
      throw new LeftOut('they depend on each other, which Intune does not allow.');
    const arch = chain.findLast((one) => one.architecture !== 'neutral')?.architecture;
    const kept = this.earlier.filter(({ install }) => isSameName(install.id, declared.id));
    const ours = await this.published(declared, parent);
    const reuse = (architectures: (string | undefined)[]): InstallPlan | undefined => {
      const app = ours.find(({ install }) => architectures.includes(install.architecture));
      const isKept = app && kept.some(({ install }) => keyOf(install) === keyOf(app.install));
      return app && !isKept ? this.reuse(app, parent) : undefined;
    };
    const exact = reuse([arch, 'neutral']);
    if (exact) return exact;

    try {
      const manifest = await this.manifestOf(declared, kept[0]?.install.version);
      const install = await this.plan(manifest, parent, arch);
      return reuse([install.architecture]) ?? (await this.add(install, declared, chain));
    } catch (error) {
      const any = error instanceof LeftOut && reuse(ours.map((app) => app.install.architecture));
      if (any) return any;
      throw error;
    }
  }

  /** Also through what is already published, whose links are in Intune. */
  private async leadsBack(id: string, chain: InstallPlan[], seen: Set<string>): Promise<boolean> {
    if (chain.some((one) => isSameName(one.id, id))) return true;
    if (seen.has(id.toLowerCase())) return false;
    seen.add(id.toLowerCase());
    const { db } = this.core.store;
    for (const managed of await managedAppsOfPackage(db, id)) {
      for (const next of (await getApp(db, managed.currentId)).install.dependencies)
        if (await this.leadsBack(next.id, chain, seen)) return true;
    }
    return false;
  }

  private async published(declared: Declared, parent: InstallPlan): Promise<Provider[]> {
    const apps: Provider[] = [];
    for (const managed of await managedAppsOfPackage(this.core.store.db, declared.id)) {
      const need = needOf({ ...managed, id: managed.packageId }, declared.minimumVersion);
      const app = await providerOf(this.core, need);
      if (app && canServe(app.install, parent)) apps.push(app);
    }
    return apps;
  }

  private reuse({ install, isBehindRings }: Provider, parent: InstallPlan): InstallPlan {
    const { id, version, architecture } = install;
    const isListed = this.found.reuses.some(
      (other) =>
        other.id === id && other.version === version && other.architecture === architecture,
    );
    if (!isListed) this.found.reuses.push({ id, version, architecture });
    if (isBehindRings) {
      this.found.warnings.push(
        `${id} ${version} is still rolling out. A device with an older version cannot install ${parent.id} until its ring has updated it.`,
      );
    }
    return install;
  }

  private async manifestOf(
    { id, minimumVersion }: Declared,
    version: string | undefined,
  ): Promise<Manifest> {
    const { catalogue } = this.core;
    const lacking = new LeftOut('the source does not have it. Deploy it some other way.');
    let manifest: Manifest;
    try {
      const resolved = await catalogue.resolve(id);
      // A name or moniker can resolve too, and would be some other package.
      if (!isSameName(resolved, id)) throw lacking;
      const isStillThere = version && (await catalogue.versions(resolved)).includes(version);
      manifest = await catalogue.manifest(resolved, isStillThere ? version : undefined);
    } catch (error) {
      if (!(error instanceof Problem && PACKAGE_FAULT.test(error.code))) throw error;
      throw error.code === 'broken-manifest' ? new LeftOut(error.message) : lacking;
    }
    if (satisfies(manifest.version, minimumVersion)) return manifest;
    throw new LeftOut(
      `it must be ${minimumVersion} or later, and the source has ${manifest.version}.`,
    );
  }

  /** For the parent's architecture where there is a choice. Many runtimes have one each. */
  private async plan(
    manifest: Manifest,
    parent: InstallPlan,
    arch: string | undefined,
  ): Promise<InstallPlan> {
    const scope = parent.scope === 'machine' ? 'machine' : undefined;
    let reason = '';
    for (const options of [{ arch, scope }, { scope }]) {
      try {
        const key = keyOf(planInstall(manifest, options));
        const earlier = this.earlier.find(({ install }) => keyOf(install) === key)?.install;
        const install = await planApp(this.core, manifest, options, earlier);
        if (canServe(install, parent)) return install;
        reason = `it runs on none of the devices that ${parent.id} is offered to.`;
      } catch (error) {
        if (!(error instanceof Problem) || error instanceof Interruption) throw error;
        reason = error.message;
      }
    }
    throw new LeftOut(reason);
  }

  private async add(
    install: InstallPlan,
    { minimumVersion }: Declared,
    chain: InstallPlan[],
  ): Promise<InstallPlan> {
    const { publishes, warnings } = this.found;
    const { db } = this.core.store;
    const same = publishes.find((other) => keyOf(other.install) === keyOf(install));
    if (same) {
      if (minimumVersion && !satisfies(same.minimumVersion ?? '0', minimumVersion))
        same.minimumVersion = minimumVersion;
      return same.install;
    }
    if (chain.length > DEEPEST || publishes.length + chain.length > MOST_NEW) {
      throw new LeftOut(
        `one request publishes at most ${MOST_NEW} dependencies, ${DEEPEST} deep. Publish it first, then ask again.`,
      );
    }
    if (await wasStopped(db, install, install.version))
      throw new LeftOut(`the rollout of its version ${install.version} was stopped.`);
    const older = await providerOf(this.core, needOf(install));
    if (older && !satisfies(older.install.version, minimumVersion)) {
      warnings.push(
        `Our ${install.id} ${older.install.version} is too old and keeps its assignments. Devices that get this app get ${install.version} with it, outside that app's rings.`,
      );
    }
    const needs = await this.needsOf(install, chain);
    const { architecture: arch, locale, scope, method } = install;
    const options: InstallOptions = { arch, locale, scope, method };
    publishes.push({ options, install, minimumVersion, needs });
    return install;
  }

  private warnOfGaps(provided: InstallPlan, parent: InstallPlan): void {
    const missed = parent.allowedArchitectures.filter(
      (device) => !provided.allowedArchitectures.includes(device),
    );
    if (missed.length === 0) return;
    this.found.warnings.push(
      `${provided.id} is not offered to ${missed.join(' or ')} devices, so Intune will not install ${parent.id} on them.`,
    );
  }
}

/** An app that installs as SYSTEM cannot rely on something in one user's profile. */
function canServe(dependency: InstallPlan, parent: InstallPlan): boolean {
  const sharesDevices = parent.allowedArchitectures.some((device) =>
    dependency.allowedArchitectures.includes(device),
  );
  return sharesDevices && (dependency.scope === 'machine' || parent.scope === 'user');
}
