import { Problem } from '../base/problem.js';
import { isUnfinished } from '../rollouts/rollout.js';
import { rolloutInTheWay, unfinishedIn } from '../rollouts/rollouts.js';
import type { Db } from '../store/schema.js';
import { getManagedApp, verifyNotRetired } from './managed-apps.js';
import { deploymentOf, isRevert } from './rings/payload.js';

/** One rollout of an app at a time, and each change on the version that it was planned from. */
export async function verifyAppFree(
  db: Db,
  trackId: number,
  { currentId, waitsForRevert }: { currentId?: number; waitsForRevert?: boolean } = {},
): Promise<void> {
  await verifyNotRetired(db, trackId);
  const deployment = deploymentOf(trackId);
  // What is already planned can follow a stop that Intune has yet to take, but nobody should plan on one.
  const blocking = await (currentId === undefined ? rolloutInTheWay : unfinishedIn)(db, deployment);
  if (blocking && (waitsForRevert || !isRevert(blocking))) {
    const { id, title } = blocking;
    throw new Problem(
      'rollout-unfinished',
      isUnfinished(blocking)
        ? `Rollout ${id} (${title}) is not finished, and other versions wait behind it.`
        : `Intune has not yet taken the last change to rollout ${id} (${title}).`,
      `Type "status ${id}" to see it. The latest version is offered once it has ended.`,
    );
  }
  const managed = await getManagedApp(db, trackId);
  if (currentId !== undefined && managed.currentId !== currentId) {
    throw new Problem(
      'version-moved',
      `The published version of ${managed.name} has changed since this was planned.`,
      'Make a new request.',
    );
  }
}
