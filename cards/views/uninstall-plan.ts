// What the cards say of an uninstall.
import type { UninstallFacts, UninstallPlan } from '../../core/apps/uninstalling/uninstall-plan.js';
import type { Rollout } from '../../core/rollouts/rollout.js';
import { type Block, facts, note, warning } from '../card.js';
import { routine } from '../routine.js';
import { count } from '../wording.js';
import { differenceBlock, filterFact, namesWithin } from './assign-plan.js';
import { MANY, rolloutExposure } from './exposure.js';
import type { PlanView } from './request.js';
import { ringPlanBlocks } from './ring-plan.js';
import { wasStopped } from './rollout.js';

export function uninstallPlanView(
  plan: UninstallPlan,
  shown: UninstallFacts,
  dates: Date[],
  groupRoom: number,
): PlanView {
  const { install, earlier, beatenBy, leftOut, template } = plan;
  const { devices, beaten, spared } = shown;
  const names = (some: string[]): string => namesWithin(some, groupRoom);
  const warnings = [
    beatenBy.length > 0 &&
      `Required beats Uninstall, so it stays on ${count(beaten, 'device')} that no exclusion can keep from: ${names(beatenBy)}.`,
    earlier.left.length > 0 &&
      `Copies of ${names(earlier.left)} may stay, because those versions' apps are gone or would fight a Required assignment.`,
    leftOut.length > 0 &&
      `Left out, because they are empty or reach beyond the group: the rings ${names(leftOut)}.`,
  ].filter((line) => line !== false);
  const versions = [...earlier.removed.toReversed(), install.version];
  const exposure = template
    ? rolloutExposure(plan.rollout, shown)
    : `(${count(devices, 'device')}), with no rings`;
  return {
    verbs: { ask: 'uninstall', doing: 'Preparing to uninstall', done: 'Began to uninstall' },
    exposure: devices > MANY ? exposure : undefined,
    summary: [
      ...warnings.map((line) => warning(line)),
      facts([
        ['Reaches', `${count(devices, 'device')}, and any that join later`],
        filterFact(plan.filter),
        ['Excluded', spared > 0 ? `${count(spared, 'device')}, which keep it` : undefined],
        ['Versions', `${names(versions)}, or later, whoever installed it`],
      ]),
    ],
    detail: [
      differenceBlock(plan.difference, groupRoom),
      ...ringPlanBlocks(plan.rollout, dates, shown, groupRoom),
      ...plan.commands.map(
        (text, at): Block => ({
          kind: 'code',
          label: at ? 'For the adopted version' : 'Uninstall command',
          text,
        }),
      ),
      routine(
        note(
          `${plan.filter || plan.rollout.rings.at(-1)?.everyone ? 'The Update app acts only where an older copy is left' : 'Update and Revert apps exclude the group'}. A halt restores the assignments as they are now, so Required installs it again.`,
        ),
      ),
    ],
  };
}

/** What an uninstall's state means for devices. */
export function uninstallConsequence({ state }: Rollout): string {
  if (wasStopped({ state }))
    return 'The Uninstall assignments are removed, and the earlier ones are back. A device that lost the app gets it again only where it is Required.';
  return state === 'completed'
    ? 'The uninstall stays assigned, for devices that come back later, until "unassign" ends it.'
    : 'A device has succeeded when it had the app and no longer does.';
}
