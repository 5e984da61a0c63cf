import { join } from 'node:path';
import { readInventoryIfDue } from '../../core/apps/inventory/snapshot.js';
import { retentionWatch } from '../../core/apps/retention/watch.js';
import { checkDueApps } from '../../core/apps/updates/update-check.js';
import { SECOND } from '../../core/base/clock.js';
import { escalateDue } from '../../core/changes/alerts/alerts.js';
import type { ChangeKinds } from '../../core/changes/approvals/change.js';
import { remindDue } from '../../core/changes/approvals/reminders.js';
import type { Background } from '../../core/changes/jobs/background.js';
import { CleanUps } from '../../core/changes/jobs/clean-up.js';
import { heldJobWatch } from '../../core/changes/jobs/held-jobs.js';
import { JobScheduler } from '../../core/changes/jobs/scheduler.js';
import { stuckJobWatch } from '../../core/changes/jobs/stuck-jobs.js';
import { removeOrphanedFolders } from '../../core/changes/jobs/work-folders.js';
import { Worker } from '../../core/changes/jobs/worker.js';
import { credentialWatch, type DatedCredential } from '../../core/overview/credential-expiry.js';
import { digestWatch } from '../../core/overview/digest.js';
import { freezeWatch } from '../../core/overview/freeze-watch.js';
import { OnCallRoster } from '../../core/overview/on-call-watch.js';
import { repositoryWatch } from '../../core/remediations/repository/offers.js';
import { Monitor } from '../../core/rollouts/monitor.js';
import { Sync } from '../../core/rollouts/sync.js';
import { templateSeeding } from '../../core/rollouts/templates/seeding.js';
import type { Services } from '../commands/command.js';
import type { Config } from './config.js';
import { catalogueTokenDates, scriptsTokenDates, signInDates } from './credential-dates.js';

/** `chat` takes commands and `worker` does what they set in motion. Both deliver cards. */
export type ReplicaRole = 'all' | 'chat' | 'worker';

interface LoopParts {
  config: Config;
  services: Services;
  kinds: ChangeKinds;
  background: Background;
  role: ReplicaRole;
}

/**
 * Every replica runs every loop of its role. A step that calls out takes a lease once it finds work;
 * one that is a single transaction, as expiry and escalation are, needs none.
 */
export function addLoops({ config, services, kinds, background, role }: LoopParts): void {
  const { store, approvals, channels } = services;
  const { work } = config;
  const term = work.leaseSeconds * SECOND;
  const workRoot = join(config.dataDir, 'work');
  const parts = { ...services, ...work, background };
  const worker = new Worker({ ...parts, kinds, workRoot });
  const jobs = new JobScheduler({ ...parts, worker, messagePatience: term / 2 });
  if (services.queue) background.loop('job announcements', () => jobs.announceDue());
  // Here too, because a job is stuck above all when no worker is left.
  background.watch('stuck jobs', stuckJobWatch(services));
  if (role === 'chat') return;

  const sync = new Sync(services, background);
  const monitor = new Monitor(services, background, work.healthCheckSeconds * SECOND);
  const onCall = new OnCallRoster(services, config.roles.oncall);
  if (services.queue) background.loop('job messages', () => jobs.takeMessages());
  background.loop('jobs', () => jobs.startUnowned());
  const cleanUps = new CleanUps(services, kinds, background);
  background.loop('cancelled jobs', () => worker.running.stopCancelled());
  background.watch('clean-ups', () => cleanUps.startDue());
  background.watch('held jobs', heldJobWatch(services));
  background.watch('template seeds', templateSeeding(services, config));
  background.watch('expiry', () => approvals.expireDue());
  background.watch('reminders', () => remindDue(services, config.approvals, config.roles.approver));
  background.watch('digests', digestWatch(services));
  const credentialDates = async (): Promise<DatedCredential[]> => [
    ...(await signInDates(config)),
    ...catalogueTokenDates(services.catalogue.status()),
    ...scriptsTokenDates(services.scriptsRepository?.tokenExpiresAt),
  ];
  background.watch('credentials', credentialWatch(services, credentialDates));
  background.watch('freezes', freezeWatch(services));
  background.loop('sync', () => sync.startDue());
  background.loop('health', () => monitor.startDue());
  background.watch('escalation', () => escalateDue(services, channels));
  background.watch('on-call', () => onCall.refreshIfDue());
  background.watch('updates', () => checkDueApps(services));
  background.watch('script updates', repositoryWatch(services));
  background.watch('inventory', () => readInventoryIfDue(services));
  background.watch('retention', retentionWatch(services));

  let sweepAt = 0;
  background.watch('sweep', async () => {
    if (performance.now() < sweepAt) return;
    sweepAt = performance.now() + term;
    await store.leases.clearLapsed();
    await removeOrphanedFolders(workRoot, store.leases);
  });
}
