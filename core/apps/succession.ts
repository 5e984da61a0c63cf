// A new request taking the place of one whose job is over, and clearing up after it.
import type { Approvals, Asker } from '../approvals/approvals.js';
import type { Draft } from '../approvals/change.js';
import {
  type ChangeRequest,
  markReplaced,
  releaseClaim,
  requestHolding,
  requestsReplacedBy,
} from '../approvals/requests.js';
import type { Core } from '../core.js';
import { assignmentsIfAny } from '../intune/assignments.js';
import { removeRelationships } from '../intune/dependencies.js';
import type { GraphWriter } from '../intune/graph-writer.js';
import { deleteApp } from '../intune/win32-apps.js';
import { findJob, updateJob } from '../jobs/jobs.js';
import type { Tx } from '../store/store.js';
import { removeArchive } from './archive.js';
import { appsMadeBy } from './upload-app.js';

export async function submitInPlace(
  tx: Tx,
  approvals: Pick<Approvals, 'submit'>,
  draft: Draft,
  asker: Asker,
): Promise<ChangeRequest> {
  const holder = await requestHolding(tx.db, draft.claim);
  const job = holder && (await findJob(tx.db, holder.id));
  if (job?.state !== 'failed' && job?.state !== 'completed')
    return approvals.submit(tx, draft, asker);
  await releaseClaim(tx, job.id);
  if (job.state === 'failed') await updateJob(tx, job.id, { state: 'abandoned' });
  const request = await approvals.submit(tx, draft, asker);
  await markReplaced(tx, job.id, request.id);
  return request;
}

/** A failed job keeps what it made for a retry, until its successor runs. */
export async function removeAbandonedWork(
  core: Core,
  graph: GraphWriter,
  id: number,
): Promise<void> {
  for (const earlier of await requestsReplacedBy(core.store.db, id)) {
    const job = await findJob(core.store.db, earlier.id);
    if (job?.state === 'abandoned') {
      for (const app of await appsMadeBy(graph, earlier, job)) {
        if ((await assignmentsIfAny(graph, app.id)).length > 0) continue;
        await removeRelationships(graph, app.id);
        await deleteApp(graph, app.id);
      }
      await removeArchive(core.files, earlier.uuid);
    }
    await removeAbandonedWork(core, graph, earlier.id);
  }
}
