// A managed app is one variant of a package, followed from version to version. Its stored name is
// "track", so plans and rows refer to it by `trackId`.

import type { Selectable, SelectQueryBuilder, Updateable } from 'kysely';
import { z } from 'zod';
import { Ambiguity, type Candidate } from '../base/ambiguity.js';
import { nearest } from '../base/nearest.js';
import { Problem } from '../base/problem.js';
import { isSameName } from '../base/same-name.js';
import { rolloutSettingsSchema } from '../rollouts/settings.js';
import { prepared } from '../store/prepared.js';
import type { AutoDeploy, Db, ManagedAppsTable, Tables } from '../store/schema.js';
import type { Tx } from '../store/store.js';
import type { InstallPlan } from './install-plan.js';

/** Every style keeps its settings while another is chosen. */
export const styleSchema = z.object({
  chosen: z.enum(['template', 'custom', 'ringless']).optional(),
  template: z.string().optional(),
  custom: rolloutSettingsSchema.optional(),
  ringless: rolloutSettingsSchema.optional(),
});
export type Style = z.infer<typeof styleSchema>;

export interface ManagedApp {
  id: number;
  packageId: string;
  name: string;
  architecture: string;
  locale: string;
  scope: string;
  /** The request that published the version which new installs get. */
  currentId: number;
  style: Style;
  autoDeploy: AutoDeploy;
  /** The auto-deploy request whose approval stands for it. */
  standingId: number | undefined;
  latestVersion: string | undefined;
  checkFailure: string | undefined;
  checkedAt: string | undefined;
}

export const variantSchema = z.object({
  architecture: z.string(),
  locale: z.string(),
  scope: z.string(),
});
export type Variant = z.infer<typeof variantSchema>;

/** How a person names a managed app. The last three matter only when a package has several. */
export interface AppName {
  app: string;
  arch?: string | undefined;
  locale?: string | undefined;
  scope?: string | undefined;
}

/** A retired app's row stays for its history, under a variant that no package can have. */
const RETIRED = '|retired|';

function toManagedApp(row: Selectable<ManagedAppsTable>): ManagedApp {
  return {
    id: row.id,
    packageId: row.package_id,
    name: row.name,
    architecture: row.architecture,
    locale: row.locale,
    scope: row.scope,
    currentId: row.current_id,
    style: styleSchema.parse(JSON.parse(row.style)),
    autoDeploy: row.auto_deploy,
    standingId: row.standing_id ?? undefined,
    latestVersion: row.latest_version ?? undefined,
    checkFailure: row.check_failure ?? undefined,
    checkedAt: row.checked_at ?? undefined,
  };
}

function unretired(db: Db): SelectQueryBuilder<Tables, 'tracks', Selectable<ManagedAppsTable>> {
  return db
    .selectFrom('tracks')
    .selectAll()
    .where('variant', 'not like', `${RETIRED}%`)
    .orderBy('package_id')
    .orderBy('id');
}

const selectDue = prepared((db, now: string) => unretired(db).where('check_due_at', '<=', now));

export async function listManagedApps(db: Db, dueBy?: Date): Promise<ManagedApp[]> {
  const rows = await (dueBy ? selectDue(db, dueBy.toISOString()) : unretired(db).execute());
  return rows.map(toManagedApp);
}

export async function getManagedApp(db: Db, id: number): Promise<ManagedApp> {
  return toManagedApp(
    await db.selectFrom('tracks').selectAll().where('id', '=', id).executeTakeFirstOrThrow(),
  );
}

export async function managedAppOf(db: Db, install: InstallPlan): Promise<ManagedApp | undefined> {
  const row = await db
    .selectFrom('tracks')
    .selectAll()
    .where('variant', '=', variantOf(install))
    .executeTakeFirst();
  return row && toManagedApp(row);
}

/** The name of one part of its style, or one of its options, among the settings that a plan uses. */
export function appSetting(trackId: number, part: string): string {
  return `app:${trackId}:${part}`;
}

export function variantOf({ id, architecture, locale, scope }: Variant & { id: string }): string {
  return [id, architecture, locale, scope].join('|').toLowerCase();
}

/** What the name leaves out fits any variant. */
export function fitsVariant(variant: Variant, { arch, locale, scope }: AppName): boolean {
  const fits = (own: string, asked = own): boolean => isSameName(own, asked);
  return (
    fits(variant.architecture, arch) && fits(variant.locale, locale) && fits(variant.scope, scope)
  );
}

export async function managedAppsNamed(db: Db, name: AppName): Promise<ManagedApp[]> {
  const { app, arch, locale, scope } = name;
  const all = await listManagedApps(db);
  const byId = all.filter((managed) => isSameName(managed.packageId, app));
  const named = byId.length > 0 ? byId : all.filter((managed) => isSameName(managed.name, app));
  const matches = named.filter((managed) => fitsVariant(managed, name));
  if (matches.length > 0) return matches;
  const similar = named.length > 0 ? named : resembling(all, app);
  const meant = named.length > 0 ? `It has ${named.map(spell).join(' and ')}.` : undefined;
  throw new Ambiguity(
    'unknown-app',
    `Ringwarden has not published "${[app, arch, locale, scope].filter(Boolean).join(' ')}".`,
    meant ??
      `${similar[0] ? `Did you mean ${similar[0].packageId}? ` : ''}Type "apps" to see what it has.`,
    similar.map(candidateOf),
  );
}

function resembling(managedApps: ManagedApp[], typed: string): ManagedApp[] {
  const namesOf = ({ packageId, name }: ManagedApp): string[] => [packageId, name];
  const wanted = typed.toLowerCase();
  // A part of its name, or a sentence with its name in it.
  const isAbout = (name: string): boolean =>
    name.includes(wanted) || ` ${wanted} `.includes(` ${name} `);
  const holding = managedApps.filter((managed) =>
    namesOf(managed).some((name) => isAbout(name.toLowerCase())),
  );
  if (holding.length > 0) return holding;
  const near = nearest(typed, managedApps.flatMap(namesOf));
  return managedApps.filter((managed) => near !== undefined && namesOf(managed).includes(near));
}

export async function resolveManagedApp(db: Db, name: AppName): Promise<ManagedApp> {
  const matches = await managedAppsNamed(db, name);
  if (matches[0] && matches.length === 1) return matches[0];
  throw new Ambiguity(
    'ambiguous-app',
    `"${name.app}" could mean ${matches.length} published apps.`,
    'Choose one, or name it by its id with --arch, --locale or --scope.',
    matches.map(candidateOf),
  );
}

export async function updateManagedApp(
  tx: Tx,
  id: number,
  change: Updateable<ManagedAppsTable>,
): Promise<void> {
  await tx.db.updateTable('tracks').set(change).where('id', '=', id).execute();
}

/** It is no longer listed, named or checked for updates, and its package can be published afresh. */
export async function markRetired(tx: Tx, id: number): Promise<void> {
  await updateManagedApp(tx, id, { variant: `${RETIRED}${id}` });
  const versions = tx.db
    .updateTable('apps')
    .where('track_id', '=', id)
    .where('gone_at', 'is', null);
  await versions.set({ gone_at: tx.now }).execute();
}

/** For whatever reaches an app by its number, as an old card does. */
export async function verifyNotRetired(db: Db, id: number): Promise<void> {
  const row = await db
    .selectFrom('tracks')
    .selectAll()
    .where('id', '=', id)
    .executeTakeFirstOrThrow();
  if (!row.variant.startsWith(RETIRED)) return;
  throw new Problem(
    'app-retired',
    `${row.name} has been retired.`,
    `To have it again, use "publish ${row.package_id}".`,
  );
}

function spell({ packageId, architecture, locale, scope }: ManagedApp): string {
  return `${packageId} --arch ${architecture} --locale ${locale} --scope ${scope}`;
}

function candidateOf(managed: ManagedApp): Candidate {
  const { name, packageId, architecture, locale, scope } = managed;
  const options = { arch: [architecture], locale: [locale], scope: [scope] };
  return { title: name, detail: spell(managed), words: [packageId], options };
}
