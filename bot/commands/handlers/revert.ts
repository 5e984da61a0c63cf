import { verifyNotRetired } from '../../../core/apps/managed-apps.js';
import { payloadOf } from '../../../core/apps/rings/payload.js';
import { draftRevert } from '../../../core/apps/undo/revert-plan.js';
import { Problem } from '../../../core/base/problem.js';
import { submitInPlace } from '../../../core/changes/approvals/replace.js';
import { getRollout } from '../../../core/rollouts/rollouts.js';
import { ALERT_OPTION } from '../alert-buttons.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { appToUndo, VARIANT_OPTIONS } from '../naming/app-naming.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';
import { numberIn } from '../parsing/words.js';

export const revert: Command = {
  name: 'revert',
  area: 'Updates',
  summary: 'Ask for approval to put updated devices back on an earlier version.',
  roles: ['admin', 'oncall'],
  argument: '<app>',
  options: {
    to: { value: 'version', help: 'The version to go back to. Every later one is taken off.' },
    'all-rings': { value: 'yes|no', help: 'Open every ring at once.', implied: ['yes', 'no'] },
    ...VARIANT_OPTIONS,
    ...ALERT_OPTION,
    ...PURPOSE_OPTIONS,
  },
  example: 'revert Acme.Pad',
  async run(call: Call, services: Services): Promise<Answer> {
    const { store, approvals } = services;
    const allRings = wantsAllRings(call);
    const id = numberIn(call);
    const rollout = id === undefined ? undefined : await getRollout(store.db, id);
    // An old card's button is not stale here: the request lists all that has gone out since.
    const trackId =
      rollout?.kind === 'app' ? payloadOf(rollout).trackId : (await appToUndo(store.db, call)).id;
    await verifyNotRetired(store.db, trackId);
    const to = call.options.to?.[0];
    const draft = await draftRevert(services, trackId, { to, rollout, allRings });
    await store.write((tx) => submitInPlace(tx, approvals, draft, askerOf(call)));
    return undefined;
  },
};

function wantsAllRings({ options }: Call): boolean {
  const [answer = 'no'] = options['all-rings'] ?? [];
  if (/^(yes|no)$/i.test(answer)) return answer.toLowerCase() === 'yes';
  throw new Problem('usage', '--all-rings is yes or no.', 'Example: revert Acme.Pad --all-rings');
}
