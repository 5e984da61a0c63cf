// Joins the core's parts to each other, and gives each its loop.

import { fitsAutoDeployCard } from '../../cards/views/auto-deploy-plan.js';
import { adoptKind } from '../../core/apps/adopt/adoption.js';
import { AppDriver } from '../../core/apps/app-driver.js';
import { assignKind } from '../../core/apps/assigning/assign.js';
import { verificationKind } from '../../core/apps/catalogue-verification.js';
import { patchKind } from '../../core/apps/patch/patch-job.js';
import { detailsKind } from '../../core/apps/portal/portal-details.js';
import { publishKind } from '../../core/apps/publishing/publish-job.js';
import { retireKind } from '../../core/apps/retiring/retire.js';
import { revertKind } from '../../core/apps/undo/revert-job.js';
import { rollbackKind } from '../../core/apps/undo/rollback-job.js';
import { uninstallDriver } from '../../core/apps/uninstalling/uninstall-driver.js';
import { uninstallKind } from '../../core/apps/uninstalling/uninstall-job.js';
import { autoDeployKind } from '../../core/apps/updates/auto-deploy.js';
import { updateKind } from '../../core/apps/updates/update-job.js';
import type { Channels } from '../../core/changes/alerts/channels.js';
import { Approvals } from '../../core/changes/approvals/approvals.js';
import type { Core } from '../../core/changes/core.js';
import type { Background } from '../../core/changes/jobs/background.js';
import { calendarKind } from '../../core/overview/calendar-changes.js';
import { remediationKinds } from '../../core/remediations/kinds.js';
import { TeamRepository } from '../../core/remediations/repository/team-repository.js';
import { RemediationDriver } from '../../core/remediations/rings/remediation-driver.js';
import { driftKinds } from '../../core/rollouts/drift/resolve.js';
import type { Engine } from '../../core/rollouts/engine.js';
import { overrideKind } from '../../core/rollouts/overrides.js';
import type { Services } from '../commands/command.js';
import { COMMANDS } from '../commands/table.js';
import type { Config } from './config.js';
import { addLoops, type ReplicaRole } from './loops.js';

export function assemble(
  config: Config,
  core: Core,
  channels: Channels,
  background: Background,
  role: ReplicaRole,
): Services {
  const app = new AppDriver(core);
  const drivers = {
    app,
    uninstall: uninstallDriver(core, app),
    remediation: new RemediationDriver(core),
  };
  const engine: Engine = { ...core, channels, drivers };
  const kinds = {
    publish: publishKind(engine),
    patch: patchKind(engine),
    update: updateKind(engine),
    adopt: adoptKind(engine),
    rollback: rollbackKind(engine),
    revert: revertKind(engine),
    assign: assignKind(engine),
    unassign: assignKind(engine),
    uninstall: uninstallKind(engine),
    retire: retireKind(engine),
    details: detailsKind,
    resume: overrideKind(engine),
    advance: overrideKind(engine),
    accept: overrideKind(engine),
    'auto-deploy': autoDeployKind({ ...engine, fitsAutoDeployCard }),
    verification: verificationKind(engine),
    'freeze-lift': calendarKind(engine),
    'time-zone': calendarKind(engine),
    ...driftKinds(engine),
    ...remediationKinds(engine),
  };
  const approvals = new Approvals({ ...core, settings: config.approvals, kinds });
  const { folder: scriptsFolder, repository } = config.remediations;
  const scriptsRepository = repository && new TeamRepository(repository, core);
  const services = {
    ...engine,
    approvals,
    scriptsFolder,
    scriptsRepository,
    fitsAutoDeployCard,
    commands: COMMANDS,
  };
  addLoops({ config, services, kinds, background, role });
  return services;
}
