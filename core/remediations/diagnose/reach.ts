// Whether a package's assignments, as Intune has them now, reach one device.

import type { Core } from '../../changes/core.js';
import { listAssignmentFilters } from '../../intune/assignment-filters.js';
import { isExclusion } from '../../intune/assignments.js';
import type { DeviceRecord } from '../../intune/device-lookup.js';
import { parseFilterRule } from '../../intune/filter-rule.js';
import { groupMembers } from '../../intune/group-members.js';
import { type ScriptAssignment, scriptAssignments } from '../../intune/script-assignments.js';
import { handleOf, type Remediation, type Version } from '../deployed.js';
import { chooseVersion } from '../report/report.js';
import { type Check, checksOn } from './check.js';

type Side = 'device' | 'user';

interface Match {
  assignment: ScriptAssignment;
  group: string;
  side: Side;
}

export interface Reach {
  version: Version;
  /** Groups, exclusions and filter. */
  checks: Check[];
  /** The one that delivers it, or that may where its filter cannot be decided. */
  assignment: ScriptAssignment | undefined;
}

/** During a version change two packages are assigned, and this picks the device's own. */
export async function reachOf(
  core: Core,
  remediation: Remediation,
  device: DeviceRecord,
): Promise<Reach> {
  const usual = chooseVersion(remediation, undefined);
  const reach = await reachOfVersion(core, usual, device);
  if (reach.assignment) return reach;
  for (const version of [...remediation.versions, ...remediation.undos]) {
    if (version === usual || !version.isAssigned) continue;
    const other = await reachOfVersion(core, version, device);
    if (other.assignment) return other;
  }
  return reach;
}

/** Approved for no group, and neither rolled back nor replaced since. */
export function isOnDemand({ plan, isAssigned }: Version): boolean {
  return isAssigned && plan.onDemand === true;
}

export async function sideIn(
  { graph }: Core,
  group: { id: string; name: string },
  { azureADDeviceId = '', userId = '' }: DeviceRecord,
): Promise<Side | undefined> {
  const { devices, users } = await groupMembers(graph, group);
  if (devices.has(azureADDeviceId)) return 'device';
  return users.has(userId) ? 'user' : undefined;
}

async function reachOfVersion(core: Core, version: Version, device: DeviceRecord): Promise<Reach> {
  const assignments = await scriptAssignments(core.graph, version.intuneId);
  const matches: Match[] = [];
  for (const assignment of assignments) matches.push(...(await match(core, assignment, device)));
  const included = matches.filter(({ assignment }) => !isExclusion(assignment));
  const excluded = matches.filter(({ assignment }) => isExclusion(assignment));
  // A user group cannot cancel a device group, nor the reverse.
  const standing = included.filter(({ side }) => !excluded.some((one) => one.side === side));

  const filtered: { assignment: ScriptAssignment; check: Check }[] = [];
  for (const { assignment } of standing) {
    filtered.push({ assignment, check: await filterCheck(core, assignment, device) });
  }
  const best =
    filtered.find(({ check }) => check.state === 'pass') ??
    filtered.find(({ check }) => check.state === 'unknown');
  const isAssigned = assignments.some((one) => !isExclusion(one));
  const checks = [
    groupCheck(version, isAssigned, { included, excluded }),
    exclusionCheck(excluded, standing),
  ];
  const filter = (best ?? filtered[0])?.check;
  return { version, checks: filter ? [...checks, filter] : checks, assignment: best?.assignment };
}

async function match(
  core: Core,
  assignment: ScriptAssignment,
  device: DeviceRecord,
): Promise<Match[]> {
  const { groupId, '@odata.type': type } = assignment.target;
  if (type.includes('allDevices')) return [{ assignment, group: 'All devices', side: 'device' }];
  if (!groupId) return device.userId ? [{ assignment, group: 'All users', side: 'user' }] : [];
  const group = await core.directory.group(groupId);
  const side = group && (await sideIn(core, group, device));
  return group && side ? [{ assignment, group: group.name, side }] : [];
}

function named(matches: Match[]): string {
  return matches
    .map(({ group, side }) => (side === 'user' ? `${group} (through its primary user)` : group))
    .join(', ');
}

function groupCheck(
  version: Version,
  isAssigned: boolean,
  { included, excluded }: { included: Match[]; excluded: Match[] },
): Check {
  const { pass, fail } = checksOn('Groups');
  if (included.length > 0) return pass(`In ${named(included)}.`);
  if (!isAssigned && isOnDemand(version))
    return pass('It is assigned to nobody, and runs on demand.');
  // The exclusion is then the thing to act on.
  const next =
    excluded.length > 0
      ? undefined
      : `Type "remediation show ${handleOf(version)}" to see where it stands.`;
  return isAssigned
    ? fail(
        'In none of the assigned groups.',
        next && 'Add it to an assigned group, or deploy to one of its groups.',
      )
    : fail('The package is assigned to nobody, or has been deleted.', next);
}

function exclusionCheck(excluded: Match[], standing: Match[]): Check {
  const { pass, fail } = checksOn('Exclusions');
  if (excluded.length === 0) return pass('In no excluded group.');
  if (standing.length > 0) {
    return pass(
      `${named(excluded)} is excluded, but Intune does not apply that across user and device groups.`,
    );
  }
  return fail(
    `Excluded by ${named(excluded)}.`,
    'Take it out of that group, if the exclusion is not meant for it.',
  );
}

async function filterCheck(
  { graph }: Core,
  { target }: ScriptAssignment,
  device: DeviceRecord,
): Promise<Check> {
  const { pass, fail, unknown } = checksOn('Filter');
  const id = target.deviceAndAppManagementAssignmentFilterId?.toLowerCase();
  const mode = target.deviceAndAppManagementAssignmentFilterType;
  if (!id || (mode !== 'include' && mode !== 'exclude')) return pass('None.');
  const filter = (await listAssignmentFilters(graph)).find((one) => one.id.toLowerCase() === id);
  const name = `the ${mode} filter "${filter?.displayName ?? id}"`;
  const isMatch = parseFilterRule(filter?.rule ?? '')?.test(device);
  if (isMatch === undefined) {
    return unknown(
      `Ringwarden cannot evaluate ${name}.`,
      `Open the device's "Filter evaluation" in Intune.`,
    );
  }
  const finding = `It ${isMatch ? 'matches' : 'does not match'} ${name}.`;
  if (isMatch === (mode === 'include')) return pass(finding);
  return fail(finding, 'Deploy without that filter, if the device should have it.');
}
