import { digestOf } from '../../base/digest.js';
import type { ChangeKind, RecordResult } from '../../changes/approvals/change.js';
import type { JobRun } from '../../changes/jobs/job-run.js';
import { findApp } from '../../intune/win32-apps.js';
import { retireCompleted } from '../../rollouts/commit.js';
import { stop } from '../../rollouts/controls.js';
import type { Engine } from '../../rollouts/engine.js';
import { unfinishedIn } from '../../rollouts/rollouts.js';
import { removeAbandonedWork } from '../abandoned-work.js';
import { installApp, updateApp } from '../app-definitions.js';
import { cleanUpApps } from '../clean-up.js';
import { linkDependencies } from '../dependencies/link.js';
import { changeRecord, makeCurrent } from '../desired/history.js';
import { verifyAppFree } from '../one-at-a-time.js';
import { keepApprovedOptions } from '../option-changes.js';
import { isPatchOnly } from '../patch/patch-only.js';
import { prepareApp } from '../prepare.js';
import { settleMethod } from '../psadt/packaging.js';
import { getApp, listApps, type PublishedApp, recordApp } from '../published-apps.js';
import { type AppPayload, deploymentOf, isRevert } from '../rings/payload.js';
import { startAppRollout } from '../rings/start.js';
import { uploadApp, writerFor } from '../upload-app.js';
import { verifyStillCovered } from './standing-approval.js';
import { redraftUpdate, type UpdatePlan, updatePlanSchema } from './update-plan.js';

export function updateKind(engine: Engine): ChangeKind {
  return {
    redraft: (plan) => redraftUpdate(engine, plan),
    verifyStillApproved: verifyStillCovered,
    carryOut: (run) => carryOut(engine, run),
    cleanUp: (leftovers) => cleanUpApps(engine, leftovers),
  };
}

/** Makes the two apps, or a patch's one, unassigned. The reconciler does all the assigning. */
async function carryOut(engine: Engine, run: JobRun): Promise<RecordResult> {
  const { store, files } = engine;
  const { request } = run;
  const plan = updatePlanSchema.parse(request.plan);
  const { trackId, from, options, rollout: settings } = plan;
  await verifyAppFree(store.db, trackId, { currentId: from.requestId });
  await verifyStillCovered(store.db, request);
  const settled = await settleMethod(engine, run, plan.install);
  const earlier = await identicalVersion(engine, { ...plan, install: settled });
  const { install, archive, needs } = await prepareApp(engine, run, plan, earlier?.archive);

  const graph = writerFor(engine, run);
  await removeAbandonedWork(engine, graph, request.id);
  const surviving = async (id: string | undefined): Promise<string | undefined> =>
    id && (await findApp(graph, id))?.id;

  const definition = installApp(install, request, { onlyWhereAbsent: true });
  const installId = plan.isPatch
    ? undefined
    : ((await surviving(earlier && !isPatchOnly(earlier) ? earlier.intuneId : undefined)) ??
      (await uploadApp(graph, files, run, { role: 'install', definition, archive })));
  // Always new: an earlier Update app's report would hold the failures of its own rollout.
  const updateIntuneId = await uploadApp(graph, files, run, {
    role: 'update',
    definition: updateApp(install, request, settings),
    archive,
  });
  const previous = await getApp(store.db, from.requestId);
  const intuneId = installId ?? updateIntuneId;
  const appIds = [...new Set([intuneId, updateIntuneId])];
  await linkDependencies(engine, graph, appIds, { install, needs }, previous);

  const app = { requestId: request.id, options, install, intuneId, updateIntuneId, archive };
  return async (tx) => {
    await verifyAppFree(tx.db, trackId, { currentId: from.requestId });
    await verifyStillCovered(tx.db, request);
    await recordApp(tx, app);
    await makeCurrent(tx, trackId, request.id);
    await changeRecord(tx, trackId, (record) => {
      record.enrollmentPages = plan.enrollmentPages ?? [];
    });
    if (plan.changes) await keepApprovedOptions(tx, request, trackId, plan.changes);
    const deployment = deploymentOf(trackId);
    // A revert gives way to a fix, and would undo a second try of the version that it reverts.
    const reverting = await unfinishedIn(tx.db, deployment);
    if (reverting) await stop(tx, engine, reverting, 'cancelled', request.requester);
    await retireCompleted(tx, engine, deployment, isRevert);
    const to = { version: install.version, requestId: request.id };
    const payload: AppPayload = {
      type: 'update',
      trackId,
      ringAppId: updateIntuneId,
      to,
      from,
      isPatch: plan.isPatch,
    };
    await startAppRollout(tx, engine, request, settings, payload);
  };
}

/** A version that was halted or rolled back can be sent out again with the package that it had. */
async function identicalVersion(
  { store }: Engine,
  { trackId, install }: UpdatePlan,
): Promise<PublishedApp | undefined> {
  return (await listApps(store.db, trackId)).find(
    (app) => digestOf(app.install) === digestOf(install),
  );
}
