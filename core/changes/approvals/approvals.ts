import { type Clock, HOUR, later } from '../../base/clock.js';
import { digestOf } from '../../base/digest.js';
import { type Actor, RINGWARDEN } from '../../store/audit.js';
import { approveEdits } from '../../store/edits.js';
import { openCards, type Place, placesShowing } from '../../store/outbox.js';
import type { Db } from '../../store/schema.js';
import type { Store, Tx } from '../../store/store.js';
import { queueJob } from '../jobs/jobs.js';
import { type ChangeKinds, type Draft, kindOf, Unplannable } from './change.js';
import {
  addApproval,
  type ChangeRequest,
  closeRequest,
  explainRejection,
  getRequest,
  insertRequest,
  markReplaced,
  pendingRequests,
  releaseClaim,
  requestHolding,
  requestsInBatch,
} from './requests.js';
import {
  awaitsReasonFrom,
  type Decision,
  duplicateOf,
  reasonMissing,
  whyNotApprove,
  whyNotOpen,
  whyNotReject,
} from './rules.js';
import { repeating } from './shapers.js';

interface ApprovalSettings {
  required: number;
  expiryHours: number;
  allowSelfApproval: boolean;
}

/** Who is asking, and where the request's card goes. */
export interface Asker {
  actor: Actor;
  places: Place[];
  /** A standing approval, given earlier by people, covers it. */
  isPreApproved?: boolean;
  /** The batch whose card shows it. */
  batchId?: number | undefined;
}

interface ApprovalParts {
  store: Store;
  clock: Clock;
  settings: ApprovalSettings;
  kinds: ChangeKinds;
}

export class Approvals {
  private readonly parts: ApprovalParts;

  constructor(parts: ApprovalParts) {
    this.parts = parts;
  }

  get allowsSelfApproval(): boolean {
    return this.parts.settings.allowSelfApproval;
  }

  /** Asking again with other options replaces one's own waiting request; all else is a duplicate. */
  async submit(tx: Tx, draft: Draft, asker: Asker): Promise<ChangeRequest> {
    await expireOverdue(tx);
    const holder = await requestHolding(tx.db, draft.claim);
    if (!holder) return this.open(tx, draft, asker);
    const isRevision =
      holder.state === 'pending' &&
      holder.requester.id === asker.actor.id &&
      (holder.digest !== digestOf(draft.plan) || hasNewPurpose(holder, asker.actor));
    if (!isRevision) throw duplicateOf(holder);
    await closeRequest(
      tx,
      holder,
      'stale',
      asker.actor,
      `${asker.actor.name} changed the request.`,
    );
    const revised = await this.open(tx, draft, asker);
    await markReplaced(tx, holder.id, revised.id);
    return revised;
  }

  async approve(id: number, decision: Decision): Promise<ChangeRequest> {
    await this.expireDue();
    const outcome = await this.parts.store.write(await this.checkApproval(id, decision));
    if (outcome.state === 'stale') throw whyNotOpen(outcome);
    return outcome;
  }

  /** The slow half of an approval. Gives the step that records it, or else makes the request stale. */
  async checkApproval(id: number, decision: Decision): Promise<(tx: Tx) => Promise<ChangeRequest>> {
    const { store, settings } = this.parts;
    const verify = (request: ChangeRequest): ChangeRequest => {
      const refusal = whyNotApprove(request, decision, settings.allowSelfApproval);
      if (refusal) throw refusal;
      return request;
    };
    const seen = verify(await getRequest(store.db, id));

    // Days may have passed: the manifest can have been edited, or a group renamed or deleted.
    const fresh = await this.redraft(seen).catch((error: unknown) => {
      if (error instanceof Unplannable) return error;
      throw error;
    });

    return async (tx) => {
      await expireOverdue(tx);
      const request = verify(await getRequest(tx.db, id));
      if (fresh instanceof Unplannable) {
        await closeRequest(tx, request, 'stale', RINGWARDEN, fresh.message);
      } else if (digestOf(fresh.plan) !== request.digest) {
        await this.askAgain(tx, request, fresh);
      } else {
        await addApproval(tx, request, decision.person);
        if (request.approvals.length + 1 >= request.approvalsNeeded) {
          await this.grant(tx, id, decision.person);
        }
      }
      return getRequest(tx.db, id);
    };
  }

  /** The same change, planned from today's sources. */
  redraft(request: ChangeRequest): Promise<Draft> {
    return kindOf(this.parts.kinds, request).redraft(request.plan);
  }

  async verifyStillApproved(db: Db, request: ChangeRequest): Promise<void> {
    await kindOf(this.parts.kinds, request).verifyStillApproved?.(db, request);
  }

  /** It acts at once. Whoever rejected it without a reason gives one by rejecting it again. */
  async reject(id: number, decision: Decision, reason?: string): Promise<ChangeRequest> {
    await this.expireDue();
    return this.parts.store.write(async (tx) => {
      const request = await getRequest(tx.db, id);
      const { person } = decision;
      if (awaitsReasonFrom(request, person)) {
        if (!reason) throw reasonMissing(request);
        await explainRejection(tx, request, person, reason);
      } else {
        const refusal = whyNotReject(request, decision);
        if (refusal) throw refusal;
        const state = person.id === request.requester.id ? 'withdrawn' : 'rejected';
        await closeRequest(tx, request, state, person, reason);
      }
      return getRequest(tx.db, id);
    });
  }

  /** People decide on the corrected plan of a stopped job, whatever had covered the old one. */
  async askWithCorrection(tx: Tx, request: ChangeRequest, corrected: Draft): Promise<void> {
    await releaseClaim(tx, request.id);
    const { batchId } = request;
    // An edit notifies nobody, so a batch that had nothing left to decide is posted again.
    if (
      batchId &&
      (await requestsInBatch(tx.db, batchId)).every(({ state }) => state !== 'pending')
    )
      await openCards(tx, `batch:${batchId}`, await placesShowing(tx.db, `batch:${batchId}`));
    await this.openSuccessor(tx, request, corrected);
  }

  async expireDue(): Promise<void> {
    const { store, clock } = this.parts;
    if ((await pendingRequests(store.db, clock.now())).length > 0) await store.write(expireOverdue);
  }

  private async open(tx: Tx, draft: Draft, asker: Asker): Promise<ChangeRequest> {
    const { required, expiryHours } = this.parts.settings;
    const request = await insertRequest(tx, draft, {
      requester: asker.actor,
      approvalsNeeded: asker.isPreApproved ? 0 : required,
      expiresAt: later(tx.now, expiryHours * HOUR),
      batchId: asker.batchId,
    });
    await openCards(tx, `request:${request.id}`, asker.places);
    if (asker.isPreApproved) await this.grant(tx, request.id, asker.actor);
    return request;
  }

  private async grant(tx: Tx, id: number, actor: Actor): Promise<void> {
    const request = await getRequest(tx.db, id);
    const kind = kindOf(this.parts.kinds, request);
    await closeRequest(tx, request, 'approved', actor);
    if (request.uses && request.approvals.length > 0) await approveEdits(tx, request.uses);
    await kind.onApproved?.(tx, request);
    if (kind.carryOut) await queueJob(tx, id);
  }

  private async askAgain(tx: Tx, request: ChangeRequest, fresh: Draft): Promise<void> {
    const reason = 'What it would do changed after the card was posted.';
    await closeRequest(tx, request, 'stale', RINGWARDEN, reason);
    if (!(await requestHolding(tx.db, fresh.claim))) await this.openSuccessor(tx, request, fresh);
  }

  private async openSuccessor(tx: Tx, request: ChangeRequest, fresh: Draft): Promise<void> {
    const { batchId } = request;
    const places = batchId ? [] : await placesShowing(tx.db, `request:${request.id}`);
    const asker = { actor: request.requester, places, batchId };
    const successor = await this.open(tx, repeating(request, fresh), asker);
    await markReplaced(tx, request.id, successor.id);
  }
}

function hasNewPurpose({ requester }: ChangeRequest, { purpose }: Actor): boolean {
  return purpose !== undefined && digestOf(purpose) !== digestOf(requester.purpose);
}

async function expireOverdue(tx: Tx): Promise<void> {
  for (const request of await pendingRequests(tx.db, new Date(tx.now))) {
    await closeRequest(tx, request, 'expired', RINGWARDEN);
  }
}
