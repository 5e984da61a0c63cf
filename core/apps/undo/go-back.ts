import { retireCompleted } from '../../rollouts/commit.js';
import { canStop, stop } from '../../rollouts/controls.js';
import { noteDecision } from '../../rollouts/deployments.js';
import type { Engine } from '../../rollouts/engine.js';
import { isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { rolloutsIn } from '../../rollouts/rollouts.js';
import type { Actor } from '../../store/audit.js';
import type { Tx } from '../../store/store.js';
import { goingBack } from '../desired/events.js';
import { changeRecord, makeCurrent } from '../desired/history.js';
import type { PublishedApp } from '../published-apps.js';
import { isLater } from '../published-apps.js';
import { removedAt, retentionRecord } from '../retention/record.js';
import { deploymentOf, isRevert, payloadOf } from '../rings/payload.js';

/** Makes an earlier version the one that new installs get. Gives the rollout that it halted. */
export async function goBackTo(
  tx: Tx,
  engine: Engine,
  trackId: number,
  target: PublishedApp,
  actor: Actor,
): Promise<Rollout | undefined> {
  const halted = await stopLaterThan(tx, engine, trackId, target, actor);
  // An adopted app outlasts later versions, and our own removal of those is no drift.
  const removals = await retentionRecord(tx.db, trackId);
  await changeRecord(tx, trackId, (record, history) => {
    const versions = history.versions.filter((app) => !removedAt(removals, app));
    goingBack(record, { ...history, versions }, target);
  });
  await makeCurrent(tx, trackId, target.requestId);
  await noteDecision(tx, deploymentOf(trackId));
  return halted;
}

export async function stopLaterThan(
  tx: Tx,
  engine: Engine,
  trackId: number,
  target: PublishedApp | undefined,
  actor: Actor,
): Promise<Rollout | undefined> {
  const deployment = deploymentOf(trackId);
  const isBad = (rollout: Rollout): boolean =>
    target !== undefined && isLater(payloadOf(rollout).to, target);
  let halted: Rollout | undefined;
  for (const rollout of await rolloutsIn(tx.db, deployment)) {
    // A revert to this very version is the cure, and goes on.
    const isUnderWay = isUnfinished(rollout) && !isRevert(rollout);
    if (halted || !(isUnderWay || isBad(rollout)) || !(await canStop(tx, engine, rollout)))
      continue;
    await stop(tx, engine, rollout, 'halted', actor);
    halted = rollout;
  }
  // An older Update app would go on lifting devices past the version that we return to.
  await retireCompleted(tx, engine, deployment, isBad);
  return halted;
}
