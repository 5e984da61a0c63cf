// An offer says that the repository has other scripts than a remediation runs. It deploys nothing.

import { z } from 'zod';
import { HOUR } from '../../base/clock.js';
import { digestOf } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import { type Channels, teamPlaces } from '../../changes/alerts/channels.js';
import { requestHolding } from '../../changes/approvals/requests.js';
import type { Core } from '../../changes/core.js';
import { onceEvery } from '../../changes/jobs/once-every.js';
import { audit, RINGWARDEN } from '../../store/audit.js';
import { openCards, refreshCards } from '../../store/outbox.js';
import type { Db } from '../../store/schema.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import { scriptsFrom } from '../deploy/source.js';
import { remediationNames } from '../deployed.js';
import { rolloutsOf, runningIn } from '../deployment.js';
import { listOwnPackages, planOf } from '../packages.js';
import { deployClaim, payloadOf } from '../payload.js';
import { type RemediationPlan, remediationPlanSchema } from '../plan.js';
import { scriptDifferences } from '../plan-scripts.js';
import { isUnreachable, type TeamRepository } from './team-repository.js';

const SETTING = 'remediations.offers';
/** More than a card holds. The request has the whole difference. */
const LONGEST_DIFFERENCE = 12_000;

const offerSchema = z.object({
  id: z.number(),
  name: z.string(),
  /** The version that it was compared with. */
  number: z.number(),
  repository: z.string(),
  commit: z.string(),
  /** Of the scripts and not the commit, so that a commit elsewhere in the repository offers nothing. */
  fingerprint: z.string(),
  changes: z.array(z.object({ name: z.string(), text: z.string() })),
  /** Why what the commit holds cannot be deployed. */
  trouble: z.string().optional(),
});
export type ScriptOffer = z.infer<typeof offerSchema>;
type Change = Omit<ScriptOffer, 'id'>;

/** At most one is open for each remediation. */
const offersSchema = z.object({ lastId: z.number(), open: z.array(offerSchema) });

type WatchCore = Core & { channels: Channels; scriptsRepository: TeamRepository | undefined };

export async function openScriptOffers(db: Db): Promise<ScriptOffer[]> {
  return (await readOffers(db)).open;
}

export function fingerprintOf({
  scripts,
  undo,
}: Pick<RemediationPlan, 'scripts' | 'undo'>): string {
  return digestOf({ scripts, undo });
}

export async function runningPlan(db: Db, name: string): Promise<RemediationPlan | undefined> {
  const running = runningIn(await rolloutsOf(db, name));
  return running && planOf(db, payloadOf(running).packageId);
}

/** A loop's step. It asks the host nothing until something has been deployed from it. */
export function repositoryWatch(core: WatchCore): () => Promise<void> {
  const { store, clock, log, scriptsRepository: repository } = core;
  return onceEvery(HOUR, clock, async () => {
    if (!repository) return;
    let commit: string | undefined;
    try {
      for (const name of await remediationNames(store.db)) {
        const plan = await runningPlan(store.db, name);
        let change: Change | undefined;
        if (plan?.repository?.name === repository.name) {
          commit ??= await repository.head();
          change = await changeSince(store.db, repository, commit, plan);
        }
        if (await isNews(store.db, name, change))
          await store.write((tx) => replaceOffer(tx, core.channels, name, change));
      }
    } catch (err) {
      if (!isUnreachable(err)) throw err;
      log.warn({ err }, "Could not look for changes in the team's scripts repository");
    }
  });
}

async function changeSince(
  db: Db,
  repository: TeamRepository,
  commit: string,
  plan: RemediationPlan,
): Promise<Change | undefined> {
  const { name, number, repository: origin } = plan;
  if (!origin || origin.commit === commit) return undefined;
  const about = { name, number, repository: repository.name, commit };
  const stuck = (trouble: string): Change => ({
    ...about,
    fingerprint: digestOf(trouble.replace(commit.slice(0, 8), '')),
    changes: [],
    trouble,
  });
  try {
    const found = await repository.read(commit, origin.folder);
    if (!found) return stuck(`The folder ${origin.folder} is gone.`);
    const next = { ...plan, ...scriptsFrom(found.files, plan.enforceSignatureCheck) };
    const fingerprint = fingerprintOf(next);
    if ((await alreadySeen(db, plan)).includes(fingerprint)) return undefined;
    const changes = scriptDifferences(plan, next).map((one) => ({
      ...one,
      text: one.text.slice(0, LONGEST_DIFFERENCE),
    }));
    return { ...about, fingerprint, changes };
  } catch (error) {
    if (!(error instanceof Problem && error.code.startsWith('script')) || isUnreachable(error))
      throw error;
    return stuck(error.message);
  }
}

/** What runs, and any later version, which was rolled back. */
async function alreadySeen(db: Db, { name, number }: RemediationPlan): Promise<string[]> {
  const versions = (await listOwnPackages(db, name)).filter(
    (one) => one.role === 'version' && one.number >= number,
  );
  const plans = await Promise.all(versions.map(({ requestId }) => planOf(db, requestId)));
  return plans.map(fingerprintOf);
}

async function isNews(db: Db, name: string, change: Change | undefined): Promise<boolean> {
  const open = (await openScriptOffers(db)).find((offer) => offer.name === name);
  if (open?.fingerprint === change?.fingerprint) return false;
  const asked = await requestHolding(db, deployClaim(name));
  const waiting = remediationPlanSchema.safeParse(asked?.plan).data;
  return !waiting || fingerprintOf(waiting) !== change?.fingerprint;
}

async function replaceOffer(
  tx: Tx,
  channels: Channels,
  name: string,
  change: Change | undefined,
): Promise<void> {
  // Another replica may have been first.
  if (!(await isNews(tx.db, name, change))) return;
  await closeScriptOffer(tx, name);
  if (!change) return;
  const { lastId, open } = await readOffers(tx.db);
  const id = lastId + 1;
  await writeSetting(tx, SETTING, { lastId: id, open: [...open, { ...change, id }] });
  const places = await teamPlaces(tx.db, channels);
  await openCards(tx, `script-offer:${id}`, places);
  const detail = { commit: change.commit };
  await audit(tx, { actor: RINGWARDEN, action: 'remediation.changed', subject: name, detail });
}

export async function closeScriptOffer(tx: Tx, name: string): Promise<void> {
  const { lastId, open } = await readOffers(tx.db);
  const old = open.find((offer) => offer.name === name);
  if (!old) return;
  await writeSetting(tx, SETTING, { lastId, open: open.filter((offer) => offer !== old) });
  await refreshCards(tx, `script-offer:${old.id}`);
}

async function readOffers(db: Db): Promise<z.infer<typeof offersSchema>> {
  return (await readSetting(db, SETTING, offersSchema)) ?? { lastId: 0, open: [] };
}
