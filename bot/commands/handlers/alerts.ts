import { commandButton } from '../../../cards/card.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { count } from '../../../cards/wording.js';
import { Problem } from '../../../core/base/problem.js';
import {
  acknowledge as acknowledgeAlert,
  openDeploymentAlerts,
} from '../../../core/changes/alerts/alerts.js';
import { registerChannel, unregisterChannel } from '../../../core/changes/alerts/channels.js';
import { getDeployment } from '../../../core/rollouts/deployments.js';
import type { Tx } from '../../../core/store/store.js';
import {
  ALERT_OPTION,
  acknowledgeOpenAlerts,
  alertPressed,
  deploymentAlertPressed,
} from '../alert-buttons.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { VARIANT_OPTIONS } from '../naming/app-naming.js';
import { deploymentsNamed, rolloutNamed } from '../naming/rollout-naming.js';
import { numberIn } from '../parsing/words.js';

export const acknowledge: Command = {
  name: 'acknowledge',
  area: 'Rings',
  summary: 'Say that you are on an alert, so that it does not escalate.',
  roles: ['admin', 'oncall'],
  argument: '<rollout>',
  asksWhich: true,
  options: { ...VARIANT_OPTIONS, ...ALERT_OPTION },
  example: 'acknowledge Acme.Pad',
  run: (call, { store }) =>
    store.write(async (tx) => {
      const others = await acknowledgeOutsideRollouts(tx, call);
      const rollout = await rolloutNamed(tx.db, call).catch((error: unknown) => {
        if (others > 0 && error instanceof Problem) return undefined;
        throw error;
      });
      if (!rollout || (others > 0 && call.isClick)) {
        const title = `${call.person.name} acknowledged ${count(others, 'alert')} for ${call.words.join(' ')}`;
        return call.isClick
          ? undefined
          : noticeCard(title, 'Nothing else was changed.', [commandButton('Drift', 'drift')]);
      }
      const pressed = await alertPressed(tx.db, call);
      const acknowledged = others + (await acknowledgeOpenAlerts(tx, call, rollout));
      if (acknowledged > 0) {
        const title = `${call.person.name} acknowledged ${count(acknowledged, 'alert')} for ${rollout.title}`;
        const status = commandButton('Status', 'status', String(rollout.id));
        return call.isClick
          ? undefined
          : noticeCard(title, 'The rollout itself is as it was.', [status]);
      }
      const why = pressed?.acknowledgedBy
        ? `That alert was already acknowledged by ${pressed.acknowledgedBy}.`
        : `Rollout ${rollout.id} has no alert that waits for an acknowledgement.`;
      throw new Problem('already-decided', why, 'Nothing was changed.');
    }),
};

/** Gives how many there were. */
async function acknowledgeOutsideRollouts(tx: Tx, call: Call): Promise<number> {
  const pressed = await deploymentAlertPressed(tx.db, call);
  if (pressed?.acknowledgedBy || pressed?.outcome) {
    const why = pressed.acknowledgedBy ? `acknowledged by ${pressed.acknowledgedBy}` : 'closed';
    throw new Problem('already-decided', `That alert was already ${why}.`, 'Nothing was changed.');
  }
  const isByName = !call.options.alert && call.words.length > 0 && numberIn(call) === undefined;
  const named = isByName ? await deploymentsNamed(tx.db, call) : [];
  const open = (await openDeploymentAlerts(tx.db)).filter(
    ({ id, owner, acknowledgedBy }) =>
      !acknowledgedBy && (id === pressed?.id || named.includes(String(owner))),
  );
  for (const alert of open) {
    const { subject } = await getDeployment(tx.db, String(alert.owner));
    await acknowledgeAlert(tx, alert, subject, call.person);
  }
  return open.length;
}

export const alertsHere: Command = {
  name: 'alerts here',
  area: 'General',
  summary: 'Send rollout alerts to this channel.',
  roles: ['admin', 'oncall'],
  example: 'alerts here',
  async run(
    { channel, person, verifyChannel }: Call,
    { store, channels }: Services,
  ): Promise<Answer> {
    await verifyChannel();
    const isNew = await store.write((tx) => registerChannel(tx, channels, channel, person));
    return noticeCard(
      isNew ? 'Alerts will be posted here' : 'Alerts are already posted here',
      'They mention everyone with the oncall role. Type "alerts off" here to stop them.',
      [commandButton('Settings', 'settings')],
    );
  },
};

export const alertsOff: Command = {
  name: 'alerts off',
  area: 'General',
  summary: 'Stop alerts in this channel, unless it is the last.',
  roles: ['admin', 'oncall'],
  example: 'alerts off',
  async run({ channel, person }: Call, { store, channels }: Services): Promise<Answer> {
    await store.write((tx) => unregisterChannel(tx, channels, channel, person));
    return noticeCard(
      'Alerts are no longer posted here',
      'The other alert channels still get them.',
      [commandButton('Settings', 'settings')],
    );
  },
};
