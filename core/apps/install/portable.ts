import { win32 } from 'node:path';
import { sha256Of } from '../../base/digest.js';
import type { Portable } from '../../powershell/index.js';
import type { Manifest } from '../../winget/manifest.js';
import { isFileName, safeName } from './file-names.js';
import { urlFileName } from './installer-types.js';
import type { Variant } from './variants.js';

const PLACES = {
  machine: { rootVariable: 'ProgramFiles', parent: 'Ringwarden' },
  user: { rootVariable: 'LOCALAPPDATA', parent: 'Programs\\Ringwarden' },
};

/** The name of the uninstall key that we write for a portable app. It never changes. */
export function portableKey(id: string): string {
  return `Ringwarden_${folderName(id)}`;
}

export function portableOf(manifest: Manifest, variant: Variant): Portable {
  const { id, name, publisher, version } = manifest;
  const { rootVariable, parent } = PLACES[variant.scope];
  return {
    isArchive: variant.nested.length > 0,
    programs: programsOf(manifest, variant),
    rootVariable,
    subfolder: `${parent}\\${folderName(id)}`,
    entry: { key: portableKey(id), name, publisher, version },
  };
}

export function describePortable(portable: Portable, setupFile: string): string {
  const verb = portable.isArchive ? 'Extract' : 'Copy';
  const folder = `%${portable.rootVariable}%\\${portable.subfolder}`;
  const aliases = [...new Set(portable.programs.map(({ alias }) => alias))].join(', ');
  return `${verb} "${setupFile}" to ${folder} and put ${aliases} on PATH`;
}

function programsOf(manifest: Manifest, { installer, nested }: Variant): Portable['programs'] {
  if (nested.length > 0) {
    return nested.map(({ path, alias }) => ({
      file: path,
      alias: alias ? withExtension(alias, win32.extname(path) || '.exe') : win32.basename(path),
    }));
  }
  // As in WinGet, the first command names the program, or else the download does.
  const [command = ''] = installer.commands;
  const downloaded = /^.+\.exe$/i.exec(urlFileName(installer))?.[0] ?? '';
  const name = [command, downloaded].find(isFileName) ?? safeName(manifest.name);
  const file = withExtension(name, '.exe');
  return [{ file, alias: file }];
}

function withExtension(name: string, extension: string): string {
  return name.toLowerCase().endsWith(extension.toLowerCase()) ? name : `${name}${extension}`;
}

/** `Jot+` and `Jot++` have one safe name, and must not replace each other's files. */
function folderName(id: string): string {
  const name = safeName(id, 60);
  if (name === id) return name;
  return `${name}-${sha256Of(id.toLowerCase()).slice(0, 8)}`;
}
