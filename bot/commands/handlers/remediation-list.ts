import { type ListEntry, remediationListCard } from '../../../cards/views/remediations.js';
import { Problem } from '../../../core/base/problem.js';
import { remediationNames } from '../../../core/remediations/deployed.js';
import { rolloutsOf, runningIn } from '../../../core/remediations/deployment.js';
import { othersScripts } from '../../../core/remediations/existing/lookup.js';
import { payloadOf } from '../../../core/remediations/payload.js';
import { RECIPES } from '../../../core/remediations/recipes/index.js';
import { teamScriptNames } from '../../../core/remediations/team-scripts.js';
import { Interruption } from '../../../core/store/database.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';

export const remediationList: Command = {
  name: 'remediation list',
  area: 'Remediations',
  summary: "List every remediation in the tenant, the recipes and the team's scripts.",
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
        running: running && payloadOf(running),
        latest: rollouts[0],
      });
    }
    const unread: string[] = [];
    // One source that is out of reach must not hide the others.
    const orNone = (error: unknown): [] => {
      if (!(error instanceof Problem) || error instanceof Interruption) throw error;
      unread.push(`This list is incomplete. ${error.message}`);
      return [];
    };
    const others = await othersScripts(services).catch(orNone);
    const { scriptsRepository: repository } = services;
    const committed = await repository
      ?.head()
      .then((commit) => repository.names(commit))
      .catch(orNone);
    const all: ListEntry[] = [
      ...deployed,
      ...others.map((script) => ({ kind: 'existing' as const, script })),
      ...RECIPES.map((recipe) => ({ kind: 'recipe' as const, recipe })),
      ...(await teamScriptNames(services)).map((name) => ({ kind: 'folder' as const, name })),
      ...(committed ?? []).map((name) => ({ kind: 'repository' as const, name })),
    ];
    const { items, paging } = await loadPage(call, 12, async (range) => pageOf(all, range));
    return remediationListCard(
      items,
      { deployed: deployed.length, others: others.length, unread },
      paging,
    );
  },
};
