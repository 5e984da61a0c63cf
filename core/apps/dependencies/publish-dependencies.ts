// Each new dependency is published by a request of its own, under its parent's approval. Its claim
// keeps two parents from publishing it twice, and from then on it is an app like any other.
import { z } from 'zod';
import { digestOf } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import type { Draft } from '../../changes/approvals/change.js';
import { coveredBy } from '../../changes/approvals/covered.js';
import { submitInPlace } from '../../changes/approvals/replace.js';
import { type ChangeRequest, requestHolding } from '../../changes/approvals/requests.js';
import type { Core } from '../../changes/core.js';
import type { JobRun } from '../../changes/jobs/job-run.js';
import { findJob, isUnsettled, retryJob } from '../../changes/jobs/jobs.js';
import { RINGWARDEN } from '../../store/audit.js';
import { placesShowing } from '../../store/outbox.js';
import type { Tx } from '../../store/store.js';
import {
  type PublishFacts,
  type PublishPlan,
  publishPlanSchema,
  versionClaim,
} from '../publishing/publish-plan.js';
import { providersFor } from './link.js';
import { providerOf, wasStopped } from './providers.js';
import { type Dependencies, keyOf, type Need, type NewDependency, needOf } from './schema.js';

/** The dependencies that this job has set going since it last failed. Each gets one go. */
const STARTED = 'dependencies-started';

/**
 * Gives the app's own needs once all of them are in Intune. Until then it hands the worker back,
 * and the job runs again when the request that it waits for has ended.
 */
export async function ensureDependencies(
  core: Core,
  run: JobRun,
  dependencies: Dependencies | undefined,
): Promise<Need[]> {
  if (!dependencies) return [];
  const circular: Need[] = [];
  const possible = (needs: Need[]): Need[] =>
    needs.filter((need) => !circular.some((other) => keyOf(other) === keyOf(need)));
  for (const dependency of dependencies.publishes) {
    const awaited = await requestToAwait(core, run, {
      ...dependency,
      needs: possible(dependency.needs),
    });
    if (awaited === undefined) continue;
    await run.waitUnlessCircular(awaited);
    circular.push(dependency.install);
  }
  if (circular.length > 0) {
    const notes = circular.map(
      ({ id }) => `It does not depend on ${id} in Intune, because ${id} depends on it.`,
    );
    await run.leaveNotes(notes);
  }
  const needs = possible(dependencies.needs);
  await providersFor(core, needs);
  return needs;
}

async function requestToAwait(
  core: Core,
  run: JobRun,
  dependency: NewDependency,
): Promise<number | undefined> {
  const { db } = core.store;
  const { install, minimumVersion } = dependency;
  const draft = draftOf(dependency, run.request);
  // Read before Intune is asked, so that a job which ends meanwhile is not taken for a lost app.
  const holder = await requestHolding(db, draft.claim);
  const isUnderWay = holder && (await isUnsettled(db, holder.id));
  if (await providerOf(core, needOf(install, minimumVersion))) return undefined;
  if (isUnderWay) return holder.id;

  const started = run.recall(STARTED, z.array(z.string())) ?? [];
  const obstacle = await obstacleTo(core, dependency, holder, started.includes(draft.claim));
  if (obstacle) {
    await run.remember(STARTED, undefined);
    throw obstacle;
  }
  const id = await core.store.write((tx) => start(tx, run.request, draft, holder));
  await run.remember(STARTED, [...started, draft.claim]);
  return id;
}

async function obstacleTo(
  { store }: Core,
  { install }: NewDependency,
  holder: ChangeRequest | undefined,
  hasHadItsGo: boolean,
): Promise<Problem | undefined> {
  const job = holder && (await findJob(store.db, holder.id));
  const problem = (why: string, remedy: string): Problem =>
    new Problem('dependency-failed', `It needs ${install.id} ${install.version}, ${why}`, remedy);
  if (job?.failure) {
    const why = `whose job ${job.id} failed. ${job.failure.cause}`;
    // Such a request can assign its app, which this approval does not cover.
    if (!isDependency(holder)) return problem(why, `Type "retry ${job.id}", then retry this job.`);
    if (hasHadItsGo)
      return problem(why, `${job.failure.remedy} Retrying this job retries that one.`);
  }
  if (await wasStopped(store.db, install, install.version))
    return problem('whose rollout was stopped.', 'Publish a good version of it, then retry.');
  if (!hasHadItsGo) return undefined;
  return problem(
    'whose job was cancelled, whose corrected plan was not approved, or whose app was deleted.',
    `Type "publish ${install.id}" and have that approved, then retry this job.`,
  );
}

async function start(
  tx: Tx,
  parent: ChangeRequest,
  draft: Draft & { plan: PublishPlan },
  seen: ChangeRequest | undefined,
): Promise<number> {
  const holder = await requestHolding(tx.db, draft.claim);
  if (holder && (holder.id !== seen?.id || (await isUnsettled(tx.db, holder.id)))) return holder.id;
  if (holder && (await findJob(tx.db, holder.id))?.state === 'failed') {
    const { install } = publishPlanSchema.parse(holder.plan);
    if (digestOf(install) === digestOf(draft.plan.install))
      return (await retryJob(tx, holder.id, RINGWARDEN)).id;
  }
  const places = await placesShowing(tx.db, `request:${parent.id}`);
  const asker = { actor: parent.requester, places };
  return (await submitInPlace(tx, coveredBy(parent), draft, asker)).id;
}

function isDependency(request: ChangeRequest | undefined): boolean {
  return publishPlanSchema.safeParse(request?.plan).data?.neededBy !== undefined;
}

function draftOf(
  { options, install, needs }: NewDependency,
  parent: ChangeRequest,
): Draft & { plan: PublishPlan; facts: PublishFacts } {
  return {
    kind: 'publish',
    subject: install.id,
    title: `${install.name} ${install.version}`,
    claim: versionClaim(install),
    plan: {
      options,
      install,
      assignments: [],
      dependencies: { needs, publishes: [], reuses: [], warnings: [] },
      neededBy: { requestId: parent.id, title: parent.title },
    },
    facts: { groupSizes: {}, cautions: [] },
  };
}
