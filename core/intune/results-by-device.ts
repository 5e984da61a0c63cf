import type { DeviceResult } from './device-result.js';

const NONE: readonly DeviceResult[] = [];

/** Most devices have one result, and a list around each would take more memory than the index. */
export class ResultsByDevice {
  private readonly known = new Map<string, DeviceResult | DeviceResult[]>();

  /** In the order in which they were added. */
  of(deviceId: string): readonly DeviceResult[] {
    const found = this.known.get(deviceId);
    if (!found) return NONE;
    return Array.isArray(found) ? found : [found];
  }

  add(result: DeviceResult): void {
    const earlier = this.of(result.deviceId);
    // Unlike `push`, `concat` leaves no room to grow.
    this.known.set(result.deviceId, earlier.length === 0 ? result : earlier.concat(result));
  }
}
