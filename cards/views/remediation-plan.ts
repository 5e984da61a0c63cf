import type { RemediationPayload } from '../../core/remediations/payload.js';
import type {
  RemediationFacts,
  RemediationPlan,
  ReportStep,
} from '../../core/remediations/plan.js';
import type { ScriptText } from '../../core/remediations/plan-scripts.js';
import type { Recipe } from '../../core/remediations/recipes/index.js';
import { type Block, facts, note, warning } from '../card.js';
import { routine } from '../routine.js';
import { count, oneLine, shorten } from '../wording.js';
import { rolloutExposure } from './exposure.js';
import { findingBlocks } from './lint.js';
import { assignmentsBlock } from './remediation-existing.js';
import { reportStepBlocks } from './remediation-forecast.js';
import { scheduleSentence } from './remediation-schedule.js';
import type { PlanView } from './request.js';
import { ringPlanBlocks, ringTargets } from './ring-plan.js';
import { groupNames, ringSettingsLine } from './rings.js';
import { fitOneCard, scriptBlocks } from './script-text.js';

export const OLD_SCRIPT_LINGERS = 'Devices may keep running the old script for up to eight hours.';

const MOST_CAUTIONS = 6;
const MOST_LOOSENED = 4;
const WHERE_ALL = 'All are on the pages after the scripts.';

const VERBS: Record<RemediationPayload['type'], PlanView['verbs']> = {
  deploy: { ask: 'deploy', doing: 'Preparing to deploy', done: 'Deployed' },
  restore: { ask: 'restore', doing: 'Restoring', done: 'Restored' },
  undo: { ask: 'send', doing: 'Preparing to send', done: 'Sent' },
};

const ADOPTING: PlanView['verbs'] = { ask: 'adopt', doing: 'Adopting', done: 'Adopted' };

export interface RemediationRequest {
  type: RemediationPayload['type'];
  requestId: number;
  plan: RemediationPlan;
  known: RemediationFacts;
  dates: Date[];
  /** The evaluation that its schedule needs, whatever the template says. */
  leastHours: number;
  scripts: ScriptText[];
  /** The recipe that it was made from. */
  recipe: Recipe | undefined;
  difference: { from: RemediationPlan; scripts: ScriptText[] } | undefined;
  /** A sentence for each protection that it loosens, gravest first. */
  loosened: string[];
  reportStep: ReportStep | undefined;
}

export function remediationPlanView(request: RemediationRequest, groupRoom: number): PlanView {
  const { type, plan, known, difference, requestId } = request;
  const summary = [
    ...loosenedBlocks(request.loosened),
    ...(request.reportStep ? reportStepBlocks(request.reportStep, plan.name) : []),
    facts([
      ['Purpose', oneLine(plan.purpose, 500)],
      ['Can be undone', type === 'undo' ? undefined : undoability(plan)],
    ]),
  ];
  // Nobody typed a recipe's scripts: what an admin chose for them is under "Parameters".
  const isStock = plan.source === 'recipe' && !difference;
  const settings = [
    ...parameterBlocks(plan, request.recipe).map((block) =>
      routine(block, block.kind === 'note' && changedValues(request).length === 0),
    ),
    facts([...settingsOf(plan), ['Owner', oneLine(plan.owner, 120)]]),
  ];
  const cautions = [...plan.warnings, ...known.cautions];
  const reach = [
    ...(type === 'deploy' ? [] : [warning(OLD_SCRIPT_LINGERS)]),
    ...cautions.slice(0, MOST_CAUTIONS).map((line) => warning(shorten(line, 300))),
    ...(cautions.length > MOST_CAUTIONS
      ? [note(`Not shown: ${count(cautions.length - MOST_CAUTIONS, 'warning')}. ${WHERE_ALL}`)]
      : []),
    ...targetBlocks(request, groupRoom),
    facts(replacementFacts(request)),
  ];
  const withFindings = (most: number): Block[] => [
    ...reach,
    ...findingBlocks(known.findings, most, WHERE_ALL).map((block) =>
      routine(block, isStock && known.findings.length === 0),
    ),
    ...settings,
  ];
  const detail =
    [4, 1].map(withFindings).find((one) => fitOneCard([...summary, ...one])) ?? withFindings(0);
  const scripts = scriptBlocks(difference?.scripts ?? request.scripts, [...summary, ...detail], {
    requestId,
    isDiff: difference !== undefined,
    title: difference ? `Difference from version ${difference.from.number}` : 'Scripts',
  }).map((block) => routine(block, isStock && block.kind === 'code'));
  if (plan.original && type === 'deploy')
    return { verbs: ADOPTING, summary, detail: [...detail, ...scripts] };
  const exposure = rolloutExposure(
    plan.rollout,
    known,
    type === 'restore' ? 'together' : 'in turn',
  );
  return { verbs: VERBS[type], exposure, summary, detail: [...detail, ...scripts] };
}

function loosenedBlocks(loosened: string[]): Block[] {
  const shown = loosened.slice(0, MOST_LOOSENED).map((line) => oneLine(line, 250));
  const isCut = shown.join() !== loosened.join();
  return [
    ...shown.map((line) => warning(line)),
    ...(isCut ? [note(`It loosens more than is shown here. ${WHERE_ALL}`)] : []),
  ];
}

function targetBlocks(request: RemediationRequest, groupRoom: number): Block[] {
  const { type, plan, known, dates } = request;
  const onDemand = plan.onDemand
    ? [
        warning(
          'It is assigned to nobody. Once it is approved, one admin alone can run it on any device that is not excluded.',
        ),
      ]
    : [];
  if (plan.original) {
    const title =
      type === 'restore'
        ? 'Goes back at once to the assignments that it was adopted with'
        : 'Its scripts and these assignments stay as they are, so nothing changes on devices';
    return [assignmentsBlock(title, plan.original.assignments, WHERE_ALL), ...onDemand];
  }
  if (plan.onDemand) return onDemand;
  if (type === 'restore') return [restoredRings(request, groupRoom)];
  return ringPlanBlocks(plan.rollout, dates, known, groupRoom, request.leastHours);
}

export function settingsOf(plan: RemediationPlan): [label: string, value: string][] {
  const sources = {
    recipe: `The recipe ${plan.recipe}`,
    folder: "The team's scripts folder",
    attachment: 'Attached files',
    repository: `${oneLine(`${plan.repository?.folder} in ${plan.repository?.name}`, 200)}, commit ${plan.repository?.commit}`,
    intune: `"${oneLine(plan.original?.displayName ?? '', 200)}", which someone else made in Intune`,
  };
  const recurrence = plan.recurrenceIsFailure ? 'counts' : 'does not count';
  return [
    ['Source', sources[plan.source]],
    [
      'Does',
      plan.scripts.remediation
        ? `Detects and remediates; a recurrence ${recurrence} as a failure`
        : 'Detection only',
    ],
    [
      'Runs as',
      `${plan.runAs === 'user' ? 'The signed-in user' : 'SYSTEM'}, ${plan.runAs32Bit ? 32 : 64}-bit, signature check ${plan.enforceSignatureCheck ? 'on' : 'off'}`,
    ],
    ['Schedule', schedulesOf(plan)],
  ];
}

/** What was chosen stands out, one to a line. The defaults follow in small print. */
export function parameterBlocks({ values }: RemediationPlan, recipe: Recipe | undefined): Block[] {
  const defaults = new Set(recipe?.parameters.map((one) => `${one.name}=${one.default}`));
  const pairs = Object.entries(values).map(([name, value]) => `${name}=${value}`);
  const chosen = pairs.filter((pair) => !defaults.has(pair)).map((pair) => oneLine(pair, 300));
  const usual = pairs.filter((pair) => defaults.has(pair));
  return [
    ...(chosen.length > 0
      ? [{ kind: 'code' as const, label: 'Parameters', text: shorten(chosen.join('\n'), 1_500) }]
      : []),
    ...(usual.length > 0 ? [note(`Parameters at their defaults: ${usual.join(', ')}`)] : []),
  ];
}

export function undoability({ scripts, undo }: RemediationPlan): string {
  if (!scripts.remediation) return 'There is nothing to undo, as it only detects';
  return undo
    ? 'Yes, it has an undo pair'
    : 'No. A rollback stops it, and devices keep what it changed';
}

function schedulesOf({ onDemand, original, schedule }: RemediationPlan): string {
  if (onDemand) return 'On demand only';
  const own = original?.assignments.flatMap((one) => one.schedule ?? []);
  return oneLine([...new Set((own ?? [schedule]).map(scheduleSentence))].join('; '), 200);
}

function restoredRings({ plan, known }: RemediationRequest, groupRoom: number): Block {
  const room = Math.floor(groupRoom / plan.rollout.rings.length);
  const lines = plan.rollout.rings.map((ring) =>
    [ringTargets(ring, known, room), ringSettingsLine(ring, Math.floor(room / 2))]
      .filter(Boolean)
      .join(' · '),
  );
  return { kind: 'item', title: 'Goes back at once to every ring that it had', lines };
}

/** As the earlier version had them. */
function changedValues({ plan, difference }: RemediationRequest): string[] {
  return Object.entries(difference?.from.values ?? {})
    .filter(([name, value]) => plan.values[name] !== value)
    .map(([name, value]) => `${name}=${value}`);
}

function replacementFacts(request: RemediationRequest): [string, string | undefined][] {
  const { type, plan, known, difference } = request;
  const { replaces } = plan;
  const isChange = type === 'deploy' && replaces !== undefined;
  const now = new Map(settingsOf(plan));
  const changed = (difference ? settingsOf(difference.from) : [])
    .filter(([label, value]) => now.get(label) !== value)
    .map(([, value]) => value);
  const listed = plan.original?.assignments.map(({ who }) => who) ?? [];
  const planned = plan.excluded.map(({ name }) => name).filter((name) => !listed.includes(name));
  const excluded = new Set([...planned, ...known.standing]);
  const dropped = oneLine(known.dropped.join(', '), 300);
  const handover = plan.onDemand
    ? 'is retired at once'
    : "loses each ring's groups as that ring opens, gets them back on a halt, and is retired on completion";
  return [
    ['Excluded', oneLine([...excluded].join(', '), 400)],
    ['No longer excluded', groupNames(plan.readmitted, 300)],
    [
      `Version ${difference?.from.number} had`,
      oneLine([...changed, ...changedValues(request)].join(' · '), 400),
    ],
    ['Replaces', isChange ? `Version ${replaces}, which ${handover}` : undefined],
    [
      `Only version ${replaces} has`,
      dropped &&
        `${dropped}. ${plan.onDemand ? 'Devices there stop running it' : 'Devices there that are in none of these rings keep it until completion, and then run neither'}`,
    ],
  ];
}
