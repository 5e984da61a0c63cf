// Resuming after an automatic pause, accepting a ring's failures, and advancing past the gate or a freeze.

import { z } from 'zod';
import { digestOf } from '../base/digest.js';
import { Problem } from '../base/problem.js';
import { newsPlaces } from '../changes/alerts/channels.js';
import type { Approvals } from '../changes/approvals/approvals.js';
import { type ChangeKind, type Draft, Unplannable } from '../changes/approvals/change.js';
import {
  type ChangeRequest,
  closeRequest,
  releaseClaim,
  requestHolding,
} from '../changes/approvals/requests.js';
import { freezeHolding } from '../changes/calendar/holds.js';
import { RINGWARDEN } from '../store/audit.js';
import type { Db } from '../store/schema.js';
import type { Tx } from '../store/store.js';
import { commit, overrideClaim, questionClaim, ROLLOUT_CHANGED } from './commit.js';
import type { Engine } from './engine.js';
import { evidenceSchema, failedDeviceSchema, verdictSchema } from './health/evidence.js';
import { installsSchema, openRings, type Rollout } from './rollout.js';
import { getRollout } from './rollouts.js';
import { gateSchema, ringSchema } from './settings.js';
import { failuresAccepted, type Question, resumed, stepOn } from './transitions.js';

export const overridePlanSchema = z.object({
  action: z.enum(['resume', 'advance', 'accept']),
  rolloutId: z.number(),
  /** With the next two, this pins the state that the approver is overruling. */
  openRings: z.number(),
  pausedAt: z.string().optional(),
  revision: z.number(),
  /** The rings that get the change as a result; none when the rollout only completes. */
  assigns: z.array(ringSchema),
  restoresRemoved: z.array(z.string()),
  /** The advance opens the whole of a ring that only its canary has had. */
  widens: z.literal(true).optional(),
  /** The failures that stop counting. Any that come later still do. */
  accepts: z.array(failedDeviceSchema).optional(),
  /** The freeze that it overrules. */
  freeze: z.string().optional(),
});
export type OverridePlan = z.infer<typeof overridePlanSchema>;

export const overrideFactsSchema = z.object({
  gate: gateSchema,
  lacksInstalls: installsSchema.optional(),
  rings: z.array(
    z.object({
      name: z.string(),
      evidence: evidenceSchema.optional(),
      verdict: verdictSchema.optional(),
    }),
  ),
});
export type OverrideFacts = z.infer<typeof overrideFactsSchema>;

type OverrideDraft = Draft & { plan: OverridePlan };

export async function draftOverride(
  db: Db,
  engine: Engine,
  rollout: Rollout,
  action: OverridePlan['action'],
): Promise<OverrideDraft> {
  const { id, subject, title, settings, progress, revision } = rollout;
  const open = openRings(rollout);
  const newest = open.at(-1);
  const plan: OverridePlan = {
    action,
    rolloutId: id,
    openRings: open.length,
    pausedAt: progress.pause?.at,
    revision,
    assigns: [],
    restoresRemoved: progress.removed,
  };
  if (action === 'accept')
    plan.accepts =
      newest?.failures?.filter((device) => !newest.accepted?.includes(device.id)) ?? [];
  else if (action === 'resume')
    plan.assigns = open
      .filter(({ withdrawn }) => withdrawn)
      .map(({ planned, canary }) => (canary ? planned : { ...planned, canary: undefined }));
  else if (newest?.canary)
    Object.assign(plan, { widens: true, assigns: [{ ...newest.planned, canary: undefined }] });
  else plan.assigns = settings.rings.slice(open.length, open.length + 1);
  if (action === 'advance' || plan.assigns.length + plan.restoresRemoved.length > 0)
    plan.freeze = (await freezeHolding(db, engine, id))?.name;
  const overruled = open.filter((ring) =>
    action === 'resume' ? ring.tripped : ring === newest || ring.silence === 'alerted',
  );
  const facts: OverrideFacts = {
    gate: settings.gate,
    lacksInstalls: action === 'advance' ? progress.lacksInstalls : undefined,
    rings: overruled.map(({ ring, tripped, evidence, verdict }) => ({
      name: ring.name,
      ...(tripped ?? { evidence, verdict }),
    })),
  };
  return { kind: action, subject, title, claim: overrideClaim(id), plan, facts };
}

/** With no requester to be the first person, those who asked for the rollout cannot be the second. */
export async function putQuestion(
  tx: Tx,
  engine: Engine & { approvals: Approvals },
  rollout: Rollout,
  question: Question,
): Promise<void> {
  const { id } = rollout;
  const claim = questionClaim(id);
  const draft = {
    ...(await draftOverride(tx.db, engine, rollout, question)),
    claim,
    continues: id,
  };
  const earlier = await requestHolding(tx.db, claim);
  if (earlier?.digest === digestOf(draft.plan) && earlier.expiresAt > tx.now) return;
  if (earlier) await closeRequest(tx, earlier, 'stale', RINGWARDEN, ROLLOUT_CHANGED);
  const places = await newsPlaces(tx.db, engine.channels, id);
  await engine.approvals.submit(tx, draft, { actor: RINGWARDEN, places });
}

export function overrideKind(engine: Engine): ChangeKind {
  /** A freeze that has begun since the card was posted changes the plan; one that has ended does not. */
  async function current(db: Db, rollout: Rollout, plan: OverridePlan): Promise<OverrideDraft> {
    const draft = await draftOverride(db, engine, rollout, plan.action);
    if (plan.accepts) draft.plan.accepts = plan.accepts;
    const isInState = rollout.state === (plan.action === 'resume' ? 'paused' : 'active');
    if (isInState && digestOf({ ...draft.plan, freeze: plan.freeze }) === digestOf(plan))
      return draft.plan.freeze ? draft : { ...draft, plan };
    throw new Unplannable(ROLLOUT_CHANGED);
  }
  return {
    async redraft(stored: unknown): Promise<Draft> {
      const plan = overridePlanSchema.parse(stored);
      const { db } = engine.store;
      return current(db, await getRollout(db, plan.rolloutId), plan);
    },
    async onApproved(tx: Tx, request: ChangeRequest): Promise<void> {
      const plan = overridePlanSchema.parse(request.plan);
      const rollout = await getRollout(tx.db, plan.rolloutId);
      if ((await current(tx.db, rollout, plan)).plan.freeze !== plan.freeze)
        throw new Problem(
          'stale',
          'A freeze has just begun.',
          'Approve again, for a card that names it.',
        );
      await releaseClaim(tx, request.id);
      const stamp = { by: request.requester.name, at: tx.now };
      const transition = {
        resume: () => resumed(rollout, stamp),
        advance: () => stepOn(rollout, 'override', stamp),
        accept: () => failuresAccepted(rollout, plan.accepts?.map(({ id }) => id) ?? []),
      }[plan.action]();
      await commit(tx, engine, rollout, transition, request.requester);
    },
  };
}
