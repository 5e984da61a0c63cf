import type { PortalEdit } from '../../core/apps/desired/inheritance.js';
import type { UpdateFacts, UpdatePlan } from '../../core/apps/updates/update-plan.js';
import { type Block, facts, text, warning } from '../card.js';
import { amount, count, oneLine, shorten } from '../wording.js';
import { behindCount, behindText } from './behind.js';
import { dependencyBlocks, dependencySummary } from './dependencies.js';
import { enrollmentPageBlocks } from './enrollment-pages.js';
import { rolloutExposure } from './exposure.js';
import { installExtras } from './install-extras.js';
import {
  installLines,
  type PlanBrief,
  sourceOf,
  warningsIn,
  withoutWarnings,
} from './plan-brief.js';
import { installBlocks } from './publish-plan.js';
import type { PlanView } from './request.js';
import { keptOutBlocks, ringPlanBlocks } from './ring-plan.js';
import { groupNames } from './rings.js';
import { routineOfInstall } from './routine-install.js';

const MOST_EDITS_SHOWN = 3;

export function updatePlanView(
  plan: UpdatePlan,
  known: UpdateFacts,
  dates: Date[],
  groupRoom: number,
): PlanView {
  const { from, install, dependencies, rollout, dropsEdits = [], isPatch } = plan;
  const changes = known.differences.map(({ what, before, after }) =>
    what === 'Switches'
      ? `Switches were: ${oneLine(before, 300)}`
      : `${what}: ${oneLine(before, 100)} → ${oneLine(after, 100)}`,
  );
  changes.push(
    ...dropsEdits.map(
      ({ what, where }) => `${what}: edited on ${oneLine(where, 100)}, and not kept`,
    ),
  );
  const { keptOut = [], details = [] } = known;
  const isChanged = runsDifferently(known) || dropsEdits.length > 0;
  return {
    verbs: { ask: 'update to', doing: 'Preparing the update to', done: 'Published' },
    exposure: rolloutExposure(rollout, known),
    brief: updateBrief(plan, known, changes, [
      ...ringPlanBlocks(rollout, dates, known, groupRoom),
      ...keptOutBlocks(keptOut, groupRoom),
    ]),
    summary: [
      facts([
        ['Update', `${from.version} → ${install.version}`],
        ['Behind', behindText(known.behind)],
        [
          'Differences',
          changes.join('\n') || 'None but the version, its hash and its product code',
        ],
      ]),
      ...dependencySummary(dependencies),
    ],
    detail: [
      ...[...known.cautions, ...install.warnings].map(warning),
      ...droppedBlocks(dropsEdits, install),
      ...ringPlanBlocks(rollout, dates, known, groupRoom),
      ...keptOutBlocks(keptOut, groupRoom),
      ...leftOutBlocks(known.leftOut),
      text(
        isPatch
          ? 'The rings reach only devices that already have the app. It is only patched, so it is offered to nobody.'
          : `The rings reach only devices that already have the app. New installs get ${install.version} at once, because it takes over every assignment of ${from.version}. At present: ${movingNames(known.moving, groupRoom)}.`,
      ),
      ...(known.madeGroups ?? []).map(({ name, version, intent }) =>
        text(
          `The group "${oneLine(name, 256)}" serves ${install.version} (${intent}). It was made for ${version} and keeps its name; no new group is made.`,
        ),
      ),
      ...(details.length > 0
        ? [text(`These were edited in the portal, and carry over: ${details.join(', ')}.`)]
        : []),
      ...enrollmentPageBlocks(known.enrollment, from.version, install.version),
      ...installBlocks(install, isChanged ? [] : routineOfInstall(install, plan.options, true)),
      ...dependencyBlocks(dependencies),
    ],
  };
}

/** An update that changes nothing that runs is one line. Any other shows its commands. */
function updateBrief(
  { from, install, dependencies, dropsEdits = [], isPatch }: UpdatePlan,
  known: UpdateFacts,
  changes: string[],
  rings: Block[],
): PlanBrief {
  const { enrollment } = known;
  const isUnread = !isPatch && (!enrollment || enrollment.cannot === 'read');
  const pages =
    isUnread || isPatch ? [] : enrollmentPageBlocks(enrollment, from.version, install.version);
  const versions = `${from.version} → ${install.version}`;
  const isChanged = runsDifferently(known);
  const whole = [
    ...droppedBlocks(dropsEdits, install),
    ...(isChanged ? installExtras(install) : []),
    ...dependencyBlocks(dependencies),
  ];
  return {
    lines: [
      ...(isChanged
        ? [versions, ...installLines(install)]
        : [`${versions} · ${sourceOf(install)}`]),
      ...(known.behind ? [`Behind: ${behindCount(known.behind)}`] : []),
      ...pages.flatMap((block) => (block.kind === 'text' ? block.text : [])),
    ],
    risks: [
      ...(known.isMajor ? ['A new major version.'] : []),
      ...changes,
      ...known.cautions,
      ...install.warnings,
      ...warningsIn([...whole, ...leftOutBlocks(known.leftOut), ...pages]),
    ],
    whole: withoutWarnings(whole),
    shared: [
      ...rings,
      text(
        `Unless a change is shown, it installs as the published version does. The rings reach only devices that already have the app. ${isPatch ? 'It is offered to nobody' : 'New installs get the new version at once'}.`,
      ),
      ...(isUnread
        ? [warning('Enrollment Status Page lists keep the earlier app. Replace it there.')]
        : []),
    ],
  };
}

function runsDifferently({ differences }: UpdateFacts): boolean {
  return differences.some(({ isRisky }) => isRisky);
}

function droppedBlocks(edits: PortalEdit[], { id, version }: UpdatePlan['install']): Block[] {
  if (edits.length === 0) return [];
  const shown = edits.slice(0, MOST_EDITS_SHOWN);
  return [
    warning(
      `${version} runs the commands and rules on this card, without what someone edited in the portal. To keep an edit, reject this and give "update ${id}" an option such as --args or --detect.`,
    ),
    ...shown.map(({ what, where, before, after }): Block => {
      const label = `${what} of ${oneLine(where, 100)}, ${after ? 'as edited' : 'taken out'}`;
      return { kind: 'code', label, text: shorten(after || before || '(spacing only)', 600) };
    }),
  ];
}

function leftOutBlocks(leftOut: UpdateFacts['leftOut']): Block[] {
  if (!leftOut) return [];
  if ('whyUnknown' in leftOut) {
    const why = oneLine(leftOut.whyUnknown, 200);
    return [warning(`The devices that no ring reaches could not be counted. ${why}`)];
  }
  const { required, excluded, behind, installed } = leftOut;
  const total = required + behind;
  const whom = installed === undefined ? 'are assigned the app' : 'have the app or are assigned it';
  const unread = installed === undefined && "Intune's report of who has it could not be read.";
  const reported = installed === undefined ? '' : ` (Intune reports it on ${amount(installed)})`;
  const sentences = [
    total > 0
      ? `No ring reaches ${amount(total)} of the devices that ${whom}.`
      : `The rings reach all devices that ${whom}${excluded > 0 ? ', unless excluded' : ''}.`,
    behind > 0 && `Any copy stays as it is on ${count(behind, 'device')}${reported}.`,
    required > 0 &&
      `It is Required on ${count(required, 'device')}, which will be upgraded all at once when the rollout completes.`,
    excluded > 0 &&
      `Exclusions keep it from ${count(excluded, total > 0 ? 'more device' : 'device')}.`,
    unread,
  ];
  return [(total > 0 ? warning : text)(sentences.filter(Boolean).join(' '))];
}

function movingNames(assignments: string[], room: number): string {
  const names = assignments.map((name) => ({ name }));
  return groupNames(names, Math.floor(room / 2)) || 'none';
}
