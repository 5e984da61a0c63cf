import { z } from 'zod';
import { sortedInTurns } from '../base/in-turns.js';
import { EXIT } from '../powershell/exit-codes.js';
import type { DeviceResult } from './device-result.js';
import { optionalIdSchema } from './optional-id.js';
import { unreadableReport } from './report-client.js';
import { ResultsByDevice } from './results-by-device.js';

const STATE = { installed: 1, failed: 2, notInstalled: 3, uninstallFailed: 4, notApplicable: -1 };
const REBOOT_PENDING = 5000;
/** Intune reports an exit code bare, or added to this. */
const EXIT_CODE_BASE = 0x80070000;
const WAITS: Record<number, DeviceResult['waitsFor']> = {
  1641: 'restart',
  3010: 'restart',
  [EXIT.restartPending]: 'restart',
  [EXIT.appOpen]: 'appToClose',
};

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

/** What the devices were told to do, which decides what success is. */
export type Aim = 'install' | 'uninstall';

/**
 * Turns report rows into results. A device says much the same of every app, so equal results are one
 * object: otherwise fifty reports of a large fleet would not fit in memory.
 */
export class InstallRows {
  private readonly byDevice = new ResultsByDevice();
  private readonly aim: Aim;

  constructor(aim: Aim = 'install') {
    this.aim = aim;
  }

  /** Ordered by device and user, without repeats. */
  async read(batches: AsyncIterable<unknown[]>): Promise<DeviceResult[]> {
    const results = new Set<DeviceResult>();
    for await (const rows of batches) {
      for (const row of rows) {
        const parsed = rowSchema.safeParse(row);
        if (!parsed.success) throw unreadableReport('a row is not as expected', parsed.error);
        results.add(this.shared(toResult(parsed.data, this.aim)));
      }
    }
    return sortedInTurns(
      [...results],
      (a, b) => compare(a.deviceId, b.deviceId) || compare(a.userId ?? '', b.userId ?? ''),
    );
  }

  private shared(result: DeviceResult): DeviceResult {
    const known = this.byDevice.of(result.deviceId);
    const same = known.find(
      ({ deviceName, userId, outcome, errorCode, waitsFor }) =>
        outcome === result.outcome &&
        errorCode === result.errorCode &&
        waitsFor === result.waitsFor &&
        userId === result.userId &&
        deviceName === result.deviceName,
    );
    if (same) return same;
    // Equal texts, but one copy of them.
    result.deviceId = known[0]?.deviceId ?? result.deviceId;
    result.userId = known.find(({ userId }) => userId === result.userId)?.userId ?? result.userId;
    this.byDevice.add(result);
    return result;
  }
}

function toResult(row: Row, aim: Aim): DeviceResult {
  const outcome = aim === 'install' ? outcomeOf(row) : uninstallOutcomeOf(row);
  return {
    deviceId: row.DeviceId,
    deviceName: row.DeviceName ?? '',
    userId: row.UserId,
    outcome,
    errorCode: outcome === 'failed' && row.ErrorCode !== 0 ? toHex(row.ErrorCode) : undefined,
    waitsFor: outcome === 'pending' ? waitOf(row) : undefined,
  };
}

function waitOf({ InstallStateDetail: detail, ErrorCode }: Row): DeviceResult['waitsFor'] {
  const code = ErrorCode >>> 0;
  return detail === REBOOT_PENDING ? 'restart' : (WAITS[code] ?? WAITS[code - EXIT_CODE_BASE]);
}

function toHex(code: number): string {
  return `0x${(code >>> 0).toString(16).toUpperCase().padStart(8, '0')}`;
}

function outcomeOf(row: Row): DeviceResult['outcome'] {
  const { InstallState: state, InstallStateDetail: detail } = row;
  if (state === STATE.installed) return 'succeeded';
  // Intune calls it failed after three quick retries, but a device that waits has shown nothing yet.
  if (waitOf(row)) return 'pending';
  if (state === STATE.failed || state === STATE.uninstallFailed) return 'failed';
  // A negative detail is a requirement that the device does not meet.
  const isUnsuited = state === STATE.notApplicable || (state === STATE.notInstalled && detail < 0);
  return isUnsuited ? 'notApplicable' : 'pending';
}

/** "Installed", or an install that failed, is from before the device heard of the uninstall. */
function uninstallOutcomeOf(row: Row): DeviceResult['outcome'] {
  const { InstallState: state } = row;
  if (state === STATE.installed || state === STATE.failed) return 'pending';
  const outcome = outcomeOf(row);
  const isGone = state === STATE.notInstalled && outcome === 'pending' && !waitOf(row);
  return isGone ? 'succeeded' : outcome;
}

function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
