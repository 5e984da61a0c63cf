import { webApi } from '@slack/bolt';
import type { Problem } from '../../core/problem.js';
import { PassingFault } from '../../core/retry.js';
import type { DeliveryFailure } from '../commands/chat-platform.js';
import { toDeliveryFailure } from './sender.js';

/** Faults on Slack's side, which leave open whether the call took effect. */
const DOUBTFUL = ['internal_error', 'fatal_error', 'request_timeout', 'service_unavailable'];

/** Gives what to throw, in place of a retry, when a failed call may have taken effect. */
export type InDoubt = (cause: DeliveryFailure) => Problem;

/** Turns the failures that are worth another try into a `PassingFault`. */
export async function sorted<T>(call: Promise<T>, inDoubt?: InDoubt): Promise<T> {
  try {
    return await call;
  } catch (error) {
    const failure = toDeliveryFailure(error);
    const { message, retryAfter } = failure;
    if (retryAfter !== undefined) throw new PassingFault(message, { retryAfter });
    if (error instanceof webApi.WebAPIPlatformError && !DOUBTFUL.includes(error.data.error))
      throw failure;
    throw inDoubt?.(failure) ?? new PassingFault(message);
  }
}
