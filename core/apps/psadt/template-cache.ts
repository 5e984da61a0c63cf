import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sha256Of } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import { downloadVerified } from '../../packaging/download.js';
import type { Template } from './schema.js';
import { LARGEST_TEMPLATE, readTemplate, type TemplateFile, tooLarge } from './template-zip.js';

export type TemplateParts = Pick<Core, 'files' | 'dispatcher' | 'clock'> &
  Partial<Pick<Core, 'publishing'>>;

/** The template's files: from the file store, or else downloaded into it. */
export async function loadTemplate(
  { files, dispatcher, clock, publishing }: TemplateParts,
  { workFolder, signal }: { workFolder: string; signal: AbortSignal },
  { url, sha256 }: Template,
): Promise<TemplateFile[]> {
  const key = `templates/psadt-${sha256}.zip`;
  const zip = join(workFolder, 'psadt.zip');
  const size = await files.size(key);
  const cached = size && size <= LARGEST_TEMPLATE ? await files.read(key, 0, size) : undefined;
  if (cached && sha256Of(cached) === sha256) {
    await writeFile(zip, cached);
    return readTemplate(zip);
  }
  const onProgress = (received: number): void => {
    if (received > LARGEST_TEMPLATE) throw tooLarge();
  };
  try {
    await downloadVerified({
      url,
      sha256,
      to: zip,
      dispatcher,
      userAgent: publishing?.userAgent,
      clock,
      signal,
      onProgress,
    });
    const template = await readTemplate(zip);
    await files.put(key, zip);
    return template;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    // The download's own words for a wrong hash are about WinGet manifests.
    const cause =
      error.code === 'hash-mismatch' ? `The file's SHA-256 is not ${sha256}.` : error.message;
    throw new Problem(
      'psadt-template',
      `The PSADT template could not be had from ${new URL(url).host}. ${cause}`,
      'Check psadt.url and psadt.sha256, and that the bot may reach that host. Then try again.',
      { cause: error },
    );
  }
}
