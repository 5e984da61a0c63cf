import type { Approvals, Asker } from '../../changes/approvals/approvals.js';
import { submitInPlace } from '../../changes/approvals/replace.js';
import { type ChangeRequest, requestHolding } from '../../changes/approvals/requests.js';
import { duplicateOf, RequestRefusal } from '../../changes/approvals/rules.js';
import type { Core } from '../../changes/core.js';
import { findJob, type Job } from '../../changes/jobs/jobs.js';
import { findApp } from '../../intune/win32-apps.js';
import { isPatchOnly } from '../patch/patch-only.js';
import { appPublishedBy } from '../published-apps.js';
import { appsMadeBy } from '../upload-app.js';
import { draftPublish, type PublishAsk } from './publish-plan.js';

export async function requestPublish(
  core: Core,
  approvals: Approvals,
  ask: PublishAsk,
  asker: Asker,
): Promise<ChangeRequest> {
  const draft = await draftPublish(core, ask);
  const holder = await requestHolding(core.store.db, draft.claim);
  const job = holder && (await findJob(core.store.db, holder.id));
  if (holder?.kind === 'adopt' && holder.state === 'approved') {
    throw new RequestRefusal(
      holder,
      'duplicate',
      'has adopted an app of this version, for the same architecture and language.',
      'Change the assignments of that app. If it was deleted in Intune, restore it from "drift".',
    );
  }
  if (holder && job) await verifyNothingCameOfIt(core, holder, job);

  return core.store.write(async (tx) => {
    // Someone may have approved or retried the other request while Intune was being asked.
    const holderNow = await requestHolding(tx.db, draft.claim);
    const jobNow = holderNow && (await findJob(tx.db, holderNow.id));
    if (holderNow && jobNow && jobNow.updatedAt !== job?.updatedAt) throw duplicateOf(holderNow);
    return submitInPlace(tx, approvals, draft, asker);
  });
}

/** An approved request gives way only if it failed before publishing, only patched, or its app was deleted. */
async function verifyNothingCameOfIt(core: Core, holder: ChangeRequest, job: Job): Promise<void> {
  if (job.state === 'queued' || job.state === 'running') throw duplicateOf(holder);
  const recorded = await appPublishedBy(core.store.db, holder.id);
  if (recorded && isPatchOnly(recorded)) return;
  const apps = recorded
    ? [await findApp(core.graph, recorded.intuneId)]
    : await appsMadeBy(core.graph, holder, job);
  if (apps.every((app) => !app || app.publishingState === 'notPublished')) return;
  throw new RequestRefusal(
    holder,
    'duplicate',
    'has already published this version, for the same architecture and language.',
    job.state === 'failed'
      ? `Its job failed after that. Type "retry ${job.id}" to finish it, or delete the app in Intune and ask again.`
      : `Change its assignments with "assign ${holder.subject}", or delete the app in Intune and ask again.`,
  );
}
