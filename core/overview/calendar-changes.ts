// Adding a freeze acts at once. Lifting one needs approval, and so does moving them to another zone.

import { z } from 'zod';
import { Problem } from '../base/problem.js';
import { isSameName } from '../base/same-name.js';
import type { Approvals, Asker } from '../changes/approvals/approvals.js';
import { type ChangeKind, type Draft, Unplannable } from '../changes/approvals/change.js';
import { type ChangeRequest, releaseClaim } from '../changes/approvals/requests.js';
import {
  type Freeze,
  freezeSchema,
  isOver,
  readCalendar,
  readChanges,
  writeChanges,
} from '../changes/calendar/calendar.js';
import { describeDays, leavesAWeekday } from '../changes/calendar/days.js';
import type { Core } from '../changes/core.js';
import { type Actor, audit } from '../store/audit.js';
import type { Db } from '../store/schema.js';
import type { Tx } from '../store/store.js';
import { noteCalendar } from './freeze-watch.js';

const MOST_FREEZES = 50;
export const LONGEST_NAME = 60;

export const calendarPlanSchema = z.union([
  z.object({ lifts: freezeSchema }),
  z.object({ timeZone: z.string(), from: z.string() }),
]);
type CalendarPlan = z.infer<typeof calendarPlanSchema>;

type Parts = Core & { approvals: Approvals };

export async function addFreeze(tx: Tx, core: Core, freeze: Freeze, actor: Actor): Promise<void> {
  const calendar = await readCalendar(tx.db, core.calendar);
  const isLive = (one: Freeze): boolean => !isOver(one, calendar, new Date(tx.now));
  const others = calendar.freezes.filter(isLive);
  const refuse = (cause: string, remedy: string): never => {
    throw new Problem('freeze', cause, `Nothing was changed. ${remedy}`);
  };
  if (!isLive(freeze)) refuse(`${describeDays(freeze.days)} is in the past.`, 'Check the year.');
  if (freeze.name.length > LONGEST_NAME)
    refuse(`A freeze's name can be at most ${LONGEST_NAME} characters long.`, 'Shorten --name.');
  if (others.some(({ name }) => isSameName(name, freeze.name)))
    refuse(`There is already a freeze named "${freeze.name}".`, 'Give this one another --name.');
  if (others.length >= MOST_FREEZES)
    refuse(`There can be at most ${MOST_FREEZES} freezes.`, 'Type "freeze list" and lift one.');
  if (!leavesAWeekday([...others, freeze].map(({ days }) => days)))
    refuse('That would freeze every day of the week, for good.', 'Give dates instead.');

  const changes = await readChanges(tx.db);
  await writeChanges(tx, { ...changes, freezes: [...changes.freezes.filter(isLive), freeze] });
  await audit(tx, { actor, action: 'freeze.added', subject: 'freezes', detail: detailOf(freeze) });
  await noteCalendar(tx, core);
}

export async function requestLift(tx: Tx, parts: Parts, name: string, asker: Asker): Promise<void> {
  await parts.approvals.submit(tx, await draftLift(tx.db, parts, name), asker);
}

/** Gives the request when approval is needed. */
export async function requestTimeZone(
  tx: Tx,
  parts: Parts,
  timeZone: string,
  asker: Asker,
): Promise<ChangeRequest | undefined> {
  const calendar = await readCalendar(tx.db, parts.calendar);
  if (calendar.timeZone === timeZone) return undefined;
  if (calendar.freezes.some((one) => !isOver(one, calendar, new Date(tx.now))))
    return parts.approvals.submit(tx, await draftTimeZone(tx.db, parts, timeZone), asker);
  await apply(tx, parts, { timeZone, from: calendar.timeZone }, asker.actor);
  return undefined;
}

export function calendarKind(core: Core): ChangeKind {
  return {
    redraft(stored: unknown): Promise<Draft> {
      const plan = calendarPlanSchema.parse(stored);
      const { db } = core.store;
      return 'lifts' in plan
        ? draftLift(db, core, plan.lifts.name).catch(Unplannable.instead)
        : draftTimeZone(db, core, plan.timeZone);
    },
    async onApproved(tx: Tx, request: ChangeRequest): Promise<void> {
      await releaseClaim(tx, request.id);
      await apply(tx, core, calendarPlanSchema.parse(request.plan), request.requester);
    },
  };
}

async function apply(tx: Tx, core: Core, plan: CalendarPlan, actor: Actor): Promise<void> {
  const changes = await readChanges(tx.db);
  if ('lifts' in plan) {
    const freezes = changes.freezes.filter(({ name }) => name !== plan.lifts.name);
    await writeChanges(tx, { ...changes, freezes });
    const detail = detailOf(plan.lifts);
    await audit(tx, { actor, action: 'freeze.lifted', subject: 'freezes', detail });
  } else {
    const timeZone = plan.timeZone === core.calendar.timeZone ? undefined : plan.timeZone;
    await writeChanges(tx, { ...changes, timeZone });
    await audit(tx, { actor, action: 'time-zone.set', subject: 'settings', detail: plan });
  }
  await noteCalendar(tx, core);
}

async function draftLift(db: Db, core: Core, name: string): Promise<Draft> {
  const isMeant = (freeze: Freeze): boolean => isSameName(freeze.name, name);
  const lifts = (await readChanges(db)).freezes.find(isMeant);
  if (lifts) return draftOf({ lifts }, 'freezes', lifts.name);
  const isConfigured = core.calendar.freezes.some(isMeant);
  throw new Problem(
    'freeze',
    isConfigured
      ? `The freeze "${name}" is in the bot's configuration, so chat cannot lift it.`
      : `There is no freeze named "${name.slice(0, LONGEST_NAME)}".`,
    isConfigured
      ? 'Ask the operator to remove it there. "advance" opens one ring despite it, with approval.'
      : 'Type "freeze list" to see them.',
  );
}

async function draftTimeZone(db: Db, core: Core, timeZone: string): Promise<Draft> {
  const { timeZone: from } = await readCalendar(db, core.calendar);
  return draftOf({ timeZone, from }, 'settings', timeZone);
}

function draftOf(plan: CalendarPlan, subject: string, title: string): Draft {
  const kind = 'lifts' in plan ? 'freeze-lift' : 'time-zone';
  const claim = 'lifts' in plan ? `${kind}|${title.toLowerCase()}` : kind;
  return { kind, subject, title, claim, plan, facts: {} };
}

function detailOf({ name, days }: Freeze): Record<string, string> {
  return { name, days: describeDays(days) };
}
