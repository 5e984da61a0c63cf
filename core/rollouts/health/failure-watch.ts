// Failures of what no gate is watching: completed rollouts, and new installs.
import { z } from 'zod';
import { HOUR, later } from '../../base/clock.js';
import { Problem } from '../../base/problem.js';
import { closeAlert, raiseAlert } from '../../changes/alerts/alerts.js';
import type { Background } from '../../changes/jobs/background.js';
import { OwnedTasks } from '../../changes/jobs/owned-tasks.js';
import { audit, RINGWARDEN } from '../../store/audit.js';
import { Interruption } from '../../store/database.js';
import { type DeploymentCause, openAlertsAbout } from '../alert-cause.js';
import { changeDeployment, deploymentsDue } from '../deployments.js';
import { type Delivery, driverOf, type Engine } from '../engine.js';
import { describeFailures, toFailedDevice } from './failures.js';
import { isClearlyFailing } from './gate.js';

const MOST_AT_ONCE = 2;
const dueForLook = deploymentsDue('watch_at', MOST_AT_ONCE);

const totalsSchema = z.record(
  z.string(),
  z.object({
    succeeded: z.number(),
    failed: z.number(),
    /** Of those that Intune calls failed, when the rows were last read: they wait for the app to close. */
    waiting: z.number().optional(),
  }),
);
type Totals = z.infer<typeof totalsSchema>[string];

interface Finding {
  /** What the next look counts from. */
  from: Totals | undefined;
  isHealthy?: boolean;
  failing?: Extract<DeploymentCause, { kind: 'failing' }>;
}

export class FailureWatch {
  private readonly engine: Engine;
  private readonly tasks: OwnedTasks;

  constructor(engine: Engine, background: Background) {
    this.engine = engine;
    this.tasks = new OwnedTasks('watch', engine.store.leases, background);
  }

  async startDue(): Promise<void> {
    const { store, clock } = this.engine;
    for (const key of await dueForLook(store.db, clock.now()))
      this.tasks.start(key, () => this.watch(key));
  }

  private async watch(key: string): Promise<void> {
    const { store, clock, channels } = this.engine;
    const own = store.db.selectFrom('deployments').where('key', '=', key);
    const row = await own
      .select(['kind', 'subject', 'totals', 'watch_at'])
      .executeTakeFirstOrThrow();
    if (new Date(row.watch_at) > clock.now()) return;
    // First, so that a rollout which ends meanwhile makes it due again.
    await store.jot((tx) =>
      changeDeployment(tx, key, { watch_at: later(tx.now, HOUR).toISOString() }),
    );
    const earlier = totalsSchema.parse(JSON.parse(row.totals));
    const open = await openAlertsAbout(store.db, key, 'failing');
    const found = new Map<string, Finding>();
    for (const delivery of await driverOf(this.engine, row).deliveries(key)) {
      const { intuneId } = delivery;
      const isKnown = open.some(({ cause }) => cause.intuneId === intuneId);
      found.set(intuneId, await this.look(delivery, earlier[intuneId], isKnown));
    }
    const totals = JSON.stringify(
      Object.fromEntries([...found].map(([id, { from }]) => [id, from])),
    );
    const news = [...found.values()].flatMap(({ failing }) => failing ?? []);
    if (totals === row.totals && open.length + news.length === 0) return;
    await store.write(async (tx) => {
      await changeDeployment(tx, key, { totals });
      for (const { id, cause } of open) {
        const finding = found.get(cause.intuneId);
        if (!finding) await closeAlert(tx, id, 'No longer assigned');
        else if (finding.isHealthy) await closeAlert(tx, id, 'Healthy again');
      }
      for (const cause of news) {
        await raiseAlert(tx, channels, key, cause);
        const { subject } = row;
        await audit(tx, { actor: RINGWARDEN, action: 'failures.found', subject, detail: cause });
      }
    });
  }

  /** It counts from the last healthy look, so that a thousand old successes cannot hide new failures. */
  private async look(
    delivery: Delivery,
    earlier: Totals | undefined,
    isKnown: boolean,
  ): Promise<Finding> {
    const { intuneId, name, rolloutId, gate } = delivery;
    const now = await this.unlessUnreadable(delivery.totals());
    if (!now) return { from: earlier };
    const isNew = rolloutId === undefined && !delivery.wasAdopted;
    const from: Totals = earlier ?? (isNew ? { succeeded: 0, failed: 0 } : now);
    const succeeded = Math.max(0, now.succeeded - from.succeeded);
    const judge = (waiting: number): Finding & { failed: number } => {
      const failed = Math.max(0, now.failed - waiting - (from.failed - (from.waiting ?? 0)));
      const isHealthy = failed * 100 <= gate.maxFailure * (failed + succeeded);
      return { failed, isHealthy, from: isHealthy ? { ...now, waiting } : from };
    };
    const byTotals = judge(Math.min(from.waiting ?? 0, now.failed));
    if (isKnown || !isClearlyFailing({ succeeded, failed: byTotals.failed }, gate)) return byTotals;

    // The totals are reason enough, so the alert does not wait for rows that cannot be read.
    const rows = await this.unlessUnreadable(delivery.results());
    const waiting = new Set(rows?.flatMap(({ deviceId, waitsFor }) => (waitsFor ? deviceId : [])));
    const failures = rows?.filter(({ outcome }) => outcome === 'failed') ?? [];
    const { failed, ...finding } = judge(
      Math.min(waiting.size, Math.max(0, now.failed - failures.length)),
    );
    if (!isClearlyFailing({ succeeded, failed }, gate)) return finding;
    const { errors, failedDeviceNames } = describeFailures(failures.map(toFailedDevice));
    const counts = { succeeded, failed, errors, failedDeviceNames };
    return { from, failing: { kind: 'failing', intuneId, name, rolloutId, ...counts } };
  }

  private async unlessUnreadable<T>(reading: Promise<T>): Promise<T | undefined> {
    try {
      return await reading;
    } catch (err) {
      if (err instanceof Interruption || !(err instanceof Problem)) throw err;
      this.engine.log.warn({ err }, 'Could not read failures');
      return undefined;
    }
  }
}
