import { SECOND } from '../../base/clock.js';
import { Problem } from '../../base/problem.js';
import { withTimeout } from '../../base/timeout.js';
import type { Leftovers, RecordResult } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import type { JobRun } from '../../changes/jobs/job-run.js';
import { isExclusion } from '../../intune/assignments.js';
import type { DeviceResult } from '../../intune/device-result.js';
import type { Group } from '../../intune/directory.js';
import { Graph } from '../../intune/graph.js';
import { scriptAssignments, scriptTargetKey } from '../../intune/script-assignments.js';
import { type RunState, runStates } from '../../intune/script-results.js';
import { getDeployment } from '../../rollouts/deployments.js';
import type { Drift, Resolution } from '../../rollouts/drift/drift.js';
import type { Delivery, Engine, Pass, Reconciled, RolloutDriver } from '../../rollouts/engine.js';
import { isDelivering, isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { rolloutsIn } from '../../rollouts/rollouts.js';
import type { Tx } from '../../store/store.js';
import { standingExclusions } from '../exclusions.js';
import { groupIdsIn, targetNames, unique } from '../groups.js';
import { changePackage, getPackage, planOf, saveResults } from '../packages.js';
import { payloadOf } from '../payload.js';
import { undoNeedsCanary } from '../undo/kept-canary.js';
import { cleanUpPackages, definitionOf, uploadPackage } from '../upload.js';
import { type Arrangement, arrange, mandateOf, narrowed } from './arrange.js';
import { driftOf, editsOf, lossesOf, lossId, placeOf, resolveIn, restoreAll } from './drift.js';
import { toDeviceResult } from './outcomes.js';
import { RunReader } from './run-reader.js';
import { confirmLedger, settle } from './settle.js';
import { labelOf, othersInclusions, type Seen, survey } from './survey.js';

/** How long a stop waits for the results that it saves. */
const SAVING_PATIENCE = 20 * SECOND;

export class RemediationDriver implements RolloutDriver {
  private readonly core: Core;
  private readonly reader = new RunReader();
  /** The same results for the same rows, which spares the gate its join. */
  private readonly judged = new WeakMap<RunState[], DeviceResult[]>();

  constructor(core: Core) {
    this.core = core;
  }

  /**
   * Versions exclude each other's groups, so all of a remediation's packages are settled together.
   * Every one gives up its devices before any gains some, so that no device has two.
   */
  async reconcile(pass: Pass): Promise<Reconciled> {
    const { core } = this;
    const { name, graph, rollout } = pass;
    const all = await survey(core.store.db, graph, name, rollout && payloadOf(rollout).packageId);
    // The hourly pass assigns nothing, because each such write replaces a package's whole list.
    if (!pass.isForDecision) {
      const leftUndone = await restoreAll(core, pass, all);
      await pass.report(await driftOf(core, graph, all));
      return { notes: [], leftUndone };
    }
    const standing = await standingExclusions(core.store.db, name);
    const arrangements = arrange(all, standing);
    const stoppedFirst = arrangements.toSorted(
      (a, b) => Number(Boolean(a.seen.rollout)) - Number(Boolean(b.seen.rollout)),
    );
    for (const arrangement of stoppedFirst) {
      if (losesGroups(arrangement)) await this.keepResults(arrangement.seen);
      await settle(core, pass, arrangement.seen, narrowed(arrangement));
    }
    const leftUndone = await restoreAll(core, pass, all);
    const edited: string[] = [];
    for (const arrangement of arrangements) {
      const { seen, wanted } = arrangement;
      const isWidening = seen.rollout && isUnfinished(seen.rollout) && gainsGroups(arrangement);
      if (isWidening && (await editsOf(core, graph, seen.package)).length > 0) {
        edited.push(labelOf(seen.package));
        continue;
      }
      await settle(core, pass, seen, wanted);
      await this.tidyLedger(pass, seen, wanted.map(scriptTargetKey));
    }
    await pass.report(await driftOf(core, graph, all));
    if (edited[0]) {
      throw new Problem(
        'ring-unassigned',
        `Someone has edited ${edited[0]} of ${name} in Intune, so no further ring gets it.`,
        'Type "drift" to restore or accept that.',
      );
    }
    const [withheld] = arrangements.flatMap((arrangement) => arrangement.withheld);
    if (withheld) {
      throw new Problem(
        'assigned-by-others',
        `Someone assigned another version of ${name} to "${withheld.name}" in Intune, so that group would run two.`,
        'Remove that assignment in Intune, or halt the rollout.',
      );
    }
    const takenOut = standing.map((group) => `${group.name} (by ${group.by})`).join('; ');
    const notes = await this.notesOn(name, all);
    return { notes: [...notes, ...(takenOut ? [`Excluded: ${takenOut}.`] : [])], leftUndone };
  }

  async resolve(tx: Tx, key: string, resolution: Resolution, items: Drift[]): Promise<void> {
    const { name } = await getDeployment(tx.db, key);
    for (const item of items) await resolveIn(tx, name, resolution, item);
  }

  /** A job makes one package. Any other stays in the alert. */
  async uploadAgain(
    engine: Engine,
    run: JobRun,
    key: string,
    [first]: Drift[],
  ): Promise<RecordResult> {
    const { db } = engine.store;
    const packageId = first ? placeOf(first).packageId : 0;
    const { role } = await getPackage(db, (await getDeployment(db, key)).name, packageId);
    const id = await uploadPackage(engine, run, definitionOf(await planOf(db, packageId), role));
    return (tx) => changePackage(tx, packageId, { intune_id: id, ledger: '{}', pruned_at: null });
  }

  cleanUp(leftovers: Leftovers): Promise<string[]> {
    return cleanUpPackages(this.core, leftovers);
  }

  async deliveries(key: string): Promise<Delivery[]> {
    const { db } = this.core.store;
    const completed = (await rolloutsIn(db, key)).filter(
      (rollout) => isDelivering(rollout) && !isUnfinished(rollout),
    );
    const all = completed.map(async (rollout): Promise<Delivery> => {
      const { name, packageId } = payloadOf(rollout);
      const results = (): Promise<DeviceResult[]> => this.results(rollout);
      return {
        intuneId: (await getPackage(db, name, packageId)).intuneId,
        name: `runs of ${rollout.title}`,
        rolloutId: rollout.id,
        gate: rollout.settings.gate,
        results,
        async totals(): ReturnType<Delivery['totals']> {
          const outcomes = (await results()).map(({ outcome }) => outcome);
          const total = (wanted: string): number => outcomes.filter((one) => one === wanted).length;
          return { succeeded: total('succeeded'), failed: total('failed') };
        },
      };
    });
    return Promise.all(all);
  }

  async results(rollout: Rollout): Promise<DeviceResult[]> {
    const { store, graph } = this.core;
    const { name, packageId } = payloadOf(rollout);
    const { intuneId } = await getPackage(store.db, name, packageId);
    const states = await this.reader.states(graph, intuneId);
    let results = this.judged.get(states);
    if (!results) {
      const plan = await planOf(store.db, packageId);
      results = states.map((state) => toDeviceResult(state, plan));
      this.judged.set(states, results);
    }
    return results;
  }

  async excluded(rollout: Rollout): Promise<Group[]> {
    const { store, graph } = this.core;
    const { name, packageId, excluded } = payloadOf(rollout);
    const { intuneId } = await getPackage(store.db, name, packageId);
    const inIntune = (await scriptAssignments(graph, intuneId)).filter(isExclusion);
    return unique([
      ...excluded,
      ...(await standingExclusions(store.db, name)),
      ...groupIdsIn(inIntune).map(({ id }) => ({ id, name: id })),
    ]);
  }

  keepsCanary(rollout: Rollout): Promise<boolean> {
    return undoNeedsCanary(this.core.store.db, rollout);
  }

  /** An exclusion that is gone from an older version counts too: its devices would run both. */
  async removed(rollout: Rollout): Promise<string[]> {
    const { store, graph } = this.core;
    const names: string[] = [];
    for (const seen of await survey(store.db, graph, payloadOf(rollout).name)) {
      for (const { kind, what } of await lossesOf(this.core, seen)) {
        if (kind === 'exclusion')
          names.push(`the exclusion of ${what} from ${labelOf(seen.package)}`);
        else if (seen.rollout?.id === rollout.id) names.push(what);
      }
    }
    return names;
  }

  /** The version before a completed one is retired, and bringing it back takes an approval. */
  canStopCompleted(rollout: Rollout): boolean {
    const { type, replaces } = payloadOf(rollout);
    return type !== 'deploy' || replaces === undefined;
  }

  wayBack(rollout: Rollout): string | undefined {
    if (this.canStopCompleted(rollout)) return undefined;
    return `Type "remediation rollback ${payloadOf(rollout).name}" to unassign it at once, and ask for the previous version.`;
  }

  outdates(): boolean {
    return true;
  }

  /** What is assigned follows from the rollouts alone, so there is nothing else to record. */
  async onEnded(): Promise<void> {}

  /** Intune drops the rows of devices that lose a package. A stop goes ahead even without them. */
  private async keepResults({ package: { intuneId, requestId } }: Seen): Promise<void> {
    const { store, graph, log, signal } = this.core;
    const states = await withTimeout(SAVING_PATIENCE, signal, (limited) =>
      runStates(new Graph({ ...graph.connection, signal: limited }), intuneId),
    ).catch((err: unknown) => {
      signal.throwIfAborted();
      log.warn({ err, request: requestId }, 'Could not save device results');
      return this.reader.lastRead(intuneId);
    });
    if (states) await store.write((tx) => saveResults(tx, requestId, states));
  }

  /** Only a removed inclusion of a delivered package stays on record, so that it is not put back. */
  private tidyLedger(pass: Pass, seen: Seen, wantedKeys: string[]): Promise<void> {
    const { ledger } = seen.package;
    const mandate = seen.rollout && mandateOf(seen.rollout);
    const present = new Set(seen.present?.map(scriptTargetKey));
    for (const key of Object.keys(ledger.ours)) {
      const isRemoval = mandate !== undefined && (mandate === ledger.mandate || !seen.present);
      const isKept = isRemoval && !key.includes('exclusion') && !wantedKeys.includes(key);
      if (!present.has(key) && !isKept) delete ledger.ours[key];
    }
    const regained = [...present].map((key) => lossId(seen.package, key));
    ledger.accepted = ledger.accepted?.filter((id) => !regained.includes(id));
    ledger.mandate = mandate;
    ledger.hasOthers = othersInclusions(seen).length > 0;
    return confirmLedger(pass, seen);
  }

  private async notesOn(name: string, all: Seen[]): Promise<string[]> {
    const notes: string[] = [];
    for (const seen of all) {
      const label = labelOf(seen.package);
      const others = await targetNames(this.core.directory, othersInclusions(seen));
      if (seen.rollout && !seen.present) {
        notes.push(
          `The package of ${label} was deleted in Intune, so no device gets it. Type "remediation rollback ${name}", or deploy it again.`,
        );
      } else if (others.length > 0 && seen !== all.find(({ rollout }) => rollout)) {
        notes.push(
          `Someone else assigned ${label} to ${others.join('; ')}. That stays, and still delivers it.`,
        );
      }
    }
    return notes;
  }
}

function losesGroups({ seen, wanted }: Arrangement): boolean {
  const keys = new Set(wanted.map(scriptTargetKey));
  return (seen.present ?? []).some((one) => {
    const key = scriptTargetKey(one);
    return !isExclusion(one) && seen.package.ledger.ours[key] && !keys.has(key);
  });
}

function gainsGroups({ seen, wanted }: Arrangement): boolean {
  const present = new Set(seen.present?.map(scriptTargetKey));
  return wanted.some((one) => !isExclusion(one) && !present.has(scriptTargetKey(one)));
}
