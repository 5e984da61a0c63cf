import { z } from 'zod';

/** How one version of one package shows among a device's uninstall entries or packages. */
const traitsSchema = z.object({
  /** Names of uninstall keys; often not GUIDs. */
  productCodes: z.array(z.string()),
  upgradeCodes: z.array(z.string()),
  /** Compared without their versions, architectures and punctuation. */
  names: z.array(z.string()),
  publishers: z.array(z.string()),
  /** The version that devices register, which need not be WinGet's. */
  version: z.string(),
  /** How every version begins, such as `3.13`, where other lines install side by side. */
  versionLine: z.string().optional(),
  /** Set where the package also has builds for other architectures. */
  architecture: z.enum(['x64', 'x86', 'arm64']).optional(),
  /** Set for an msix package, which has no uninstall entry. */
  packageFamily: z.string().optional(),
  /** The entry and the files are our own work, and no uninstaller knows of them. */
  isPortable: z.literal(true).optional(),
  /** Set for a sibling. */
  packageId: z.string().optional(),
  /** WinGet's version. */
  release: z.string().optional(),
  /** Its `version` would put it in the wrong order beside the app's, so devices go by `release`. */
  isMisleading: z.literal(true).optional(),
});
export type Traits = z.infer<typeof traitsSchema>;

/** How to recognise an app. `copies.ps1` applies it. Plans of release 0.1.0 lack all after `scope`. */
export const appIdentitySchema = traitsSchema.extend({
  /** Set for an app in the user's profile, which only scripts that run as that user can see. */
  scope: z.literal('user').optional(),
  /** Whose receipt it is. The two name the receipt's key. */
  receipt: z.object({ package: z.string(), variant: z.string() }).optional(),
  otherVersions: z.array(traitsSchema).optional(),
  /** The vendor's other packages, whose entries are never ours. */
  siblings: z.array(traitsSchema).optional(),
  /** Those of either list that the catalogue could not give when the plan was made. */
  unread: z.array(z.string()).optional(),
  /** Every version registers under one key, so an entry under another is less likely ours. */
  hasStableKey: z.literal(true).optional(),
  /** It registers a name without its edition, which other editions may register too. */
  hasFamilyName: z.literal(true).optional(),
});
export type AppIdentity = z.infer<typeof appIdentitySchema>;

/**
 * What a device can be, with regard to one version. `conditions.ps1` defines each.
 * - Installed: it has this version or a later one.
 * - Outdated: it has only earlier ones, or an attempt did not finish.
 * - Proved: our package installed this version, and its entry is still there.
 * - Revertible: it has this version and no later one, or an attempt did not finish.
 * - Overtaken: it has a later version.
 * - Reverted: our package took this version off it.
 */
type State = 'Installed' | 'Outdated' | 'Proved' | 'Revertible' | 'Overtaken' | 'Reverted';

/** That the app is present or is not: in the state `is`, or else in the registered version `atLeast` or any. */
export interface Condition {
  app: AppIdentity;
  is?: State;
  atLeast?: string;
  present: boolean;
  /** Of a script's alternatives, one is enough. */
  isAlternative?: boolean;
}

/** One for all versions. Only the characters that are safe in a key and a file name stay as they are. */
export function receiptName({ receipt }: AppIdentity): string {
  if (!receipt) return '';
  return `${receipt.package}_${receipt.variant}`.replace(
    /[^\w.+-]/g,
    (character) => `~${character.charCodeAt(0).toString(16)}`,
  );
}

export function receiptKey(app: AppIdentity): string {
  return `${app.scope ? 'HKCU' : 'HKLM'}:\\SOFTWARE\\Ringwarden\\Receipts\\${receiptName(app)}`;
}
