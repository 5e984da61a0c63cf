import { asGuid } from '../../packaging/msi/read-msi.js';
import type { AppIdentity, Traits } from '../../powershell/index.js';
import type { Installer, Manifest, Registration } from '../../winget/manifest.js';
import { compareVersions } from '../../winget/version.js';
import type { InstallPlan, Reading } from '../install-plan.js';
import { portableKey } from './portable.js';
import type { Variant } from './variants.js';

/** Labels that tell WinGet's packages apart, but that no installer registers. */
const CATALOGUE_LABEL = /\s*\((exe|msi|machine|machine-wide|stable|lts|legacy)\)$/i;
const ARCHITECTURE_SEGMENT = /\.(x86|x64|arm64|32-?bit|64-?bit)(\.|$)/i;

type MsiTraits = Reading['msi'];

export function identify(manifest: Manifest, variant: Variant, msi?: MsiTraits): AppIdentity {
  const { id, version } = manifest;
  return {
    ...traitsOf(manifest, variant, msi),
    scope: variant.scope === 'user' ? 'user' : undefined,
    ...receiptOf({ ...variant, id, version }),
    hasFamilyName: hasFamilyName(manifest, variant.installer) || undefined,
  };
}

/** Also for a plan of release 0.1.0, whose identity names no receipt. */
export function identityOf(plan: InstallPlan): AppIdentity {
  return { ...plan.identity, ...receiptOf(plan) };
}

function receiptOf({
  id,
  version,
  architecture,
  locale,
}: Pick<InstallPlan, 'id' | 'version' | 'architecture' | 'locale'>): Partial<AppIdentity> {
  return { release: version, receipt: { package: id, variant: `${architecture}_${locale}` } };
}

export function traitsOf(manifest: Manifest, variant: Variant, msi?: MsiTraits): Traits {
  const { type, packageFamily, architecture } = variant;
  const nameless = { productCodes: [], upgradeCodes: [], names: [], publishers: [] };
  if (packageFamily) {
    const version = ownRegistrations(manifest, variant.installer)[0]?.version ?? manifest.version;
    const built = architecture === 'neutral' ? undefined : architecture;
    return { ...nameless, version, architecture: built, packageFamily };
  }
  if (type.kind === 'portable') {
    // Never by name: we could neither replace nor remove a copy that came by other means.
    const productCodes = [portableKey(manifest.id)];
    return { ...nameless, productCodes, version: manifest.version, isPortable: true };
  }
  return registeredTraits(manifest, variant, msi);
}

function registeredTraits(manifest: Manifest, variant: Variant, msi?: MsiTraits): Traits {
  const { installer, architecture } = variant;
  const registrations = ownRegistrations(manifest, installer);
  const version = msi?.version ?? registrations[0]?.version ?? manifest.version;
  const declared = [installer.productCode, ...registrations.map((entry) => entry.productCode)];
  const productCodes = distinct(
    msi ? [msi.productCode, ...declared.filter((code) => !asGuid(code))] : declared,
  );
  const names = distinct([
    ...registrations.map((entry) => entry.name),
    manifest.name.replace(CATALOGUE_LABEL, ''),
    manifest.name,
    msi?.name,
    // A key such as "Acme Pad 2.0 (x64 de)" changes with each release, and mirrors the name.
    ...productCodes.filter((code) => /\s\d+\.\d/.test(code) && !code.endsWith('_is1')),
  ]);
  const hasOtherBuilds =
    ARCHITECTURE_SEGMENT.test(manifest.id) ||
    manifest.installers.some((other) => other.architecture !== architecture);
  return {
    productCodes,
    upgradeCodes: distinct((msi ? [msi] : registrations).map((entry) => asGuid(entry.upgradeCode))),
    names,
    publishers: distinct([
      ...registrations.map((entry) => entry.publisher),
      manifest.publisher,
      manifest.author,
      msi?.publisher,
    ]),
    version,
    versionLine: versionLine(manifest, [version, ...names]),
    architecture: hasOtherBuilds && architecture !== 'neutral' ? architecture : undefined,
  };
}

/** "Acme Reader" may register as plain "Acme", and so may "Acme Pro". Only the key tells them apart. */
function hasFamilyName(manifest: Manifest, installer: Installer): boolean {
  const [main] = ownRegistrations(manifest, installer);
  if (!main?.name || !(main.productCode ?? installer.productCode)) return false;
  const registered = wordsOf(`${main.name} ${manifest.publisher}`);
  const listed = wordsOf(manifest.name.replace(CATALOGUE_LABEL, ''));
  return (
    wordsOf(main.name).every((word) => listed.includes(word)) &&
    listed.some((word) => !registered.includes(word))
  );
}

function wordsOf(name: string): string[] {
  return (name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).filter(
    (word) => !/\d|^bit$/.test(word),
  );
}

/** A version such as `latest` cannot be compared with what devices list, so any will do. */
function leastVersion({ version }: AppIdentity): string {
  return /\d/.test(version) ? version : '';
}

/** Where detection looks, as a sentence names it. */
export function listedIn({ packageFamily, scope }: AppIdentity): string {
  if (packageFamily) return scope ? 'Get-AppxPackage' : 'Get-AppxProvisionedPackage';
  return scope ? "the user's Apps & features (HKCU)" : 'Apps & features';
}

export function describeDetection(identity: AppIdentity, hasReceipt: boolean): string {
  const [code] = identity.productCodes;
  const version = leastVersion(identity) ? `version ${identity.version} or later` : 'any version';
  const listed = `Installed when ${listedIn(identity)} lists ${version}`;
  if (identity.packageFamily) return `${listed} of the package family ${identity.packageFamily}.`;
  if (identity.isPortable) return `${listed} under ${code}, the entry that this install writes.`;
  const byName = `the name "${identity.names[0]}" and the publisher "${identity.publishers[0]}"`;
  const line = identity.versionLine ? ` in the ${identity.versionLine} line` : '';
  const rule = code ? `the product code ${code}, or else ${byName}` : byName;
  const others = identity.otherVersions?.length ? " (or another version's)" : '';
  if (!hasReceipt) return `${listed}${line}, with ${rule}${others}.`;
  return `Installed while ${listedIn(identity)} lists the entry that our install wrote, or else ${version}${line}, with ${rule}${others}.`;
}

/** The app's own entries, the main one first. Bundles also list drivers and runtimes they bring. */
function ownRegistrations(manifest: Manifest, installer: Installer): Registration[] {
  const { registrations, productCode } = installer;
  const sameWord = (entry: Registration): boolean =>
    firstWord(entry.name ?? manifest.name) === firstWord(manifest.name);
  const main =
    registrations.find((entry) => productCode && entry.productCode === productCode) ??
    registrations.find(sameWord) ??
    registrations[0];
  if (!main) return [];
  const sameVersion = (entry: Registration): boolean =>
    compareVersions(entry.version ?? manifest.version, main.version ?? manifest.version) === 0;
  const others = registrations.filter(
    (entry) => entry !== main && sameWord(entry) && sameVersion(entry),
  );
  return [main, ...others];
}

/**
 * Products that install side by side carry the start of their version in their id or name. It
 * counts only if devices show it too, in one of the `registered` texts.
 */
function versionLine({ id, name, version }: Manifest, registered: string[]): string | undefined {
  const inId = id.match(/(?<=\.)\d+(?:[._]\d+)*(?=\.|$)/g) ?? [];
  // A name that holds the whole version only repeats it, and will change with it.
  const inName = (name.match(/(?<=\s)\d+(?:\.\d+)*(?=\s|$)/g) ?? []).filter(
    (line) => version.startsWith(`${line}.`) && compareVersions(line, version) !== 0,
  );
  const shown = registered.flatMap((text) => /\d+(?:\.\d+)+|^\d+$/.exec(text)?.[0] ?? []);
  return [...inId.map((line) => line.replaceAll('_', '.')), ...inName].find((line) =>
    shown.some((numbers) => `${numbers}.`.startsWith(`${line}.`)),
  );
}

function firstWord(name: string): string | undefined {
  return /[\p{L}\p{N}]+/u.exec(name.toLowerCase())?.[0];
}

function distinct(values: (string | undefined)[]): string[] {
  return [...new Set(values)].filter((value): value is string => Boolean(value));
}
