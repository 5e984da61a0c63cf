import { Problem } from '../../base/problem.js';
import { type ChangeKind, type RecordResult, Unplannable } from '../../changes/approvals/change.js';
import type { ChangeRequest } from '../../changes/approvals/requests.js';
import type { JobRun } from '../../changes/jobs/job-run.js';
import { findJob } from '../../changes/jobs/jobs.js';
import { commit, retireCompleted } from '../../rollouts/commit.js';
import { stop } from '../../rollouts/controls.js';
import type { Engine } from '../../rollouts/engine.js';
import { getRollout, unfinishedIn } from '../../rollouts/rollouts.js';
import { stepOn } from '../../rollouts/transitions.js';
import { RINGWARDEN } from '../../store/audit.js';
import type { Db } from '../../store/schema.js';
import type { Tx } from '../../store/store.js';
import { removeAbandonedWork } from '../abandoned-work.js';
import { revertApp } from '../app-definitions.js';
import { archiveSchema, ensureArchive } from '../archive.js';
import { cleanUpApps } from '../clean-up.js';
import { getManagedApp } from '../managed-apps.js';
import { verifyAppFree } from '../one-at-a-time.js';
import { getApp } from '../published-apps.js';
import { type AppPayload, deploymentOf, isRevert } from '../rings/payload.js';
import { startAppRollout } from '../rings/start.js';
import { closeOffer } from '../updates/offers.js';
import { uploadApp, writerFor } from '../upload-app.js';
import { goBackTo } from './go-back.js';
import { coveredBy, type RevertPlan, redraftRevert, revertPlanSchema } from './revert-plan.js';
import { versionsAfter } from './revert-target.js';

export function revertKind(engine: Engine): ChangeKind {
  return {
    redraft: (plan) =>
      redraftRevert(engine, revertPlanSchema.parse(plan)).catch(Unplannable.instead),
    onApproved: (tx, request) => goBack(tx, engine, request),
    carryOut: (run) => carryOut(engine, run),
    cleanUp: (leftovers) => cleanUpApps(engine, leftovers),
  };
}

/** Uploads the Revert app of that revert request, in the job `run`. Gives its id in Intune. */
export async function remakeRevertApp(
  engine: Engine,
  run: JobRun,
  request: ChangeRequest,
): Promise<string> {
  const { store, files } = engine;
  const plan = revertPlanSchema.parse(request.plan);
  const made = (await findJob(store.db, request.id))?.checkpoint.archive;
  const archive = await ensureArchive(
    engine,
    run,
    { ...plan.good, files: plan.revert.files },
    {
      reuse: archiveSchema.optional().parse(made),
      // From the archive, because a vendor's address may by now serve the bad version.
      installerFrom: (await getApp(store.db, plan.goodId)).archive,
    },
  );
  const graph = writerFor(engine, run);
  await removeAbandonedWork(engine, graph, run.request.id);
  const definition = revertApp(plan, request, plan.rollout);
  return uploadApp(graph, files, run, { role: 'revert', definition, archive });
}

/** The bad versions stop at once, without waiting for a worker. */
async function goBack(tx: Tx, engine: Engine, request: ChangeRequest): Promise<void> {
  const plan = revertPlanSchema.parse(request.plan);
  const { trackId, goodId, good } = plan;
  const { requester } = request;
  const covers = coveredBy(plan);
  // One can go out between the approval's last look and its transaction.
  const unasked = (await versionsAfter(tx.db, trackId, good.version)).find(
    (app) => !covers.some(({ requestId }) => requestId === app.requestId),
  );
  if (unasked) {
    throw new Problem(
      'stale',
      `${unasked.install.version} has just gone out, and this revert does not cover it.`,
      'Nothing was changed. Approve again to see what it would do now.',
    );
  }
  // An earlier revert covers less, or this one would have been a duplicate.
  const unfinished = await unfinishedIn(tx.db, deploymentOf(trackId));
  if (unfinished && isRevert(unfinished))
    await stop(tx, engine, unfinished, 'cancelled', requester);
  await retireCompleted(tx, engine, deploymentOf(trackId), isRevert);
  await goBackTo(tx, engine, trackId, await getApp(tx.db, goodId), requester);
  for (const { version } of covers) await closeOffer(tx, trackId, version, 'reverted', requester);
}

async function carryOut(engine: Engine, run: JobRun): Promise<RecordResult> {
  const { db } = engine.store;
  const { request } = run;
  const plan = revertPlanSchema.parse(request.plan);
  const { trackId, goodId, good, rollout: settings } = plan;
  await verifyStillWanted(db, plan);
  const ringAppId = await remakeRevertApp(engine, run, request);

  return async (tx) => {
    await verifyStillWanted(tx.db, plan);
    await verifyAppFree(tx.db, trackId, { currentId: goodId, waitsForRevert: true });
    const covers = coveredBy(plan);
    const to = { version: good.version, requestId: goodId };
    const payload: AppPayload = { type: 'revert', trackId, ringAppId, to, from: covers[0], covers };
    await startAppRollout(tx, engine, request, settings, payload);
    if (plan.allRings) await openEveryRing(tx, engine, request.id);
  };
}

/** A fix, or another revert, that got there first stands. */
async function verifyStillWanted(db: Db, { trackId, goodId, good }: RevertPlan): Promise<void> {
  const { currentId } = await getManagedApp(db, trackId);
  if (currentId === goodId) return;
  const { name, version } = (await getApp(db, currentId)).install;
  throw new Problem(
    'version-moved',
    `${name} has moved to ${version} since this revert to ${good.version} was approved, so the revert gave way.`,
    'No device was reverted. Cancel this job, and ask again if a revert is still needed.',
  );
}

async function openEveryRing(tx: Tx, engine: Engine, id: number): Promise<void> {
  let rollout = await getRollout(tx.db, id);
  while (rollout.progress.rings.length < rollout.settings.rings.length) {
    const step = stepOn(rollout, 'override', { by: RINGWARDEN.name, at: tx.now });
    rollout = await commit(tx, engine, rollout, step, RINGWARDEN);
  }
}
