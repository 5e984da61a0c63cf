// Which WinGet package an existing app installs.
import { Ambiguity } from '../../base/ambiguity.js';
import type { ExistingApp } from '../../intune/existing-apps.js';
import { type Catalogue, type PackageSummary, UnknownPackage } from '../../winget/catalogue.js';
import { isSamePublisher, nameStem } from '../inventory/names.js';
import { markerOf } from './markers.js';

const SEARCHED = 10;
const MOST_OFFERED = 5;
const LONGEST_SEARCH = 200;
/** Versions, architectures, and remarks such as "(MSI-x64)". */
const NOT_THE_NAME = /\([^()]*\)|\[[^[\]]*\]|\bv?\d+(\.\d+)+\S*|\b(x64|x86|arm64|(32|64)-?bit)\b/gi;
const INSTALLER_TYPE = /\b(msi|exe)\b/gi;

export interface Proposal {
  /** Unset where a person must choose among `offered`. */
  sure?: { id: string; basis: string };
  offered: { id: string; detail: string }[];
}

export async function proposePackage(catalogue: Catalogue, app: ExistingApp): Promise<Proposal> {
  const { tool, packageIds = [] } = markerOf(app) ?? {};
  const marked: string[] = [];
  for (const id of packageIds.slice(0, MOST_OFFERED)) marked.push(...(await listed(catalogue, id)));
  const basis = `named by ${tool}`;
  if (marked[0] && packageIds.length === 1) return { sure: { id: marked[0], basis }, offered: [] };
  if (marked.length > 0)
    return { offered: marked.map((id) => ({ id, detail: `One of several that are ${basis}` })) };

  const words = app.displayName.replace(NOT_THE_NAME, ' ').trim().slice(0, LONGEST_SEARCH);
  if (!words) return { offered: [] };
  const { packages } = await catalogue.search(words, { offset: 0, limit: SEARCHED });
  const [same, rival] = packages.filter((one) => isSameProduct(app, one));
  // A marker that names a package which the catalogue lacks speaks against any other.
  if (same && !rival && packageIds.length === 0)
    return { sure: { id: same.id, basis: 'the same name and publisher' }, offered: [] };
  const offered = packages
    .slice(0, MOST_OFFERED)
    .map(({ id, name, publisher }) => ({ id, detail: `${name}, by ${publisher}` }));
  return { offered };
}

export async function choosePackage(
  catalogue: Catalogue,
  app: ExistingApp,
  named: string | undefined,
): Promise<{ id: string; basis: string }> {
  const choice = (message: string, offered: Proposal['offered']): Ambiguity =>
    new Ambiguity(
      'doubtful-package',
      message,
      offered.length > 0
        ? 'Choose the one that it installs, or name another with --package.'
        : 'Look for it with "search", and name it with --package.',
      offered.map(({ id, detail }) => ({
        title: id,
        detail,
        words: [app.id],
        options: { package: [id] },
      })),
    );
  if (named !== undefined) {
    const id = await catalogue.resolve(named).catch((error: unknown) => {
      if (!(error instanceof UnknownPackage)) throw error;
      const near = error.candidates.map(({ id, name }) => ({ id, detail: name }));
      throw choice(error.message, near);
    });
    return { id, basis: 'chosen by the requester' };
  }
  const { sure, offered } = await proposePackage(catalogue, app);
  if (sure) return sure;
  const doubt = offered.length > 0 ? 'It is not certain which' : 'No';
  const end = offered.length > 0 ? `"${app.displayName}" installs` : `matches "${app.displayName}"`;
  throw choice(`${doubt} package ${end}.`, offered);
}

export function isNamedAlike(app: ExistingApp, { name, version }: PackageSummary): boolean {
  const stem = (text: string, of: string): string => nameStem(text.replace(INSTALLER_TYPE, ''), of);
  return stem(app.displayName, app.displayVersion) === stem(name, version);
}

function isSameProduct(app: ExistingApp, found: PackageSummary): boolean {
  return isNamedAlike(app, found) && isSamePublisher(app.publisher, found.publisher);
}

/** `resolve` also takes names and monikers, which a marker never means. */
async function listed(catalogue: Catalogue, id: string): Promise<string[]> {
  try {
    const found = await catalogue.resolve(id);
    return found.toLowerCase() === id.toLowerCase() ? [found] : [];
  } catch (error) {
    if (error instanceof UnknownPackage) return [];
    throw error;
  }
}
