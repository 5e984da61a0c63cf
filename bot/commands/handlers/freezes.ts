import { freezeAddedCard, freezesCard } from '../../../cards/views/freezes.js';
import { capitalised, shorten } from '../../../cards/wording.js';
import { freezeAt, isOver, readCalendar } from '../../../core/changes/calendar/calendar.js';
import { describeDays, parseDays } from '../../../core/changes/calendar/days.js';
import { addFreeze, LONGEST_NAME, requestLift } from '../../../core/overview/calendar-changes.js';
import { askerOf } from '../asker.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { loadPage, PAGE_OPTION, pageOf } from '../options/paging.js';
import { PURPOSE_OPTIONS } from '../options/purpose.js';

export const freezeList: Command = {
  name: 'freeze list',
  area: 'Rings',
  summary: 'List the days on which no ring opens.',
  roles: ['viewer'],
  options: PAGE_OPTION,
  example: 'freeze list',
  async run(call: Call, { store, clock, calendar: configured }: Services): Promise<Answer> {
    const calendar = await readCalendar(store.db, configured);
    const all = calendar.freezes
      .filter((freeze) => !isOver(freeze, calendar, clock.now()))
      .map((freeze) => ({
        name: freeze.name,
        days: describeDays(freeze.days),
        isConfigured: configured.freezes.includes(freeze),
      }));
    const { items, paging } = await loadPage(call, 10, async (range) => pageOf(all, range));
    const inForce = freezeAt(calendar, clock.now());
    return freezesCard({ timeZone: calendar.timeZone, inForce, freezes: items, paging });
  },
};

export const freezeAdd: Command = {
  name: 'freeze add',
  area: 'Rings',
  summary: 'Hold ring openings and auto-deploys on dates (2027-12-24 to 2028-01-02) or weekdays.',
  roles: ['admin', 'oncall'],
  argument: '<days>',
  options: {
    name: { value: 'name', help: 'What cards call it; by default its days.' },
    ...PURPOSE_OPTIONS,
  },
  example: 'freeze add fri-sun --name Weekend',
  async run({ words, options, person }: Call, services: Services): Promise<Answer> {
    const { store, clock } = services;
    const days = parseDays(words.join(' '));
    const name =
      options.name?.[0]?.trim() ?? shorten(capitalised(describeDays(days)), LONGEST_NAME);
    await store.write((tx) => addFreeze(tx, services, { name, days }, person));
    const calendar = await readCalendar(store.db, services.calendar);
    return freezeAddedCard(
      { name, days: describeDays(days) },
      calendar.timeZone,
      freezeAt(calendar, clock.now()),
    );
  },
};

export const freezeLift: Command = {
  name: 'freeze lift',
  area: 'Rings',
  summary: 'Ask for approval to remove a freeze.',
  roles: ['admin'],
  argument: '<name>',
  options: PURPOSE_OPTIONS,
  example: 'freeze lift Weekend',
  async run(call: Call, services: Services): Promise<Answer> {
    const name = call.words.join(' ');
    await services.store.write((tx) => requestLift(tx, services, name, askerOf(call)));
    return undefined;
  },
};
