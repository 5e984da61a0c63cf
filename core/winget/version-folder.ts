// The layout of a winget-pkgs tree, whether it is on disk or in a repository.
import { findVersion } from './find-version.js';
import type { Manifest } from './manifest.js';
import { brokenManifest } from './manifest-yaml.js';
import { compareVersions, newestFirst } from './version.js';

/** The folder of one version of one package. */
export interface VersionFolder {
  id: string;
  version: string;
  /** From the tree's root, with forward slashes. */
  path: string;
  files: string[];
}

const YAML_FILE = /\.ya?ml$/i;

/** Sub-packages sit beside versions and can look like them; only a version holds YAML itself. */
export function asVersionFolder(path: string[], fileNames: string[]): VersionFolder | undefined {
  const segments = path.slice(1, -1);
  const version = path.at(-1);
  const yaml = fileNames.filter((name) => YAML_FILE.test(name)).sort();
  if (segments.length < 2 || version === undefined || yaml.length === 0) return undefined;
  const id = segments.join('.');
  const named = yaml.filter((file) => foldName(file).includes(foldName(id)));
  return { id, version, path: path.join('/'), files: named.length > 0 ? named : yaml };
}

export function versionNames(folders: VersionFolder[]): string[] {
  return newestFirst(new Set(folders.map((folder) => folder.version)));
}

export function pickVersion<T extends VersionFolder>(folders: T[], wanted?: string): T {
  const version = findVersion(folders[0]?.id ?? '', versionNames(folders), wanted);
  return folders.find((folder) => folder.version === version) as T;
}

/** A manifest that was filed under another package or version is never used in its place. */
export function verifyDescribes(
  manifest: Manifest,
  { id, version }: { id: string; version: string },
  name: string,
): Manifest {
  if (sameName(manifest.id, id) && compareVersions(manifest.version, version) === 0)
    return manifest;
  throw brokenManifest(
    name,
    `it describes ${manifest.id} ${manifest.version}, which belongs in another folder`,
  );
}

export function sameName(a: string, b: string): boolean {
  return foldName(a) === foldName(b);
}

/** macOS stores accented names decomposed. */
export function foldName(name: string): string {
  return name.normalize().toLowerCase();
}
