// Turning auto-deploy on and off. Only the approval of its own card gives a standing approval.

import { Problem } from '../../base/problem.js';
import type { Approvals, Asker } from '../../changes/approvals/approvals.js';
import { type ChangeKind, type Draft, Unplannable } from '../../changes/approvals/change.js';
import {
  type ChangeRequest,
  closeWaiting,
  releaseClaim,
} from '../../changes/approvals/requests.js';
import type { Core } from '../../changes/core.js';
import type { Directory, Group } from '../../intune/directory.js';
import { sizesOf } from '../../rollouts/plan.js';
import { type Actor, audit } from '../../store/audit.js';
import { lastEditId } from '../../store/edits.js';
import type { AutoDeploy, Db } from '../../store/schema.js';
import { writeSetting } from '../../store/settings.js';
import type { Tx } from '../../store/store.js';
import {
  getManagedApp,
  listManagedApps,
  type ManagedApp,
  updateManagedApp,
} from '../managed-apps.js';
import { optionsOf, optionUses } from '../option-changes.js';
import { chosenSettings, styleUses } from '../style.js';
import {
  type AutoDeployFacts,
  type AutoDeployPlan,
  autoDeployPlanSchema,
  type Cover,
  shownOptions,
} from './auto-deploy-plan.js';
import { minAgeOf, minAgeSetting, setMinAge } from './min-age.js';
import { refreshOffers } from './offers.js';
import { GLOBAL_SETTING, gapsInCover, isAutoDeployOn } from './standing-approval.js';
import { pinOf, pinSetting } from './version-lines.js';

/** What one approver is asked to read at once. Apps beyond it wait for another card. */
const MOST = { styles: 4, rings: 16 };

export interface AutoDeployCore extends Core {
  /** Whether one card can show all of these in full. */
  fitsAutoDeployCard(covers: Cover[]): boolean;
}

interface Candidate {
  cover: Cover;
  /** The settings that it was read from. */
  settings: string[];
}

/** Turning it off acts at once. Gives the request when approval is needed. `minAge` changes with it. */
export async function requestAutoDeploy(
  core: AutoDeployCore,
  approvals: Approvals,
  { id }: ManagedApp,
  mode: AutoDeploy,
  asker: Asker,
  minAge?: number,
): Promise<ChangeRequest | undefined> {
  const { store } = core;
  if (mode === 'always' || (mode === 'default' && (await isAutoDeployOn(store.db)))) {
    const asked = await draft(core, { trackId: id, mode, minAge });
    return store.write((tx) => approvals.submit(tx, asked, asker));
  }
  await store.write(async (tx) => {
    await closeWaiting(tx, claimFor(id), 'withdrawn', asker.actor);
    await setMode(tx, await getManagedApp(tx.db, id), mode, asker.actor);
    if (minAge !== undefined) await setMinAge(tx, asker.actor, id, minAge);
  });
  return undefined;
}

export async function requestGlobalAutoDeploy(
  core: AutoDeployCore,
  approvals: Approvals,
  isOn: boolean,
  asker: Asker,
): Promise<ChangeRequest | undefined> {
  const asked = isOn && (await draft(core, undefined));
  return core.store.write(async (tx) => {
    if (asked) return approvals.submit(tx, asked, asker);
    await closeWaiting(tx, claimFor(undefined), 'withdrawn', asker.actor);
    await setGlobal(tx, false, asker.actor);
    return undefined;
  });
}

export function autoDeployKind(core: AutoDeployCore): ChangeKind {
  return {
    redraft: (plan) => draft(core, autoDeployPlanSchema.parse(plan).app).catch(Unplannable.instead),
    async onApproved(tx: Tx, request: ChangeRequest): Promise<void> {
      const { app, covers } = autoDeployPlanSchema.parse(request.plan);
      await releaseClaim(tx, request.id);
      if (app)
        await setMode(tx, await getManagedApp(tx.db, app.trackId), app.mode, request.requester);
      else await setGlobal(tx, true, request.requester);
      if (app?.minAge !== undefined)
        await setMinAge(tx, request.requester, app.trackId, app.minAge, { isApproved: true });
      for (const { trackId } of covers)
        await updateManagedApp(tx, trackId, { standing_id: request.id, check_due_at: tx.now });
    },
  };
}

async function draft(
  { store: { db }, directory, fitsAutoDeployCard }: AutoDeployCore,
  app: AutoDeployPlan['app'],
): Promise<Draft> {
  const lastEdit = await lastEditId(db);
  const one = app && (await getManagedApp(db, app.trackId));
  const candidates: Candidate[] = [];
  for (const { id } of one ? [one] : await lackingCover(db)) {
    const candidate = await candidateOf(db, id, app?.minAge);
    if (candidate) candidates.push(candidate);
  }
  if (one && candidates.length === 0) {
    throw new Problem(
      'no-style',
      `Auto-deploy needs a rollout style chosen for ${one.name} itself.`,
      `Type "configure ${one.packageId}" and choose a template, custom rings or ringless.`,
    );
  }
  const shown = asManyAsFit(candidates, fitsAutoDeployCard);
  const covers = shown.map(({ cover }) => cover);
  const plan: AutoDeployPlan = { app, covers };
  const facts: AutoDeployFacts = {
    ...(await sizesOf(directory, await bringUpToDate(directory, covers))),
    leftOut: candidates.length - shown.length,
  };
  return {
    kind: 'auto-deploy',
    subject: one?.packageId ?? 'settings',
    title: one?.name ?? 'all apps',
    claim: claimFor(one?.id),
    plan,
    facts,
    uses: { settings: [...new Set(shown.flatMap(({ settings }) => settings))], lastEdit },
  };
}

/** The apps that follow the global setting, without those whose standing approval is up to date. */
async function lackingCover(db: Db): Promise<ManagedApp[]> {
  const lacking: ManagedApp[] = [];
  for (const managed of await listManagedApps(db)) {
    if (managed.autoDeploy === 'default' && (await gapsInCover(db, managed))?.length !== 0)
      lacking.push(managed);
  }
  return lacking;
}

async function candidateOf(
  db: Db,
  trackId: number,
  askedAge: number | undefined,
): Promise<Candidate | undefined> {
  const { managed, uses } = await styleUses(db, trackId);
  const rollout = await chosenSettings(db, managed);
  if (!rollout) return undefined;
  const name = `${managed.name} (${managed.architecture})`;
  const options = shownOptions(await optionsOf(db, managed));
  const minAge = (askedAge ?? (await minAgeOf(db, trackId))) || undefined;
  const ownSettings = [
    pinSetting(trackId),
    ...(askedAge === undefined ? [minAgeSetting(trackId)] : []),
  ];
  return {
    cover: { trackId, name, rollout, options, pin: await pinOf(db, trackId), minAge },
    settings: [...uses.settings, ...(await optionUses(db, trackId)).settings, ...ownSettings],
  };
}

function asManyAsFit(candidates: Candidate[], fitsCard: (covers: Cover[]) => boolean): Candidate[] {
  const fits = (some: Candidate[]): boolean => {
    const covers = some.map(({ cover }) => cover);
    const styles = new Map(covers.map(({ rollout }) => [JSON.stringify(rollout), rollout.rings]));
    return (
      styles.size <= MOST.styles &&
      [...styles.values()].flat().length <= MOST.rings &&
      fitsCard(covers)
    );
  };
  const shown: Candidate[] = [];
  for (const one of candidates) if (shown.length === 0 || fits([...shown, one])) shown.push(one);
  return shown;
}

/** Gives each group the name that it has today. Resolves to those that still exist. */
async function bringUpToDate(directory: Directory, covers: Cover[]): Promise<Group[]> {
  const rings = covers.flatMap(({ rollout }) => rollout.rings);
  const current = new Map<string, Group | undefined>();
  for (const group of rings.flatMap((ring) => [...ring.groups, ...ring.excludedGroups])) {
    if (!current.has(group.id)) current.set(group.id, await directory.group(group.id));
    group.name = current.get(group.id)?.name ?? `${group.name} (deleted)`;
  }
  return rings.flatMap(({ groups }) => groups).filter(({ id }) => current.get(id));
}

function claimFor(trackId: number | undefined): string {
  return `auto-deploy|${trackId ?? 'global'}`;
}

async function setMode(tx: Tx, managed: ManagedApp, mode: AutoDeploy, actor: Actor): Promise<void> {
  await updateManagedApp(tx, managed.id, { auto_deploy: mode, standing_id: null });
  await refreshOffers(tx, managed.id);
  await audit(tx, {
    actor,
    action: 'auto-deploy.set',
    subject: managed.packageId,
    detail: { mode },
  });
}

async function setGlobal(tx: Tx, isOn: boolean, actor: Actor): Promise<void> {
  // Either way, or an old approval would come back to life under a card that did not show it.
  if (isOn !== (await isAutoDeployOn(tx.db))) {
    await tx.db
      .updateTable('tracks')
      .set({ standing_id: null })
      .where('auto_deploy', '=', 'default')
      .execute();
  }
  await writeSetting(tx, GLOBAL_SETTING, isOn);
  await audit(tx, { actor, action: 'auto-deploy.set', subject: 'settings', detail: { isOn } });
}
