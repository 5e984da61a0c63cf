// What an Install app's assignments come to on each device, going by today's members.
import { type Assignment, isExclusion } from '../../intune/assignments.js';
import type { Graph } from '../../intune/graph.js';
import { type ManagedDevice, windowsDevices } from '../../intune/managed-devices.js';
import { Fleet, targetOf } from './fleet.js';

/** By intent, the ids of the devices that obey it. */
export type Orders = Record<'required' | 'uninstall' | 'available', Set<string>>;

/** Reads the fleet, and each group and filter, once. */
export class Reach {
  private readonly graph: Graph;
  private readonly fleet: Fleet;
  private devices: Promise<ManagedDevice[]> | undefined;

  constructor(graph: Graph) {
    this.graph = graph;
    this.fleet = new Fleet(graph);
  }

  /** Required beats Uninstall, which beats Available. */
  async orders(assignments: Assignment[]): Promise<Orders> {
    const under = (intent: string): Promise<Set<string>> =>
      this.of(assignments.filter((one) => one.intent === intent));
    const required = await under('required');
    const uninstall = (await under('uninstall')).difference(required);
    const available = (await under('available')).difference(required).difference(uninstall);
    return { required, uninstall, available };
  }

  /** For assignments of one intent. An exclude filter wins over every other that names the device. */
  async of(assignments: Assignment[]): Promise<Set<string>> {
    const excluded = assignments.filter(isExclusion).flatMap(({ target }) => target.groupId ?? []);
    let [reached, filteredOut] = [new Set<string>(), new Set<string>()];
    for (const target of assignments.filter((one) => !isExclusion(one)).map(targetOf)) {
      this.devices ??= windowsDevices(this.graph);
      const devices = await this.devices;
      const own = await this.fleet.reached(devices, target, excluded);
      reached = reached.union(own);
      if (target.filter?.mode !== 'exclude') continue;
      const named = await this.fleet.reached(devices, { ...target, filter: undefined }, excluded);
      filteredOut = filteredOut.union(named.difference(own));
    }
    return reached.difference(filteredOut);
  }
}
