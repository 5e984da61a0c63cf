import { existsSync } from 'node:fs';
import { access, constants, mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Problem, systemErrorCode } from '../../../core/problem.js';
import { verifyNotNewer } from '../../../core/store/migrations/index.js';
import { openCatalogue } from '../../../core/winget/source.js';
import type { Config } from '../config.js';
import { type Surroundings, storageParts } from '../open-core.js';
import { openDatabase, openFiles, openQueue, sqlitePath } from '../open-storage.js';
import { examine, type Finding } from './finding.js';

export function storageFindings(config: Config, surroundings: Surroundings): Promise<Finding[]> {
  const { dataDir, database, files, queue } = config;
  const parts = storageParts(config, surroundings);
  return Promise.all([
    examine('dataDir', () => verifyWritable(dataDir)),
    examine(`Database (${database.kind})`, () => checkDatabase(config)),
    examine(`Files (${files.kind})`, async () =>
      files.kind === 'folder' ? 'In dataDir' : (await openFiles(config, parts)).check(),
    ),
    examine(`Queue (${queue.kind})`, async () => (await openQueue(config, parts))?.check()),
  ]);
}

/** It makes nothing: "doctor" may run as another account than the bot, which could not then write. */
async function verifyWritable(dataDir: string): Promise<string> {
  let folder = dataDir;
  while (!existsSync(folder) && dirname(folder) !== folder) folder = dirname(folder);
  const fault = await access(folder, constants.W_OK).then(
    async () => ((await stat(folder)).isDirectory() ? undefined : 'it is not a folder'),
    (error: unknown) => systemErrorCode(error),
  );
  if (!fault) return dataDir;
  throw new Problem(
    'storage',
    `Ringwarden cannot write in ${folder} (${fault}).`,
    'Set dataDir to a folder that the account that runs the bot owns.',
  );
}

async function checkDatabase(config: Config): Promise<string> {
  const isEmbedded = config.database.kind === 'sqlite';
  const unmade = 'Empty; "serve" sets it up';
  if (isEmbedded && !existsSync(sqlitePath(config))) return unmade;
  const { db } = await openDatabase(isEmbedded ? config : { ...config, dataDir: tmpdir() });
  try {
    if (!(await db.introspection.getTables()).some(({ name }) => name === 'audit')) return unmade;
    await verifyNotNewer(db);
    return 'This release can use it';
  } finally {
    await db.destroy();
  }
}

/** With a cache of its own, so that the source is really asked, and a running bot is not disturbed. */
export async function catalogueFindings(
  { catalogue: source, remediations: { folder } }: Config,
  { network, ...rest }: Surroundings,
): Promise<Finding[]> {
  const cacheFolder = await mkdtemp(join(tmpdir(), 'ringwarden-doctor-'));
  const found = await examine(`Source (${source.kind})`, async () => {
    const parts = { ...rest, cacheFolder, dispatcher: network.downloads };
    const catalogue = await openCatalogue(source, { ...parts, isVerificationOn: async () => true });
    const { length } = await catalogue.ids();
    if (length === 0)
      throw new Problem(
        'catalogue',
        'It holds no package.',
        'Check catalogue; docs/sources.md has the layout.',
      );
    return `${catalogue.status().name}; packages: ${length}`;
  }).finally(() => rm(cacheFolder, { recursive: true, force: true }));
  if (!folder) return [found];
  const subject = 'remediations.folder';
  const fix = 'Make that folder, or remove the key.';
  return [
    found,
    (await stat(folder).catch(() => undefined))?.isDirectory()
      ? { outcome: 'ok', subject, detail: folder }
      : { outcome: 'warn', subject, detail: `There is no folder ${folder}.`, fix },
  ];
}
