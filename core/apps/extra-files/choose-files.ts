// From what a command attaches, names and drops to the files that its package has.

import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { sha256Of } from '../../base/digest.js';
import { LIMITS, sizeText } from '../../base/limits.js';
import { Problem } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import { quoted } from '../../packaging/entry-names.js';
import { explainFileError } from '../../packaging/files.js';
import { type Attached, findTeamFile, isScript } from '../detect/script-sources.js';
import { type ExtraFile, isSameFileName } from './schema.js';
import { storeExtraFile } from './stored-files.js';
import { verifyExtraName } from './with-extra-files.js';

export interface FileChoice {
  /** What the app has now. */
  kept: ExtraFile[];
  attached: Attached[];
  /** Each is one of `attached`, or else a path in the team's folder. */
  named: string[];
  dropped: string[];
}

/** Stores the new files. One that has a kept file's name replaces it. */
export async function chooseExtraFiles(
  core: Pick<Core, 'store' | 'files'>,
  folder: string | undefined,
  { kept, attached, named, dropped }: FileChoice,
): Promise<ExtraFile[]> {
  // A script may have been meant for --detect or a hook, so it is packed only when it is named.
  const given = attached.filter(
    ({ name }) => !isScript(name) || named.some((one) => isSameFileName(one, name)),
  );
  for (const name of named) {
    if (!has(attached, name)) given.push(await teamFile(folder, name));
  }
  for (const [at, { name }] of given.entries()) {
    verifyExtraName(name);
    if (has(given.slice(0, at), name))
      throw refusal(`Two files are named ${quoted(name)}, as Windows sees it.`, 'Rename one.');
  }
  for (const name of dropped) {
    if (has(given, name))
      throw refusal(
        `${quoted(name)} is both given and dropped.`,
        'Giving it is enough to replace it.',
      );
    if (has(kept, name)) continue;
    const names = kept.map((file) => file.name).join(', ');
    throw refusal(`The app has no extra file ${shown(name)}.`, `It has ${names || 'none'}.`);
  }
  const files = kept.filter(
    ({ name }) => !has(given, name) && !dropped.some((one) => isSameFileName(one, name)),
  );
  if (files.length + given.length > LIMITS.extraFiles) {
    throw refusal(
      `A package can have at most ${LIMITS.extraFiles} extra files.`,
      'Leave some out, or put them in a zip with the installer.',
    );
  }
  for (const file of given) {
    const bytes = await file.read(LIMITS.extraFileBytes);
    if (bytes.length === 0)
      throw refusal(
        `${quoted(file.name)} is empty.`,
        'Check that it was saved, and give it again.',
      );
    await storeExtraFile(core, bytes);
    files.push({ name: file.name, size: bytes.length, sha256: sha256Of(bytes) });
  }
  // So that the order of attachments does not change a plan's digest.
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}

async function teamFile(folder: string | undefined, name: string): Promise<Attached> {
  const path = folder && (await findTeamFile(folder, name));
  if (!path) {
    throw refusal(
      `No file named ${shown(name)} is attached${folder ? " or in the team's folder" : ''}.`,
      'Attach it to the command.',
    );
  }
  const read = async (limit: number): Promise<Buffer> => {
    if ((await stat(path)).size <= limit) return readFile(path);
    throw refusal(
      `${shown(name)} is larger than ${sizeText(limit)}.`,
      'Put it in a zip with the installer.',
    );
  };
  return {
    name: basename(path),
    read: (limit) => read(limit).catch((error: unknown) => Promise.reject(explainFileError(error))),
  };
}

function has(files: { name: string }[], name: string): boolean {
  return files.some((file) => isSameFileName(file.name, name));
}

function shown(name: string): string {
  return quoted(name.slice(0, 80));
}

function refusal(cause: string, remedy: string): Problem {
  return new Problem('extra-file', cause, remedy);
}
