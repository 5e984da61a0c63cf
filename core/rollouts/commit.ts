import { raiseAlert } from '../changes/alerts/alerts.js';
import { closeWaiting } from '../changes/approvals/requests.js';
import { readCalendar } from '../changes/calendar/calendar.js';
import { freezeHolding } from '../changes/calendar/holds.js';
import { type Actor, audit, RINGWARDEN } from '../store/audit.js';
import { refreshCards } from '../store/outbox.js';
import type { Tx } from '../store/store.js';
import { updateTimeline } from '../store/timeline.js';
import { type Cause, closeRolloutAlerts } from './alert-cause.js';
import { changeDeployment } from './deployments.js';
import { driverOf, type Engine } from './engine.js';
import { forgetBaselines } from './health/baselines.js';
import { isDelivering, type Rollout } from './rollout.js';
import { insertRollout, type NewRollout, rolloutsIn, saveRollout } from './rollouts.js';
import { type RolloutEvent, retired, stepOn, type Transition } from './transitions.js';

/** The alerts about something that holds the next step. */
const HOLDING: Cause['kind'][] = ['undecided', 'quiet', 'canary'];

export const ROLLOUT_CHANGED = 'The rollout changed after the card was posted.';

export function overrideClaim(rolloutId: number): string {
  return `override|${rolloutId}`;
}

/** Ringwarden's own question does not keep a person from asking to go on. */
export function questionClaim(rolloutId: number): string {
  return `question|${rolloutId}`;
}

export async function startRollout(tx: Tx, engine: Engine, spec: NewRollout): Promise<void> {
  const { timeZone } = await readCalendar(tx.db, engine.calendar);
  const rollout = await insertRollout(tx, spec, timeZone);
  await updateTimeline(tx, spec.id);
  await audit(tx, {
    actor: RINGWARDEN,
    action: 'rollout.started',
    subject: spec.subject,
    requestId: spec.id,
  });
  if (spec.settings.rings[0]?.delayDays === 0 && !(await freezeHolding(tx.db, engine, spec.id))) {
    await commit(
      tx,
      engine,
      rollout,
      stepOn(rollout, 'first', { by: RINGWARDEN.name, at: tx.now }),
      RINGWARDEN,
    );
  }
}

/** Stores a transition with its audit rows, alerts and card updates. Intune follows in the sync loop. */
export async function commit(
  tx: Tx,
  engine: Engine,
  before: Rollout,
  { rollout, events }: Transition,
  actor: Actor,
): Promise<Rollout> {
  const isMoved = intuneShouldHave(rollout) !== intuneShouldHave(before);
  const after = isMoved
    ? { ...rollout, revision: before.revision + 1, isApplied: false, checkedAt: undefined }
    : rollout;
  await saveRollout(tx, after);
  if (events.length > 0) await updateTimeline(tx, after.id);
  for (const event of events) await follow(tx, engine, after, event, actor);
  if (events.length > 0 || onCard(after) !== onCard(before))
    await refreshCards(tx, `request:${after.id}`);
  return after;
}

/** Whether committing it would give no card, alert or sync anything to do. */
export function isUneventful(before: Rollout, { rollout, events }: Transition): boolean {
  return (
    events.length === 0 &&
    intuneShouldHave(rollout) === intuneShouldHave(before) &&
    onCard(rollout) === onCard(before)
  );
}

/** Takes away the assignments that completed rollouts in the deployment still have. */
export async function retireCompleted(
  tx: Tx,
  engine: Engine,
  deployment: string,
  isOutdated: (rollout: Rollout) => boolean,
): Promise<void> {
  for (const rollout of await rolloutsIn(tx.db, deployment)) {
    if (rollout.state === 'completed' && isDelivering(rollout) && isOutdated(rollout)) {
      await commit(tx, engine, rollout, retired(rollout), RINGWARDEN);
    }
  }
}

async function follow(
  tx: Tx,
  engine: Engine,
  rollout: Rollout,
  event: RolloutEvent,
  actor: Actor,
): Promise<void> {
  const { id, subject } = rollout;
  const { type, ...detail } = event;
  await audit(tx, { actor, action: `rollout.${type}`, subject, requestId: id, detail });
  const byWhom = actor.id === RINGWARDEN.id ? '' : ` by ${actor.name}`;
  switch (event.type) {
    case 'alerted':
      await raiseAlert(tx, engine.channels, id, event.cause);
      if (event.cause.kind === 'tripped' || event.cause.kind === 'removed')
        await voidOverride(tx, id);
      return;
    case 'readable':
      return closeRolloutAlerts(tx, id, ['unreadable'], 'The reports can be read again');
    case 'recovered': {
      const outcome = { quiet: 'The devices are back', canary: 'The canary is filled' }[event.from];
      return closeRolloutAlerts(tx, id, [event.from], outcome);
    }
    case 'failures-accepted':
      return closeRolloutAlerts(tx, id, ['undecided'], 'The failures were accepted');
    case 'asked':
    case 'retired':
      return;
    case 'paused':
      if (rollout.progress.pause?.automatic)
        await closeRolloutAlerts(tx, id, ['undecided'], 'Paused automatically');
      break;
    case 'resumed':
      await closeRolloutAlerts(tx, id, ['tripped', 'removed'], `Resumed${byWhom}`);
      break;
    case 'ring-opened':
      await closeRolloutAlerts(tx, id, HOLDING, `The next ring was opened${byWhom}`);
      break;
    case 'widened':
      await closeRolloutAlerts(tx, id, HOLDING, `The ring was widened${byWhom}`);
      break;
    case 'completed':
    case 'halted':
    case 'cancelled': {
      const outcome = { completed: 'Completed', halted: 'Halted', cancelled: 'Cancelled' }[
        event.type
      ];
      await closeRolloutAlerts(
        tx,
        id,
        ['tripped', 'removed', 'unreadable', ...HOLDING],
        outcome + byWhom,
      );
      await forgetBaselines(tx, rollout);
      const driver = driverOf(engine, rollout);
      await driver.onEnded(tx, rollout, actor);
      await changeDeployment(tx, rollout.deployment, { watch_at: tx.now });
      const isOutdated = (other: Rollout): boolean =>
        other.id !== id && driver.outdates(rollout, other);
      if (type === 'completed') await retireCompleted(tx, engine, rollout.deployment, isOutdated);
    }
  }
  await voidOverride(tx, id);
}

/** A waiting resume or advance was judged on a state that no longer holds. */
async function voidOverride(tx: Tx, rolloutId: number): Promise<void> {
  for (const claim of [overrideClaim(rolloutId), questionClaim(rolloutId)])
    await closeWaiting(tx, claim, 'stale', RINGWARDEN, ROLLOUT_CHANGED);
}

function intuneShouldHave(rollout: Rollout): string {
  const { rings, restores } = rollout.progress;
  const assigned = rings.map(({ withdrawn, canary, filterLiftedFor }) => [
    withdrawn,
    canary && [canary.group?.id],
    filterLiftedFor,
  ]);
  return JSON.stringify([isDelivering(rollout), rollout.state === 'completed', assigned, restores]);
}

function onCard({ progress }: Rollout): string {
  return JSON.stringify([
    progress.rings.map(({ evidence, verdict, canary }) => [evidence, verdict, canary]),
    progress.lacksInstalls,
    progress.unreadable?.why,
  ]);
}
