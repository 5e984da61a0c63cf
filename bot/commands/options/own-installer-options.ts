// The options by which `publish` and `update` take the team's own installer in place of a manifest.
import type { ManagedApp } from '../../../core/apps/managed-apps.js';
import { describeOwnInstaller, publishedFromManifest } from '../../../core/apps/own-installers.js';
import { getApp } from '../../../core/apps/published-apps.js';
import { Problem } from '../../../core/base/problem.js';
import type { Manifest } from '../../../core/winget/manifest.js';
import type { Call, OptionSpec, Services } from '../command.js';

export const OWN_INSTALLER_OPTIONS: Record<string, OptionSpec> = {
  url: {
    value: 'address',
    help: 'Your own installer, in place of a manifest. Needs --sha256 and --version.',
  },
  sha256: { value: 'hash', help: "With --url: the file's SHA-256." },
  name: { value: 'text', help: "With --url: the app's name; by default from its id." },
  publisher: { value: 'text', help: 'With --url: its publisher; by default from its id.' },
  type: { value: 'type', help: 'With --url: such as msi or inno; by default from the extension.' },
  nested: { value: 'path', help: 'With --url: the installer inside a zip.' },
  silent: {
    value: 'switches',
    help: 'With --url: in place of our silent switches.',
    holdsSettings: true,
  },
  'package-family': { value: 'name', help: "With --url: an msix package's family name." },
};

/** Undefined without --url. `updated` is the app that it is a new version of. */
export async function readOwnInstaller(
  { words, options }: Call,
  services: Services,
  updated?: ManagedApp,
): Promise<Manifest | undefined> {
  if (!options.url) {
    const stray = Object.keys(OWN_INSTALLER_OPTIONS).find((name) => name in options);
    if (!stray) return undefined;
    const remedy = "Give the installer's address too, or leave it out.";
    throw new Problem('usage', `--${stray} is only for use with --url.`, remedy);
  }
  const origin = updated && (await getApp(services.store.db, updated.currentId)).install.origin;
  const last = origin?.kind === 'address' ? origin.installer : undefined;
  if (updated && !last) throw publishedFromManifest(updated.packageId);
  const typed = Object.fromEntries(Object.entries(options).map(([name, [value]]) => [name, value]));
  const ask = { ...typed, id: words.join(' '), packageFamily: typed['package-family'] };
  return describeOwnInstaller(services, ask, last);
}
