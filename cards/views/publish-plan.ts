import type { InstallPlan } from '../../core/apps/install-plan.js';
import type { PublishFacts, PublishPlan } from '../../core/apps/publishing/publish-plan.js';
import { type Block, facts, warning } from '../card.js';
import { routineByLabel } from '../routine.js';
import { listed, oneLine } from '../wording.js';
import { dependencyBlocks, dependencySummary } from './dependencies.js';
import { directExposure, rolloutExposure } from './exposure.js';
import { installExtras } from './install-extras.js';
import { describeOrigin } from './origin.js';
import type { PlanView } from './request.js';
import { groupWithSize, ringPlanBlocks } from './ring-plan.js';
import { routineOfInstall } from './routine-install.js';

const FEWEST_OF_A_NAME = 30;

export function describeInstaller(install: InstallPlan): string {
  const type = install.nestedType ? `${install.nestedType} in a zip` : install.installerType;
  return `${type}, ${install.architecture}, ${install.locale}`;
}

export function describeContext({ scope }: InstallPlan): string {
  return scope === 'user' ? 'The signed-in user (user context)' : 'SYSTEM (system context)';
}

const IF_RUNNING = {
  wait: 'Waits until it is closed. The device is pending meanwhile',
  close: 'Ends it without notice, so unsaved work is lost',
  ignore: 'Goes on. Files in use may need a restart',
};

export function describeIfRunning(choice: InstallPlan['ifRunning']): string | undefined {
  return choice && IF_RUNNING[choice];
}

/** Provisioning a package updates every user's copy. */
export function describeOtherCopies({ scope, identity }: InstallPlan): string | undefined {
  if (identity.packageFamily) return undefined;
  return scope === 'machine'
    ? "Users' own copies stay as they are, and do not count"
    : 'A copy for the whole machine stays as it is, and does not count';
}

/** Graph's name for a release, as people know it. */
export function describeRelease(release: string): string {
  const [, product = '10', name] = /^(?:Windows(\d+)_)?(.*)$/.exec(release) ?? [];
  return `Windows ${product} ${name === '2H20' ? '20H2' : name}`;
}

export function installBlocks(install: InstallPlan, routineLabels: string[]): Block[] {
  return [...routineByLabel(commandBlocks(install), routineLabels), ...installExtras(install)];
}

/** Commands and hashes are never shortened: the approver must be able to read all that will run. */
function commandBlocks(install: InstallPlan): Block[] {
  const starters = [
    ...(install.installCommand === install.installerCommand ? [] : [install.installCommand]),
    ...(install.uninstaller ? [install.uninstallCommand] : []),
  ];
  return [
    facts([
      ['Package', `${install.id} by ${oneLine(install.publisher, 200)}`],
      ['Version', install.version],
      ['Installer', describeInstaller(install)],
      [
        'Offered to',
        `${listed(install.allowedArchitectures)} devices with ${describeRelease(install.minimumWindowsRelease)} or later`,
      ],
      ['Source', describeOrigin(install)],
      ['Download', new URL(install.url).host],
      ['Runs as', describeContext(install)],
      ['Detection', install.detection],
      ['If it is open', install.hasReceipt && describeIfRunning(install.ifRunning)],
      [
        'Earlier versions',
        install.removesPrevious &&
          'Uninstalled first, as the manifest asks, which can remove their settings',
      ],
      ['Other copies', describeOtherCopies(install)],
    ]),
    { kind: 'code', label: 'SHA-256', text: install.sha256 },
    { kind: 'code', label: 'Install command', text: install.installerCommand },
    {
      kind: 'code',
      label: 'Uninstall command',
      text: install.uninstaller ?? install.uninstallCommand,
    },
    ...(starters.length > 0
      ? [{ kind: 'code' as const, label: 'Run through', text: starters.join('\n') }]
      : []),
  ];
}

export function publishPlanView(
  plan: PublishPlan,
  planFacts: PublishFacts,
  dates: Date[],
  groupRoom: number,
): PlanView {
  const { deploymentGroup, neededBy } = plan;
  const existing = deploymentGroup?.existing;
  const room = Math.max(FEWEST_OF_A_NAME, Math.floor(groupRoom / (plan.assignments.length || 1)));
  const made = existing
    ? groupWithSize(existing, planFacts, room)
    : `${deploymentGroup?.name} (a new, empty group)`;
  const groups = (intent: string): string =>
    listed([
      ...plan.assignments
        .filter((assignment) => assignment.intent === intent)
        .map(({ group }) => groupWithSize(group, planFacts, room)),
      ...(deploymentGroup?.intent === intent ? [made] : []),
    ]);
  const required = [...plan.assignments, { intent: deploymentGroup?.intent, group: existing }]
    .filter(({ intent }) => intent === 'required')
    .flatMap(({ group }) => group ?? []);
  return {
    verbs: { ask: 'publish', doing: 'Publishing', done: 'Published' },
    exposure: plan.rollout
      ? rolloutExposure(plan.rollout, planFacts)
      : directExposure(required, planFacts),
    summary: [
      facts([
        ['Required for', groups('required')],
        ['Available to', groups('available')],
        [
          'Groups',
          plan.assignments.length === 0 && !plan.rollout && !deploymentGroup
            ? 'None: the app is created unassigned'
            : undefined,
        ],
        [
          'Needed by',
          neededBy && `${oneLine(neededBy.title, 120)} (request ${neededBy.requestId})`,
        ],
      ]),
      ...dependencySummary(plan.dependencies),
    ],
    detail: [
      ...(existing
        ? [
            warning(
              `A group named "${existing.name}" already exists (${existing.id}). It is assigned with its members, and none is created.`,
            ),
          ]
        : []),
      ...[...planFacts.cautions, ...plan.install.warnings].map(warning),
      ...(plan.rollout ? ringPlanBlocks(plan.rollout, dates, planFacts, groupRoom) : []),
      ...installBlocks(plan.install, routineOfInstall(plan.install, plan.options, false)),
      ...dependencyBlocks(plan.dependencies),
    ],
  };
}
