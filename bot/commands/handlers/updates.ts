import { commandButton } from '../../../cards/card.js';
import { withWarnings } from '../../../cards/views/catalogue.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { updatesCard } from '../../../cards/views/updates.js';
import { withVariant } from '../../../cards/views/variant.js';
import { catalogueWarnings } from '../../../core/apps/catalogue-verification.js';
import { behindLatest } from '../../../core/apps/inventory/behind.js';
import { readSnapshot } from '../../../core/apps/inventory/snapshot.js';
import {
  type AppName,
  listManagedApps,
  type ManagedApp,
  managedAppsNamed,
  resolveManagedApp,
} from '../../../core/apps/managed-apps.js';
import { changeRingless, describeStyle } from '../../../core/apps/style.js';
import { dismissNotice } from '../../../core/apps/updates/catalogue-notices.js';
import { dismissUpdate } from '../../../core/apps/updates/dismiss.js';
import { requestUpdate, type UpdateAsk } from '../../../core/apps/updates/request-update.js';
import { requestAllUpdates, requestUpdates } from '../../../core/apps/updates/request-updates.js';
import { checkApps } from '../../../core/apps/updates/update-check.js';
import { updateStatus } from '../../../core/apps/updates/update-status.js';
import { latestFor } from '../../../core/apps/updates/version-lines.js';
import { Problem } from '../../../core/base/problem.js';
import { changeSettings } from '../../../core/rollouts/templates/change-settings.js';
import { defaultTemplate, getTemplate } from '../../../core/rollouts/templates/templates.js';
import type { Db } from '../../../core/store/schema.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { appName, appsListed, VARIANT_OPTIONS } from '../naming/app-naming.js';
import { allOption, asksForAll } from '../options/all-option.js';
import {
  DROP_FILE_OPTION,
  INSTALL_OPTIONS,
  readOptionChanges,
} from '../options/install-options.js';
import { OWN_INSTALLER_OPTIONS, readOwnInstaller } from '../options/own-installer-options.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

const ONE_APP_OPTIONS = { ...INSTALL_OPTIONS, ...DROP_FILE_OPTION, ...OWN_INSTALLER_OPTIONS };

function managedAppsIn(db: Db, call: Call): Promise<ManagedApp[]> {
  return call.words.length > 0 ? managedAppsNamed(db, appName(call)) : listManagedApps(db);
}

export const updates: Command = {
  name: 'updates',
  area: 'Updates',
  summary: 'Show the published and latest version of each app.',
  roles: ['viewer'],
  argument: '[app]',
  options: PAGE_OPTION,
  example: 'updates',
  async run(call: Call, services: Services): Promise<Answer> {
    const { db } = services.store;
    const managedApps = await managedAppsIn(db, call);
    const { items, paging } = await loadPage(call, 8, async (range) => pageOf(managedApps, range));
    const fallback = await defaultTemplate(db);
    const byDefault = fallback ? `template ${fallback.name} (default)` : 'no template';
    const snapshot = await readSnapshot(db);
    const rows = items.map(async (managed) => ({
      behind: await behindLatest(db, snapshot, managed),
      ...(await updateStatus(db, managed)),
      style: managed.style.chosen ? describeStyle(managed) : byDefault,
    }));
    const card = updatesCard(await Promise.all(rows), paging);
    return withWarnings(card, await catalogueWarnings(services));
  },
};

export const updatesCheck: Command = {
  name: 'updates check',
  area: 'Updates',
  summary: 'Look for new versions now, without waiting for the next check.',
  roles: ['admin'],
  argument: '[app]',
  example: 'updates check',
  async run(call: Call, services: Services): Promise<Answer> {
    await checkApps(services, await managedAppsIn(services.store.db, call));
    return updates.run({ ...call, command: updates }, services);
  },
};

export const update: Command = {
  name: 'update',
  area: 'Updates',
  summary:
    'Ask for approval to roll out a newer version through rings, for one app or a list. Options are remembered; "none" takes one away.',
  roles: ['admin'],
  argument: '<app>',
  options: {
    ...allOption('Every available update, on one card.'),
    version: { value: 'version', help: 'A version other than the latest.' },
    rings: { value: 'template', help: "Instead of the app's own style or the default template." },
    ringless: {
      value: 'devices|users',
      help: 'Update All Devices or All Users at once, this time only.',
    },
    filter: { value: 'name', help: 'An assignment filter for --ringless.' },
    'filter-mode': { value: 'include|exclude', help: 'How that filter applies (include).' },
    ...ONE_APP_OPTIONS,
    ...VARIANT_OPTIONS,
    ...PURPOSE_OPTIONS,
  },
  example: 'update Acme.Pad',
  async run(call: Call, services: Services): Promise<Answer> {
    const many = asksForAll(call) ? 'all' : await appsListed(services.store.db, call);
    if (many) return updateMany(call, services, many);
    const managed = await resolveManagedApp(services.store.db, appName(call));
    const ask = { version: call.options.version?.[0], rings: await ringsAsked(call, services) };
    const changes = await readOptionChanges(call, services, managed);
    const manifest = await readOwnInstaller(call, services, managed);
    await requestUpdate(services, managed, { ...ask, changes, manifest }, askerOf(call));
    return undefined;
  },
};

async function updateMany(
  call: Call,
  services: Services,
  apps: AppName[] | 'all',
): Promise<Answer> {
  const own = ['version', ...Object.keys(ONE_APP_OPTIONS)].find((name) => name in call.options);
  if (own || call.attachments.length > 0) {
    throw new Problem(
      'usage',
      `${own ? `--${own}` : 'An attached file'} is for one app at a time.`,
      'Nothing was requested. Update that app by itself, and then the others together.',
    );
  }
  const rings = await ringsAsked(call, services);
  if (typeof rings === 'string') await getTemplate(services.store.db, rings);
  if (apps !== 'all') await requestUpdates(services, apps, rings, askerOf(call));
  else if (!(await requestAllUpdates(services, rings, askerOf(call)))) {
    const buttons = [commandButton('Updates', 'updates')];
    return noticeCard('No update is available', 'Every app is up to date.', buttons);
  }
  return undefined;
}

async function ringsAsked({ options }: Call, services: Services): Promise<UpdateAsk['rings']> {
  const [template, target, filter, mode] = ['rings', 'ringless', 'filter', 'filter-mode'].map(
    (name) => options[name]?.[0],
  );
  if (target === undefined && (filter ?? mode) === undefined) return template;
  if (template !== undefined) {
    throw new Problem(
      'usage',
      '--rings cannot be used with --ringless or its filter.',
      'Give one of them. A template has its filters in its rings.',
    );
  }
  const fields = { filter, 'filter-mode': mode };
  const settings = await changeRingless(services, undefined, { target, fields });
  return (await changeSettings(services, settings, { rings: [], remove: [], gate: {} })).settings;
}

export const dismiss: Command = {
  name: 'dismiss',
  area: 'Updates',
  summary:
    'Skip a version: it is neither offered again nor deployed automatically. A new major version takes its whole line along.',
  roles: ['admin'],
  argument: '<app>',
  options: {
    version: { value: 'version', help: 'A version other than the latest.' },
    ...VARIANT_OPTIONS,
  },
  example: 'dismiss Acme.Pad',
  async run(call: Call, services: Services): Promise<Answer> {
    const { store } = services;
    const managed = await resolveManagedApp(store.db, appName(call));
    const named = call.options.version?.[0];
    const { status, offer } = await updateStatus(store.db, managed);
    const isOnOffer = status === 'available' && (offer?.state ?? 'open') === 'open';
    if (
      !named &&
      !isOnOffer &&
      (await store.write((tx) => dismissNotice(tx, managed, call.person)))
    ) {
      return noticeCard(
        `Dismissed the catalogue's change to ${withVariant(managed.name, managed)}`,
        'It leaves "home" and the digest. "updates" still shows it.',
        [commandButton('Updates', 'updates')],
      );
    }
    const version = named ?? (await latestFor(services, managed));
    const { version: dismissed, line } = await store.write((tx) =>
      dismissUpdate(tx, managed, version, call.person),
    );
    if (call.isClick) return undefined;
    return noticeCard(
      `Dismissed ${withVariant(`${managed.name} ${dismissed}`, managed)}`,
      line
        ? `So is the rest of ${line}. Fixes to the published version are still offered, and "update ${managed.packageId} --version ${dismissed}" can still ask for it.`
        : `"update ${managed.packageId}" can still ask for it.`,
      [commandButton('Updates', 'updates')],
    );
  },
};
