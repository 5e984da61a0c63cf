import { commandButton } from '../../../cards/card.js';
import { noticeCard } from '../../../cards/views/notices.js';
import {
  deployedCard,
  type ListEntry,
  recipeCard,
  remediationListCard,
  teamScriptsCard,
} from '../../../cards/views/remediations.js';
import { scriptPageCard, scriptPages } from '../../../cards/views/script-text.js';
import { count } from '../../../cards/wording.js';
import { getRequest } from '../../../core/approvals/requests.js';
import { nearest } from '../../../core/nearest.js';
import { Problem } from '../../../core/problem.js';
import { remediationNames, resolveRemediation } from '../../../core/remediations/deployed.js';
import { standingExclusions } from '../../../core/remediations/exclusions.js';
import { rolloutsOf, runningIn } from '../../../core/remediations/lane.js';
import { keyOf, payloadOf } from '../../../core/remediations/payload.js';
import { scriptsOf } from '../../../core/remediations/plan-scripts.js';
import { RECIPES } from '../../../core/remediations/recipes/index.js';
import { readTeamScripts, teamScriptNames } from '../../../core/remediations/team-scripts.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { loadPage, PAGE_OPTION, pageOf } from '../paging.js';
import { remediationRequest } from '../topics/remediation-request.js';
import { numberIn } from '../words.js';
import { chosen } from './remediation-deploy.js';

export const remediationList: Command = {
  name: 'remediation list',
  area: 'Remediations',
  summary: "List what is deployed, the recipes and the team's scripts.",
  roles: ['viewer'],
  options: PAGE_OPTION,
  example: 'remediation list',
  async run(call: Call, services: Services): Promise<Answer> {
    const { db } = services.store;
    const deployed: ListEntry[] = [];
    for (const name of await remediationNames(db)) {
      const rollouts = await rolloutsOf(db, name);
      const running = runningIn(rollouts);
      deployed.push({
        kind: 'deployed',
        name,
        running: running && payloadOf(running).number,
        latest: rollouts[0],
      });
    }
    const all: ListEntry[] = [
      ...deployed,
      ...RECIPES.map((recipe) => ({ kind: 'recipe' as const, recipe })),
      ...(await teamScriptNames(services)).map((name) => ({ kind: 'folder' as const, name })),
    ];
    const { items, paging } = await loadPage(call, 12, async (range) => pageOf(all, range));
    return remediationListCard(items, deployed.length, paging);
  },
};

export const remediationShow: Command = {
  name: 'remediation show',
  area: 'Remediations',
  summary: "Show a recipe's parameters, or a deployed remediation's settings and versions.",
  roles: ['viewer'],
  argument: '<name>',
  options: PAGE_OPTION,
  example: 'remediation show storage-cleanup',
  async run(call: Call, services: Services): Promise<Answer> {
    const { db } = services.store;
    const typed = call.words.join(' ');
    const isMeant = (name: string): boolean => keyOf(name) === keyOf(typed);
    const recipe = RECIPES.find(({ name }) => isMeant(name));
    const deployed = await remediationNames(db);
    if (deployed.some(isMeant)) {
      const rollouts = await rolloutsOf(db, typed);
      const remediation = await resolveRemediation(db, typed);
      const all = [...remediation.versions, ...remediation.undos].sort(
        (a, b) => b.requestId - a.requestId,
      );
      const { items, paging } = await loadPage(call, 8, async (range) => pageOf(all, range));
      const view = {
        remediation,
        history: items,
        paging,
        rollouts: rollouts.map((rollout) => ({ rollout, packageId: payloadOf(rollout).packageId })),
        exclusions: await standingExclusions(db, typed),
      };
      return deployedCard(view, RECIPES);
    }
    if (recipe) return recipeCard(recipe);
    const folders = await teamScriptNames(services);
    const folder = folders.find(isMeant);
    if (folder) return teamScriptsCard(folder, await readTeamScripts(services, folder));
    const meant = nearest(typed, [...deployed, ...RECIPES.map(({ name }) => name), ...folders]);
    throw new Problem(
      'unknown-remediation',
      `There is no recipe or remediation named "${typed.slice(0, 60)}".`,
      meant ? `Did you mean "${meant}"?` : 'Type "remediation list" to see them.',
    );
  },
};

export const remediationScripts: Command = {
  name: 'remediation scripts',
  area: 'Remediations',
  summary: "Page through a request's scripts or their difference, or get them as files.",
  roles: ['viewer'],
  argument: '<request>',
  options: {
    as: { value: 'text|diff|files', help: 'How to give them. By default, text.' },
    ...PAGE_OPTION,
  },
  example: 'remediation scripts 1 --as files',
  async run(call: Call, services: Services): Promise<Answer> {
    const id = numberIn(call);
    const request = id === undefined ? undefined : await getRequest(services.store.db, id);
    const found = request && (await remediationRequest(services, request));
    if (!request || !found) {
      throw new Problem(
        'usage',
        '"remediation scripts" needs the number of a request for a remediation.',
        'It is on the approval card, and "remediation show" lists one for each version.',
      );
    }
    const { plan, known, difference } = found;
    const asked = chosen(call, 'as', { text: 'text', diff: 'diff', files: 'files' } as const);
    if (asked === 'files') {
      const scripts = scriptsOf(plan);
      for (const { name, bytes } of scripts)
        await call.sendFile({ name, bytes, contentType: 'text/plain' });
      return noticeCard(
        `Sent ${count(scripts.length, 'script')} of ${request.title}`,
        'They are the exact bytes that the approval covers. Teams offers them in your own chat with Ringwarden.',
        [commandButton(`Show request ${request.id}`, 'pending', String(request.id))],
      );
    }
    const changes = asked === 'diff' ? difference?.scripts : undefined;
    const remarks = [
      ...plan.warnings,
      ...known.cautions,
      ...known.findings.map(
        ({ file, line, reason, fix }) => `${file}, line ${line}: ${reason} ${fix}`,
      ),
    ];
    const pages = scriptPages([
      ...(changes ?? found.scripts),
      { name: 'Warnings and lint findings', text: remarks.join('\n') },
    ]);
    const { paging } = await loadPage(call, 1, async (range) => pageOf(pages, range));
    return scriptPageCard(request, pages, {
      page: paging.page,
      as: changes ? 'diff' : 'text',
      hasDiff: difference !== undefined,
    });
  },
};
