import { packageCard, searchCard, withWarnings } from '../../../cards/views/catalogue.js';
import { appsCard } from '../../../cards/views/work-lists.js';
import { catalogueWarnings } from '../../../core/apps/catalogue-verification.js';
import { installChoices } from '../../../core/apps/install/choices.js';
import { planInstall } from '../../../core/apps/install/plan-install.js';
import { isPatchOnly } from '../../../core/apps/patch/patch-only.js';
import { appsPage } from '../../../core/apps/published-apps.js';
import { requestPublish } from '../../../core/apps/publishing/request-publish.js';
import { removedAt, retentionRecord } from '../../../core/apps/retention/record.js';
import { Problem } from '../../../core/base/problem.js';
import { portalLink } from '../../../core/intune/win32-apps.js';
import type { Manifest } from '../../../core/winget/manifest.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { INSTALL_OPTIONS, readInstallOptions } from '../options/install-options.js';
import { OWN_INSTALLER_OPTIONS, readOwnInstaller } from '../options/own-installer-options.js';
import { loadPage, PAGE_OPTION } from '../options/paging.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';
import { verifySearchLength } from '../options/search-words.js';

const VERSION_OPTION = { value: 'version', help: 'A version other than the latest.' };

export const search: Command = {
  name: 'search',
  area: 'Apps',
  summary: 'Find packages in the WinGet catalogue. With no words, list popular ones.',
  roles: ['viewer'],
  argument: '[words]',
  options: PAGE_OPTION,
  example: 'search acme',
  async run(call: Call, services: Services): Promise<Answer> {
    const words = call.words.join(' ');
    verifySearchLength(call.words);
    let isPopular = false;
    const { items, paging } = await loadPage(call, 5, async (range) => {
      const found = await services.catalogue.search(words, range);
      isPopular = found.isPopular ?? false;
      return { items: found.packages, total: found.total };
    });
    return withWarnings(searchCard(items, paging, isPopular), await catalogueWarnings(services));
  },
};

export const show: Command = {
  name: 'show',
  area: 'Apps',
  summary: 'See a package and choose how to publish it.',
  roles: ['viewer'],
  argument: '<package>',
  options: { version: VERSION_OPTION },
  example: 'show Acme.Pad',
  async run({ words, options }: Call, services: Services): Promise<Answer> {
    const { catalogue } = services;
    const id = await catalogue.resolve(words.join(' '));
    const manifest = await catalogue.manifest(id, options.version?.[0]);
    const card = packageCard({
      manifest,
      versions: await catalogue.versions(id),
      choices: installChoices(manifest),
      obstacle: obstacleTo(manifest),
    });
    return withWarnings(card, await catalogueWarnings(services));
  },
};

function obstacleTo(manifest: Manifest): string | undefined {
  try {
    planInstall(manifest, {});
    return undefined;
  } catch (error) {
    if (error instanceof Problem) return `${error.message} ${error.remedy}`;
    throw error;
  }
}

export const publish: Command = {
  name: 'publish',
  area: 'Apps',
  summary: 'Ask for approval to publish a package to Intune.',
  roles: ['admin'],
  argument: '<package>',
  options: {
    version: VERSION_OPTION,
    arch: { value: 'x64|x86|arm64', help: 'By default x64, else x86 or neutral.' },
    locale: { value: 'tag', help: "The installer's language; en-US by default." },
    scope: { value: 'machine|user', help: 'Whom it is installed for; machine where it can be.' },
    ...INSTALL_OPTIONS,
    ...OWN_INSTALLER_OPTIONS,
    rings: { value: 'template', help: "Install it through this template's rings." },
    available: {
      value: 'group',
      help: 'Offer it to this Entra group in Company Portal.',
      repeatable: true,
    },
    required: { value: 'group', help: 'Install it for this Entra group.', repeatable: true },
    'create-group': {
      value: 'required|available',
      help: 'Make an empty Entra group for this version and assign it; required if no word follows.',
      implied: ['required', 'available'],
    },
    ...PURPOSE_OPTIONS,
  },
  example: 'publish Acme.Pad --version 1.0 --available "All Staff"',
  async run(call: Call, services: Services): Promise<Answer> {
    const { words, options } = call;
    const { available = [], required = [] } = options;
    const [version, arch, locale, scope] = ['version', 'arch', 'locale', 'scope'].map(
      (name) => options[name]?.[0],
    );
    const how = await readInstallOptions(call, services);
    await requestPublish(
      services,
      services.approvals,
      {
        package: words.join(' '),
        manifest: await readOwnInstaller(call, services),
        version,
        options: { arch, locale, scope, ...how },
        available,
        required,
        createGroup: options['create-group']?.[0],
        rings: options.rings?.[0],
      },
      askerOf(call),
    );
    return undefined;
  },
};

export const apps: Command = {
  name: 'apps',
  area: 'Apps',
  summary: 'List what Ringwarden has published.',
  roles: ['viewer'],
  argument: '[words]',
  options: PAGE_OPTION,
  example: 'apps',
  async run(call: Call, { store, cloud }: Services): Promise<Answer> {
    const { items, paging } = await loadPage(call, 10, (range) =>
      appsPage(store.db, call.words.join(' '), range),
    );
    const linked = items.map(async (app) => {
      const isRemoved = removedAt(await retentionRecord(store.db, app.trackId), app);
      return {
        ...app,
        isPatchOnly: isPatchOnly(app),
        link: isRemoved ? undefined : portalLink(cloud, app.intuneId),
      };
    });
    return appsCard(await Promise.all(linked), paging);
  },
};
