// Which of its package's builds an existing app installs.
import { Ambiguity } from '../../base/ambiguity.js';
import type { ExistingApp } from '../../intune/existing-apps.js';
import type { Manifest } from '../../winget/manifest.js';
import { chooseVariant } from '../install/choose-variant.js';
import { type Variant, variantsOf } from '../install/variants.js';
import type { InstallOptions } from '../install-plan.js';
import { namedArchitecture } from '../inventory/names.js';
import { hasProductCode, productCodeOf } from './work-out-version.js';

export type VariantOptions = Pick<InstallOptions, 'arch' | 'locale' | 'scope'>;

function scopeOf({ installExperience }: ExistingApp): 'user' | 'machine' {
  return installExperience?.runAsAccount === 'user' ? 'user' : 'machine';
}

/** Empty if the app does not say. The older field's x64 takes in arm64. */
export function offeredTo(app: ExistingApp): string[] {
  const listed =
    app.allowedArchitectures || app.applicableArchitectures.replace('x64', 'x64,arm64');
  return ['x86', 'x64', 'arm64'].filter((one) => listed.includes(one));
}

/** Each clue narrows the builds, unless it would leave none. A person chooses among what is left. */
export function workOutVariant(
  manifest: Manifest,
  app: ExistingApp,
  asked: VariantOptions,
): VariantOptions {
  const chosen = chooseVariant(manifest, { ...asked, scope: asked.scope ?? scopeOf(app) });
  const named = namedArchitecture(`${app.displayName} ${app.installCommandLine}`);
  const devices = offeredTo(app);
  const words = `${app.displayName} ${app.installCommandLine}`.toLowerCase().split(/[^a-z-]+/);
  const clues: ((variant: Variant) => boolean)[] = [
    ({ architecture }) => !asked.arch || architecture === chosen.architecture,
    ({ locale }) => !asked.locale || locale === chosen.locale,
    ({ installer }) => hasProductCode(installer, productCodeOf(app)),
    ({ architecture }) => architecture === (named === '64-bit' ? 'x64' : named),
    // An x64 app is often offered to x86 devices too, so that says nothing.
    ({ architecture }) => architecture !== 'x86' && architecture === devices[0],
    ({ architecture }) => architecture === 'x86' && devices.join() === 'x86',
    ({ architecture }) => architecture !== 'arm64',
    ({ locale }) => words.includes(locale.toLowerCase()),
  ];
  const { scope } = chosen;
  const fitting = clues.reduce(
    (left, fits) => (left.some(fits) ? left.filter(fits) : left),
    variantsOf(manifest).filter((variant) => variant.scope === scope),
  );
  const builds = new Map(
    fitting.map(({ architecture: arch, locale }) => [`${arch}, ${locale}`, { arch, locale }]),
  );
  if (builds.size === 1) return { ...builds.values().next().value, scope };
  throw new Ambiguity(
    'ambiguous-variant',
    `"${app.displayName}" does not say which of ${builds.size} builds of ${manifest.id} it installs.`,
    'Choose one, or name it with --arch and --locale.',
    [...builds].map(([title, { arch, locale }]) => ({
      title,
      detail: `${manifest.id} ${manifest.version}`,
      words: [app.id],
      options: { arch: [arch], locale: [locale] },
    })),
  );
}
