import type { AppPayload } from '../../core/apps/rings/payload.js';
import type { Rollout } from '../../core/rollouts/rollout.js';
import { wasStopped } from './rollout.js';

/** What an app rollout's state means for devices. */
export function appConsequence(
  { state, progress }: Rollout,
  { type, to, from }: AppPayload,
): string | undefined {
  const isStopped = wasStopped({ state });
  const lag = 'A device that has already fetched the assignment may still install it.';
  if (isStopped && type === 'update') {
    return `The ring assignments are removed, and new installs go back to ${from?.version}. Devices that were updated keep ${to.version}. ${lag}`;
  }
  if (isStopped)
    return `The ring assignments are removed. Devices that got ${to.version} keep it. ${lag}`;
  if (type === 'revert') return undefined;
  if (state === 'completed') {
    return type === 'update' && !progress.retired
      ? 'Its Update app stays assigned, for devices that come back later.'
      : undefined;
  }
  if (progress.pause?.automatic)
    return type === 'update'
      ? `Until it is halted, new installs still get ${to.version}.`
      : undefined;
  return type === 'update'
    ? `Published to Intune. New installs get ${to.version}.`
    : 'Published to Intune.';
}
