import { isExclusion } from '../../intune/assignments.js';
import type { Graph } from '../../intune/graph.js';
import {
  assignmentsIfPresent,
  type ScriptAssignment,
  scriptTargetKey,
} from '../../intune/script-assignments.js';
import { isDelivering, type Rollout } from '../../rollouts/rollout.js';
import type { Db } from '../../store/schema.js';
import { rolloutsOf } from '../deployment.js';
import { listOwnPackages, type Package } from '../packages.js';
import { payloadOf } from '../payload.js';

export interface Seen {
  package: Package;
  /** The rollout that is delivering it. */
  rollout: Rollout | undefined;
  /** Undefined when it was deleted in Intune. */
  present: ScriptAssignment[] | undefined;
}

/**
 * A remediation's packages that may be assigned, as Intune has them now. A device belongs to the
 * first that reaches it: those being delivered, newest first, and then the rest.
 */
export async function survey(db: Db, graph: Graph, name: string, also?: number): Promise<Seen[]> {
  const delivering = (await rolloutsOf(db, name)).filter(isDelivering);
  const rank = ({ rollout }: Seen): number =>
    rollout ? delivering.indexOf(rollout) : delivering.length;
  const seen: Seen[] = [];
  for (const one of await listOwnPackages(db, name)) {
    const rollout = delivering.find((each) => payloadOf(each).packageId === one.requestId);
    const { ours, hasOthers } = one.ledger;
    if (rollout || hasOthers || Object.keys(ours).length > 0 || one.requestId === also)
      seen.push({
        package: one,
        rollout,
        present: await assignmentsIfPresent(graph, one.intuneId),
      });
  }
  return seen.sort((a, b) => rank(a) - rank(b));
}

export function othersAssignments({ package: { ledger }, present = [] }: Seen): ScriptAssignment[] {
  return present.filter((assignment) => !ledger.ours[scriptTargetKey(assignment)]);
}

export function othersInclusions(seen: Seen): ScriptAssignment[] {
  return othersAssignments(seen).filter((assignment) => !isExclusion(assignment));
}

export function labelOf({ role, number }: Package): string {
  return role === 'undo' ? `the undo of version ${number}` : `version ${number}`;
}
