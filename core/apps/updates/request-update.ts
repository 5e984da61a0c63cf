import { Problem } from '../../base/problem.js';
import type { Approvals, Asker } from '../../changes/approvals/approvals.js';
import { submitInPlace } from '../../changes/approvals/replace.js';
import type { ChangeRequest } from '../../changes/approvals/requests.js';
import type { Core } from '../../changes/core.js';
import type { RolloutSettings } from '../../rollouts/settings.js';
import { defaultTemplate, getTemplate, templateUses } from '../../rollouts/templates/templates.js';
import type { Db } from '../../store/schema.js';
import type { Tx } from '../../store/store.js';
import type { Manifest } from '../../winget/manifest.js';
import { compareVersions } from '../../winget/version.js';
import type { ManagedApp } from '../managed-apps.js';
import type { OptionChanges } from '../option-changes.js';
import { chosenSettings, styleUses } from '../style.js';
import { offersOf, saveOffer } from './offers.js';
import { type ChosenRings, draftUpdate, type UpdateDraft } from './update-plan.js';
import { latestFor, linesOf } from './version-lines.js';

export interface UpdateAsk {
  version: string | undefined;
  /** For this update alone, in place of the app's style: a template's name, or rings of its own. */
  rings: string | RolloutSettings | undefined;
  changes?: OptionChanges;
  /** For the team's own installer, in place of the catalogue's. */
  manifest?: Manifest | undefined;
}

export async function requestUpdate(
  core: Core & { approvals: Approvals },
  managed: ManagedApp,
  ask: UpdateAsk,
  asker: Asker,
): Promise<ChangeRequest> {
  const draft = await draftAsked(core, managed, ask);
  return core.store.write((tx) => submitUpdate(tx, core.approvals, draft, asker));
}

export async function draftAsked(
  core: Core,
  managed: ManagedApp,
  ask: UpdateAsk,
): Promise<UpdateDraft> {
  const rings = await ringsFor(core.store.db, managed.id, ask.rings);
  return draftUpdate(
    core,
    managed,
    ask.version ?? (await latestIfNewer(core, managed)),
    rings,
    ask.changes,
    ask.manifest,
  );
}

/** Where no line is left out, the catalogue's own latest will do. */
async function latestIfNewer(core: Core, managed: ManagedApp): Promise<string | undefined> {
  const { pin, dismissed, published } = await linesOf(core.store.db, managed);
  if (!pin && dismissed.length === 0) return undefined;
  const latest = await latestFor(core, managed);
  if (!pin || (latest && compareVersions(latest, published) > 0)) return latest;
  throw new Problem(
    'up-to-date',
    `${managed.name} is up to date at ${published}, within its pin to ${pin}.`,
    `To follow every version again, type "configure ${managed.packageId} --pin none".`,
  );
}

export async function submitUpdate(
  tx: Tx,
  approvals: Approvals,
  draft: UpdateDraft,
  asker: Asker,
): Promise<ChangeRequest> {
  const request = await submitInPlace(tx, approvals, draft, asker);
  const { trackId, install } = draft.plan;
  const offers = await offersOf(tx.db, trackId);
  for (const { state, version } of offers) {
    if (state === 'open' && compareVersions(version, install.version) < 0)
      await saveOffer(tx, trackId, version, 'superseded');
  }
  const offer = offers.find(({ version }) => version === install.version);
  // That a version was once halted stays on record, for the next card about it.
  if (offer?.state !== 'halted' && offer?.state !== 'reverted') {
    await saveOffer(tx, trackId, install.version, 'requested', asker.actor.name);
  }
  return request;
}

async function ringsFor(db: Db, trackId: number, asked: UpdateAsk['rings']): Promise<ChosenRings> {
  if (typeof asked === 'object') return { settings: asked, uses: undefined };
  if (asked) return { uses: await templateUses(db, asked), settings: await getTemplate(db, asked) };
  const { managed, uses } = await styleUses(db, trackId);
  const settings = (await chosenSettings(db, managed)) ?? (await defaultTemplate(db));
  if (settings) return { settings, uses };
  throw new Problem(
    'no-template',
    `There are no rings to send ${managed.name} through.`,
    `Type "template create" to make some, or "configure ${managed.packageId}" to choose a style.`,
  );
}
