import { appAction } from '../../../cards/views/variant.js';
import { type VersionRow, versionsCard } from '../../../cards/views/versions.js';
import { isArchived } from '../../../core/apps/archive.js';
import { resolveManagedApp } from '../../../core/apps/managed-apps.js';
import { isPatchOnly } from '../../../core/apps/patch/patch-only.js';
import { getApp, versionsOf } from '../../../core/apps/published-apps.js';
import { outlookOf } from '../../../core/apps/retention/outlook.js';
import { removedAt, retentionRecord } from '../../../core/apps/retention/record.js';
import { offersOf } from '../../../core/apps/updates/offers.js';
import { findApp } from '../../../core/intune/win32-apps.js';
import { compareVersions } from '../../../core/winget/version.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { appName, VARIANT_OPTIONS } from '../naming/app-naming.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';

export const versions: Command = {
  name: 'versions',
  area: 'Updates',
  summary: "List an app's published versions, and whether each is archived.",
  roles: ['viewer'],
  argument: '<app>',
  options: { ...VARIANT_OPTIONS, ...PAGE_OPTION },
  example: 'versions Acme.Pad',
  async run(call: Call, { store: { db }, files, graph, clock }: Services): Promise<Answer> {
    const managed = await resolveManagedApp(db, appName(call));
    const all = await versionsOf(db, managed.id);
    const offers = await offersOf(db, managed.id);
    const current = (await getApp(db, managed.currentId)).install.version;
    const record = await retentionRecord(db, managed.id);
    const { items, paging } = await loadPage(call, 8, async (range) => pageOf(all, range));
    const rows = items.map(
      async (app): Promise<VersionRow> => ({
        app,
        isCurrent: app.install.version === current,
        isPatchOnly: isPatchOnly(app),
        isEarlier: compareVersions(app.install.version, current) < 0,
        isArchived: app.archive !== undefined && (await isArchived(files, app.archive)),
        isInIntune: (await findApp(graph, app.intuneId)) !== undefined,
        offer: offers.find(({ version }) => version === app.install.version),
        removedAt: removedAt(record, app),
        wasArchiveRemoved: app.archive !== undefined && app.archive.key in record.removals,
        stays: Object.values(record.stays).filter(({ version }) => version === app.install.version),
      }),
    );
    const { options } = appAction('versions', managed);
    const retention = { outlook: await outlookOf(db, managed.id), now: clock.now() };
    return versionsCard(managed, await Promise.all(rows), { ...paging, options }, retention);
  },
};
