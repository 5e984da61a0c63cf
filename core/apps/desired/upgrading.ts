// Whether the current Install app may be let onto devices that have an earlier version.

import { digestOf } from '../../base/digest.js';
import type { Core } from '../../changes/core.js';
import { delivers } from '../../intune/assignments.js';
import { everyoneAmong, GroupKinds } from '../../intune/group-kinds.js';
import { survivingGroups } from '../../intune/surviving-groups.js';
import { type Comparison, missingExclusions } from './assignment-steps.js';
import { ledgerOf } from './record.js';

/** Why not yet: something about it waits for a person. */
export function doubtAbout(comparison: Comparison): string | undefined {
  const { current } = comparison.desired;
  const { edited } = ledgerOf(comparison.record, current.id);
  if (Object.keys(edited).some((field) => field !== 'absence')) return 'someone has edited it';
  const isUnguarded = missingExclusions(comparison, current).length > 0;
  return isUnguarded ? 'one of its exclusions is missing' : undefined;
}

/** Why not at all: Intune would ignore its exclusions. Members are read only when the groups change. */
export async function mixtureIn(
  { graph, directory }: Core,
  { desired: { current, excluded }, record }: Comparison,
): Promise<string | undefined> {
  const required = current.assignments.filter((one) => delivers(one) && one.intent === 'required');
  if (excluded.length === 0 || required.length === 0) return undefined;
  const ids = [...excluded, ...required.flatMap(({ target }) => target.groupId ?? [])];
  const everyone = everyoneAmong(required);
  const ledger = ledgerOf(record, current.id);
  const among = digestOf([ids, everyone]);
  if (ledger.mixture?.among !== among) {
    const living = await survivingGroups(directory, ids);
    ledger.mixture = { among, found: await new GroupKinds(graph).mixture(living, everyone) };
  }
  const { found } = ledger.mixture;
  return found && `${found}, and Intune excludes only like from like`;
}
