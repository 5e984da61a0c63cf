// Where a named script comes from.

import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { LIMITS } from '../../base/limits.js';
import { nearest } from '../../base/nearest.js';
import { Problem } from '../../base/problem.js';
import { isSameName } from '../../base/same-name.js';
import { explainFileError } from '../../packaging/files.js';

export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

/** With no name, the only script that there could be. */
export type ScriptSource = (name: string | undefined) => Promise<NamedBytes>;

export interface Attached {
  name: string;
  read(limitBytes: number): Promise<Buffer>;
}

/** An attached file of that name, or else one in the team's folder. */
export function attachedOrTeamScripts(
  attachments: Attached[],
  folder: string | undefined,
): ScriptSource {
  return async (name) => {
    // The other files may be meant for the package.
    const scripts = attachments.filter((file) => attachments.length === 1 || isScript(file.name));
    const matching = name ? attachments.filter((file) => isSameName(file.name, name)) : scripts;
    const [file] = matching;
    if (file && matching.length === 1) {
      return { name: file.name, bytes: await file.read(LIMITS.detectionFileBytes) };
    }
    if (!name || file) throw unnamed();
    const path = folder && isScript(name) && (await findTeamFile(folder, name));
    if (path) return readScript(path);
    const meant = nearest(
      name,
      attachments.map((one) => one.name),
    );
    throw new Problem(
      'unknown-scripts',
      `No script named "${name.slice(0, 80)}" is attached${folder ? " or in the team's folder" : ''}.`,
      meant ? `Did you mean "${meant}"?` : 'Attach the .ps1 file to the command.',
    );
  };
}

/** For the command line, where a name is a path. */
export async function localScripts(path: string | undefined): Promise<NamedBytes> {
  if (!path) throw unnamed();
  return readScript(path);
}

export function findTeamFile(folder: string, name: string): Promise<string | undefined> {
  return findIn(folder, name.split(/[\\/]/));
}

export function isScript(name: string): boolean {
  return /\.ps1$/i.test(name);
}

/** A typed name only picks from listings, which leave out links, so it cannot leave the folder. */
async function findIn(folder: string, [name = '', ...rest]: string[]): Promise<string | undefined> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(unreadable);
  const entry =
    entries.find((one) => one.name === name) ?? entries.find((one) => isSameName(one.name, name));
  if (!entry || entry.name.startsWith('.')) return undefined;
  const path = join(folder, entry.name);
  if (rest.length > 0) return entry.isDirectory() ? findIn(path, rest) : undefined;
  return entry.isFile() ? path : undefined;
}

async function readScript(path: string): Promise<NamedBytes> {
  const name = basename(path);
  const found = await stat(path).catch(unreadable);
  if (!found.isFile() || found.size > LIMITS.detectionFileBytes) {
    throw new Problem('script-size', `${name} is not a file of up to 1 MB.`, 'Name a .ps1 file.');
  }
  return { name, bytes: await readFile(path).catch(unreadable) };
}

function unreadable(error: unknown): never {
  throw explainFileError(error);
}

function unnamed(): Problem {
  return new Problem(
    'unknown-scripts',
    'It is not clear which script is meant.',
    'Give each file its own name, and name it: --detect script detect.ps1',
  );
}
