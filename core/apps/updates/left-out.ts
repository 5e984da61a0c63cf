// How many devices an update's rings leave out, for its card.
import { z } from 'zod';
import { SECOND } from '../../base/clock.js';
import { explain, Problem } from '../../base/problem.js';
import { within } from '../../base/timeout.js';
import type { Core } from '../../changes/core.js';
import type { Assignment } from '../../intune/assignments.js';
import { InstallReports } from '../../intune/install-reports.js';
import type { Ring } from '../../rollouts/settings.js';
import { Interruption } from '../../store/database.js';
import type { PublishedApp } from '../published-apps.js';
import { beyondRings } from './beyond-rings.js';

/** Someone is waiting for the card, and a large report can take minutes to export. */
const PATIENCE = 20 * SECOND;

/** Of the devices that have the app or are assigned it, those that no ring reaches. */
const countsSchema = z.object({
  /** The Install app upgrades them once the rollout has completed. */
  required: z.number(),
  /** They are kept out on purpose. All count, since an exclusion also hides who has the app. */
  excluded: z.number(),
  /** Nothing updates them. */
  behind: z.number(),
  /** Those of `behind` on which Intune reports the app. Unset if the report could not be read. */
  installed: z.number().optional(),
});
export const leftOutSchema = z.union([countsSchema, z.object({ whyUnknown: z.string() })]);
export type LeftOut = z.infer<typeof leftOutSchema>;

/** A failure to count is an answer too, since it must not keep anyone from asking. */
export async function countLeftOut(
  core: Core,
  current: PublishedApp,
  rings: Ring[],
  assignments: Assignment[],
): Promise<LeftOut> {
  let soFar: LeftOut = { whyUnknown: 'Intune took too long to answer.' };
  async function count(): Promise<void> {
    const beyond = await beyondRings(core.graph, rings, assignments);
    const assigned = beyond.assignments.flatMap(({ devices }) => [...devices]);
    const required = new Set(
      beyond.assignments.flatMap(({ assignment, notExcluded }) =>
        assignment.intent === 'required' ? [...notExcluded] : [],
      ),
    );
    const tally = (having?: Set<string>): LeftOut => {
      const rest = [...new Set([...assigned, ...(having ?? [])])].filter(
        (id) => beyond.devices.has(id) && !required.has(id),
      );
      const behind = rest.filter((id) => !beyond.excluded.has(id));
      return {
        required: required.size,
        excluded: [...beyond.excluded].filter((id) => !required.has(id)).length,
        behind: behind.length,
        installed: having && behind.filter((id) => having.has(id)).length,
      };
    };
    soFar = tally();
    soFar = tally(beyond.devices.size > 0 ? await devicesHaving(core, current) : new Set());
  }
  try {
    await within(PATIENCE, count());
  } catch (error) {
    core.signal.throwIfAborted();
    if (error instanceof Interruption) throw error;
    if (!(error instanceof Problem)) core.log.error({ err: error }, 'Counting devices failed');
    if ('whyUnknown' in soFar) return { whyUnknown: explain(error).cause };
  }
  return soFar;
}

async function devicesHaving({ graph }: Core, app: PublishedApp): Promise<Set<string>> {
  const reports = new InstallReports(graph);
  const having = new Set<string>();
  for (const id of [app.intuneId, app.updateIntuneId ?? []].flat()) {
    for (const { deviceId, outcome } of await reports.results(id))
      if (outcome === 'succeeded') having.add(deviceId);
  }
  return having;
}
