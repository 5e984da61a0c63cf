import type { ChangeKind, RecordResult } from '../../changes/approvals/change.js';
import type { JobRun } from '../../changes/jobs/job-run.js';
import {
  type Assignment,
  addAssignments,
  exclusionOf,
  groupAssignment,
} from '../../intune/assignments.js';
import { noteDecision } from '../../rollouts/deployments.js';
import type { Engine } from '../../rollouts/engine.js';
import { ringGroups } from '../../rollouts/plan.js';
import { unfinishedIn } from '../../rollouts/rollouts.js';
import { compareVersions } from '../../winget/version.js';
import { removeAbandonedWork } from '../abandoned-work.js';
import { installApp } from '../app-definitions.js';
import { cleanUpApps, noteOwnAssignments } from '../clean-up.js';
import { linkDependencies } from '../dependencies/link.js';
import { published } from '../desired/events.js';
import { changeRecord } from '../desired/history.js';
import { inheritanceOf } from '../desired/inheritance.js';
import { managedAppOf, updateManagedApp } from '../managed-apps.js';
import { verifyAppFree } from '../one-at-a-time.js';
import { forgetOptionChanges } from '../option-changes.js';
import { prepareApp } from '../prepare.js';
import { getApp, recordApp } from '../published-apps.js';
import { type AppPayload, deploymentOf } from '../rings/payload.js';
import { startAppRollout } from '../rings/start.js';
import { uploadApp, writerFor } from '../upload-app.js';
import { ensureDeploymentGroup } from './deployment-group.js';
import { type PublishPlan, publishPlanSchema, redraftPublish } from './publish-plan.js';

export function publishKind(engine: Engine): ChangeKind {
  return {
    redraft: (plan) => redraftPublish(engine, plan),
    carryOut: (run) => carryOut(engine, run),
    cleanUp: (leftovers) => cleanUpApps(engine, leftovers),
  };
}

async function carryOut(engine: Engine, run: JobRun): Promise<RecordResult> {
  const { request } = run;
  const plan = publishPlanSchema.parse(request.plan);
  const { options, assignments, deploymentGroup, rollout: settings } = plan;
  const { install, archive, needs } = await prepareApp(engine, run, plan);

  const graph = writerFor(engine, run);
  await removeAbandonedWork(engine, graph, request.id);
  const restartBehaviour = settings?.restartBehaviour;
  const definition = installApp(install, request, { onlyWhereAbsent: false, restartBehaviour });
  const intuneId = await uploadApp(graph, engine.files, run, {
    role: 'install',
    definition,
    archive,
  });
  await linkDependencies(engine, graph, [intuneId], { install, needs });
  const wanted = assignments.map(({ group, intent }) => groupAssignment(group.id, intent));
  if (deploymentGroup) {
    const groupId = await ensureDeploymentGroup(engine, graph, run, deploymentGroup);
    wanted.push(groupAssignment(groupId, deploymentGroup.intent));
  }
  wanted.unshift(...(await lastingExclusions(engine, plan, wanted)));
  await noteOwnAssignments(graph, run, intuneId, wanted);
  await addAssignments(graph, intuneId, wanted);

  return async (tx) => {
    const { id } = request;
    const managed = await recordApp(tx, {
      requestId: id,
      options,
      install,
      intuneId,
      updateIntuneId: undefined,
      archive,
    });
    const deployment = deploymentOf(managed.id);
    const previous = await getApp(tx.db, managed.currentId);
    const order = compareVersions(install.version, previous.install.version);
    // A newer version that only a dependent asked for leaves the update, and its rings, still to come.
    const takesOver = plan.neededBy ? order === 0 : order >= 0;
    const replaces =
      takesOver && managed.currentId !== id && !(await unfinishedIn(tx.db, deployment));
    await changeRecord(tx, managed.id, (record) =>
      published(record, { requestId: id, intuneId }, wanted, replaces ? previous : undefined),
    );
    if (replaces) await updateManagedApp(tx, managed.id, { current_id: id });
    if (replaces && !plan.neededBy) await forgetOptionChanges(tx, request, managed.id);
    await noteDecision(tx, deployment);
    if (!settings) return;
    const currentId = replaces ? id : managed.currentId;
    await verifyAppFree(tx.db, managed.id, { currentId, waitsForRevert: true });
    const from =
      order > 0 ? { version: previous.install.version, requestId: previous.requestId } : undefined;
    const to = { version: install.version, requestId: id };
    const payload: AppPayload = {
      type: 'first',
      trackId: managed.id,
      ringAppId: intuneId,
      to,
      from,
    };
    await startAppRollout(tx, engine, request, settings, payload);
  };
}

/** An exclusion from an earlier version holds on this one too, unless its card named that very group. */
async function lastingExclusions(
  engine: Engine,
  { install, rollout }: PublishPlan,
  wanted: Assignment[],
): Promise<Assignment[]> {
  const managed = await managedAppOf(engine.store.db, install);
  if (!managed) return [];
  const named = [
    ...wanted.map(({ target }) => target.groupId),
    ...ringGroups(rollout).map(({ id }) => id),
  ];
  const intents = new Set(wanted.map(({ intent }) => intent));
  if (rollout || intents.size === 0) intents.add('required');
  return (await inheritanceOf(engine, managed.id)).keptOut
    .filter(({ id }) => !named.includes(id))
    .flatMap(({ id }) => [...intents].map((intent) => exclusionOf(id, intent)));
}
