// What it means for a command to have come from an alert's button.
import {
  type Alert,
  acknowledge,
  alertsOf,
  findAlert,
  refreshAlerts,
} from '../../core/changes/alerts/alerts.js';
import type { Rollout } from '../../core/rollouts/rollout.js';
import type { Db } from '../../core/store/schema.js';
import type { Tx } from '../../core/store/store.js';
import type { Call, OptionSpec } from './command.js';
import { numberIn } from './parsing/words.js';

export const ALERT_OPTION: Record<string, OptionSpec> = {
  alert: { value: 'id', help: 'The alert whose button was pressed.', hidden: true },
};

export function isFromAlert({ options }: Call): boolean {
  return options.alert !== undefined;
}

export async function alertPressed(db: Db, call: Call): Promise<Alert | undefined> {
  const [alertId] = call.options.alert ?? [];
  const rolloutId = numberIn(call);
  if (!alertId || rolloutId === undefined) return undefined;
  return (await alertsOf(db, rolloutId)).find(({ id }) => String(id) === alertId);
}

/** One about a whole app or remediation. */
export async function deploymentAlertPressed(db: Db, call: Call): Promise<Alert | undefined> {
  const id = numberIn({ words: call.options.alert ?? [] });
  const alert = id === undefined ? undefined : await findAlert(db, id);
  return typeof alert?.owner === 'string' ? alert : undefined;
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
