import type { RevertInstall } from '../../core/apps/install/plan-revert.js';
import type { RevertFacts, RevertPlan } from '../../core/apps/undo/revert-plan.js';
import { type Block, facts, text, warning } from '../card.js';
import { routineByLabel } from '../routine.js';
import { andMore, listed, shorten } from '../wording.js';
import { rolloutExposure } from './exposure.js';
import { toolkitSteps } from './install-extras.js';
import { extraFileBlocks } from './origin.js';
import { describeContext, describeIfRunning } from './publish-plan.js';
import type { PlanView } from './request.js';
import { keptOutBlocks, ringPlanBlocks } from './ring-plan.js';

const GROUPS_NAMED = 5;

type Covered = NonNullable<RevertInstall['earlier']>[number];

export function revertPlanView(
  plan: RevertPlan,
  known: RevertFacts,
  dates: Date[],
  groupRoom: number,
): PlanView {
  const { bad, good, revert, rollout, allRings, stops = [] } = plan;
  const { ifRunning, uninstallArgs, earlier = [] } = revert;
  const covered: Covered[] = [{ ...bad, ifRunning, uninstallArgs }, ...earlier].reverse();
  const versions = covered.map(({ version }) => version).join(' or ');
  return {
    verbs: { ask: 'revert', doing: 'Preparing to revert', done: 'Published the revert of' },
    exposure: rolloutExposure(rollout, known, allRings ? 'together' : 'in turn'),
    summary: [
      ...warnings([
        allRings &&
          'All rings open at once, without waiting for the health gate. It still watches them, and pauses on failures.',
        ...historyWarnings(plan),
      ]),
      text(
        `On devices that have ${versions}, uninstalls it and installs ${good.version}. New installs get ${good.version} from the approval on, with the assignments of every later version, whoever made them.`,
      ),
      ...(stops.length > 0
        ? [text(`Stops ${listed(stops.map(({ id, title }) => `rollout ${id} (${title})`))}.`)]
        : []),
    ],
    detail: [
      ...warnings([
        `Uninstalling can remove the app's settings, and a device has no ${bad.name} if ${good.version} then fails to install.`,
        good.adopted &&
          `${good.version} was adopted, so there is no archive of it. This installs the catalogue's ${good.version} from ${new URL(good.url).host}, with the command below and not the adopted app's own.`,
        ...removalWarnings(plan, covered),
        ...groupWarnings(plan),
      ]),
      ...ringPlanBlocks(rollout, allRings ? 'together' : dates, known, groupRoom),
      ...keptOutBlocks(known.keptOut, groupRoom),
      ...routineByLabel(
        [
          facts([
            ['Applies to', revert.requirement],
            ['Runs as', describeContext(good)],
            ['Detection', revert.detection],
            ['If it is open', byVersion(covered, (one) => describeIfRunning(one.ifRunning))],
            ['Uninstall arguments', byVersion(covered, (one) => one.uninstallArgs)],
          ]),
          { kind: 'code', label: `SHA-256 of ${good.version}`, text: good.sha256 },
          { kind: 'code', label: 'Install command', text: revert.installCommand },
          { kind: 'code', label: 'After the uninstall, it runs', text: good.installerCommand },
        ],
        routineOfRevert(plan),
      ),
      ...extraFileBlocks(good),
      ...toolkitSteps(good),
    ],
  };
}

/** The "Install command" only starts our script. What that runs stays in sight. */
function routineOfRevert({ bad, good, revert }: RevertPlan): string[] {
  // The plan does not say how the earlier versions are detected.
  const hasOwnRule = good.customDetection || bad.customDetection || revert.earlier?.length;
  return [
    'Install command',
    ...(good.scope === 'machine' ? ['Runs as'] : []),
    ...(hasOwnRule ? [] : ['Detection']),
    ...(good.origin || good.adopted ? [] : [`SHA-256 of ${good.version}`]),
  ];
}

type Line = string | false | undefined;

function warnings(lines: Line[]): Block[] {
  return lines.flatMap((line) => (line ? warning(line) : []));
}

function historyWarnings({ good, goodWas, sentSince = [] }: RevertPlan): Line[] {
  return [
    sentSince.length > 0 &&
      `${listed(sentSince)} went out after this revert was first asked for, and would be taken off too. If that is the fix, reject this.`,
    goodWas && `${good.version} was itself ${goodWas} before, so it may be no better.`,
  ];
}

function removalWarnings({ bad, good }: RevertPlan, covered: Covered[]): Line[] {
  const isUnreached = (one: Covered['allowedArchitectures'][number]): boolean =>
    !good.allowedArchitectures.includes(one);
  const versionsWhere = (isSo: (one: Covered) => boolean | undefined): string[] =>
    covered.filter(isSo).map(({ version }) => version);
  const unreached = covered.flatMap((one) => one.allowedArchitectures.filter(isUnreached));
  const kept = versionsWhere((one) => one.allowedArchitectures.some(isUnreached));
  const guessed = versionsWhere((one) => one.guesses?.includes('uninstall') && !one.uninstallArgs);
  return [
    kept.length > 0 &&
      `${good.version} is not offered to ${listed([...new Set(unreached)])} devices, so those keep ${kept.join(' or ')}.`,
    guessed.length > 0 &&
      `The switch that silences the uninstaller of ${listed(guessed)} is a guess. "configure ${bad.id} --uninstall-args" replaces it.`,
  ];
}

function groupWarnings({ deletedGroups = [], liftedExclusions = [] }: RevertPlan): Line[] {
  const named = (names: string[]): string =>
    names
      .slice(0, GROUPS_NAMED)
      .map((name) => `"${shorten(name, 60)}"`)
      .join(', ') + andMore(names.length - GROUPS_NAMED);
  return [
    deletedGroups.length > 0 &&
      `Deleted groups are left out: ${named(deletedGroups)}. A device that was in one is reverted only if a ring below holds it.`,
    liftedExclusions.length > 0 &&
      `The rings no longer exclude ${named(liftedExclusions)}, where devices can have a version that is taken off.`,
  ];
}

/** Names the versions only where they differ. */
function byVersion(
  covered: Covered[],
  describe: (one: Covered) => string | undefined,
): string | undefined {
  const versions = new Map<string | undefined, string[]>();
  for (const one of covered)
    versions.set(describe(one), [...(versions.get(describe(one)) ?? []), one.version]);
  if (versions.size === 1) return [...versions.keys()][0];
  return [...versions]
    .flatMap(([words, all]) => (words ? `${listed(all)}: ${words}` : []))
    .join('; ');
}
