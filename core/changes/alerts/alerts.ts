import type { Selectable, Updateable } from 'kysely';
import { z } from 'zod';
import { later, MINUTE } from '../../base/clock.js';
import { type Actor, audit } from '../../store/audit.js';
import { openCards, refreshCards } from '../../store/outbox.js';
import { prepared } from '../../store/prepared.js';
import type { AlertsTable, Db } from '../../store/schema.js';
import type { Tx } from '../../store/store.js';
import type { Core } from '../core.js';
import { alertPlaces, type Channels } from './channels.js';

const ESCALATION_DELAY = 30 * MINUTE;

/** Whoever raises an alert knows what else its cause holds. */
const causeSchema = z.looseObject({ kind: z.string() });
type Cause = z.infer<typeof causeSchema>;

/** A rollout's number, or the key of a deployment. */
export type AlertOwner = number | string;

export interface Alert {
  id: number;
  owner: AlertOwner;
  cause: Cause;
  raisedAt: string;
  acknowledgedBy: string | undefined;
  /** How it ended, once it has. */
  outcome: string | undefined;
}

function toAlert(row: Selectable<AlertsTable>): Alert {
  return {
    id: row.id,
    owner: row.rollout_id ?? row.deployment ?? '',
    cause: causeSchema.parse(JSON.parse(row.cause)),
    raisedAt: row.raised_at,
    acknowledgedBy: row.acknowledged_by ?? undefined,
    outcome: row.outcome ?? undefined,
  };
}

export async function findAlert(db: Db, id: number): Promise<Alert | undefined> {
  const row = await db.selectFrom('alerts').selectAll().where('id', '=', id).executeTakeFirst();
  return row && toAlert(row);
}

export async function getAlert(db: Db, id: number): Promise<Alert> {
  const alert = await findAlert(db, id);
  if (!alert) throw new Error(`There is no alert ${id}`);
  return alert;
}

export async function alertsOf(db: Db, owner: AlertOwner): Promise<Alert[]> {
  const all = db.selectFrom('alerts').selectAll().orderBy('id');
  const own =
    typeof owner === 'number'
      ? all.where('rollout_id', '=', owner)
      : all.where('deployment', '=', owner);
  return (await own.execute()).map(toAlert);
}

/** The open ones that no rollout has, newest first. */
export async function openDeploymentAlerts(db: Db): Promise<Alert[]> {
  const open = db.selectFrom('alerts').selectAll().where('outcome', 'is', null);
  return (await open.where('deployment', '>', '').orderBy('id', 'desc').execute()).map(toAlert);
}

/** Called in the transaction that changes the rollout, which is what makes it one alert per change. */
export async function raiseAlert(
  tx: Tx,
  channels: Channels,
  owner: AlertOwner,
  cause: Cause,
): Promise<void> {
  const { id } = await tx.db
    .insertInto('alerts')
    .values({
      ...(typeof owner === 'number' ? { rollout_id: owner } : { deployment: owner }),
      cause: JSON.stringify(cause),
      raised_at: tx.now,
      escalate_at: later(tx.now, ESCALATION_DELAY).toISOString(),
    })
    .returning('id')
    .executeTakeFirstOrThrow();
  await openCards(tx, `alert:${id}`, await alertPlaces(tx.db, channels, owner));
}

export function reviseAlert(tx: Tx, id: number, cause: Cause): Promise<void> {
  return change(tx, id, { cause: JSON.stringify(cause) });
}

export async function acknowledge(
  tx: Tx,
  alert: Alert,
  subject: string,
  actor: Actor,
): Promise<void> {
  await change(tx, alert.id, { acknowledged_by: actor.name, escalate_at: null });
  await audit(tx, {
    actor,
    action: 'alert.acknowledged',
    subject,
    requestId: typeof alert.owner === 'number' ? alert.owner : undefined,
    detail: { alert: alert.id },
  });
}

export async function closeAlerts(
  tx: Tx,
  owner: AlertOwner,
  kinds: Cause['kind'][],
  outcome: string,
): Promise<void> {
  for (const alert of await alertsOf(tx.db, owner)) {
    if (!alert.outcome && kinds.includes(alert.cause.kind)) await closeAlert(tx, alert.id, outcome);
  }
}

export function closeAlert(tx: Tx, id: number, outcome: string): Promise<void> {
  return change(tx, id, { outcome, escalate_at: null });
}

export async function refreshAlerts(tx: Tx, owner: AlertOwner): Promise<void> {
  for (const { id } of await alertsOf(tx.db, owner)) await refreshCards(tx, `alert:${id}`);
}

const selectOverdue = prepared((db, now: string) =>
  db.selectFrom('alerts').selectAll().where('escalate_at', '<=', now),
);

/** An edit notifies nobody, so an escalation is a new message. */
export async function escalateDue({ store, clock }: Core, channels: Channels): Promise<void> {
  const due = (db: Db): Promise<Selectable<AlertsTable>[]> =>
    selectOverdue(db, clock.now().toISOString());
  if ((await due(store.db)).length === 0) return;
  await store.write(async (tx) => {
    for (const { id, owner } of (await due(tx.db)).map(toAlert)) {
      await tx.db.updateTable('alerts').set({ escalate_at: null }).where('id', '=', id).execute();
      await openCards(tx, `escalation:${id}`, await alertPlaces(tx.db, channels, owner));
    }
  });
}

async function change(tx: Tx, id: number, values: Updateable<AlertsTable>): Promise<void> {
  await tx.db.updateTable('alerts').set(values).where('id', '=', id).execute();
  await refreshCards(tx, `alert:${id}`);
}
