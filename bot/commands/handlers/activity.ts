import type { Card } from '../../../cards/card.js';
import { type ActivityChoices, activityCard } from '../../../cards/views/activity.js';
import { amount, listed } from '../../../cards/wording.js';
import { Problem } from '../../../core/base/problem.js';
import { activityPage, finishedIds } from '../../../core/overview/activity/activity.js';
import { dismissEntries, restoreEntries } from '../../../core/overview/activity/dismissals.js';
import { readEntries } from '../../../core/overview/activity/entries.js';
import { openCards } from '../../../core/store/outbox.js';
import type { Answer, Call, Command, OptionSpec, Services } from '../command.js';
import { ACTIVITY_OPTIONS, activityChoices, activityFilter } from '../options/activity-filters.js';
import { pageAskedFor } from '../options/paging.js';
import { namingVariants } from '../topics/variants.js';

const PAGE_SIZE = 25;
const MOST_NAMED = 5;
const ENTRY_OPTION = { entry: { value: 'number', help: 'The entry picked.', hidden: true } };

/** They choose what "all" means, and the list that is shown afterwards. */
const CHANGE_OPTIONS: Record<string, OptionSpec> = {
  ...Object.fromEntries(
    Object.entries(ACTIVITY_OPTIONS).map(([name, spec]) => [
      name,
      { ...spec, hidden: name === 'page' || name === 'dismissed' },
    ]),
  ),
  ...ENTRY_OPTION,
};

async function list(
  call: Call,
  { store, clock }: Services,
  choices: ActivityChoices,
  outcome?: string,
): Promise<Card> {
  const now = clock.now();
  const { items, total, page, dismissed } = await activityPage(
    store.db,
    activityFilter(choices, call, now),
    { page: pageAskedFor(call), size: PAGE_SIZE },
  );
  return activityCard({
    entries: await namingVariants(store.db, items),
    choices,
    paging: { page, size: PAGE_SIZE, total },
    dismissed,
    reader: call.person.name,
    readAt: now.toISOString(),
    platform: call.place.platform,
    outcome,
  });
}

function numbersIn({ words, options, command }: Call): number[] {
  const typed = (words.length > 0 ? words : (options.entry ?? [])).join(' ');
  const parts = typed.split(/[\s,]+/).filter((part) => !/^(jobs?|rollouts?|and|)$/i.test(part));
  if (parts.length > 0 && parts.every((part) => /^#?\d{1,9}$/.test(part)))
    return [...new Set(parts.map((part) => Number(part.replace('#', ''))))];
  throw new Problem(
    'usage',
    `"${command.name}" needs the number of an entry.`,
    `Type "activity" to see the numbers. Example: ${command.example}`,
  );
}

/** Everything is checked here, so that a mistake in a filter changes nothing. */
async function entriesMeant(
  call: Call,
  { store, clock }: Services,
  isDismissed: boolean,
): Promise<{ ids: number[]; choices: ActivityChoices }> {
  pageAskedFor(call);
  const isAll = call.words[0]?.toLowerCase() === 'all';
  const choices = activityChoices(isAll ? call.words.slice(1) : [], call.options);
  if (!isAll) return { ids: numbersIn(call), choices };
  const filter = activityFilter({ ...choices, isDismissed }, call, clock.now());
  return { ids: await finishedIds(store.db, filter), choices };
}

function entriesNamed(ids: number[]): string {
  if (ids.length > MOST_NAMED) return `${amount(ids.length)} entries`;
  return `${ids.length === 1 ? 'entry' : 'entries'} ${listed(ids.map(String))}`;
}

export const activity: Command = {
  name: 'activity',
  area: 'Work',
  summary: 'Show jobs, rollouts and remediations in one timeline.',
  roles: ['viewer'],
  argument: '[words]',
  options: ACTIVITY_OPTIONS,
  example: 'activity --state failed --period 7d',
  run: async (call, services) => list(call, services, activityChoices(call.words, call.options)),
};

export const activityShow: Command = {
  name: 'activity show',
  area: 'Work',
  summary: "Show an entry's own card.",
  roles: ['viewer'],
  argument: '[entry]',
  options: ENTRY_OPTION,
  example: 'activity show 1',
  async run(call: Call, { store }: Services): Promise<Answer> {
    const [id = 0, ...others] = numbersIn(call);
    if (others.length > 0)
      throw new Problem('usage', 'Only one entry can be shown.', `Example: activity show ${id}`);
    await store.write(async (tx) => {
      if ((await readEntries(tx.db, [id])).length === 0)
        throw new Problem(
          'unknown-entry',
          `There is no entry ${id}.`,
          'Type "activity" to list them.',
        );
      await openCards(tx, `request:${id}`, [call.place]);
    });
    return undefined;
  },
};

export const activityDismiss: Command = {
  name: 'activity dismiss',
  area: 'Work',
  summary: 'Hide finished entries from yourself, by number or "all".',
  roles: ['viewer'],
  argument: '[entries]',
  options: {
    ...CHANGE_OPTIONS,
    seen: { value: 'time', help: 'When the card was drawn.', hidden: true },
  },
  example: 'activity dismiss 1',
  async run(call: Call, services: Services): Promise<Answer> {
    const seenAt = call.options.seen?.[0] ?? services.clock.now().toISOString();
    const { ids, choices } = await entriesMeant(call, services, false);
    const result = await dismissEntries(services.store, call.person.id, ids, seenAt);
    const sentences: [number[], (entries: string) => string][] = [
      [result.done, (entries) => `Dismissed ${entries}.`],
      [result.open, (entries) => `Kept ${entries}: active or paused work cannot be dismissed.`],
      [result.changed, (entries) => `Kept ${entries}, which changed after that card was posted.`],
      [result.unknown, (entries) => `Found no ${entries}: never begun, or removed by a cleanup.`],
    ];
    const outcome = sentences.flatMap(([some, say]) =>
      some.length > 0 ? say(entriesNamed(some)) : [],
    );
    return list(call, services, choices, outcome.join(' ') || 'There was nothing to dismiss.');
  },
};

export const activityRestore: Command = {
  name: 'activity restore',
  area: 'Work',
  summary: 'Bring back entries that you dismissed, by number or "all".',
  roles: ['viewer'],
  argument: '[entries]',
  options: CHANGE_OPTIONS,
  example: 'activity restore 1',
  async run(call: Call, services: Services): Promise<Answer> {
    const { ids, choices } = await entriesMeant(call, services, true);
    const restored = await restoreEntries(services.store, call.person.id, ids);
    const outcome =
      restored.length > 0
        ? `Restored ${entriesNamed(restored)}.`
        : 'You had dismissed none of that.';
    return list(call, services, choices, outcome);
  },
};
