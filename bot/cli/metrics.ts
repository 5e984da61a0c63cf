import { Counter, Gauge, Registry } from 'prom-client';
import { SECOND } from '../../core/base/clock.js';
import { PLATFORMS } from '../../core/base/platforms.js';
import { alertDeliveries } from '../../core/changes/alerts/fallback.js';
import type { Core } from '../../core/changes/core.js';
import type { Background } from '../../core/changes/jobs/background.js';
import { behindIds } from '../../core/rollouts/deployments.js';
import type { Db, JobState, RolloutState } from '../../core/store/schema.js';
import { type Check, isUp } from './health-checks.js';

const JOB_STATES: JobState[] = ['queued', 'running', 'completed', 'failed', 'abandoned'];
const ROLLOUT_STATES: RolloutState[] = [
  'active',
  'paused',
  'completed',
  'rolled-back',
  'cancelled',
];

/** Everything is read when it is asked for, so an idle bot pays nothing for its metrics. */
export async function collectMetrics(
  core: Core,
  background: Background,
  checks: Record<string, Check>,
): Promise<Registry> {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `ringwarden_${name}`, help, labelNames, registers });
  const counter = (name: string, help: string): Counter =>
    new Counter({ name: `ringwarden_${name}_total`, help, registers });
  const { leases } = core.store;

  const up = gauge('up', 'Whether this replica can reach a part.', 'part');
  await Promise.all(
    Object.entries(checks).map(async ([part, check]) =>
      up.set({ part }, Number(await isUp(check))),
    ),
  );
  gauge('leases_held', 'Pieces of work that this replica owns.').set(leases.heldHere);
  counter('leases_lost', 'Leases that this replica lost mid-work.').inc(leases.lost);
  counter('background_failures', 'Tasks that ended with an error.').inc(background.failures);
  gauge('resident_memory_bytes', "This replica's memory.").set(process.memoryUsage.rss());
  // With the database away these are left out: a zero would look like good news.
  await isUp(() => addState(core, gauge));
  return registry;
}

async function addState(
  { store: { db }, clock }: Core,
  gauge: (name: string, help: string, ...labels: string[]) => Gauge,
): Promise<void> {
  const jobs = await countByState(db, 'jobs');
  const rollouts = await countByState(db, 'rollouts');
  const total = db.fn.countAll().as('total');
  const now = await db
    .selectNoFrom((query) => [
      query.selectFrom('requests').where('state', '=', 'pending').select(total).as('pending'),
      query.selectFrom('alerts').where('outcome', 'is', null).select(total).as('alerts'),
      query.selectFrom('inbox').select(total).as('commands'),
      query
        .selectFrom('rollouts')
        .where('state', 'in', ['active', 'paused'])
        .select((row) => row.fn.min(row.fn.coalesce('checked_at', 'started_at')).as('at'))
        .as('checkedAt'),
    ])
    .executeTakeFirstOrThrow();
  const deliveries = await alertDeliveries(db);
  const untaken = await behindIds(db);
  const cards = await db
    .selectFrom('cards')
    .select(['platform', db.fn.countAll().as('count')])
    .whereRef('wanted_revision', '>', 'shown_revision')
    .groupBy('platform')
    .execute();

  const byJobState = gauge('jobs', 'Jobs in each state.', 'state');
  for (const state of JOB_STATES) byJobState.set({ state }, jobs.get(state) ?? 0);
  const byRolloutState = gauge('rollouts', 'Rollouts in each state.', 'state');
  for (const state of ROLLOUT_STATES) byRolloutState.set({ state }, rollouts.get(state) ?? 0);
  const behind = gauge('cards_behind', 'Cards and alerts that wait to be delivered.', 'platform');
  for (const platform of PLATFORMS)
    behind.set({ platform }, Number(cards.find((row) => row.platform === platform)?.count ?? 0));
  const undelivered = gauge(
    'alerts_undelivered',
    'Posts of open alerts that their own channel has not taken.',
    'platform',
  );
  const stuck = deliveries.flatMap((alert) => alert.undelivered);
  for (const platform of PLATFORMS)
    undelivered.set({ platform }, stuck.filter((card) => card.platform === platform).length);
  gauge('alerts_unseen', 'Open alerts that are posted nowhere.').set(
    deliveries.filter(({ isSeen }) => !isSeen).length,
  );
  gauge('requests_pending', 'Requests that wait for approval.').set(Number(now.pending));
  gauge('alerts_open', 'Alerts that have no outcome yet.').set(Number(now.alerts));
  gauge('commands_unfinished', 'Acknowledged commands under way.').set(Number(now.commands));
  gauge('rollouts_behind', 'Rollouts and other changes that Intune lacks.').set(untaken.length);
  gauge(
    'health_check_age_seconds',
    'Time since the least recently checked rollout was checked.',
  ).set(now.checkedAt ? (clock.now().getTime() - Date.parse(now.checkedAt)) / SECOND : 0);
}

async function countByState(db: Db, table: 'jobs' | 'rollouts'): Promise<Map<string, number>> {
  const rows = await db
    .selectFrom(table)
    .select(['state', db.fn.countAll().as('count')])
    .groupBy('state')
    .execute();
  return new Map(rows.map(({ state, count }) => [state, Number(count)]));
}
