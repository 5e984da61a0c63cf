import { HOUR, later } from '../base/clock.js';
import { explain, logLevelOf } from '../base/problem.js';
import { closeAlerts } from '../changes/alerts/alerts.js';
import { openWriter } from '../changes/approvals/writer.js';
import type { Background } from '../changes/jobs/background.js';
import { OwnedTasks } from '../changes/jobs/owned-tasks.js';
import type { Work } from '../intune/admin-approval/exchange.js';
import { dropHeldWrites } from '../intune/admin-approval/held-writes.js';
import { HELD, HeldForApproval } from '../intune/admin-approval/problems.js';
import { Withdrawals } from '../intune/admin-approval/withdrawals.js';
import type { GraphWriter } from '../intune/graph-writer.js';
import { RINGWARDEN } from '../store/audit.js';
import { Interruption } from '../store/database.js';
import type { Lease } from '../store/lease.js';
import { refreshCards } from '../store/outbox.js';
import type { Tx } from '../store/store.js';
import { changeDeployment, type Deployment, deploymentsDue, getDeployment } from './deployments.js';
import type { Drift } from './drift/drift.js';
import { raiseDrift, settleDrift } from './drift/drift-alert.js';
import { driverOf, type Engine, type Pass, type Reconciled } from './engine.js';
import type { Rollout } from './rollout.js';
import { decisionsIn, rolloutsToApply, saveApplied } from './rollouts.js';
import {
  heldWritesOwner,
  recordDeploymentFailure,
  recordRecovery,
  recordSyncFailure,
  refreshCardsAndAlerts,
  stopUnderWay,
} from './sync-failures.js';

/** Hourly passes that run side by side. Another deployment's rollout never waits for them. */
const MOST_AT_ONCE = 4;
const dueForComparison = deploymentsDue('compare_at', MOST_AT_ONCE);
const TAKEN = 'Intune has now taken the change';

/** Ends a pass that a newer decision has made pointless. The next one follows at once. */
class Overtaken extends Error {}

/** A deployment as it stood when its pass began. */
interface Due {
  deployment: Deployment;
  /** Its rollouts that Intune is behind. The first speaks for the pass. */
  behind: Rollout[];
  decisions: number;
}

/**
 * Brings Intune into line with the database, after every decision and every hour. It is apart from
 * jobs and health checks, and deployments run side by side, so that a halt waits for nothing else.
 */
export class Sync {
  private readonly engine: Engine;
  private readonly tasks: OwnedTasks;

  constructor(engine: Engine, background: Background) {
    this.engine = engine;
    this.tasks = new OwnedTasks('sync', engine.store.leases, background);
  }

  async startDue(): Promise<void> {
    const { store, clock } = this.engine;
    const all = await rolloutsToApply(store.db);
    const keys = new Set([
      ...all.map(({ deployment }) => deployment).filter((key) => this.isDue(behindIn(all, key))),
      ...(await dueForComparison(store.db, clock.now())),
    ]);
    for (const key of keys) {
      this.tasks.start(key, async (lease) => {
        const decisions = await decisionsIn(store.db, key);
        const deployment = await getDeployment(store.db, key);
        const behind = behindIn(await rolloutsToApply(store.db), key);
        if (this.isDue(behind) || new Date(deployment.compareAt) <= clock.now())
          await this.pass({ deployment, behind, decisions }, lease);
      });
    }
  }

  /** A new decision, such as a halt, does not wait out the pause after an old failure. */
  private isDue([lead]: Rollout[]): boolean {
    if (!lead) return false;
    const { failure } = lead.applied;
    return (
      failure?.revision !== lead.revision || new Date(failure.retryAt) <= this.engine.clock.now()
    );
  }

  private async pass({ deployment, behind, decisions }: Due, lease: Lease): Promise<void> {
    const { store, log, channels } = this.engine;
    const { key, name } = deployment;
    const [rollout] = behind;
    const isCurrent = async ({ db }: Tx): Promise<boolean> =>
      (await decisionsIn(db, key)) === decisions;
    const verifyCurrent = async (tx: Tx): Promise<void> => {
      if (!(await isCurrent(tx))) throw new Overtaken();
    };
    let drift: Drift[] = [];
    let wasRead = false;
    const stance = stanceOf(deployment, rollout);
    const pass: Pass = {
      key,
      name,
      rollout,
      isForDecision: rollout !== undefined || !deployment.isApplied,
      graph: this.writerFor(deployment, rollout, verifyCurrent, stance),
      aside: this.writerFor(deployment, undefined, verifyCurrent),
      write: (work) =>
        store.write(async (tx) => {
          await verifyCurrent(tx);
          wasRead = true;
          await work(tx);
        }),
      async report(found: Drift[]): Promise<void> {
        drift = found;
        if (found.length > 0) await pass.write((tx) => raiseDrift(tx, channels, deployment, found));
      },
    };
    try {
      if (rollout) await this.withdrawOvertaken(rollout, stance);
      const { leftUndone, ...reconciled } = await driverOf(this.engine, deployment).reconcile(pass);
      await pass.write(async (tx) => {
        for (const one of behind) await recordApplied(tx, one, reconciled);
        await recordCompared(tx, deployment, reconciled);
        if (leftUndone) {
          const applied = { ...reconciled, failure: deployment.applied.failure };
          const mayAlert = !(leftUndone instanceof HeldForApproval);
          return recordDeploymentFailure(
            tx,
            channels,
            { ...deployment, applied },
            explain(leftUndone),
            mayAlert,
          );
        }
        await dropHeldWrites(tx, heldWritesOwner(key));
        await settleDrift(tx, deployment, drift);
        if (deployment.applied.failure) await closeAlerts(tx, key, ['not-applied'], TAKEN);
      });
    } catch (error) {
      if (lease.signal.aborted || error instanceof Interruption) throw error;
      if (error instanceof Overtaken) return;
      if (!(error instanceof HeldForApproval)) {
        log[logLevelOf(error)]({ err: error, deployment: key }, 'Could not bring Intune into line');
      }
      await store.write(async (tx) => {
        if (!(await isCurrent(tx))) return;
        const why = explain(error);
        if (rollout) await recordSyncFailure(tx, channels, rollout, why);
        // An outage that only keeps Intune from being read must not raise an alert for every app.
        const mayAlert = !rollout && (pass.isForDecision || wasRead);
        await recordDeploymentFailure(tx, channels, deployment, why, mayAlert);
      });
    }
  }

  /** What a rollout asked Intune's approvers for must not be approved once it is stopped or paused. */
  private async withdrawOvertaken(rollout: Rollout, { isPaused }: Stance): Promise<void> {
    if (!isPaused && !stopUnderWay(rollout)) return;
    const { graph, store } = this.engine;
    await new Withdrawals(graph, store).withdrawAll(
      ({ owner, isUrgent, droppedAt }) =>
        owner === heldWritesOwner(rollout.id) && !isUrgent && !droppedAt,
    );
  }

  private writerFor(
    { key, subject, requestId, revision, isApplied }: Deployment,
    rollout: Rollout | undefined,
    verifyWanted: (tx: Tx) => Promise<void>,
    stance: Stance = {},
  ): GraphWriter {
    const stop = rollout && stopUnderWay(rollout);
    return openWriter(this.engine, {
      actor: RINGWARDEN,
      subject,
      requestId: rollout?.id ?? (isApplied ? undefined : requestId),
      owner: heldWritesOwner(rollout?.id ?? key),
      revision: rollout?.revision ?? revision,
      priority: rollout || !isApplied ? 'rollout' : 'routine',
      occasion: stop && `URGENT: ${stop}, and devices keep getting it until this is approved.`,
      verifyWanted,
      ...stance,
    });
  }
}

type Stance = Pick<Work, 'isUrgent' | 'isPaused'>;

/** A deployment's own decision, such as a rollback, is as urgent as a stop. */
function stanceOf({ isApplied }: Deployment, rollout: Rollout | undefined): Stance {
  const isUrgent = !isApplied || (rollout !== undefined && stopUnderWay(rollout) !== undefined);
  const isHeld = rollout?.applied.failure?.why.code === HELD;
  return { isUrgent, isPaused: !isUrgent && isHeld && rollout.state === 'paused' };
}

/** Stops first, then the newest. */
function behindIn(all: Rollout[], key: string): Rollout[] {
  const isStop = (rollout: Rollout): number => Number(stopUnderWay(rollout) !== undefined);
  return all
    .filter(({ deployment }) => deployment === key)
    .sort((a, b) => isStop(b) - isStop(a) || b.id - a.id);
}

async function recordApplied(tx: Tx, rollout: Rollout, reconciled: Reconciled): Promise<void> {
  await saveApplied(tx, rollout.id, reconciled, rollout.revision);
  await recordRecovery(tx, rollout);
  await dropHeldWrites(tx, heldWritesOwner(rollout.id));
  await closeAlerts(tx, rollout.id, ['not-applied'], TAKEN);
  await refreshCardsAndAlerts(tx, rollout.id);
}

async function recordCompared(tx: Tx, before: Deployment, reconciled: Reconciled): Promise<void> {
  const { key, revision, requestId, isApplied, compareAt } = before;
  const isAskedAgain = (await getDeployment(tx.db, key)).compareAt !== compareAt;
  await changeDeployment(tx, key, {
    applied: JSON.stringify(reconciled),
    applied_revision: revision,
    compared_at: tx.now,
    compare_at: isAskedAgain ? undefined : later(tx.now, HOUR).toISOString(),
  });
  if (!isApplied) await refreshCards(tx, `request:${requestId}`);
}
