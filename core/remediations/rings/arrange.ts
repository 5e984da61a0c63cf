// Which of our assignments each of a remediation's packages should have: a pure function.

import { isExclusion } from '../../intune/assignments.js';
import type { Group } from '../../intune/directory.js';
import { type ScriptAssignment, scriptTargetKey } from '../../intune/script-assignments.js';
import { filterChange } from '../../rollouts/filter-change.js';
import { isUnfinished, openRings, type Rollout } from '../../rollouts/rollout.js';
import { exclusionsOf, type Filter } from '../../rollouts/settings.js';
import { audienceOf, groupIdsIn, hasGroup, unique, without } from '../groups.js';
import { payloadOf } from '../payload.js';
import { toRunSchedule } from '../schedule.js';
import { lossId } from './drift.js';
import { othersAssignments, othersInclusions, type Seen } from './survey.js';

export interface Arrangement {
  seen: Seen;
  wanted: ScriptAssignment[];
  /** Groups that must wait, because someone assigned them to another version. */
  withheld: Group[];
}

interface Inclusion extends Group {
  assignment: ScriptAssignment;
}

/** A resume or a restore is a new approval; anything else leaves a removal as it is. */
export function mandateOf({ id, progress }: Rollout): string {
  return `${id}:${progress.restores}`;
}

export function arrange(all: Seen[], standing: Group[]): Arrangement[] {
  const taken: Group[] = [];
  return all.map((seen) => {
    if (!seen.present) return { seen, wanted: [], withheld: [] };
    const { rollout } = seen;
    const own = (rollout ? ownExclusions(rollout) : []).filter((group) => !isWaived(seen, group));
    const excluded = unique([...standing, ...own, ...taken]);
    const due = inclusionsOf(seen).filter((group) => !hasGroup(excluded, group));
    const withheld = due.filter((inclusion) => mustWait(inclusion, seen, all));
    const included = due.filter((inclusion) => !withheld.includes(inclusion));
    // All Devices cannot be excluded.
    taken.push(...included.filter(({ assignment }) => assignment.target.groupId));
    // Exclusions also keep our groups out of what someone else has assigned.
    const isAssigned = included.length + othersInclusions(seen).length > 0;
    const wanted = [
      ...included.map(({ assignment }) => assignment),
      ...(isAssigned ? without(excluded, included).map(exclusionOf) : []),
    ];
    return { seen, wanted, withheld };
  });
}

/** Someone removed its exclusion in Intune, and that was accepted with approval. */
function isWaived({ package: own }: Seen, group: Group): boolean {
  return own.ledger.accepted?.includes(lossId(own, scriptTargetKey(exclusionOf(group)))) ?? false;
}

function ownExclusions(rollout: Rollout): Group[] {
  return [
    ...payloadOf(rollout).excluded,
    ...exclusionsOf(openRings(rollout).map(({ ring }) => ring)),
  ];
}

function inclusionsOf(seen: Seen): Inclusion[] {
  const { rollout, present = [] } = seen;
  if (!rollout) return [];
  const { ledger } = seen.package;
  const keys = new Set(present.map(scriptTargetKey));
  const barred = groupIdsIn(othersAssignments(seen).filter(isExclusion));
  const isOverruled = ({ id, assignment }: Inclusion): boolean => {
    const key = scriptTargetKey(assignment);
    const wasRemoved = ledger.ours[key] === 'made' && !keys.has(key);
    return (
      (wasRemoved && ledger.mandate === mandateOf(rollout)) || barred.some((one) => one.id === id)
    );
  };
  const all = plannedInclusions(rollout);
  return all.filter((one, index) => !hasGroup(all.slice(0, index), one) && !isOverruled(one));
}

function plannedInclusions(rollout: Rollout): Inclusion[] {
  const { adopted, schedule } = payloadOf(rollout);
  if (adopted)
    return adopted.map(({ assignment, who }) => ({
      id: audienceOf(assignment),
      name: who,
      assignment,
    }));
  const runSchedule = toRunSchedule(schedule, new Date(rollout.startedAt));
  return openRings(rollout)
    .filter(({ withdrawn }) => !withdrawn)
    .flatMap(({ ring }) =>
      ring.groups.map((group) => ({
        ...group,
        assignment: { target: targetOf(group, ring.filter), runSchedule },
      })),
    );
}

/** A package cannot both include and exclude a group, and their inclusion is not ours to remove. */
function mustWait({ id, assignment }: Inclusion, seen: Seen, all: Seen[]): boolean {
  const key = scriptTargetKey(assignment);
  if (!seen.rollout || !isUnfinished(seen.rollout)) return false;
  if (seen.present?.some((one) => scriptTargetKey(one) === key)) return false;
  const elsewhere = all.filter((other) => other !== seen).flatMap(othersInclusions);
  return groupIdsIn(elsewhere).some((one) => one.id === id);
}

function targetOf(group: Group, filter: Filter | undefined): ScriptAssignment['target'] {
  return {
    '@odata.type': '#microsoft.graph.groupAssignmentTarget',
    groupId: group.id,
    ...(filter && {
      deviceAndAppManagementAssignmentFilterId: filter.id,
      deviceAndAppManagementAssignmentFilterType: filter.mode,
    }),
  };
}

function exclusionOf({ id }: Group): ScriptAssignment {
  return {
    target: { '@odata.type': '#microsoft.graph.exclusionGroupAssignmentTarget', groupId: id },
  };
}

/** The step on the way to `wanted` that takes devices away and gives none. */
export function narrowed({ seen, wanted }: Arrangement): ScriptAssignment[] {
  const present = seen.present ?? [];
  const kept = wanted.flatMap((one) => {
    const now = present.find((other) => scriptTargetKey(other) === scriptTargetKey(one));
    if (!now || isExclusion(one)) return [];
    return filterChange(seen.rollout, now, one) === 'lifted' ? now : one;
  });
  if (kept.length + othersInclusions(seen).length === 0) return [];
  const ours = present.filter((one) => seen.package.ledger.ours[scriptTargetKey(one)]);
  return [...kept, ...[...wanted, ...ours].filter(isExclusion)];
}
