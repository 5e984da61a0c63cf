import { DAY, later } from '../../base/clock.js';
import { digestOf } from '../../base/digest.js';
import { Problem } from '../../base/problem.js';
import { type Draft, Unplannable } from '../../changes/approvals/change.js';
import type { Core } from '../../changes/core.js';
import { isExclusion } from '../../intune/assignments.js';
import type { Group } from '../../intune/directory.js';
import { EVERYONE, everyoneAmong } from '../../intune/group-kinds.js';
import { packageMatches } from '../../intune/health-scripts.js';
import { sizesOf, withCurrentGroups } from '../../rollouts/plan.js';
import { templateUses } from '../../rollouts/templates/templates.js';
import { rolloutsOf, runningIn, verifyAsPlanned, verifyNoneUnfinished } from '../deployment.js';
import { standingExclusions } from '../exclusions.js';
import { notCarriedOver, planToInherit } from '../existing/next-version.js';
import { groupIdsIn, groupsIn, hasGroup, surviving, targetNames, without } from '../groups.js';
import { listOwnPackages, planOf } from '../packages.js';
import { deployClaim, payloadOf, verifiedName } from '../payload.js';
import { type RemediationFacts, type RemediationPlan, remediationPlanSchema } from '../plan.js';
import { pruningCautions } from '../prune.js';
import { onlyReports } from '../recipes/protections.js';
import { othersAssignments, othersInclusions, type Seen, survey } from '../rings/survey.js';
import { fitToSchedule, lastRunAt } from '../rings/timing.js';
import { parseSchedule, type Schedule, scheduleWords } from '../schedule.js';
import { definitionOf } from '../upload.js';
import { findingsOn, verifyNoErrors } from './lint-plan.js';
import { onDemandRings, staysOnDemand } from './on-demand.js';
import { reportStepFor, reportToApply, withValues } from './report-first.js';
import { readSource, type ScriptPlaces, type SourceAsk } from './source.js';
import { chooseRings, resolveGroups, type TargetAsk, withoutExcluded } from './targets.js';
import { verifyExclusionsWork } from './verify-exclusions.js';

const FURTHEST_RUN = 300 * DAY;

export interface DeployAsk extends SourceAsk, TargetAsk {
  name: string | undefined;
  owner: string;
  schedule: string | undefined;
  exclude: string[];
  readmit: string[];
  onDemand?: boolean | undefined;
  /** The version whose report this is the real run of. */
  applyReport?: string | undefined;
  skipReport?: boolean | undefined;
}

export async function draftDeploy(core: Core & ScriptPlaces, typed: DeployAsk): Promise<Draft> {
  const { store, directory, clock } = core;
  const { applyReport } = typed;
  const applied =
    applyReport === undefined
      ? undefined
      : await reportToApply(store.db, typed.name ?? typed.source, applyReport);
  const ask = applied ? askForRealRun(typed, applied) : typed;
  const onDemand =
    ask.onDemand ?? (await staysOnDemand(store.db, ask.name ?? ask.source, ask, applied));
  const kept = await planToInherit(store.db, ask.name ?? ask.source);
  const source = await readSource(core, ask, kept);
  const usual = kept && !onDemand ? scheduleWords(kept.schedule) : source.defaultSchedule;
  const schedule =
    applied && !ask.schedule && !lastRunAt(applied.schedule)
      ? applied.schedule
      : verifiedSchedule(ask.schedule ?? (applied ? 'once' : usual), clock.now());
  const typedName = verifiedName(ask.name ?? source.name);
  const packages = await listOwnPackages(store.db, typedName);
  const name = packages[0]?.name ?? typedName;
  const rollouts = await rolloutsOf(store.db, name);
  verifyNoneUnfinished(rollouts);
  const running = runningIn(rollouts);

  // Leaving an option out must not send a script to a group that was being spared.
  const inherited = [rollouts[0], running].flatMap((one) => (one ? payloadOf(one).excluded : []));
  const standing = await standingExclusions(store.db, name);
  const all = await survey(store.db, core.graph, name);
  const earlier = await surviving(directory, [...inherited, ...othersExclusions(all)]);
  const readmitted = await resolveGroups(directory, ask.readmit, [...earlier, ...standing]);
  verifyReadmissible(name, readmitted, [...earlier, ...standing]);
  const excluded = await surviving(directory, [
    ...(await resolveGroups(directory, ask.exclude)),
    ...without(earlier, readmitted),
  ]);
  const isAimed = ask.groups.length > 0 || ask.template !== undefined || ask.filter !== undefined;
  const sameRings = isAimed || applied?.onDemand ? undefined : (applied?.rollout ?? ask.sameRings);
  const hasTemplate = ask.groups.length === 0 && !onDemand && !sameRings;
  const uses = hasTemplate ? await templateUses(store.db, ask.template || undefined) : undefined;
  const asked = onDemand ? onDemandRings(ask) : (sameRings ?? (await chooseRings(core, ask)));
  const spared = [...excluded, ...without(standing, readmitted)];
  const settings = onDemand ? asked : withoutExcluded(asked, spared);
  const wanted: RemediationPlan = {
    ...source.content,
    // An undo pair goes to groups, and this has none.
    ...(onDemand && { onDemand: true, undo: undefined }),
    name,
    number: Math.max(0, ...packages.map(({ number }) => number)) + 1,
    owner: ask.owner.slice(0, 120),
    schedule,
    rollout: fitToSchedule(settings, schedule),
    excluded,
    readmitted,
    replaces: running && payloadOf(running).number,
    after: rollouts[0]?.id,
  };
  const report = await reportStepFor(core, wanted, ask.skipReport ?? false);
  const instead =
    report?.kind === 'first' && !onlyReports(wanted)
      ? await readSource(core, { ...ask, pairs: withValues(wanted, ['report-only=true']) })
      : undefined;
  const plan = { ...wanted, ...instead?.content, ...(report && { report }) };
  const skipped = asked.rings
    .filter((ring) => !settings.rings.some((kept) => kept.name === ring.name))
    .map((ring) => `The ring ${ring.name} is left out, because its groups are excluded.`);
  return { ...(await toDraft(core, plan, all, skipped)), uses };
}

function askForRealRun(ask: DeployAsk, report: RemediationPlan): DeployAsk {
  const modes = ['report-only', 'dry-run'].filter((name) => name in report.values);
  const real = modes.map((name) => `${name}=false`);
  return {
    ...ask,
    source: report.recipe ?? '',
    name: report.name,
    purpose: ask.purpose ?? report.purpose,
    pairs: withValues(report, ask.pairs, real),
  };
}

/** The bytes stay as they were asked for. Only what Entra and Intune say is read again. */
export async function redraftDeploy(core: Core, stored: unknown): Promise<Draft> {
  const { db } = core.store;
  const plan = remediationPlanSchema.parse(stored);
  await verifyAsPlanned(db, plan).catch(Unplannable.instead);
  const all = await survey(db, core.graph, plan.name);
  const since = othersExclusions(all).filter((group) => !hasGroup(plan.readmitted, group));
  const excluded = await surviving(core.directory, [...plan.excluded, ...since]);
  return toDraft(core, { ...plan, excluded }, all, []).catch(Unplannable.instead);
}

async function toDraft(
  core: Core,
  asked: RemediationPlan,
  all: Seen[],
  cautions: string[],
): Promise<Draft> {
  const { store, directory } = core;
  const plan = asked.onDemand
    ? asked
    : { ...asked, rollout: await withCurrentGroups(directory, asked.rollout) };
  const { name, number } = plan;
  const findings = await findingsOn(plan);
  verifyNoErrors(name, findings);
  const old = all.find((seen) => seen.rollout && seen.package.role === 'version');
  if (old) await verifyDiffers(core, plan, old);
  const standing = without(await standingExclusions(store.db, name), plan.readmitted);
  const included = groupsIn(plan.rollout.rings);
  const others = await targetNames(directory, all.flatMap(othersInclusions));
  const latest = (await listOwnPackages(store.db, name)).find(({ role }) => role === 'version');
  const adopted = old?.rollout && payloadOf(old.rollout).adopted;
  const everyone = everyoneAmong((adopted ?? []).map(({ assignment }) => assignment));
  const facts: RemediationFacts = {
    cautions: [
      ...cautions,
      ...(old ? notCarriedOver(await planOf(store.db, old.package.requestId), plan) : []),
      ...(plan.onDemand ? [] : await verifyExclusionsWork(core, plan, standing, all)),
      ...others.map(
        (who) =>
          `Someone else assigned an earlier version to ${who}. That stays, for those outside these rings.`,
      ),
      ...(await pruningCautions(core)),
    ],
    ...(await sizesOf(directory, included)),
    findings,
    standing: standing.map((group) => group.name),
    dropped: [
      ...everyone.map((kind) => EVERYONE[kind]),
      ...without(groupsIn(old?.rollout?.settings.rings ?? []), [...included, ...standing]).map(
        (group) => group.name,
      ),
    ],
    comparedWith: (old?.package ?? latest)?.requestId,
  };
  const title = `${name} version ${number}`;
  return {
    kind: 'remediation',
    subject: name,
    title,
    claim: deployClaim(name),
    plan,
    facts,
  };
}

/** Another admin's exclusion moves along, or the next version would reach the group they spared. */
function othersExclusions(all: Seen[]): { id: string }[] {
  const delivered = all.filter(({ rollout }) => rollout).flatMap(othersAssignments);
  return groupIdsIn(delivered.filter(isExclusion));
}

async function verifyDiffers(core: Core, plan: RemediationPlan, old: Seen): Promise<void> {
  const { requestId, intuneId, number } = old.package;
  const effect = (one: RemediationPlan): string =>
    digestOf({
      ...one,
      number: 0,
      owner: '',
      replaces: 0,
      after: 0,
      readmitted: [],
      report: 0,
      repository: one.repository?.folder,
    });
  if (plan.readmitted.length > 0) return;
  if (effect(plan) !== effect(await planOf(core.store.db, requestId))) return;
  // Deploying it again is the way to repair one that was changed in Intune.
  const assigned = groupIdsIn(old.present ?? []);
  if (!groupsIn(plan.rollout.rings).every(({ id }) => assigned.some((one) => one.id === id)))
    return;
  if (!(await packageMatches(core.graph, intuneId, definitionOf(plan, 'version')))) return;
  throw new Problem(
    'no-change',
    `Version ${number} of ${plan.name} already runs these scripts, with these settings and groups.`,
    `Nothing was requested. Type "remediation show ${plan.name}" to see it.`,
  );
}

function verifyReadmissible(name: string, readmitted: Group[], excluded: Group[]): void {
  const [stranger] = without(readmitted, excluded);
  if (!stranger) return;
  throw new Problem(
    'not-excluded',
    `"${stranger.name}" is not excluded from ${name}.`,
    'Leave out --readmit.',
  );
}

function verifiedSchedule(typed: string, now: Date): Schedule {
  const schedule = parseSchedule(typed);
  const runAt = lastRunAt(schedule);
  if (!runAt || (runAt > now && runAt < later(now, FURTHEST_RUN))) return schedule;
  throw new Problem(
    'bad-schedule',
    runAt > now
      ? `"${typed}" is more than 300 days away.`
      : `"${typed}" has passed, so devices would run it as soon as they got it.`,
    'Give another date, or "once" to run it on receipt.',
  );
}
