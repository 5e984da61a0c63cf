// What `discover` lists: the inventory's programs, beside what Ringwarden does about each.
import { toCsv } from '../../base/csv.js';
import type { Db } from '../../store/schema.js';
import { isPatchOnly } from '../patch/patch-only.js';
import { namedArchitecture } from './names.js';
import { devicesIn, type Program, packageOf } from './programs.js';
import { readingOf, readSnapshot } from './snapshot.js';

type Management = 'published' | 'patched' | 'requested';

export interface Discovered extends Program {
  /** As most of its devices list it. */
  name: string;
  publisher: string;
  managed: Management | undefined;
}

export interface Discovery {
  readAt: string;
  /** Why a later reading failed. */
  failure: string | undefined;
  programs: Discovered[];
}

/** Every word must be somewhere in a program's names, publishers or packages. */
export async function discover(db: Db, words: string[]): Promise<Discovery | undefined> {
  const snapshot = await readSnapshot(db);
  if (!snapshot) return undefined;
  const wanted = words.flatMap((word) => word.toLowerCase().split(/\s+/));
  const isWanted = ({ rows, candidates }: Program): boolean => {
    const listed = rows.map(({ name, publisher }) => `${name} ${publisher}`);
    const text = [...listed, ...candidates.map(({ id, name }) => `${id} ${name}`)]
      .join(' ')
      .toLowerCase();
    return wanted.every((word) => text.includes(word));
  };
  const managed = await managementByPackage(db);
  const found = wanted.length > 0 ? snapshot.programs.filter(isWanted) : snapshot.programs;
  const programs = found.map((program) => ({
    ...program,
    name: program.rows[0]?.name ?? '',
    publisher: program.rows.find(({ publisher }) => publisher)?.publisher ?? '',
    managed: managed.get(packageOf(program)?.id.toLowerCase() ?? ''),
  }));
  return { readAt: snapshot.readAt, failure: (await readingOf(db))?.failure, programs };
}

/** By the package's id in lower case. */
async function managementByPackage(db: Db): Promise<Map<string, Management>> {
  const busy = db.selectFrom('jobs').select('id').where('state', 'in', ['queued', 'running']);
  const asked = db
    .selectFrom('requests')
    .select('subject')
    .where('kind', 'in', ['publish', 'patch']);
  const requests = [
    ...(await asked.where('state', '=', 'pending').execute()),
    ...(await asked.where('id', 'in', busy).execute()),
  ];
  const currents = await db
    .selectFrom('tracks')
    .innerJoin('apps', 'apps.request_id', 'tracks.current_id')
    .select(['package_id', 'intune_id', 'update_intune_id'])
    .execute();
  const managed = new Map<string, Management>();
  for (const { subject } of requests) managed.set(subject.toLowerCase(), 'requested');
  for (const row of currents) {
    const id = row.package_id.toLowerCase();
    const ids = { intuneId: row.intune_id, updateIntuneId: row.update_intune_id ?? undefined };
    if (managed.get(id) !== 'published')
      managed.set(id, isPatchOnly(ids) ? 'patched' : 'published');
  }
  return managed;
}

/** The options of a patch that reaches most copies, where their names call for any. */
export function usualVariant({ rows, devices }: Program): { arch?: string; scope?: string } {
  const isUsual = (isSo: (name: string) => boolean): boolean =>
    devicesIn(rows.filter(({ name }) => isSo(name))) > devices / 2;
  const arch = ['x86', 'arm64'].find((one) => isUsual((name) => namedArchitecture(name) === one));
  return {
    ...(arch && { arch }),
    ...(isUsual((name) => /\(user\)/i.test(name)) && { scope: 'user' }),
  };
}

/** Those that a plain `patch` would bring up to date. Never a doubtful match. */
export function worthPatching(programs: Discovered[]): string[] {
  return programs.flatMap((program) => {
    const found = packageOf(program);
    if (!found || found.outdated === 0 || program.managed) return [];
    return Object.keys(usualVariant(program)).length === 0 ? found.id : [];
  });
}

export function discoveryCsv({ programs, readAt }: Discovery): Buffer {
  const header = ['Name', 'Publisher', 'Devices', 'Outdated', 'Match', 'Package', 'Latest version'];
  const lines = programs.map((program) => {
    const { name, publisher, devices, candidates, doubt, managed = 'no', rows } = program;
    const found = packageOf(program);
    const versions = Map.groupBy(rows, ({ version }) => version || 'unknown');
    return [
      ...[name, publisher, devices, found?.outdated],
      found ? 'confident' : doubt ? 'doubtful' : 'none',
      found?.id,
      found?.version,
      managed,
      doubt && candidates.map(({ id }) => id).join('; '),
      [...versions].map(([version, same]) => `${version} (${devicesIn(same)})`).join('; '),
      readAt,
    ];
  });
  return toCsv([[...header, 'Managed', 'Could be', 'Installed versions', 'Read at'], ...lines]);
}
