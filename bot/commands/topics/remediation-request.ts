import type { RemediationRequest } from '../../../cards/views/remediation-plan.js';
import type { ChangeRequest } from '../../../core/changes/approvals/requests.js';
import { calendarFor } from '../../../core/changes/calendar/holds.js';
import type { Core } from '../../../core/changes/core.js';
import { loosenedProtections } from '../../../core/remediations/deploy/loosened.js';
import { reportStepOf } from '../../../core/remediations/deploy/report-first.js';
import { planOf } from '../../../core/remediations/packages.js';
import { remediationFactsSchema, remediationPlanSchema } from '../../../core/remediations/plan.js';
import { scriptDifferences, scriptsOf } from '../../../core/remediations/plan-scripts.js';
import { RECIPES } from '../../../core/remediations/recipes/index.js';
import { settingsAt } from '../../../core/remediations/rings/timing.js';
import { POLICY_HOURS, periodHours } from '../../../core/remediations/schedule.js';
import { openingDates } from '../../../core/rollouts/schedule.js';

const TYPES: Record<string, RemediationRequest['type']> = {
  remediation: 'deploy',
  'remediation-adopt': 'deploy',
  'remediation-restore': 'restore',
  'remediation-undo': 'undo',
};

/** Undefined for a request of another kind. */
export async function remediationRequest(
  core: Core,
  request: ChangeRequest,
): Promise<RemediationRequest | undefined> {
  const { db } = core.store;
  const type = TYPES[request.kind];
  if (!type) return undefined;
  const plan = remediationPlanSchema.parse(request.plan);
  const known = remediationFactsSchema.parse(request.facts);
  const from = known.comparedWith === undefined ? undefined : await planOf(db, known.comparedWith);
  const asked = new Date(request.createdAt);
  const calendar = await calendarFor(db, core, request.id);
  return {
    type,
    requestId: request.id,
    plan,
    known,
    dates: openingDates(settingsAt(plan, asked, calendar.timeZone), asked, [], asked, calendar),
    leastHours: POLICY_HOURS + periodHours(plan.schedule),
    scripts: scriptsOf(plan),
    recipe: RECIPES.find(({ name }) => name === plan.recipe),
    difference: from && { from, scripts: scriptDifferences(from, plan) },
    reportStep: type === 'deploy' ? reportStepOf(plan) : undefined,
    loosened: type === 'undo' ? [] : await loosenedProtections(db, request.id, plan, from),
  };
}
