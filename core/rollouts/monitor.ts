import { setImmediate as nextTurn } from 'node:timers/promises';
import { later, SECOND } from '../base/clock.js';
import { type Explanation, explain, logLevelOf } from '../base/problem.js';
import type { Approvals } from '../changes/approvals/approvals.js';
import { freezeHolding } from '../changes/calendar/holds.js';
import type { Background } from '../changes/jobs/background.js';
import type { Group } from '../intune/directory.js';
import { GraphFailure } from '../intune/graph-failure.js';
import { RINGWARDEN } from '../store/audit.js';
import { Interruption } from '../store/database.js';
import type { Lease } from '../store/lease.js';
import type { Tx } from '../store/store.js';
import { CanaryGroups } from './canary/canary-groups.js';
import type { Filling } from './canary/tend.js';
import { commit, isUneventful } from './commit.js';
import { decide, type Observation } from './decide.js';
import { driverOf, type Engine } from './engine.js';
import { Baselines } from './health/baselines.js';
import type { FailedDevice } from './health/evidence.js';
import { FailureWatch } from './health/failure-watch.js';
import { RingHealth, type WatchedRing } from './health/ring-health.js';
import { putQuestion } from './overrides.js';
import { isUnfinished, type OpenRing, openRings, type Rollout } from './rollout.js';
import { getRollout, isDueForCheck, rolloutsToCheck } from './rollouts.js';
import type { Ring } from './settings.js';

/** The thin loop around `decide`: it gathers evidence and stores the outcome. */
export class Monitor {
  private readonly engine: Engine & { approvals: Approvals };
  private readonly baselines: Baselines;
  private readonly canaryGroups: CanaryGroups;
  private readonly health: RingHealth;
  private readonly background: Background;
  private readonly outsideRollouts: FailureWatch;
  /** The checks under way here, and whether each has been found due again meanwhile. */
  private readonly running = new Map<number, boolean>();
  private readonly interval: number;

  constructor(engine: Engine & { approvals: Approvals }, background: Background, interval: number) {
    this.engine = engine;
    this.background = background;
    this.health = new RingHealth(engine.graph);
    this.baselines = new Baselines(engine.store);
    this.canaryGroups = new CanaryGroups(engine, background);
    this.outsideRollouts = new FailureWatch(engine, background);
    this.interval = interval;
  }

  /** Checks run side by side, because one large report can take minutes. */
  async startDue(): Promise<void> {
    await this.outsideRollouts.startDue();
    await this.canaryGroups.startDue();
    const startedAt = this.engine.clock.now();
    const notSince = later(startedAt, -this.interval);
    for (const id of await rolloutsToCheck(this.engine.store.db, notSince)) {
      const isRunning = this.running.has(id);
      this.running.set(id, isRunning);
      if (isRunning) continue;
      this.background.run('health', () => this.checkAlone(id, startedAt, notSince));
      // SQLite answers without yielding, so fifty checks would otherwise all begin in one turn.
      await nextTurn();
    }
  }

  /** Unlike `OwnedTasks`, this does not wake every loop after every check. */
  private async checkAlone(id: number, startedAt: Date, notSince: Date): Promise<void> {
    const { store, clock } = this.engine;
    try {
      const hasRun = await store.leases.alone(`health:${id}`, async (lease) => {
        const rollout = await getRollout(store.db, id);
        if (isDueForCheck(rollout, notSince)) await this.check(rollout, startedAt, lease);
      });
      const mayBeDue = this.running.get(id) || clock.now() >= later(startedAt, SECOND);
      if (hasRun && mayBeDue) this.background.wake();
    } finally {
      this.running.delete(id);
    }
  }

  private async check(seen: Rollout, startedAt: Date, lease: Lease): Promise<void> {
    const observation = await this.observe(seen, lease);
    /** False if it was left for a full write. */
    const record = async (tx: Tx, isJotting: boolean): Promise<boolean> => {
      const current = await getRollout(tx.db, seen.id);
      // Someone acted while Graph was being read, so the evidence is of other rings.
      if (current.revision !== seen.revision || !isUnfinished(current)) return true;
      const checked = { ...current, checkedAt: startedAt.toISOString() };
      const isFrozen = Boolean(await freezeHolding(tx.db, this.engine, seen.id));
      const stamp = { by: RINGWARDEN.name, at: tx.now };
      const transition = decide(checked, { ...observation, isFrozen }, stamp);
      if (isJotting && !isUneventful(current, transition)) return false;
      const after = await commit(tx, this.engine, current, transition, RINGWARDEN);
      for (const event of transition.events) {
        if (event.type === 'asked') await putQuestion(tx, this.engine, after, event.question);
      }
      return true;
    };
    // Most checks find nothing new. They need not wake the loops, and a lost one is only made again.
    const { store } = this.engine;
    if (!(await store.jot((tx) => record(tx, true)))) await store.write((tx) => record(tx, false));
  }

  private async observe(rollout: Rollout, lease: Lease): Promise<Observation> {
    const driver = driverOf(this.engine, rollout);
    const open = openRings(rollout);
    let removed: string[] = [];
    if (open.length === 0) return { readings: [], removed };
    const filling = await this.fillCanary(rollout, lease);
    try {
      if (rollout.isApplied) removed = await driver.removed(rollout);
      const results = await driver.results(rollout);
      const alsoExcluded = await driver.excluded?.(rollout);
      const holders = await driver.holders?.(rollout);
      const copies = driver.countsEarlierCopies?.(rollout) ? holders : undefined;
      const rings: WatchedRing[] = [];
      for (const [index, ring] of open.entries()) {
        const baseline = await this.baselines.of(rollout, index, this.engine.clock.now(), copies);
        rings.push({ ...ring, baseline });
      }
      const remembered = open.flatMap(rememberedFailures);
      const readings = await this.health.read(rings, {
        results,
        remembered,
        holders,
        alsoExcluded,
      });
      const skipped: number[] = [];
      for (const [index, { planned }] of open.entries()) {
        const isEmpty = readings[index]?.evidence.devices === 0;
        if (isEmpty && (await this.hasNoGroup(planned, alsoExcluded))) skipped.push(index);
      }
      const mayComplete = open.length === rollout.settings.rings.length;
      const completingWidens = mayComplete && (await driver.completingWidens?.(rollout));
      return { readings, filling, removed, skipped, completingWidens: completingWidens ?? false };
    } catch (error) {
      return { readings: this.explained(error, rollout, lease, 'Could not read health'), removed };
    }
  }

  /** Members are stored by one check and put into the group by the next, so none is ever forgotten. */
  private async fillCanary(rollout: Rollout, lease: Lease): Promise<Filling | undefined> {
    const canary = rollout.progress.rings.at(-1)?.canary;
    if (!canary || (canary.members.length === 0 && !canary.group)) return undefined;
    const devices = canary.members.map(({ entraDeviceId }) => entraDeviceId);
    try {
      return { group: await this.canaryGroups.fill(rollout, devices) };
    } catch (error) {
      const isOutage = error instanceof GraphFailure && (error.isUncertain || error.status === 429);
      return { why: this.explained(error, rollout, lease, 'Could not fill a canary'), isOutage };
    }
  }

  private explained(error: unknown, { id }: Rollout, lease: Lease, what: string): Explanation {
    if (lease.signal.aborted || error instanceof Interruption) throw error;
    this.engine.log[logLevelOf(error)]({ err: error, rollout: id }, what);
    return explain(error);
  }

  private async hasNoGroup({ everyone, groups }: Ring, excluded: Group[] = []): Promise<boolean> {
    for (const { id } of groups) {
      const isExcluded = excluded.some((group) => group.id === id);
      if (!isExcluded && (await this.engine.directory.group(id))) return false;
    }
    return !everyone;
  }
}

/** Release 0.1.0 stored only their ids. */
function rememberedFailures({ failures, evidence }: OpenRing): FailedDevice[] {
  return failures ?? evidence?.failedDeviceIds.map((id) => ({ id, name: id })) ?? [];
}
