import type { Selectable, Updateable } from 'kysely';
import { HOUR, later } from '../base/clock.js';
import { noteDeployment } from '../rollouts/deployments.js';
import type { AppsTable, Db } from '../store/schema.js';
import type { Page, PageRange, Tx } from '../store/store.js';
import { notePublishedInstaller } from '../winget/team/own-installer.js';
import { compareVersions } from '../winget/version.js';
import { type Archive, archiveSchema } from './archive.js';
import {
  type InstallOptions,
  type InstallPlan,
  installOptionsSchema,
  installPlanSchema,
} from './install-plan.js';
import { type ManagedApp, managedAppOf, variantOf } from './managed-apps.js';
import { deploymentOf } from './rings/payload.js';

/** One published version of a managed app. */
export interface PublishedApp {
  requestId: number;
  trackId: number;
  options: InstallOptions;
  install: InstallPlan;
  /** The Install app. */
  intuneId: string;
  updateIntuneId: string | undefined;
  /** Unset for an adopted app, whose package we never had. */
  archive: Archive | undefined;
  publishedAt: string;
}

function toApp(row: Selectable<AppsTable>): PublishedApp {
  return {
    requestId: row.request_id,
    trackId: row.track_id,
    options: installOptionsSchema.parse(JSON.parse(row.options)),
    install: installPlanSchema.parse(JSON.parse(row.install)),
    intuneId: row.intune_id,
    updateIntuneId: row.update_intune_id ?? undefined,
    archive: archiveSchema.optional().parse(JSON.parse(row.archive) ?? undefined),
    publishedAt: row.published_at,
  };
}

/** Records a version in place of any earlier record of it. The first version begins the managed app. */
export async function recordApp(
  tx: Tx,
  app: Omit<PublishedApp, 'trackId' | 'publishedAt'>,
): Promise<ManagedApp> {
  const { install } = app;
  if (install.origin?.kind === 'address')
    await notePublishedInstaller(tx, install.origin.installer);
  await tx.db
    .insertInto('tracks')
    .values({
      variant: variantOf(install),
      package_id: install.id,
      name: install.name,
      architecture: install.architecture,
      locale: install.locale,
      scope: install.scope,
      current_id: app.requestId,
      style: '{}',
      auto_deploy: 'default',
      check_due_at: later(tx.now, HOUR).toISOString(),
    })
    .onConflict((conflict) => conflict.column('variant').doNothing())
    .execute();
  const managed = await managedAppOf(tx.db, install);
  if (!managed) throw new Error('The managed app was not stored');
  await noteDeployment(tx, {
    key: deploymentOf(managed.id),
    kind: 'app',
    subject: managed.packageId,
    name: managed.name,
    requestId: app.requestId,
  });
  await tx.db
    .updateTable('apps')
    .set({ gone_at: tx.now })
    .where('track_id', '=', managed.id)
    .where('version', '=', install.version)
    .execute();
  await tx.db
    .insertInto('apps')
    .values({
      request_id: app.requestId,
      track_id: managed.id,
      version: install.version,
      options: JSON.stringify(app.options),
      install: JSON.stringify(install),
      intune_id: app.intuneId,
      update_intune_id: app.updateIntuneId ?? null,
      archive: JSON.stringify(app.archive ?? null),
      published_at: tx.now,
    })
    .execute();
  return managed;
}

export async function changeApp(
  tx: Tx,
  requestId: number,
  change: Updateable<AppsTable>,
): Promise<void> {
  await tx.db.updateTable('apps').set(change).where('request_id', '=', requestId).execute();
}

export async function appPublishedBy(db: Db, requestId: number): Promise<PublishedApp | undefined> {
  const row = await db
    .selectFrom('apps')
    .selectAll()
    .where('request_id', '=', requestId)
    .executeTakeFirst();
  return row && toApp(row);
}

export async function getApp(db: Db, requestId: number): Promise<PublishedApp> {
  const app = await appPublishedBy(db, requestId);
  if (!app) throw new Error(`Request ${requestId} published no app`);
  return app;
}

/** Most recently published first. */
export async function listApps(db: Db, trackId?: number): Promise<PublishedApp[]> {
  let apps = db.selectFrom('apps').selectAll().where('gone_at', 'is', null);
  if (trackId !== undefined) apps = apps.where('track_id', '=', trackId);
  return (await apps.orderBy('published_at', 'desc').execute()).map(toApp);
}

/** Most recently published first. Only the page is read in full, because a row holds whole scripts. */
export async function appsPage(
  db: Db,
  words: string,
  { offset, limit }: PageRange,
): Promise<Page<PublishedApp>> {
  const wanted = words.toLowerCase();
  const managedApps = await db.selectFrom('tracks').select(['id', 'package_id', 'name']).execute();
  // Here and not in SQL, where SQLite folds the case of ASCII letters only.
  const named = managedApps.filter((managed) =>
    `${managed.package_id} ${managed.name}`.toLowerCase().includes(wanted),
  );
  if (named.length === 0) return { items: [], total: 0 };
  let apps = db.selectFrom('apps').where('gone_at', 'is', null);
  if (named.length < managedApps.length)
    apps = apps.where(
      'track_id',
      'in',
      named.map(({ id }) => id),
    );
  const page = await apps
    .select('request_id')
    .orderBy('published_at', 'desc')
    .orderBy('request_id', 'desc')
    .limit(limit)
    .offset(offset)
    .execute();
  const { total } = await apps.select(db.fn.countAll().as('total')).executeTakeFirstOrThrow();
  const items = await Promise.all(page.map((row) => getApp(db, row.request_id)));
  return { items, total: Number(total) };
}

/** Highest version first. */
export async function versionsOf(db: Db, trackId: number): Promise<PublishedApp[]> {
  const apps = await listApps(db, trackId);
  return apps.sort((a, b) => compareVersions(b.install.version, a.install.version));
}

/** The one spelt that way comes before one that only compares equal, as 1.0 does with 1.0.0. */
export function versionAmong(apps: PublishedApp[], version: string): PublishedApp | undefined {
  return (
    apps.find(({ install }) => install.version === version) ??
    apps.find(({ install }) => compareVersions(install.version, version) === 0)
  );
}

export function isLater({ version }: { version: string }, than: PublishedApp): boolean {
  return compareVersions(version, than.install.version) > 0;
}

/** Every Install and Update app that we made or adopted. */
export async function ownIntuneIds(db: Db): Promise<Set<string>> {
  const rows = await db.selectFrom('apps').select(['intune_id', 'update_intune_id']).execute();
  return new Set(rows.flatMap((row) => [row.intune_id, row.update_intune_id ?? row.intune_id]));
}
