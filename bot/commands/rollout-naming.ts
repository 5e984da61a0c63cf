// How a command names a rollout, and what it means to have come from an alert's button.

import { standing } from '../../cards/views/rollout.js';
import { type Alert, acknowledge, alertsOf, refreshAlerts } from '../../core/alerts/alerts.js';
import { Ambiguity, type Candidate } from '../../core/ambiguity.js';
import type { Asker } from '../../core/approvals/approvals.js';
import { payloadOf } from '../../core/apps/rings/payload.js';
import { getTrack } from '../../core/apps/tracks.js';
import { Problem } from '../../core/problem.js';
import { isUnfinished, type Rollout } from '../../core/rollouts/rollout.js';
import { getRollout, newestInLane } from '../../core/rollouts/rollouts.js';
import type { Db } from '../../core/store/schema.js';
import type { Tx } from '../../core/store/store.js';
import { appLanes } from './app-naming.js';
import type { Call, OptionSpec } from './command.js';
import { remediationLanes } from './remediation-naming.js';
import { numberIn } from './words.js';

export const ALERT_OPTION: Record<string, OptionSpec> = {
  alert: { value: 'id', help: 'The alert whose button was pressed.', hidden: true },
};

/** By its id, or by its app or remediation when only one rollout can be meant. */
export async function rolloutNamed(db: Db, call: Call): Promise<Rollout> {
  const id = numberIn(call);
  if (id !== undefined) return getRollout(db, id);
  const newest: Rollout[] = [];
  for (const lane of await lanesNamed(db, call)) {
    const rollout = await newestInLane(db, lane);
    if (rollout) newest.push(rollout);
  }
  const [only, ...others] = newest.some(isUnfinished) ? newest.filter(isUnfinished) : newest;
  if (only && others.length === 0) return only;
  const name = call.words.join(' ');
  if (!only)
    throw new Problem(
      'unknown-rollout',
      `${name} has no rollout.`,
      'One begins when its job completes. Type "jobs" to see those.',
    );
  throw new Ambiguity(
    'ambiguous-rollout',
    `${name} has ${others.length + 1} rollouts.`,
    `Name one by its number: ${[only, ...others].map((rollout) => `"${call.command.name} ${rollout.id}"`).join(' or ')}.`,
    await Promise.all([only, ...others].map((rollout) => candidateOf(db, rollout))),
  );
}

/** Rollouts of one package's variants have the same title. */
async function candidateOf(db: Db, rollout: Rollout): Promise<Candidate> {
  const track = rollout.kind === 'app' && (await getTrack(db, payloadOf(rollout).trackId));
  const what = track
    ? `${track.packageId} (${track.architecture}, ${track.locale}, ${track.scope})`
    : 'Remediation';
  const { id, title } = rollout;
  return {
    title: `Rollout ${id}: ${title}`,
    detail: `${what} · ${standing(rollout)}`,
    words: [String(id)],
  };
}

export async function alertPressed(db: Db, call: Call): Promise<Alert | undefined> {
  const [alertId] = call.options.alert ?? [];
  const rolloutId = numberIn(call);
  if (!alertId || rolloutId === undefined) return undefined;
  return (await alertsOf(db, rolloutId)).find(({ id }) => String(id) === alertId);
}

/** Acting on a rollout shows that someone is on it, so its alerts need no escalation. */
export async function acknowledgeOpenAlerts(tx: Tx, call: Call, rollout: Rollout): Promise<number> {
  const pressed = await alertPressed(tx.db, call);
  const alerts = pressed ? [pressed] : await alertsOf(tx.db, rollout.id);
  const open = alerts.filter(({ acknowledgedBy, outcome }) => !acknowledgedBy && !outcome);
  for (const alert of open) await acknowledge(tx, alert, rollout.subject, call.person);
  await refreshAlerts(tx, rollout.id);
  return open.length;
}

/** An alert channel carries only alerts, so a request made from one goes to the ops channels. */
export function askerOf(call: Call): Asker {
  const isFromAlert = call.options.alert !== undefined && call.opsChannels.length > 0;
  return { actor: call.person, places: isFromAlert ? call.opsChannels : call.audience };
}

async function lanesNamed(db: Db, call: Call): Promise<string[]> {
  const others = await remediationLanes(db, call);
  const apps = await appLanes(db, call).catch((error: unknown) => {
    if (error instanceof Problem && others.length > 0) return [];
    throw error;
  });
  return [...apps, ...others];
}
