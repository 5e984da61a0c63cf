import { noticeCard } from '../../../cards/views/notices.js';
import { appAction, withVariant } from '../../../cards/views/variant.js';
import { haltForRollback, requestRestOfRollback } from '../../../core/apps/undo/rollback.js';
import { unsentAfter } from '../../../core/overview/in-flight/stop.js';
import { openCards } from '../../../core/store/outbox.js';
import { ALERT_OPTION, isFromAlert } from '../alert-buttons.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { appToUndo, VARIANT_OPTIONS } from '../naming/app-naming.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';
import { leftAfterRollback, stopBeforeRollback, stopEach } from '../stopping.js';

export const rollback: Command = {
  name: 'rollback',
  area: 'Updates',
  summary: 'Halt, and point new installs at an earlier version. Updated devices keep the new one.',
  roles: ['admin', 'oncall'],
  argument: '<app>',
  options: {
    to: { value: 'version', help: 'A version before the previous one. This needs approval.' },
    ...VARIANT_OPTIONS,
    ...ALERT_OPTION,
    ...PURPOSE_OPTIONS,
  },
  example: 'rollback Acme.Pad',
  async run(call: Call, services: Services): Promise<Answer> {
    const to = call.options.to?.[0];
    // All in the first write: a command that is cut off after that is not run again.
    const begun = await services.store.write(async (tx) => {
      const first = to ? {} : await stopBeforeRollback(tx, call, 'app');
      if (first.card) return { card: first.card };
      const managed = first.managed ?? (await appToUndo(tx.db, call));
      if (to) await stopEach(tx, call, await unsentAfter(tx, managed, to));
      const rollback = await haltForRollback(tx, services, managed, to, askerOf(call).actor);
      if (rollback.halted && !isFromAlert(call))
        await openCards(tx, `receipt:${rollback.halted.id}`, [call.place]);
      return { managed, ...rollback };
    });
    if ('card' in begun) return begun.card;
    const { managed, halted, target } = begun;
    const request = await requestRestOfRollback(services, begun, askerOf(call));
    if (halted || request)
      return isFromAlert(call) ? undefined : leftAfterRollback(services, managed);
    return noticeCard(
      `${withVariant(managed.name, managed)} is rolled back: new installs already get ${target?.install.version}`,
      'Devices that were updated keep the newer version until they are reverted.',
      [{ label: 'Revert devices', action: appAction('revert', managed) }],
    );
  },
};
