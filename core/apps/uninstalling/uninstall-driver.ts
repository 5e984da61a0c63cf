// An uninstall is a rollout of its own kind in the app's deployment, so the app's reconciler assigns it.
import { z } from 'zod';
import type { Core } from '../../changes/core.js';
import { audienceSchema, everyoneOf } from '../../intune/audiences.js';
import type { DeviceResult } from '../../intune/device-result.js';
import type { Group } from '../../intune/directory.js';
import { InstallReports } from '../../intune/install-reports.js';
import type { RolloutDriver } from '../../rollouts/engine.js';
import { isStopped, type Rollout } from '../../rollouts/rollout.js';
import { readSetting, writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import type { AppDriver } from '../app-driver.js';
import { desiredState } from '../desired/desired-state.js';
import { changeRecord, readHistory, readRecord } from '../desired/history.js';
import { uninstallCompleted } from '../desired/uninstalls.js';

export const uninstallPayloadSchema = z.object({
  trackId: z.number(),
  audience: audienceSchema,
  /** The Install app that was current when it began. */
  appId: z.string(),
});
export type UninstallPayload = z.infer<typeof uninstallPayloadSchema>;

/** It can list much of the fleet, so it is kept apart from the rollout, and only until that ends. */
export function saveHolders(tx: Tx, id: number, devices: string[] | undefined): Promise<void> {
  return writeSetting(tx, holdersKey(id), devices);
}

function holdersKey(rolloutId: number): string {
  return `uninstall:${rolloutId}:holders`;
}

export function uninstallDriver(core: Core, app: AppDriver): RolloutDriver {
  const { db } = core.store;
  const reports = new InstallReports(core.graph, 'uninstall');
  const managedIdOf = ({ payload }: Rollout): number =>
    uninstallPayloadSchema.parse(payload).trackId;
  return {
    reconcile: (pass) => app.reconcile(pass),
    resolve: (...call) => app.resolve(...call),
    uploadAgain: (...call) => app.uploadAgain(...call),
    cleanUp: (leftovers) => app.cleanUp(leftovers),
    deliveries: (key) => app.deliveries(key),

    /** A device that never had the app says "not installed" too, and must not hide the failures. */
    async results(rollout: Rollout): Promise<DeviceResult[]> {
      const { apps, current } = desiredState(await readHistory(db, managedIdOf(rollout)));
      const holders = new Set(await readSetting(db, holdersKey(rollout.id), z.array(z.string())));
      const rows: DeviceResult[][] = [];
      for (const { id, assignments } of apps)
        if (id === current.id || assignments.some(({ intent }) => intent === 'uninstall'))
          rows.push(await reports.results(id));
      const all = rows.flat();
      const waiting = new Set(
        all.flatMap((row) => (row.outcome === 'pending' ? row.deviceId : [])),
      );
      return all.map((row): DeviceResult => {
        if (row.outcome !== 'succeeded') return row;
        // One version's app may see nothing while another's still sees its copy.
        if (waiting.has(row.deviceId)) return { ...row, outcome: 'pending' };
        return holders.has(row.deviceId) ? row : { ...row, outcome: 'notApplicable' };
      });
    },

    async excluded(rollout: Rollout): Promise<Group[]> {
      const { excluded } = await readRecord(db, managedIdOf(rollout));
      const named = rollout.settings.rings.flatMap(({ groups }) => groups.map(({ id }) => id));
      return excluded.filter((id) => !named.includes(id)).map((id) => ({ id, name: id }));
    },

    // Its assignments move with each update, so a missing one is left to the search for drift.
    removed: async () => [],
    canStopCompleted: () => false,
    outdates: () => false,

    wayBack({ subject, payload }: Rollout): string {
      const { audience } = uninstallPayloadSchema.parse(payload);
      const name = everyoneOf(audience) ? `all-${audience.id}` : audience.name;
      return `To end the uninstall, type "unassign ${subject} ${name}".`;
    },

    async onEnded(tx: Tx, rollout: Rollout): Promise<void> {
      await changeRecord(tx, managedIdOf(rollout), (record) => {
        if (!isStopped(rollout)) return uninstallCompleted(record, rollout.id);
        record.uninstalls = record.uninstalls.filter(({ id }) => id !== rollout.id);
      });
      await saveHolders(tx, rollout.id, undefined);
    },
  };
}
