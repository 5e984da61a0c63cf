import { type Button, type Card, commandButton, warning } from '../../../cards/card.js';
import { fitsFoldedOrNot } from '../../../cards/layout-choice.js';
import { adoptPlanView } from '../../../cards/views/adopt.js';
import { autoDeployPlanView } from '../../../cards/views/auto-deploy-plan.js';
import { driftPlanView } from '../../../cards/views/drift.js';
import { freezeSentence, liftPlanView, timeZonePlanView } from '../../../cards/views/freezes.js';
import { overridePlanView } from '../../../cards/views/override-plan.js';
import { patchPlanView } from '../../../cards/views/patch-plan.js';
import { publishPlanView } from '../../../cards/views/publish-plan.js';
import { remediationPlanView } from '../../../cards/views/remediation-plan.js';
import {
  approvalNote,
  type PlanView,
  purposeFacts,
  type RequestView,
  requestCard,
} from '../../../cards/views/request.js';
import { revertPlanView } from '../../../cards/views/revert-plan.js';
import { GROUP_ROOMS } from '../../../cards/views/ring-plan.js';
import { rollbackPlanView } from '../../../cards/views/rollback-plan.js';
import { rolloutCard } from '../../../cards/views/rollout.js';
import { verificationPlanView } from '../../../cards/views/settings.js';
import { updatePlanView } from '../../../cards/views/update-plan.js';
import { shorten } from '../../../cards/wording.js';
import { adoptFactsSchema, adoptPlanSchema } from '../../../core/apps/adopt/adopt-plan.js';
import {
  catalogueWarnings,
  verificationPlanSchema,
} from '../../../core/apps/catalogue-verification.js';
import { outcomeAfter } from '../../../core/apps/desired/outcome.js';
import { patchFactsSchema, patchPlanSchema } from '../../../core/apps/patch/patch-plan.js';
import { appPublishedBy } from '../../../core/apps/published-apps.js';
import {
  publishFactsSchema,
  publishPlanSchema,
} from '../../../core/apps/publishing/publish-plan.js';
import { revertFactsSchema, revertPlanSchema } from '../../../core/apps/undo/revert-plan.js';
import { rollbackFactsSchema, rollbackPlanSchema } from '../../../core/apps/undo/rollback-plan.js';
import {
  autoDeployFactsSchema,
  autoDeployPlanSchema,
} from '../../../core/apps/updates/auto-deploy-plan.js';
import { updateFactsSchema, updatePlanSchema } from '../../../core/apps/updates/update-plan.js';
import type { Approvals } from '../../../core/changes/approvals/approvals.js';
import { type ChangeRequest, getRequest } from '../../../core/changes/approvals/requests.js';
import { describeDays } from '../../../core/changes/calendar/days.js';
import { calendarFor, freezeNow } from '../../../core/changes/calendar/holds.js';
import type { Core } from '../../../core/changes/core.js';
import { findJob } from '../../../core/changes/jobs/jobs.js';
import { portalLink } from '../../../core/intune/win32-apps.js';
import { calendarPlanSchema } from '../../../core/overview/calendar-changes.js';
import { remediationPlanSchema } from '../../../core/remediations/plan.js';
import { deploymentChangedBy } from '../../../core/rollouts/deployments.js';
import { driftPlanSchema } from '../../../core/rollouts/drift/resolve.js';
import { overrideFactsSchema, overridePlanSchema } from '../../../core/rollouts/overrides.js';
import { findRollout } from '../../../core/rollouts/rollouts.js';
import { openingDates } from '../../../core/rollouts/schedule.js';
import type { RolloutSettings } from '../../../core/rollouts/settings.js';
import { AT_ONCE, publishedPlanView } from './published-request.js';
import { remediationRequest } from './remediation-request.js';
import { commonestErrors, rolloutView } from './rollout.js';
import { namingVariant } from './variants.js';

/** Without `approvals`, a card takes the two-person rule to hold. */
export type CardSource = Core & { approvals?: Pick<Approvals, 'allowsSelfApproval'> };

/** Changes that only add to the history, and have no rollout to show how Intune takes them. */
const RECONCILED = [...AT_ONCE, 'rollback', 'drift', 'drift-upload'];

/** A request's card becomes its job's, and then its rollout's. */
export async function drawRequest(core: CardSource, id: number): Promise<Card> {
  const { db } = core.store;
  const request = await getRequest(db, id);
  const rollout = await findRollout(db, id);
  if (!rollout) return fittingRequestCard(core, request);
  const notes = ((await findJob(db, id))?.notes ?? []).map((line) => warning(shorten(line, 600)));
  const more = [...notes, purposeFacts(request), approvalNote(request)];
  return rolloutCard(await rolloutView(rollout, core), more);
}

/** Group names give way, so that commands, hashes and the Approve button never have to. */
async function fittingRequestCard(core: CardSource, request: ChangeRequest): Promise<Card> {
  let card = requestCard(await requestView(core, request));
  for (const room of GROUP_ROOMS.slice(1)) {
    if (fitsFoldedOrNot(card)) break;
    card = requestCard(await requestView(core, request, room));
  }
  return card;
}

export async function requestView(
  core: CardSource,
  request: ChangeRequest,
  groupRoom?: number,
): Promise<RequestView> {
  const plan = await planView(core, request, groupRoom);
  const warnings = request.state === 'pending' ? await warningsFor(core, request) : [];
  const summary = [
    ...warnings.map((line) => warning(line)),
    purposeFacts(request),
    ...plan.summary,
  ];
  const inIntune = RECONCILED.includes(request.kind)
    ? await deploymentChangedBy(core.store.db, request.id)
    : undefined;
  return {
    request: await namingVariant(core.store.db, request),
    job: await findJob(core.store.db, request.id),
    plan: { ...plan, summary },
    inIntune,
    isRefused: AT_ONCE.includes(request.kind) && inIntune && outcomeAfter(inIntune)?.isRefused,
    allowsSelfApproval: core.approvals?.allowsSelfApproval ?? false,
    resultButtons: await resultButtons(core, request),
  };
}

/** What an approver should know that is true of today, and not of the plan. */
export async function warningsFor(core: Core, { kind, plan }: ChangeRequest): Promise<string[]> {
  const isFromCatalogue = kind === 'publish' || kind === 'update' || kind === 'patch';
  const warnings = isFromCatalogue ? await catalogueWarnings(core) : [];
  const freeze = await freezeNow(core.store.db, core);
  const effect = freeze && effectOfFreeze(kind, plan);
  return freeze && effect ? [`${freezeSentence(freeze)} ${effect}`, ...warnings] : warnings;
}

function effectOfFreeze(kind: string, plan: unknown): string | undefined {
  const waits = 'Its first ring waits until then.';
  if (kind === 'uninstall') return waits;
  if (kind === 'remediation')
    return remediationPlanSchema.parse(plan).onDemand
      ? 'It has no rings, so it does not wait.'
      : waits;
  if (kind === 'patch') return waits;
  if (kind.startsWith('drift') || AT_ONCE.includes(kind))
    return 'It acts at once, so approving this overrules it.';
  if (kind === 'update')
    return updatePlanSchema.parse(plan).isPatch
      ? waits
      : `${waits} New installs get this version at once.`;
  if (kind !== 'publish') return undefined;
  const { assignments, deploymentGroup, rollout } = publishPlanSchema.parse(plan);
  const overrules = 'Groups outside rings are assigned at once, so approving this overrules it.';
  const assignsGroups = assignments.length > 0 || deploymentGroup !== undefined;
  return [rollout && waits, assignsGroups && overrules].filter(Boolean).join(' ');
}

export async function planView(
  core: Core,
  request: ChangeRequest,
  groupRoom: number = GROUP_ROOMS[0],
): Promise<PlanView> {
  const { id, kind, plan, facts, createdAt } = request;
  const remediation = await remediationRequest(core, request);
  if (remediation) return remediationPlanView(remediation, groupRoom);
  const asked = new Date(createdAt);
  const calendar = await calendarFor(core.store.db, core, id);
  const dates = (settings: RolloutSettings | undefined): Date[] =>
    settings ? openingDates(settings, asked, [], asked, calendar) : [];
  const published = publishedPlanView(request, dates, groupRoom);
  if (published) return published;
  switch (kind) {
    case 'publish': {
      const publish = publishPlanSchema.parse(plan);
      return publishPlanView(
        publish,
        publishFactsSchema.parse(facts),
        dates(publish.rollout),
        groupRoom,
      );
    }
    case 'update': {
      const update = updatePlanSchema.parse(plan);
      return updatePlanView(
        update,
        updateFactsSchema.parse(facts),
        dates(update.rollout),
        groupRoom,
      );
    }
    case 'patch': {
      const patch = patchPlanSchema.parse(plan);
      return patchPlanView(patch, patchFactsSchema.parse(facts), dates(patch.rollout), groupRoom);
    }
    case 'revert': {
      const revert = revertPlanSchema.parse(plan);
      return revertPlanView(
        revert,
        revertFactsSchema.parse(facts),
        dates(revert.rollout),
        groupRoom,
      );
    }
    case 'adopt':
      return adoptPlanView(adoptPlanSchema.parse(plan), adoptFactsSchema.parse(facts), groupRoom);
    case 'rollback':
      return rollbackPlanView(rollbackPlanSchema.parse(plan), rollbackFactsSchema.parse(facts));
    case 'drift':
    case 'drift-upload':
      return driftPlanView(driftPlanSchema.parse(plan));
    case 'resume':
    case 'advance':
    case 'accept': {
      const override = overridePlanSchema.parse(plan);
      const shown = overrideFactsSchema.parse(facts);
      const rollout = await findRollout(core.store.db, override.rolloutId);
      const evidence = shown.rings.flatMap((ring) => ring.evidence ?? []);
      const errors = rollout ? commonestErrors(rollout, evidence) : [];
      return overridePlanView(override, shown, groupRoom, errors);
    }
    case 'auto-deploy':
      return autoDeployPlanView(
        autoDeployPlanSchema.parse(plan),
        autoDeployFactsSchema.parse(facts),
        groupRoom,
      );
    case 'verification':
      return verificationPlanView(verificationPlanSchema.parse(plan));
    case 'freeze-lift':
    case 'time-zone': {
      const change = calendarPlanSchema.parse(plan);
      return 'lifts' in change
        ? liftPlanView(describeDays(change.lifts.days))
        : timeZonePlanView(change.from, change.timeZone);
    }
    default:
      throw new Error(`No card for a change of kind ${kind}`);
  }
}

async function resultButtons(
  { store: { db }, cloud }: Core,
  { id, kind, plan }: ChangeRequest,
): Promise<Button[]> {
  const override = overridePlanSchema.safeParse(plan).data;
  if (override) return [commandButton('Status', 'status', String(override.rolloutId))];
  if (kind.startsWith('drift')) return [commandButton('Drift', 'drift')];
  if (kind === 'freeze-lift' || kind === 'time-zone')
    return [commandButton('Freezes', 'freeze list')];
  if (kind === 'auto-deploy' || kind === 'verification')
    return [commandButton('Settings', 'settings')];
  const app = await appPublishedBy(
    db,
    kind === 'rollback' ? rollbackPlanSchema.parse(plan).toId : id,
  );
  return app
    ? [{ label: 'Open in Intune', url: portalLink(cloud, app.intuneId) }]
    : [commandButton('Activity', 'activity')];
}
