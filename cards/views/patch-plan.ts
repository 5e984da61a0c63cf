import type { PatchFacts, PatchPlan } from '../../core/apps/patch/patch-plan.js';
import { facts, text, warning } from '../card.js';
import { behindCount, behindText } from './behind.js';
import { dependencyBlocks, dependencySummary } from './dependencies.js';
import { rolloutExposure } from './exposure.js';
import { installExtras } from './install-extras.js';
import { installLines, routineLines, warningsIn, withoutWarnings } from './plan-brief.js';
import { installBlocks } from './publish-plan.js';
import type { PlanView } from './request.js';
import { keptOutBlocks, ringPlanBlocks } from './ring-plan.js';
import { routineOfInstall } from './routine-install.js';

export function patchPlanView(
  { install, options, dependencies, rollout }: PatchPlan,
  known: PatchFacts,
  dates: Date[],
  groupRoom: number,
): PlanView {
  const routineLabels = routineOfInstall(install, options, false);
  const whole = [...installExtras(install), ...dependencyBlocks(dependencies)];
  return {
    brief: {
      lines: [
        ...(known.behind ? [`Behind: ${behindCount(known.behind)}`] : []),
        ...installLines(install, routineLabels),
      ],
      routine: routineLines(install, routineLabels),
      risks: [...known.cautions, ...install.warnings, ...warningsIn(whole)],
      whole: withoutWarnings(whole),
      shared: [
        ...ringPlanBlocks(rollout, dates, known, groupRoom),
        ...keptOutBlocks(known.keptOut, groupRoom),
        text(
          'A patch updates older copies, whoever installed them, and is offered to nobody. A halt stops it, but it cannot be reverted.',
        ),
      ],
    },
    verbs: { ask: 'patch to', doing: 'Preparing the patch to', done: 'Patching to' },
    exposure: rolloutExposure(rollout, known),
    summary: [
      facts([
        ['Updates', `Older copies to ${install.version}, whoever installed them`],
        ['Behind', behindText(known.behind)],
        ['New installs', 'None: the app is offered to nobody'],
      ]),
      ...dependencySummary(dependencies),
    ],
    detail: [
      ...[...known.cautions, ...install.warnings].map(warning),
      ...ringPlanBlocks(rollout, dates, known, groupRoom),
      ...keptOutBlocks(known.keptOut, groupRoom),
      text(
        'Later versions come as updates. A halt stops this patch, but it cannot be reverted: Ringwarden has no earlier package.',
      ),
      ...installBlocks(install, routineLabels),
      ...dependencyBlocks(dependencies),
    ],
  };
}
