// Holding a plan against what its MSI says of itself, and planning with what was learnt.
import { z } from 'zod';
import { PlanContradicted } from '../approvals/change.js';
import type { Core } from '../core.js';
import { asGuid, type MsiInfo, readMsi } from '../packaging/msi/read-msi.js';
import type { Db } from '../store/schema.js';
import { readSetting, writeSetting } from '../store/settings.js';
import type { Manifest } from '../winget/manifest.js';
import { compareVersions } from '../winget/version.js';
import { planInstall } from './install/plan-install.js';
import { type InstallOptions, type InstallPlan, installOptionsSchema } from './install-plan.js';

const correctionSchema = z.object({
  msi: installOptionsSchema.shape.msi.unwrap(),
  contradiction: z.string(),
});
type Correction = z.infer<typeof correctionSchema>;

/** A correction belongs to one file, so it is kept under that file's hash and reaches no other version. */
function keyOf({ sha256 }: InstallPlan): string {
  return `msi:${sha256}`;
}

function correctionOf(db: Db, install: InstallPlan): Promise<Correction | undefined> {
  return readSetting(db, keyOf(install), correctionSchema);
}

/** Plans from the manifest, unless a job has found that its MSI says otherwise. */
export async function planCorrected(
  db: Db,
  manifest: Manifest,
  options: InstallOptions,
): Promise<InstallPlan> {
  const declared = planInstall(manifest, options);
  const correction = await correctionOf(db, declared);
  if (!correction) return declared;
  const install = planInstall(manifest, { ...options, msi: correction.msi });
  const warning = `This plan is corrected from the MSI itself. ${correction.contradiction}`;
  return { ...install, warnings: [warning, ...install.warnings] };
}

export async function isCorrected(db: Db, install: InstallPlan): Promise<boolean> {
  return (await correctionOf(db, install)) !== undefined;
}

/** Reads a downloaded installer, if it is an MSI. Throws `PlanContradicted` if the plan is wrong. */
export async function verifyMsi(
  { store }: Pick<Core, 'store'>,
  install: InstallPlan,
  path: string,
): Promise<MsiInfo | undefined> {
  if (!['msi', 'wix'].includes(install.installerType)) return undefined;
  const msi = await readMsi(path, {
    name: `The installer of ${install.id} ${install.version}`,
    remedy:
      "Its manifest has the wrong installer type or file. Publish another version, or tell the package's maintainers.",
  });
  const found = contradictions(install, msi);
  if (found.length === 0) return msi;
  const contradiction = found.join(' ');
  const { productCode, upgradeCode, version } = msi;
  const correction: Correction = { msi: { productCode, upgradeCode, version }, contradiction };
  if (!(await isCorrected(store.db, install)))
    await store.write((tx) => writeSetting(tx, keyOf(install), correction));
  throw new PlanContradicted(
    `The MSI contradicts the approved plan, so this job sent nothing to Intune. ${contradiction}`,
  );
}

function contradictions({ identity }: InstallPlan, msi: MsiInfo): string[] {
  // The manifest then describes the entry that the wrapped installer makes, which detection needs.
  if (msi.isHidden) return [];
  const differing = (what: string, planned: string[], actual: string | undefined): string[] => {
    const codes = planned.flatMap((code) => asGuid(code) ?? []);
    if (!actual || codes.length === 0 || codes.includes(actual)) return [];
    return [`Its ${what} is ${actual}, where the manifest has ${codes[0]}.`];
  };
  return [
    ...differing('product code', identity.productCodes, msi.productCode),
    ...differing('upgrade code', identity.upgradeCodes, msi.upgradeCode),
    ...(compareVersions(identity.version, msi.version) === 0
      ? []
      : [`Its version is ${msi.version}, where the manifest has ${identity.version}.`]),
  ];
}
