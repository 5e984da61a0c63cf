import { groupNames } from '../../../cards/views/rings.js';
import { autopatchChoiceCard } from '../../../cards/views/templates.js';
import { count, shorten } from '../../../cards/wording.js';
import { listAllGroups } from '../../../core/intune/all-groups.js';
import type { Directory, Group } from '../../../core/intune/directory.js';
import type { Ring } from '../../../core/rollouts/settings.js';
import {
  chooseSet,
  findAutopatchSets,
  setToChange,
} from '../../../core/rollouts/templates/autopatch.js';
import { blankSettings, changeSettings } from '../../../core/rollouts/templates/change-settings.js';
import { createTemplate, verifyNameIsFree } from '../../../core/rollouts/templates/manage.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';
import { drawTemplate, TEMPLATE_AREA } from './templates.js';

export const templateImport: Command = {
  name: 'template import-autopatch',
  area: TEMPLATE_AREA,
  summary: 'Make a template from the Windows Autopatch groups.',
  roles: ['admin'],
  argument: '[name]',
  options: {
    set: {
      value: 'prefix',
      help: 'Which groups, if there are several sets: the part of their names before "- Ring1".',
    },
    ...PAGE_OPTION,
  },
  example: 'template import-autopatch',
  async run(call: Call, services: Services): Promise<Answer> {
    const { words, options, person } = call;
    const { store, graph, directory } = services;
    const name = words.join(' ') || 'autopatch';
    await verifyNameIsFree(store.db, name);
    const sets = findAutopatchSets(await listAllGroups(graph));
    const set = chooseSet(sets, options.set?.[0]);
    if (!set) {
      const { items, paging } = await loadPage(call, 10, async (range) => pageOf(sets, range));
      return autopatchChoiceCard(items, paging);
    }

    const { settings } = await changeSettings(services, blankSettings(name), setToChange(set));
    const empty = await groupsOfEmptyRings(directory, settings.rings);
    await store.write((tx) => createTemplate(tx, person, settings));
    const others = sets.filter((each) => each !== set).map((each) => `"${each.name}"`);
    const notes = [
      `Found ${count(set.stages.length, 'group')} of "${set.name}". The delays are Ringwarden's own, so check them.`,
      empty.length > 0 &&
        `No members yet: ${groupNames(empty, 300)}. An empty ring never advances, so fill or remove it.`,
      others.length > 0 &&
        `Also found ${shorten(others.join(', '), 300)}. To import one, give another template name and --set.`,
    ].filter((each) => each !== false);
    return drawTemplate(store.db, name, { done: 'Imported', notes });
  },
};

async function groupsOfEmptyRings(directory: Directory, rings: Ring[]): Promise<Group[]> {
  const empty: Group[] = [];
  for (const { groups } of rings) {
    const sizes = await Promise.all(groups.map(({ id }) => directory.groupSize(id)));
    if (sizes.every(({ devices, users }) => devices + users === 0)) empty.push(...groups);
  }
  return empty;
}
