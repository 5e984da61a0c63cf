import { z } from 'zod';
import type { Rollout } from '../../rollouts/rollout.js';

/** A version, and the request that published it. */
export const versionRefSchema = z.object({ version: z.string(), requestId: z.number() });

const appPayloadSchema = z.object({
  /** A `first` rollout assigns the Install app itself; the others have an app of their own. */
  type: z.enum(['first', 'update', 'revert']),
  trackId: z.number(),
  ringAppId: z.string(),
  /** The version that it puts on devices. */
  to: versionRefSchema,
  from: versionRefSchema.optional(),
  /** An update that made no Install app. */
  isPatch: z.literal(true).optional(),
  /** Every version that a revert takes off devices. Unset where that is `from` alone. */
  covers: z.array(versionRefSchema).optional(),
});
export type AppPayload = z.infer<typeof appPayloadSchema>;

export function payloadOf(rollout: Rollout): AppPayload {
  return appPayloadSchema.parse(rollout.payload);
}

export function isRevert(rollout: Rollout): boolean {
  return payloadOf(rollout).type === 'revert';
}

export function deploymentOf(trackId: number): string {
  return `app:${trackId}`;
}

export function trackIdOf(deployment: string): number {
  return Number(deployment.slice('app:'.length));
}
