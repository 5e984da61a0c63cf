import { z } from 'zod';
import type { Draft } from '../../changes/approvals/change.js';
import { findApp } from '../../intune/win32-apps.js';
import type { Engine } from '../../rollouts/engine.js';
import { isStopped } from '../../rollouts/rollout.js';
import { findRollout } from '../../rollouts/rollouts.js';
import { verifyHasInstaller } from '../adopt/no-installer.js';
import {
  enrollmentPagesPlanSchema,
  pagesToChange,
  planEnrollmentPages,
} from '../enrollment-pages.js';
import { installPlanSchema } from '../install-plan.js';
import type { ManagedApp } from '../managed-apps.js';
import { isPatchOnly } from '../patch/patch-only.js';
import { getApp, isLater, type PublishedApp, versionsOf } from '../published-apps.js';
import { verifyNotRemoved } from '../retention/record.js';
import { versionRefSchema } from '../rings/payload.js';

export const rollbackPlanSchema = z.object({
  trackId: z.number(),
  currentId: z.number(),
  toId: z.number(),
  install: installPlanSchema,
  /** The later versions, whose assignments move to it. */
  from: z.array(versionRefSchema),
  isFromArchive: z.boolean(),
  /** Those on which it takes the current app's place. */
  enrollmentPages: z.array(z.string()).optional(),
});
export type RollbackPlan = z.infer<typeof rollbackPlanSchema>;

export const rollbackFactsSchema = z.object({
  /** The version that it returns to has no Install app. */
  isPatchOnly: z.boolean().optional(),
  /** How the rollout of the version that it returns to was stopped, if it was. */
  wasStopped: z.object({ how: z.enum(['halted', 'cancelled']), by: z.string() }).optional(),
  enrollment: enrollmentPagesPlanSchema.extend({ from: z.string() }).optional(),
});
export type RollbackFacts = z.infer<typeof rollbackFactsSchema>;

export async function draftRollback(
  engine: Engine,
  managed: ManagedApp,
  target: PublishedApp,
): Promise<Draft & { plan: RollbackPlan }> {
  await verifyNotRemoved(engine.store.db, target);
  const { install } = target;
  const later = (await versionsOf(engine.store.db, managed.id)).filter((app) =>
    isLater(app.install, target),
  );
  const current = await getApp(engine.store.db, managed.currentId);
  const enrollment = await planEnrollmentPages(engine, current.intuneId);
  const pages = pagesToChange(enrollment);
  const sent = await findRollout(engine.store.db, target.requestId);
  const facts: RollbackFacts = { enrollment: { ...enrollment, from: current.install.version } };
  if (isPatchOnly(target)) facts.isPatchOnly = true;
  if (sent && isStopped(sent)) {
    const how = sent.state === 'cancelled' ? 'cancelled' : 'halted';
    facts.wasStopped = { how, by: sent.progress.ended?.by ?? 'someone' };
  }
  const plan = {
    trackId: managed.id,
    currentId: managed.currentId,
    toId: target.requestId,
    install,
    from: later.map((app) => ({ version: app.install.version, requestId: app.requestId })),
    isFromArchive: !isPatchOnly(target) && !(await findApp(engine.graph, target.intuneId)),
    enrollmentPages: pages.length > 0 ? pages : undefined,
  };
  if (plan.isFromArchive) verifyHasInstaller(install);
  const title = `${install.name} ${install.version}`;
  return {
    kind: 'rollback',
    subject: install.id,
    title,
    claim: `rollback|${managed.id}`,
    plan,
    facts,
  };
}
