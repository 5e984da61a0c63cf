import { draftPatch } from '../../../core/apps/patch/patch-plan.js';
import { Problem } from '../../../core/base/problem.js';
import { requestBatch } from '../../../core/changes/approvals/batches.js';
import { getTemplate } from '../../../core/rollouts/templates/templates.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { looksLikeId } from '../naming/app-naming.js';
import { INSTALL_OPTIONS, readInstallOptions } from '../options/install-options.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

/** Each is planned from its manifests while someone waits. */
const MOST_PACKAGES = 50;

export const patch: Command = {
  name: 'patch',
  area: 'Apps',
  summary:
    'Ask for approval to keep the copies that devices have up to date, without offering the app to anyone. Give one package or a list.',
  roles: ['admin'],
  argument: '<package>',
  options: {
    version: { value: 'version', help: 'A version other than the latest.' },
    rings: { value: 'template', help: 'Instead of the default template.' },
    arch: { value: 'x64|x86|arm64', help: 'Which copies; by default x64, else x86 or neutral.' },
    locale: { value: 'tag', help: "The installer's language; en-US by default." },
    scope: { value: 'machine|user', help: 'Which copies; machine where it can be.' },
    ...INSTALL_OPTIONS,
    ...PURPOSE_OPTIONS,
  },
  example: 'patch Fjord.Blabaer',
  async run(call: Call, services: Services): Promise<Answer> {
    const [version, rings, arch, locale, scope] = [
      'version',
      'rings',
      'arch',
      'locale',
      'scope',
    ].map((name) => call.options[name]?.[0]);
    const packages = packagesListed(call.words);
    if (packages.length > 1) verifyList(call, packages);
    if (rings !== undefined) await getTemplate(services.store.db, rings);
    const options = { arch, locale, scope, ...(await readInstallOptions(call, services)) };
    const wanted = packages.map((name) => ({
      name,
      draft: () => draftPatch(services, { package: name, version, rings, options }),
    }));
    await requestBatch(services, wanted, askerOf(call));
    return undefined;
  },
};

/** Names may hold spaces, so only commas part them. Ids need none. */
function packagesListed(words: string[]): string[] {
  const typed = words.join(' ');
  const names = typed.split(',').flatMap((part) => {
    const own = part.trim().split(/\s+/);
    return own.every(looksLikeId) ? own : part.trim() || [];
  });
  const distinct = [...new Map(names.map((name) => [name.toLowerCase(), name])).values()];
  return distinct.length > 0 ? distinct : [typed];
}

function verifyList({ options, attachments }: Call, packages: string[]): void {
  if (packages.length > MOST_PACKAGES) {
    throw new Problem(
      'usage',
      `One request can patch at most ${MOST_PACKAGES} packages.`,
      'Ask for the others next.',
    );
  }
  const own = ['version', ...Object.keys(INSTALL_OPTIONS)].find((name) => name in options);
  if (!own && attachments.length === 0) return;
  throw new Problem(
    'usage',
    `${own ? `--${own}` : 'An attached file'} is for one package at a time.`,
    'Nothing was requested. Patch that one by itself, and then the others together.',
  );
}
