// Removes what the ledger lists, and nothing else.
import { MINUTE } from '../../../core/base/clock.js';
import { isPlatform, type Platform } from '../../../core/base/platforms.js';
import { Problem } from '../../../core/base/problem.js';
import { hasStatus } from '../../../core/intune/graph-failure.js';
import type { GraphWriter } from '../../../core/intune/graph-writer.js';
import { deletePackage, findPackage, packagesMarked } from '../../../core/intune/health-scripts.js';
import { directMembers } from '../../../core/intune/owned-groups.js';
import { poll } from '../../../core/intune/poll.js';
import { appsMarked, deleteApp, findApp } from '../../../core/intune/win32-apps.js';
import { isMarked } from './app.js';
import { delivering } from './cards.js';
import type { Senders } from './channels.js';
import { findGroup, isAssignedTo, noteTwinGroups, takeMemberOut } from './groups.js';
import type { Ledger, Made } from './ledger.js';
import { causeOf, verify } from './trial.js';

/** `kept` is by the tenant's choice, `unsure` may not exist, and `left` should have gone. */
export interface Removal {
  what: string;
  outcome: 'removed' | 'kept' | 'unsure' | 'left';
  detail?: string;
  fix?: string | undefined;
}
type Ending = Omit<Removal, 'what'>;

interface RemovalParts {
  graph: GraphWriter;
  ledger: Ledger;
  senders: Senders;
}

const REMOVED: Ending = { outcome: 'removed' };
const NOT_SEEN: Ending = {
  outcome: 'unsure',
  detail: 'It was asked for, but has not appeared.',
  fix: 'The next rehearsal looks for it again.',
};

/** Groups go last, so that each outlasts what is assigned to it. */
export async function* removeAll(
  parts: RemovalParts,
  { sparesGroups }: { sparesGroups: boolean },
): AsyncGenerator<Removal> {
  await noteTwinGroups(parts.graph, parts.ledger);
  const groupsLast = parts.ledger.entries
    .toReversed()
    .toSorted((a, b) => Number(a.kind.endsWith('group')) - Number(b.kind.endsWith('group')));
  for (const made of groupsLast) {
    const ending = await remove(parts, made, sparesGroups).catch(
      (error: unknown): Ending => ({
        outcome: 'left',
        detail: causeOf(error).detail,
        fix: 'Delete it yourself, or run this again, which tries once more.',
      }),
    );
    if (ending) yield { what: describe(made), ...ending };
  }
}

function describe({ kind, name, id }: Made): string {
  if (isPlatform(kind)) return `The card in ${name}`;
  return `The ${kind.endsWith('group') ? 'group' : kind} "${name}"${id ? ` (${id})` : ''}`;
}

function remove(
  parts: RemovalParts,
  made: Made,
  sparesGroups: boolean,
): Promise<Ending | undefined> {
  const { kind } = made;
  if (isPlatform(kind)) return removeCard(parts, kind, made);
  if (kind === 'app' || kind === 'remediation') return removeFromIntune(parts, made);
  return removeGroup(parts, made, sparesGroups);
}

async function removeFromIntune(
  { graph, ledger }: RemovalParts,
  made: Made,
): Promise<Ending | undefined> {
  const isApp = made.kind === 'app';
  const [find, erase] = isApp ? [findApp, deleteApp] : [findPackage, deletePackage];
  async function marked(): Promise<string[] | undefined> {
    const ids: string[] = [];
    for (const { id } of await (isApp ? appsMarked : packagesMarked)(graph, made.marker)) {
      // A filter that Intune ignored would give every app in the tenant.
      if (!isApp || (await isMarked(graph, id, made.marker))) ids.push(id);
    }
    return ids.length > 0 ? ids : undefined;
  }
  // With an id, the list is only for a twin from a create that was sent twice.
  const ids = made.id
    ? [made.id, ...((await marked().catch(() => undefined)) ?? [])]
    : await poll(graph, ledger.isSettled(made) ? 0 : MINUTE, marked);
  if (!ids && !ledger.isSettled(made)) return NOT_SEEN;
  for (const id of new Set(ids)) {
    await erase(graph, id);
    const isGone = await poll(graph, MINUTE, async () => !(await find(graph, id)) || undefined);
    verify(isGone, 'Intune agreed to delete it, but still shows it.');
  }
  await ledger.forget(made);
  return ids && REMOVED;
}

async function removeGroup(
  { graph, ledger }: RemovalParts,
  made: Made,
  isSpared: boolean,
): Promise<Ending | undefined> {
  const group = await findGroup(graph, ledger, made);
  if (!group) {
    if (!made.wasShown && !ledger.isSettled(made)) return NOT_SEEN;
    await ledger.forget(made);
    return undefined;
  }
  if (group.member) {
    try {
      await takeMemberOut(graph, group);
    } catch (error) {
      const detail = `It still holds the device ${group.member}. ${causeOf(error).detail}`;
      return { outcome: 'left', detail, fix: 'Delete the group in Entra.' };
    }
  }
  if (isSpared) return undefined;
  const kept = (detail: string, fix: string): Ending => ({ outcome: 'kept', detail, fix });
  // A list that cannot be read is no reason to keep a group whose name says not to use it.
  const isInUse = await isAssignedTo(graph, group).catch(() => false);
  if (isInUse || (await directMembers(graph, group))?.length)
    return kept('It has members or assignments.', 'Delete it in Entra when nothing needs it.');
  try {
    await graph.delete({ action: 'delete a group', path: `/v1.0/groups/${group.id}` });
  } catch (error) {
    if (!hasStatus(error, 403)) throw error;
    return kept(
      'The bot may not delete groups, and needs no such permission. This one is empty.',
      'Delete it in Entra, or leave it for the next rehearsal to use.',
    );
  }
  await ledger.forget(made);
  return REMOVED;
}

async function removeCard(
  { graph, ledger, senders }: RemovalParts,
  platform: Platform,
  made: Made,
): Promise<Ending> {
  const { id } = made;
  const sender = senders.get(platform);
  if (!id || !sender) {
    // The bot may not read a channel's history, so no later run could do better.
    await ledger.forget(made);
    const detail = id
      ? 'That platform is no longer configured.'
      : 'No answer came when it was posted, so the bot cannot find it.';
    return { outcome: 'unsure', detail, fix: 'If it is there, delete it yourself.' };
  }
  await delivering(graph.connection, true, () => sender().remove(id)).catch((error: unknown) => {
    if (!(error instanceof Problem && error.code === 'chat-deleted')) throw error;
  });
  await ledger.forget(made);
  return REMOVED;
}
