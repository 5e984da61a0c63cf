// Intune holds 200 packages, other admins' included. Only our own retired ones are ever deleted.
import { z } from 'zod';
import { Problem } from '../base/problem.js';
import { requestHolding } from '../changes/approvals/requests.js';
import type { Core } from '../changes/core.js';
import type { GraphWriter } from '../intune/graph-writer.js';
import { deletePackage, listPackages, MOST_PACKAGES } from '../intune/health-scripts.js';
import { scriptAssignments } from '../intune/script-assignments.js';
import { isDelivering } from '../rollouts/rollout.js';
import type { Db } from '../store/schema.js';
import { remediationNames } from './deployed.js';
import { rolloutsOf } from './deployment.js';
import { changePackage, listOwnPackages, type Package, planOf } from './packages.js';
import { payloadOf, restoreClaim } from './payload.js';

/** The rest is left for other admins, and for an undo pair in a hurry. */
const COMFORTABLE = MOST_PACKAGES - 10;

export async function pruningCautions({ graph }: Core): Promise<string[]> {
  const total = (await listPackages(graph)).length;
  if (total < COMFORTABLE) return [];
  return [
    `Intune has ${total} of its ${MOST_PACKAGES} packages, so Ringwarden's oldest retired ones are deleted first.`,
  ];
}

/** Makes room for one more. Gives a note on what was deleted. */
export async function makeRoom({ store }: Core, graph: GraphWriter): Promise<string[]> {
  const present = new Set((await listPackages(graph)).map(({ id }) => id));
  if (present.size < COMFORTABLE) return [];
  const deleted: string[] = [];
  for (const { name, number, intuneId, requestId } of await retiredPackages(store.db)) {
    if (present.size < COMFORTABLE) break;
    if (!present.has(intuneId) || (await scriptAssignments(graph, intuneId)).length > 0) continue;
    await deletePackage(graph, intuneId);
    await store.write((tx) => changePackage(tx, requestId, { pruned_at: tx.now }));
    present.delete(intuneId);
    deleted.push(`${name} v${number}`);
  }
  if (present.size >= MOST_PACKAGES) {
    throw new Problem(
      'package-limit',
      `Intune has all of its ${MOST_PACKAGES} remediation packages, and Ringwarden has no retired one left to delete.`,
      'Delete one that is no longer used in Intune, then retry.',
    );
  }
  return deleted.length > 0 ? [`Deleted to make room: ${deleted.join(', ')}.`] : [];
}

/** Oldest first. */
async function retiredPackages(db: Db): Promise<Package[]> {
  const needed = new Set<number>();
  for (const name of await remediationNames(db)) {
    for (const id of await neededBy(db, name)) needed.add(id);
  }
  const retired: Package[] = [];
  for (const one of (await listOwnPackages(db)).reverse()) {
    if (needed.has(one.requestId)) continue;
    // What was adopted is not ours to delete.
    if ((await planOf(db, one.requestId)).original?.intuneId !== one.intuneId) retired.push(one);
  }
  return retired;
}

/** What is assigned, what a rollback of that would restore, and what a restore has asked for. */
async function neededBy(db: Db, name: string): Promise<number[]> {
  const rollouts = await rolloutsOf(db, name);
  const versions = (await listOwnPackages(db, name)).filter(({ role }) => role === 'version');
  const needed: number[] = [];
  for (const rollout of rollouts) {
    if (rollout !== rollouts[0] && !isDelivering(rollout) && rollout.isApplied) continue;
    const { packageId } = payloadOf(rollout);
    const { replaces } = await planOf(db, packageId);
    const previous = versions.find(({ number }) => number === replaces);
    if (isDelivering(rollout) || !rollout.isApplied) needed.push(packageId);
    if (previous) needed.push(previous.requestId);
  }
  const restore = await requestHolding(db, restoreClaim(name));
  if (restore) needed.push(z.object({ packageId: z.number() }).parse(restore.plan).packageId);
  return needed;
}
