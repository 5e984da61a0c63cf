// Turning the signature check off loosens a safeguard, so it needs approval. Turning it on is free.

import { z } from 'zod';
import { Problem } from '../base/problem.js';
import type { Approvals, Asker } from '../changes/approvals/approvals.js';
import type { ChangeKind, Draft } from '../changes/approvals/change.js';
import {
  type ChangeRequest,
  closeWaiting,
  pendingRequests,
  releaseClaim,
} from '../changes/approvals/requests.js';
import type { Core } from '../changes/core.js';
import { type Actor, audit } from '../store/audit.js';
import { refreshCards } from '../store/outbox.js';
import type { Db } from '../store/schema.js';
import { readSetting, writeSetting } from '../store/settings.js';
import type { Tx } from '../store/store.js';
import type { Catalogue } from '../winget/catalogue.js';

const SETTING = 'verification';

export const verificationPlanSchema = z.object({ source: z.string() });

/**
 * The setting holds the source that it was turned off for, so that the approval does not carry
 * over to another one.
 */
export async function isVerificationOff(db: Db, catalogue: Catalogue): Promise<boolean> {
  const { name, isSigned } = catalogue.status();
  return isSigned && (await readSetting(db, SETTING, verificationPlanSchema))?.source === name;
}

/** What anyone relying on the catalogue should know just now. */
export async function catalogueWarnings({ store, catalogue }: Core): Promise<string[]> {
  const { warnings } = catalogue.status();
  if (!(await isVerificationOff(store.db, catalogue))) return warnings;
  return [
    'Verification is off: nothing proves that this came from the catalogue\'s publisher. Type "settings verification on" to restore it.',
    ...warnings,
  ];
}

/** Gives the request when approval is needed. */
export function requestVerification(
  { store, catalogue }: Core,
  approvals: Approvals,
  isOn: boolean,
  asker: Asker,
): Promise<ChangeRequest | undefined> {
  return store.write(async (tx) => {
    if (isOn) {
      await closeWaiting(tx, SETTING, 'withdrawn', asker.actor);
      await set(tx, undefined, asker.actor);
      return undefined;
    }
    if (!catalogue.status().isSigned) {
      throw new Problem(
        'no-signature',
        'Only a pre-indexed source has a signature, so there is no verification to turn off.',
        'Type "settings" to see which catalogue is in use.',
      );
    }
    if (await isVerificationOff(tx.db, catalogue)) return undefined;
    return approvals.submit(tx, draft(catalogue), asker);
  });
}

export function verificationKind({ catalogue }: Core): ChangeKind {
  return {
    redraft: async () => draft(catalogue),
    async onApproved(tx: Tx, request: ChangeRequest): Promise<void> {
      await releaseClaim(tx, request.id);
      await set(tx, verificationPlanSchema.parse(request.plan), request.requester, request.id);
    },
  };
}

function draft(catalogue: Catalogue): Draft {
  const plan = { source: catalogue.status().name };
  return {
    kind: SETTING,
    subject: 'settings',
    title: 'the catalogue',
    claim: SETTING,
    plan,
    facts: {},
  };
}

async function set(
  tx: Tx,
  offFor: { source: string } | undefined,
  actor: Actor,
  requestId?: number,
): Promise<void> {
  await writeSetting(tx, SETTING, offFor);
  const detail = { isOn: !offFor, ...offFor };
  await audit(tx, { actor, action: 'verification.set', subject: 'settings', requestId, detail });
  // Cards that are already waiting gain or lose their warning.
  for (const { id } of await pendingRequests(tx.db)) await refreshCards(tx, `request:${id}`);
}
