import type { Origin } from './team/origin.js';

/** One version of one package, whichever way its files were laid out. */
export interface Manifest {
  id: string;
  version: string;
  name: string;
  publisher: string;
  author?: string;
  description: string;
  homepage?: string;
  privacyUrl?: string;
  publisherUrl?: string;
  icons: { url: string; sha256?: string }[];
  license?: string;
  moniker?: string;
  tags: string[];
  /** The language of the texts above. */
  defaultLocale: string;
  installers: Installer[];
  /** Set for the team's own packages. */
  origin?: Origin;
  /** What may have been misread. Unset if nothing was. */
  warnings?: string[];
}

/** An installer with all that it inherits from the manifest's root. Keywords are lower-case. */
export interface Installer {
  architecture: string;
  /** Unset only in a manifest that WinGet itself would reject. */
  type?: string;
  nestedType?: string;
  /** What to install from a zip. Paths are as written, and may be unsafe. */
  nestedFiles: { path: string; alias?: string }[];
  /** The names by which the app is started from a shell. */
  commands: string[];
  packageFamilyName?: string;
  url: string;
  /** Lower-case hex. */
  sha256: string;
  locale?: string;
  scope?: 'machine' | 'user';
  minimumOsVersion?: string;
  unsupportedArchitectures: string[];
  installModes: string[];
  /** As declared, without the installer type's defaults. */
  switches: Switches;
  successCodes: number[];
  expectedCodes: { code: number; response: string }[];
  productCode?: string;
  registrations: Registration[];
  dependencies: Dependencies;
  elevation?: string;
  /** `install`, `uninstallprevious` or `deny`. */
  upgradeBehaviour?: string;
  needsExplicitUpgrade: boolean;
  locationRequired: boolean;
  defaultLocation?: string;
  redistributionProhibited: boolean;
  needsSignIn: boolean;
}

interface Switches {
  silent?: string;
  silentWithProgress?: string;
  custom?: string;
  installLocation?: string;
}

/** What the installer writes to Apps & features. */
export interface Registration {
  name?: string;
  version?: string;
  publisher?: string;
  productCode?: string;
  upgradeCode?: string;
  type?: string;
}

interface Dependencies {
  packages: { id: string; minimumVersion?: string }[];
  /** Windows features, Windows libraries and anything outside WinGet. */
  other: string[];
}
