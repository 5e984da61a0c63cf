import { commandButton } from '../../../cards/card.js';
import { noticeCard } from '../../../cards/views/notices.js';
import { existingCard } from '../../../cards/views/remediation-existing.js';
import { settingsOf } from '../../../cards/views/remediation-plan.js';
import { deployedCard, recipeCard, teamScriptsCard } from '../../../cards/views/remediations.js';
import { count } from '../../../cards/wording.js';
import { Problem } from '../../../core/base/problem.js';
import {
  type Remediation,
  remediationNames,
  resolveRemediation,
} from '../../../core/remediations/deployed.js';
import { rolloutsOf } from '../../../core/remediations/deployment.js';
import { standingExclusions } from '../../../core/remediations/exclusions.js';
import { findScripts, scriptsIn } from '../../../core/remediations/find-scripts.js';
import { keyOf, payloadOf } from '../../../core/remediations/payload.js';
import { scriptsOf } from '../../../core/remediations/plan-scripts.js';
import { RECIPES } from '../../../core/remediations/recipes/index.js';
import type { TeamScript } from '../../../core/remediations/script-set.js';
import { audit } from '../../../core/store/audit.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { meaningOf } from '../options/option-meaning.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';

export const remediationShow: Command = {
  name: 'remediation show',
  area: 'Remediations',
  summary: "Show a recipe's parameters, or the settings of any remediation in the tenant.",
  roles: ['viewer'],
  argument: '<name>',
  options: {
    as: { value: 'card|files', help: 'Send its scripts as files, instead of the card.' },
    ...PAGE_OPTION,
  },
  example: 'remediation show storage-cleanup',
  async run(call: Call, services: Services): Promise<Answer> {
    const typed = call.words.join(' ');
    const asFiles = meaningOf(call, 'as', { card: false, files: true });
    const isMeant = (name: string): boolean => keyOf(name) === keyOf(typed);
    const { db } = services.store;
    const isDeployed = (await remediationNames(db)).some(isMeant);
    const recipe = isDeployed ? undefined : RECIPES.find(({ name }) => isMeant(name));
    if (recipe && asFiles) throw unbuilt(recipe.name);
    if (recipe) return recipeCard(recipe);
    const recipes = RECIPES.map(({ name }) => name);
    const found = await (isDeployed
      ? resolveRemediation(db, typed)
      : findScripts(services, typed, recipes));
    if (asFiles)
      return sendScripts(
        call,
        services,
        found.name,
        'files' in found ? found.files : scriptsIn(found),
      );
    if ('files' in found) return teamScriptsCard(found.name, found.files, found.commit);
    const { current } = found;
    if (current?.madeBy)
      return existingCard(current, scriptsOf(current.plan), settingsOf(current.plan));
    return showOwn(call, services, found);
  },
};

async function showOwn(call: Call, { store }: Services, remediation: Remediation): Promise<Answer> {
  const rollouts = await rolloutsOf(store.db, remediation.name);
  const all = [...remediation.versions, ...remediation.undos].sort(
    (a, b) => b.requestId - a.requestId,
  );
  const { items, paging } = await loadPage(call, 8, async (range) => pageOf(all, range));
  const view = {
    remediation,
    history: items,
    paging,
    rollouts: rollouts.map((rollout) => ({ rollout, packageId: payloadOf(rollout).packageId })),
    exclusions: await standingExclusions(store.db, remediation.name),
  };
  return deployedCard(view, RECIPES);
}

/** Audited, since other admins' scripts can hold secrets. */
async function sendScripts(
  call: Call,
  { store }: Services,
  subject: string,
  scripts: TeamScript[],
): Promise<Answer> {
  const detail = { named: call.words.join(' '), files: scripts.map(({ name }) => name) };
  await store.write((tx) =>
    audit(tx, { actor: call.person, action: 'remediation.scripts-sent', subject, detail }),
  );
  for (const { name, bytes } of scripts)
    await call.sendFile({ name, bytes, contentType: 'text/plain' });
  return noticeCard(
    `Sent ${count(scripts.length, 'script')} of ${subject}`,
    'They are the exact bytes, in the encoding that they were saved in.',
    [commandButton('Show', 'remediation show', ...call.words)],
  );
}

function unbuilt(name: string): Problem {
  return new Problem(
    'usage',
    `The recipe ${name} has no scripts until its parameters are chosen.`,
    `Write them with "ringwarden scripts ${name}", or ask to deploy it and use "remediation scripts".`,
  );
}
