// Applies the configuration file's templates. Each definition is applied once, so that what people
// change or delete in chat survives a restart.

import { z } from 'zod';
import { backoff } from '../../base/backoff.js';
import { later, MINUTE } from '../../base/clock.js';
import { explain, logLevelOf } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import { RINGWARDEN } from '../../store/audit.js';
import { Interruption } from '../../store/database.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import { blankSettings, changeSettings, revisionOf } from './change-settings.js';
import { seedToChange, type TemplateSeed } from './seed-schema.js';
import { defaultIfOnly, keyOf, putTemplate, setDefaultTemplate } from './templates.js';
import { invalid } from './values.js';
import { verifyTemplateName } from './verify-settings.js';

const APPLIED = 'applied-template-seeds';
const FAILURES = 'failed-template-seeds';
const LONGEST_WAIT = 30 * MINUTE;

const failuresSchema = z.array(
  z.object({ entry: z.string(), cause: z.string(), remedy: z.string() }),
);
export type SeedFailure = z.infer<typeof failuresSchema>[number];

export interface Seeds {
  templates: Record<string, TemplateSeed>;
  defaultTemplate?: string | undefined;
}

type Write = (tx: Tx) => Promise<void>;

interface Entry {
  /** Its key in the file. */
  name: string;
  revision: string;
  /** Does the lookups, and gives the write. */
  prepare(): Promise<Write>;
}

export async function seedFailures(db: Db): Promise<SeedFailure[]> {
  return (await readSetting(db, FAILURES, failuresSchema)) ?? [];
}

/** Gives a loop's step. Every failure is tried again, since a missing group may yet be created. */
export function templateSeeding(core: Core, seeds: Seeds): () => Promise<void> {
  const entries = entriesOf(core, seeds);
  let dueAt: Date | undefined = new Date(0);
  let attempts = 0;
  let logged: SeedFailure[] = [];
  async function seed(): Promise<void> {
    const failures = await applyEntries(core, entries, logged);
    if (revisionOf(failures) !== revisionOf(await seedFailures(core.store.db)))
      await core.store.write((tx) => writeSetting(tx, FAILURES, failures));
    logged = failures;
    dueAt =
      failures.length > 0 ? later(core.clock.now(), backoff(++attempts, LONGEST_WAIT)) : undefined;
  }
  return async () => {
    if (dueAt && core.clock.now() >= dueAt) await core.store.leases.alone('template seeds', seed);
  };
}

async function applyEntries(
  { store, log, signal }: Core,
  entries: Entry[],
  logged: SeedFailure[],
): Promise<SeedFailure[]> {
  const stored = (await readSetting(store.db, APPLIED, z.array(z.string()))) ?? [];
  // A definition that has left the file is forgotten, so that putting it back applies it.
  let applied = stored.filter((each) => entries.some(({ revision }) => revision === each));
  if (applied.length < stored.length) await store.write((tx) => writeSetting(tx, APPLIED, applied));

  const failures: SeedFailure[] = [];
  for (const entry of entries.filter(({ revision }) => !applied.includes(revision))) {
    try {
      const write = await entry.prepare();
      await store.write(async (tx) => {
        await write(tx);
        await writeSetting(tx, APPLIED, [...applied, entry.revision]);
      });
      applied = [...applied, entry.revision];
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof Interruption) throw error;
      const { cause, remedy } = explain(error);
      failures.push({ entry: entry.name, cause, remedy });
      if (logged.some((each) => each.entry === entry.name && each.cause === cause)) continue;
      log[logLevelOf(error)](
        { err: error, entry: entry.name },
        'Could not apply a template setting from the configuration; will try again',
      );
    }
  }
  return failures;
}

function entriesOf(core: Core, { templates, defaultTemplate }: Seeds): Entry[] {
  const names = Object.keys(templates);
  const entries = Object.entries(templates).map(
    ([name, seed]): Entry => ({
      name: `templates.${name}`,
      revision: revisionOf([name, seed]),
      async prepare(): Promise<Write> {
        verifyTemplateName(name);
        const first = names.find((each) => keyOf(each) === keyOf(name));
        if (first !== name)
          throw invalid(`"${name}" and "${first}" are the same name.`, 'Rename one of them.');
        const { settings } = await changeSettings(core, blankSettings(name), seedToChange(seed));
        return async (tx) => {
          await putTemplate(tx, RINGWARDEN, settings);
          if (!defaultTemplate) await defaultIfOnly(tx, RINGWARDEN, name);
        };
      },
    }),
  );
  if (!defaultTemplate) return entries;
  const choice: Entry = {
    name: 'defaultTemplate',
    revision: revisionOf(keyOf(defaultTemplate)),
    prepare: async () => (tx) => setDefaultTemplate(tx, RINGWARDEN, defaultTemplate),
  };
  return [...entries, choice];
}
