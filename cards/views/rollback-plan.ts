// What the approval card shows for a rollback.

import type { RollbackFacts, RollbackPlan } from '../../core/apps/undo/rollback-plan.js';
import { facts, note, warning } from '../card.js';
import { listed } from '../wording.js';
import { enrollmentPageBlocks } from './enrollment-pages.js';
import { installBlocks } from './publish-plan.js';
import type { PlanView } from './request.js';
import { routineOfInstall } from './routine-install.js';

export function rollbackPlanView(
  { install, from, isFromArchive }: RollbackPlan,
  { wasStopped, enrollment, isPatchOnly }: RollbackFacts,
): PlanView {
  return {
    verbs: { ask: 'roll back to', doing: 'Rolling back to', done: 'Rolled back to' },
    summary: [
      ...(wasStopped
        ? [
            warning(
              `The rollout of ${install.version} was ${wasStopped.how} by ${wasStopped.by}. Only devices without the app get it.`,
            ),
          ]
        : []),
      facts([
        [
          'New installs',
          isPatchOnly
            ? `None: ${install.version} was only patched, so it is offered to nobody`
            : `Get ${install.version}, which takes over the assignments of ${listed(from.map(({ version }) => version)) || 'no other version'}`,
        ],
        [
          'Source',
          isFromArchive
            ? `From ${install.adopted ? "the catalogue's installer" : 'the archive'}, because its app was deleted in Intune`
            : 'Its existing app in Intune',
        ],
      ]),
      note(
        `Devices that were updated keep the newer version. "revert ${install.id}" puts them back.`,
      ),
    ],
    detail: [
      ...(enrollment && enrollment.from !== install.version
        ? enrollmentPageBlocks(enrollment, enrollment.from, install.version)
        : []),
      ...(install.adopted && !isFromArchive
        ? [note('It was adopted, and runs its own commands and rules, as it did before.')]
        : installBlocks(
            install,
            install.adopted ? [] : routineOfInstall(install, undefined, true),
          )),
    ],
  };
}
