import { z } from 'zod';
import { sortedInTurns } from '../in-turns.js';
import type { DeviceResult } from '../rollouts/health/evidence.js';
import { optionalIdSchema } from './optional-id.js';
import { unreadableReport } from './report-client.js';

const STATE = { installed: 1, failed: 2, notInstalled: 3, uninstallFailed: 4, notApplicable: -1 };
const REBOOT_PENDING = 5000;
/** Exit codes 3010 and 1641, bare and as Intune wraps them. */
const REBOOT_CODES = [3010, 1641, 0x80070bc2, 0x80070669];

/** Exports may quote their numbers. */
export const wholeNumber = z.union([
  z.int(),
  z
    .string()
    .regex(/^-?\d+$/)
    .transform(Number),
]);
const numberOrBlank = z.union([wholeNumber, z.literal(['', null]).transform(() => 0)]);

const rowSchema = z.object({
  DeviceId: z.string().min(1).toLowerCase(),
  DeviceName: z.string().nullable(),
  UserId: optionalIdSchema,
  InstallState: wholeNumber,
  InstallStateDetail: numberOrBlank,
  ErrorCode: numberOrBlank,
});
type Row = z.infer<typeof rowSchema>;

export const INSTALL_COLUMNS = Object.keys(rowSchema.shape);

/**
 * Turns report rows into results. A device says much the same of every app, so equal results are one
 * object: otherwise fifty reports of a large fleet would not fit in memory.
 */
export class InstallRows {
  private readonly byDevice = new Map<string, DeviceResult[]>();

  /** Ordered by device and user, without repeats. */
  async read(batches: AsyncIterable<unknown[]>): Promise<DeviceResult[]> {
    const results = new Set<DeviceResult>();
    for await (const rows of batches) {
      for (const row of rows) {
        const parsed = rowSchema.safeParse(row);
        if (!parsed.success) throw unreadableReport('a row is not as expected', parsed.error);
        results.add(this.shared(toResult(parsed.data)));
      }
    }
    return sortedInTurns(
      [...results],
      (a, b) => compare(a.deviceId, b.deviceId) || compare(a.userId ?? '', b.userId ?? ''),
    );
  }

  private shared(result: DeviceResult): DeviceResult {
    const known = this.byDevice.get(result.deviceId) ?? [];
    const same = known.find(
      ({ deviceName, userId, outcome, errorCode }) =>
        outcome === result.outcome &&
        errorCode === result.errorCode &&
        userId === result.userId &&
        deviceName === result.deviceName,
    );
    if (!same) this.byDevice.set(result.deviceId, known.concat(result));
    return same ?? result;
  }
}

function toResult(row: Row): DeviceResult {
  const outcome = outcomeOf(row);
  return {
    deviceId: row.DeviceId,
    deviceName: row.DeviceName ?? '',
    userId: row.UserId,
    outcome,
    errorCode: outcome === 'failed' && row.ErrorCode !== 0 ? toHex(row.ErrorCode) : undefined,
  };
}

function toHex(code: number): string {
  return `0x${(code >>> 0).toString(16).toUpperCase().padStart(8, '0')}`;
}

function outcomeOf(row: Row): DeviceResult['outcome'] {
  const { InstallState: state, InstallStateDetail: detail } = row;
  if (state === STATE.installed) return 'succeeded';
  // Until the restart, an app that is not yet detected has neither failed nor been shown to work.
  if (detail === REBOOT_PENDING || REBOOT_CODES.includes(row.ErrorCode >>> 0)) return 'pending';
  if (state === STATE.failed || state === STATE.uninstallFailed) return 'failed';
  // A negative detail is a requirement that the device does not meet.
  const isUnsuited = state === STATE.notApplicable || (state === STATE.notInstalled && detail < 0);
  return isUnsuited ? 'notApplicable' : 'pending';
}

function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
