// A cleanup removes only what both its preview and a fresh plan allow.
import { z } from 'zod';
import { type Outlook, outlookOfAll } from '../../apps/retention/outlook.js';
import { HOUR, later } from '../../base/clock.js';
import { Problem } from '../../base/problem.js';
import type { Core } from '../../changes/core.js';
import { decisionsIn } from '../../rollouts/rollouts.js';
import type { Actor } from '../../store/audit.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Store, Tx } from '../../store/store.js';
import { inBatches } from '../in-batches.js';
import { filesLeftOver, filesOf, markForRemoval, removeMarked, type StoredFile } from './files.js';
import { type CleanupPlan, type DeploymentPlan, planCleanup, rolloutIdsIn } from './plan.js';
import { removeJobs, removeRollouts } from './remove.js';

const PREVIEW_LIFETIME = 24 * HOUR;

const previewSchema = z.object({
  at: z.string(),
  jobs: z.array(z.number()),
  rollouts: z.array(z.number()),
});
type StoredPreview = z.infer<typeof previewSchema>;

export interface Amounts {
  jobs: number;
  rollouts: number;
  files: number;
  bytes: number;
}

export interface CleanupPreview extends Amounts {
  /** Names this very preview. There is none when there is nothing to remove. */
  token: string | undefined;
  needed: CleanupPlan['needed'];
  /** No part of what the preview removes. */
  oldVersions: Outlook;
}

export interface CleanupResult extends Amounts {
  /** How many of the preview's jobs and rollouts have changed or gone since. */
  skipped: number;
  /** They could not be removed, and wait for the next cleanup. */
  filesLeft: number;
}

/** It takes the place of that person's earlier preview. */
export async function previewCleanup(core: Core, person: Actor): Promise<CleanupPreview> {
  const now = core.clock.now();
  const { jobs, deployments, needed } = await planCleanup(core.store.db, now);
  const rollouts = rolloutIdsIn(deployments);
  const files = [...(await filesLeftOver(core)), ...(await filesOf(core, jobs))];
  const isEmpty = jobs.length + rollouts.length + files.length === 0;
  const preview = isEmpty ? undefined : { at: now.toISOString(), jobs, rollouts };
  await core.store.write((tx) => writeSetting(tx, settingOf(person.id), preview));
  const token = preview && `${preview.at} ${person.id}`;
  const amounts = { jobs: jobs.length, rollouts: rollouts.length, ...totalOf(files) };
  return { ...amounts, token, needed, oldVersions: await outlookOfAll(core) };
}

/** With no token, the person's own last preview. */
export async function runCleanup(
  core: Core,
  person: Actor,
  token: string | undefined,
): Promise<CleanupResult> {
  const { store, clock } = core;
  const preview = await store.write((tx) => takePreview(tx, person, token));
  const shown = { jobs: new Set(preview.jobs), rollouts: new Set(preview.rollouts) };
  const plan = await planCleanup(store.db, clock.now());
  const planned = plan.jobs.filter((id) => shown.jobs.has(id));
  const stored = await filesOf(core, planned);
  const marked = await filesLeftOver(core);

  let jobs = 0;
  for await (const batch of inBatches(planned)) {
    jobs += await store.write(async (tx) => {
      const removed = new Set(await removeJobs(tx, batch, person));
      const theirs = stored.filter(({ jobId }) => removed.has(jobId));
      await markForRemoval(
        tx,
        theirs.map(({ key }) => key),
      );
      marked.push(...theirs);
      return removed.size;
    });
  }
  let rollouts = 0;
  for (const deployment of plan.deployments) {
    const ids = deployment.rollouts.filter((id) => shown.rollouts.has(id));
    rollouts += await clearDeployment(store, { ...deployment, rollouts: ids }, person);
  }
  const gone = await removeMarked(core);
  const freed = marked.filter(({ key }) => gone.has(key));
  return {
    jobs,
    rollouts,
    ...totalOf(freed),
    skipped: shown.jobs.size + shown.rollouts.size - jobs - rollouts,
    filesLeft: marked.length - freed.length,
  };
}

/** Stops as soon as someone else has decided anything in the deployment. */
async function clearDeployment(store: Store, plan: DeploymentPlan, person: Actor): Promise<number> {
  let { decisions } = plan;
  let removed = 0;
  for await (const batch of inBatches(plan.rollouts)) {
    const isUnchanged = await store.write(async (tx) => {
      if ((await decisionsIn(tx.db, plan.deployment)) !== decisions) return false;
      removed += (await removeRollouts(tx, batch, person)).length;
      decisions = await decisionsIn(tx.db, plan.deployment);
      return true;
    });
    if (!isUnchanged) break;
  }
  return removed;
}

async function takePreview(
  tx: Tx,
  person: Actor,
  token: string | undefined,
): Promise<StoredPreview> {
  const [at, owner = person.id] = token?.split(' ') ?? [];
  const preview = await readSetting(tx.db, settingOf(owner), previewSchema);
  const isMeant = preview && (at ?? preview.at) === preview.at;
  if (!isMeant || later(preview.at, PREVIEW_LIFETIME) < new Date(tx.now)) {
    throw new Problem(
      'no-preview',
      token
        ? 'That preview has been used or replaced, or is over a day old.'
        : 'You have no preview from the last day to confirm.',
      'Nothing was removed. Type "cleanup" to see what would go.',
    );
  }
  await writeSetting(tx, settingOf(owner), undefined);
  return preview;
}

function settingOf(personId: string): string {
  return `cleanup.preview:${personId}`;
}

function totalOf(files: StoredFile[]): Pick<Amounts, 'files' | 'bytes'> {
  return { files: files.length, bytes: files.reduce((sum, { bytes }) => sum + bytes, 0) };
}
