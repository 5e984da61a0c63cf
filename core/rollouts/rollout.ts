import { z } from 'zod';
import { explanationSchema } from '../base/explanation.js';
import { groupSchema } from '../intune/directory.js';
import type { RolloutState } from '../store/schema.js';
import { evidenceSchema, failedDeviceSchema, verdictSchema } from './health/evidence.js';
import type { Ring, RolloutSettings } from './settings.js';

/** Why a ring was allowed to open. */
const basisSchema = z.enum(['first', 'healthy', 'delay-only', 'override']);
export type Basis = z.infer<typeof basisSchema>;

const canarySchema = z.object({
  /** By Intune's id and Entra's `deviceId`. They are stored before they are put into the group. */
  members: z.array(z.object({ id: z.string(), entraDeviceId: z.string() })),
  /** Former members that turned out not to need the change. */
  unneeded: z.array(z.string()),
  /** How many devices it is judged on: its N, or fewer if no more of the ring can be tried. */
  size: z.number().optional(),
  /** Widening it could not take the ring's installs past its N. */
  isWholeRing: z.boolean().optional(),
  /** Set once it has been filled. Until then the ring assigns nothing. */
  group: groupSchema.optional(),
  /** Why it cannot be made or filled. */
  trouble: explanationSchema.optional(),
});
export type Canary = z.infer<typeof canarySchema>;

const openRingSchema = z.object({
  /** It starts again when a canary widens. */
  openedAt: z.string(),
  /** Until the ring widens. */
  canary: canarySchema.optional(),
  basis: basisSchema,
  /** The latest that could be read, and the gate's latest word. */
  evidence: evidenceSchema.optional(),
  verdict: verdictSchema.optional(),
  /** Saved at an automatic pause, because Intune drops the rows of a withdrawn assignment. */
  tripped: z.object({ evidence: evidenceSchema, verdict: verdictSchema }).optional(),
  withdrawn: z.boolean().default(false),
  /** When a withdrawn ring was put back, or Intune approved a held one. Its evaluation period starts again there. */
  restoredAt: z.string().optional(),
  /** Devices seen failing since the pause, which a resume will forgive. */
  failedSincePause: z.array(z.string()).default([]),
  forgiven: z.array(z.string()).default([]),
  /** Devices whose failures were accepted with approval. */
  accepted: z.array(z.string()).optional(),
  /** Its failed devices, which stay failed until they succeed. */
  failures: z.array(failedDeviceSchema).optional(),
  undecidedAlerted: z.boolean().default(false),
  silence: z.enum(['alerted', 'accepted']).optional(),
  /** Since when its canary could not be made or filled. */
  unfilled: z.object({ since: z.string(), alerted: z.boolean() }).optional(),
  /** The later rings that admit every device which its exclude filter keeps out. */
  filterLiftedFor: z.array(z.number()).optional(),
});
export type OpenRing = z.infer<typeof openRingSchema>;

export const installsSchema = z.object({ has: z.number(), needs: z.number() });
export type Installs = z.infer<typeof installsSchema>;

export const progressSchema = z.object({
  /** The team's when it began, so that a change of zone moves no deadline. Read it with `zoneOf`. */
  timeZone: z.string().optional(),
  /** One entry for each ring that has opened, in order. */
  rings: z.array(openRingSchema).default([]),
  pause: z.object({ automatic: z.boolean(), by: z.string(), at: z.string() }).optional(),
  ended: z.object({ by: z.string(), at: z.string() }).optional(),
  /** A completed rollout keeps its assignments until it is retired. */
  retired: z.boolean().default(false),
  /** Our assignments that someone else removed, by name. */
  removed: z.array(z.string()).default([]),
  /** Counts approved resumes. Only one of those puts a removed assignment back. */
  restores: z.number().default(0),
  /** The revision that takes a group out, until Intune has taken it. */
  excludedIn: z.number().optional(),
  /** Too few devices have succeeded for its next step to be taken without approval. */
  lacksInstalls: installsSchema.optional(),
  /** What Ringwarden last asked the approvers, so that it asks once. */
  asked: z.object({ question: z.string(), at: z.string() }).optional(),
  unreadable: z
    .object({ since: z.string(), why: explanationSchema, alerted: z.boolean() })
    .optional(),
});
export type Progress = z.infer<typeof progressSchema>;

/** How far Intune has been brought into line. Only the sync loop writes it. */
export const appliedSchema = z.object({
  memo: z.unknown().optional(),
  /** What could not be done, or was left for its owner. */
  notes: z.array(z.string()).default([]),
  failure: z
    .object({
      why: explanationSchema,
      count: z.number(),
      retryAt: z.string(),
      revision: z.number(),
      /** The kinds of failure that on-call has been told of. */
      alerted: z.array(z.string()).default(['failure']),
    })
    .optional(),
});
export type Applied = z.infer<typeof appliedSchema>;

export interface Rollout {
  id: number;
  kind: string;
  subject: string;
  /** Names the app or remediation that it changes, such as `app:4`. */
  deployment: string;
  title: string;
  settings: RolloutSettings;
  /** What its kind's driver needs. */
  payload: unknown;
  state: RolloutState;
  progress: Progress;
  startedAt: string;
  checkedAt: string | undefined;
  revision: number;
  isApplied: boolean;
  applied: Applied;
}

export function isUnfinished({ state }: Rollout): boolean {
  return state === 'active' || state === 'paused';
}

export function isStopped({ state }: Rollout): boolean {
  return state === 'rolled-back' || state === 'cancelled';
}

/** Whether its open rings should be assigned in Intune. */
export function isDelivering(rollout: Rollout): boolean {
  return !isStopped(rollout) && !rollout.progress.retired;
}

/** `ring` is what is assigned, which for a canary is its group alone. `planned` is the whole ring. */
export function openRings({
  settings,
  progress,
}: Rollout): (OpenRing & { ring: Ring; planned: Ring })[] {
  return settings.rings.flatMap((planned, index) => {
    const open = progress.rings[index];
    if (!open) return [];
    const ring = { ...planned };
    if (open.canary) {
      ring.groups = open.canary.group ? [open.canary.group] : [];
      ring.everyone = undefined;
    }
    if (open.filterLiftedFor?.every((later) => !progress.rings[later]?.withdrawn))
      ring.filter = undefined;
    return [{ ...open, ring, planned }];
  });
}

/** Such as "2", or "2c" before that ring has widened. A button carries it, so that an old one is refused. */
export function stageOf({ rings }: Progress): string {
  return `${rings.length}${rings.at(-1)?.canary ? 'c' : ''}`;
}
