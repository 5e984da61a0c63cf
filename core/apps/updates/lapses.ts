// What became of the requests for a version, and whether nothing will come of them.

import { z } from 'zod';
import { DAY, later } from '../../base/clock.js';
import { type ChangeRequest, requestsAbout } from '../../changes/approvals/requests.js';
import { findJob } from '../../changes/jobs/jobs.js';
import type { Db } from '../../store/schema.js';
import { compareVersions } from '../../winget/version.js';
import type { ManagedApp } from '../managed-apps.js';
import { variantSchema } from '../managed-apps.js';
import type { Offer } from './offers.js';

/** Until then the digest shows the failure itself. */
const FAILURE_SHOWN_FOR = 7 * DAY;

const planSchema = z.object({ install: variantSchema.extend({ version: z.string() }) });

export async function lastRequestFor(
  db: Db,
  managed: ManagedApp,
  version: string,
): Promise<ChangeRequest | undefined> {
  return (await requestsAbout(db, managed.packageId, ['publish', 'patch', 'update'])).find(
    ({ plan }) => {
      const { install } = planSchema.parse(plan);
      const parts = ['architecture', 'locale', 'scope'] as const;
      return (
        parts.every((part) => install[part].toLowerCase() === managed[part].toLowerCase()) &&
        compareVersions(install.version, version) === 0
      );
    },
  );
}

/** Why the catalogue's latest version should be offered again, if it should. A rejection stands. */
export async function whyLapsed(
  db: Db,
  now: Date,
  managed: ManagedApp,
  { state, version, closedBy: pinnedBy }: Offer,
): Promise<string | undefined> {
  if (state === 'superseded') {
    return pinnedBy
      ? `A pin by ${pinnedBy} had set it aside.`
      : 'The version that took its place has left the catalogue, or is no longer followed.';
  }
  if (state !== 'requested') return undefined;
  const request = await lastRequestFor(db, managed, version);
  if (!request) return 'Nothing came of the request for it.';
  const { id, closedBy, reason } = request;
  switch (request.state) {
    case 'pending':
    case 'rejected':
      return undefined;
    case 'expired':
      return `Request ${id} for it expired.`;
    case 'withdrawn':
      return `Request ${id} for it was withdrawn by ${closedBy}.`;
    case 'stale':
      return `Request ${id} for it went stale. ${reason}`;
    case 'approved': {
      const job = await findJob(db, id);
      if (job?.state === 'abandoned') return `Job ${id} for it was given up.`;
      const isForgotten = job?.state === 'failed' && later(job.updatedAt, FAILURE_SHOWN_FOR) <= now;
      return isForgotten ? `Job ${id} for it failed, and was not retried.` : undefined;
    }
  }
}
