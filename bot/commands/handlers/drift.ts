import { commandButton } from '../../../cards/card.js';
import { deploymentHeadline } from '../../../cards/views/deployment-alert.js';
import { type DriftRow, driftListCard } from '../../../cards/views/drift.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { Problem } from '../../../core/base/problem.js';
import { openDeploymentAlerts } from '../../../core/changes/alerts/alerts.js';
import { asDeploymentAlert, openAlertsAbout } from '../../../core/rollouts/alert-cause.js';
import {
  changeDeployment,
  listDeployments,
  noteDecision,
} from '../../../core/rollouts/deployments.js';
import type { Resolution } from '../../../core/rollouts/drift/drift.js';
import { resolveDrift } from '../../../core/rollouts/drift/resolve.js';
import { isDenied } from '../../../core/rollouts/sync-failures.js';
import { openCards } from '../../../core/store/outbox.js';
import type { Db } from '../../../core/store/schema.js';
import { ALERT_OPTION, deploymentAlertPressed } from '../alert-buttons.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { VARIANT_OPTIONS } from '../naming/app-naming.js';
import { deploymentsNamed } from '../naming/rollout-naming.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';
import { namingItsVariant } from '../topics/alert.js';

const RESOLVING = {
  area: 'Rings',
  argument: '<app or remediation>',
  options: { ...VARIANT_OPTIONS, ...PURPOSE_OPTIONS, ...ALERT_OPTION },
};

export const drift: Command = {
  name: 'drift',
  area: 'Rings',
  summary: 'List what someone changed in Intune, and what fails outside a rollout.',
  roles: ['viewer'],
  argument: '[app or remediation]',
  options: { ...VARIANT_OPTIONS, ...PAGE_OPTION, ...ALERT_OPTION },
  example: 'drift',
  async run(call: Call, { store }: Services): Promise<Answer> {
    const { db } = store;
    const pressed = await deploymentAlertPressed(db, call);
    if (pressed) {
      await store.write((tx) => openCards(tx, `alert:${pressed.id}`, [call.place]));
      return undefined;
    }
    const all = await listDeployments(db, await keysNamed(db, call));
    const open = (await openDeploymentAlerts(db)).map(asDeploymentAlert);
    const troubled = all.flatMap((deployment): Omit<DriftRow, 'headline'>[] => {
      const own = open.filter(({ owner }) => owner === deployment.key);
      if (own.length > 0) return own.map((alert) => ({ deployment, alert }));
      return deployment.applied.failure ? [{ deployment, alert: undefined }] : [];
    });
    const { items, paging } = await loadPage(call, 8, async (range) => pageOf(troubled, range));
    const rows = items.map(async ({ deployment: stored, alert }): Promise<DriftRow> => {
      const deployment = await namingItsVariant(db, stored);
      return {
        deployment,
        alert,
        headline: alert && `Alert: ${deploymentHeadline(alert, deployment)}`,
      };
    });
    return driftListCard(await Promise.all(rows), all.length, paging);
  },
};

export const driftCheck: Command = {
  name: 'drift check',
  area: 'Rings',
  summary: 'Compare with Intune now, without waiting for the hour.',
  roles: ['admin', 'oncall'],
  argument: '[app or remediation]',
  options: VARIANT_OPTIONS,
  example: 'drift check Acme.Pad',
  async run(call: Call, { store }: Services): Promise<Answer> {
    await store.write(async (tx) => {
      for (const deployment of await listDeployments(tx.db, await keysNamed(tx.db, call))) {
        // What Intune's approvers rejected is asked for again only when someone names it.
        if (call.words.length > 0 && isDenied({ ...deployment, isApplied: false }))
          await noteDecision(tx, deployment.key);
        await changeDeployment(tx, deployment.key, { compare_at: tx.now, watch_at: tx.now });
      }
    });
    return noticeCard('Comparing with Intune', 'Any difference raises an alert.', [
      commandButton('Drift', 'drift', ...call.words),
    ]);
  },
};

export const driftRestore: Command = {
  ...RESOLVING,
  name: 'drift restore',
  summary: 'Put back what was approved. A lost assignment or a deleted app needs approval.',
  roles: ['admin', 'oncall'],
  example: 'drift restore Acme.Pad',
  run: (call, services) => resolve(call, services, 'restore'),
};

export const driftAccept: Command = {
  ...RESOLVING,
  name: 'drift accept',
  summary: 'Keep what Intune has. An edit or a lost exclusion needs approval.',
  roles: ['admin', 'oncall'],
  example: 'drift accept Acme.Pad',
  run: (call, services) => resolve(call, services, 'accept'),
};

async function resolve(call: Call, services: Services, resolution: Resolution): Promise<Answer> {
  await services.store.write(async (tx) => {
    const pressed = await deploymentAlertPressed(tx.db, call);
    const key = pressed ? String(pressed.owner) : await keyWithDrift(tx.db, call);
    const [alert] = await openAlertsAbout(tx.db, key, 'drift');
    const ask = { key, resolution, alertId: pressed?.id };
    const request = await resolveDrift(tx, services, ask, askerOf(call));
    // The alert's card is the receipt, since it changes when Intune has.
    if (alert && !request && !call.isClick) await openCards(tx, `alert:${alert.id}`, [call.place]);
  });
  return undefined;
}

async function keyWithDrift(db: Db, call: Call): Promise<string> {
  const named = await deploymentsNamed(db, call);
  const drifting: string[] = [];
  for (const key of named)
    if ((await openAlertsAbout(db, key, 'drift')).length > 0) drifting.push(key);
  const [only = named[0] ?? '', ...others] = drifting;
  if (others.length === 0) return only;
  throw new Problem(
    'ambiguous-app',
    `${drifting.length} things called ${call.words.join(' ')} have drifted.`,
    'Type "drift", and use the buttons of the one that you mean.',
  );
}

async function keysNamed(db: Db, call: Call): Promise<string[] | undefined> {
  return call.words.length > 0 ? deploymentsNamed(db, call) : undefined;
}
