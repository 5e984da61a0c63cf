// Removes one app or archive. It is marked first, under the write lock, and only if it is still
// surplus then: a request that came before the mark keeps it, and one that comes after is refused.
import { explain, logLevelOf, Problem } from '../../base/problem.js';
import { openWriter } from '../../changes/approvals/writer.js';
import type { Core } from '../../changes/core.js';
import { dropHeldWrites, forgetOutcomes } from '../../intune/admin-approval/held-writes.js';
import { DENIED, HELD } from '../../intune/admin-approval/problems.js';
import { hasRelationships, useOf } from '../../intune/app-use.js';
import { removeRelationships } from '../../intune/dependencies.js';
import { GraphFailure } from '../../intune/graph-failure.js';
import { deleteApp, findApp } from '../../intune/win32-apps.js';
import { audit, RINGWARDEN } from '../../store/audit.js';
import { Interruption } from '../../store/database.js';
import type { Db } from '../../store/schema.js';
import type { Tx } from '../../store/store.js';
import { removeArchiveAt } from '../archive.js';
import type { ManagedApp } from '../managed-apps.js';
import { surplusIn } from './holdings.js';
import { keepOf } from './keep.js';
import { changeRetention, retentionRecord, type Stay } from './record.js';
import type { Surplus } from './surplus.js';

/** The owner of a removal's writes that wait for approval in Intune. */
export function removalOwner(id: string): string {
  return `retention:${id}`;
}

export async function surplusNow(db: Db, trackId: number, now: Date): Promise<Surplus[]> {
  const { versions, removesFrom } = await keepOf(db, trackId);
  return versions === undefined || now < removesFrom ? [] : surplusIn(db, trackId, versions);
}

export async function removeSurplus(core: Core, managed: ManagedApp, item: Surplus): Promise<void> {
  try {
    await (item.kind === 'archive' ? removeStored : removeFromIntune)(core, managed, item);
  } catch (error) {
    core.graph.connection.signal.throwIfAborted();
    if (error instanceof Interruption) throw error;
    const { code, cause } = explain(error);
    const why = code === HELD ? 'held' : code === DENIED ? 'denied' : 'failed';
    if (why === 'failed') {
      core.log[logLevelOf(error)](
        { err: error, app: managed.packageId },
        'Could not remove an old version',
      );
    }
    await core.store.write((tx) => noteStay(tx, managed, item, { why, detail: [cause] }));
  }
}

async function removeStored(
  { store, files }: Core,
  managed: ManagedApp,
  item: Surplus,
): Promise<void> {
  if (!(await store.write((tx) => mark(tx, managed, item)))) return;
  await removeArchiveAt(files, item.id);
  await store.write((tx) => noteRemoved(tx, managed, item));
}

async function removeFromIntune(core: Core, managed: ManagedApp, item: Surplus): Promise<void> {
  const { store } = core;
  const { id, kind, version } = item;
  const graph = openWriter(core, {
    actor: RINGWARDEN,
    subject: managed.packageId,
    owner: removalOwner(id),
    occasion: `The ${kind} of ${managed.name} ${version} is unassigned, and older than the versions that are kept.`,
  });
  const isThere = (await findApp(graph, id)) !== undefined;
  const isLinked = isThere && (await hasRelationships(graph, id));
  const use = isThere ? await useOf(graph, id) : undefined;
  if (use && (use.why !== 'unreadable' || kind === 'Install app'))
    return store.write((tx) => noteStay(tx, managed, item, use));
  if (!(await store.write((tx) => mark(tx, managed, item, isLinked)))) return;
  try {
    if (isLinked) await removeRelationships(graph, id);
    if (isThere) await deleteApp(graph, id);
  } catch (error) {
    if (hadNoEffect(error)) await unmarkIfWhole(core, managed, id);
    throw error;
  }
  await store.write((tx) => noteRemoved(tx, managed, item));
}

/**
 * For a removal that did not finish. An app that has lost its dependencies is no longer what was
 * approved, so it stays marked.
 */
export async function unmarkIfWhole(
  { store, files, graph }: Core,
  managed: ManagedApp,
  id: string,
): Promise<void> {
  const removal = (await retentionRecord(store.db, managed.id)).removals[id];
  if (!removal) return;
  const isWhole = removal.isArchive
    ? (await files.size(id)) !== undefined
    : await (removal.wasLinked ? hasRelationships : findApp)(graph, id);
  if (!isWhole) return;
  await store.write((tx) =>
    changeRetention(tx, managed.id, ({ removals }) => {
      delete removals[id];
    }),
  );
}

function hadNoEffect(error: unknown): boolean {
  if (error instanceof GraphFailure) return !error.isUncertain;
  return error instanceof Problem && [HELD, DENIED].includes(error.code);
}

/** Resolves to whether it may still go. */
async function mark(
  tx: Tx,
  managed: ManagedApp,
  { id, kind }: Surplus,
  isLinked = false,
): Promise<boolean> {
  const surplus = await surplusNow(tx.db, managed.id, new Date(tx.now));
  if (!surplus.some((one) => one.id === id)) return false;
  await changeRetention(tx, managed.id, ({ removals }) => {
    const wasLinked = isLinked || removals[id]?.wasLinked;
    removals[id] = { at: tx.now, isDone: false, isArchive: kind === 'archive', wasLinked };
  });
  return true;
}

async function noteRemoved(tx: Tx, managed: ManagedApp, item: Surplus): Promise<void> {
  const { id, kind, version } = item;
  await changeRetention(tx, managed.id, ({ removals, stays }) => {
    removals[id] = { at: tx.now, isDone: true };
    delete stays[id];
  });
  await dropHeldWrites(tx, removalOwner(id));
  const entry = { actor: RINGWARDEN, subject: managed.packageId, detail: { kind, version, id } };
  await audit(tx, { ...entry, action: 'retention.removed' });
}

async function noteStay(
  tx: Tx,
  managed: ManagedApp,
  { id, kind, version }: Surplus,
  reason: Pick<Stay, 'why' | 'detail'>,
): Promise<void> {
  await changeRetention(tx, managed.id, ({ stays }) => {
    stays[id] = { ...reason, kind, version, at: tx.now };
  });
  // An outage is no reason to forget a request that Intune's approvers still have.
  if (reason.why === 'failed') await forgetOutcomes(tx, removalOwner(id));
  else if (reason.why !== 'held') await dropHeldWrites(tx, removalOwner(id));
}
