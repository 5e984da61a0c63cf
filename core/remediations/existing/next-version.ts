// What the next version takes from an adopted one, whose settings nobody typed and so nobody would retype.
import type { Db } from '../../store/schema.js';
import { rolloutsOf, runningIn } from '../deployment.js';
import { listOwnPackages, planOf } from '../packages.js';
import { payloadOf } from '../payload.js';
import type { RemediationPlan } from '../plan.js';
import { scheduleWords } from '../schedule.js';
import { inclusionsIn } from './assignments.js';

/** For a remediation that began by adoption: the version that runs, or else the last one. */
export async function planToInherit(db: Db, name: string): Promise<RemediationPlan | undefined> {
  const versions = (await listOwnPackages(db, name)).filter(({ role }) => role === 'version');
  const [newest] = versions;
  const first = versions.at(-1);
  if (!newest || !first || !(await planOf(db, first.requestId)).original) return undefined;
  const running = runningIn(await rolloutsOf(db, name));
  return planOf(db, running ? payloadOf(running).packageId : newest.requestId);
}

/** What rings do not carry over from the assignments that were adopted. */
export function notCarriedOver(old: RemediationPlan, next: RemediationPlan): string[] {
  if (next.onDemand) return [];
  const included = inclusionsIn(old.original?.assignments ?? []);
  const unfiltered = next.rollout.rings.some(({ filter }) => !filter) ? included : [];
  const schedules = new Set(included.flatMap(({ schedule }) => schedule ?? []).map(scheduleWords));
  return [
    ...unfiltered.flatMap(({ who, filter }) =>
      filter
        ? `Version ${old.number} reaches ${who} through the ${filter.mode} filter "${filter.name}". These rings lack it, so devices that it kept out can get this version.`
        : [],
    ),
    ...(schedules.size > 1
      ? [
          `Version ${old.number} has several schedules (${[...schedules].join('; ')}), and this one has a single one.`,
        ]
      : []),
  ];
}
