import { publishPlanSchema } from '../../../core/apps/publishing/publish-plan.js';
import { getRequest, requestsReplacedBy } from '../../../core/changes/approvals/requests.js';
import { overridePlanSchema } from '../../../core/rollouts/overrides.js';
import { partsOf, type Topic } from '../../../core/store/outbox.js';
import type { Db } from '../../../core/store/schema.js';

/** The topic in whose thread this one belongs. An alert belongs in none, so that it is seen. */
export async function parentOf(db: Db, topic: string): Promise<Topic | undefined> {
  const { kind, id } = partsOf(topic);
  if (kind === 'reminder' || kind === 'receipt') return `request:${id}`;
  if (kind === 'batch-reminder') return `batch:${id}`;
  if (kind === 'escalation') return `alert:${id}`;
  if (kind !== 'request') return undefined;
  const { plan } = await getRequest(db, id);
  const parent =
    overridePlanSchema.safeParse(plan).data?.rolloutId ??
    publishPlanSchema.safeParse(plan).data?.neededBy?.requestId ??
    (await requestsReplacedBy(db, id))[0]?.id;
  return parent === undefined ? undefined : `request:${parent}`;
}
