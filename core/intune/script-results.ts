import { z } from 'zod';
import { type Graph, withQuery } from './graph.js';
import { HEALTH_SCRIPTS, textSchema } from './health-scripts.js';
import { optionalIdSchema } from './optional-id.js';

/** A device's latest result. Absent text is empty. */
export interface RunState {
  /** Intune's managed device id, in lower case. */
  deviceId: string;
  deviceName: string;
  userId?: string | undefined;
  /** `success` (no issue), `fail` (issue found), `scriptError`, `pending`, `notApplicable`, `unknown`. */
  detectionState: string;
  /** `skipped`, `success`, `remediationFailed` (it recurred), `scriptError`, `unknown`. */
  remediationState: string;
  lastStateUpdateDateTime: string;
  lastSyncDateTime: string;
  preRemediationDetectionScriptOutput: string;
  preRemediationDetectionScriptError: string;
  remediationScriptError: string;
  postRemediationDetectionScriptOutput: string;
  postRemediationDetectionScriptError: string;
}

const runStateSchema = z.object({
  managedDevice: z
    .object({ id: optionalIdSchema, deviceName: textSchema, userId: optionalIdSchema })
    .nullish(),
  detectionState: textSchema,
  remediationState: textSchema,
  lastStateUpdateDateTime: textSchema,
  lastSyncDateTime: textSchema,
  preRemediationDetectionScriptOutput: textSchema,
  preRemediationDetectionScriptError: textSchema,
  remediationScriptError: textSchema,
  postRemediationDetectionScriptOutput: textSchema,
  postRemediationDetectionScriptError: textSchema,
});

const runSummarySchema = z.looseObject({ lastScriptRunDateTime: textSchema });

export interface RunSummary {
  /** By Graph's names, such as `issueDetectedDeviceCount`. */
  counts: Record<string, number>;
  lastRunAt: string;
}

/** A package that has been deleted has none. */
export async function runStates(graph: Graph, id: string): Promise<RunState[]> {
  const path = withQuery(`${HEALTH_SCRIPTS}/${id}/deviceRunStates`, { $expand: 'managedDevice' });
  const action = "read the remediation's device results";
  const rows = await graph.listIfAny({ action, path }, runStateSchema);
  return rows.flatMap(({ managedDevice, ...state }) => {
    if (!managedDevice?.id) return [];
    const { id: deviceId, deviceName, userId } = managedDevice;
    return [{ deviceId, deviceName, userId, ...state }];
  });
}

export async function runSummary(graph: Graph, id: string): Promise<RunSummary | undefined> {
  const path = `${HEALTH_SCRIPTS}/${id}/runSummary`;
  const found = await graph.find(
    { action: "read the remediation's summary", path },
    runSummarySchema,
  );
  if (!found) return undefined;
  const counts = Object.entries(found).flatMap(([key, value]): [string, number][] =>
    key.endsWith('DeviceCount') && typeof value === 'number' ? [[key, value]] : [],
  );
  return { counts: Object.fromEntries(counts), lastRunAt: found.lastScriptRunDateTime };
}
