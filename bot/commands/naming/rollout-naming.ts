// How a command names a rollout.
import { standing } from '../../../cards/views/rollout.js';
import { getManagedApp } from '../../../core/apps/managed-apps.js';
import { payloadOf } from '../../../core/apps/rings/payload.js';
import { Ambiguity, type Candidate } from '../../../core/base/ambiguity.js';
import { Problem } from '../../../core/base/problem.js';
import { isUnfinished, type Rollout } from '../../../core/rollouts/rollout.js';
import {
  getRollout,
  hasUnfinishedRollouts,
  listRollouts,
  newestIn,
  UNINSTALL,
  uninstallsIn,
} from '../../../core/rollouts/rollouts.js';
import type { Db } from '../../../core/store/schema.js';
import type { Call } from '../command.js';
import { numberIn } from '../parsing/words.js';
import { appDeployments } from './app-naming.js';
import { remediationDeployments } from './remediation-naming.js';

const OFFERED = 8;

/** By its id, or by its app or remediation when only one rollout can be meant. */
export async function rolloutNamed(db: Db, call: Call): Promise<Rollout> {
  const id = numberIn(call);
  if (id !== undefined) return getRollout(db, id);
  if (call.words.length === 0)
    throw await whichOpenOne(db, `"${call.command.name}" needs a rollout.`);
  const newest: Rollout[] = [];
  for (const deployment of await deploymentsNamed(db, call)) {
    // A repeated halt of an uninstall must not fall through to a good version.
    const own = [(await newestIn(db, deployment)) ?? [], await uninstallsIn(db, deployment)]
      .flat()
      .sort((a, b) => b.startedAt.localeCompare(a.startedAt) || b.id - a.id);
    newest.push(...own.filter((rollout, at) => at === 0 || isUnfinished(rollout)));
  }
  const [only, ...others] = newest.some(isUnfinished) ? newest.filter(isUnfinished) : newest;
  if (only && others.length === 0) return only;
  const name = call.words.join(' ');
  if (!only)
    throw new Problem(
      'unknown-rollout',
      `${name} has no rollout.`,
      'One begins when its job completes. Type "jobs" to see those.',
    );
  throw new Ambiguity(
    'ambiguous-rollout',
    `${name} has ${others.length + 1} rollouts.`,
    `Name one by its number: ${[only, ...others].map((rollout) => `"${call.command.name} ${rollout.id}"`).join(' or ')}.`,
    await Promise.all([only, ...others].map((rollout) => candidateOf(db, rollout))),
  );
}

/** Rollouts of one package's variants have the same title. */
async function candidateOf(db: Db, rollout: Rollout): Promise<Candidate> {
  const managed = rollout.kind === 'app' && (await getManagedApp(db, payloadOf(rollout).trackId));
  const what = managed
    ? `${managed.packageId} (${managed.architecture}, ${managed.locale}, ${managed.scope})`
    : rollout.kind === UNINSTALL
      ? 'Uninstall'
      : 'Remediation';
  const { id, title } = rollout;
  return {
    title: `Rollout ${id}: ${title}`,
    detail: `${what} · ${standing(rollout)}`,
    words: [String(id)],
  };
}

export async function deploymentsNamed(db: Db, call: Call): Promise<string[]> {
  const others = await remediationDeployments(db, call);
  const apps = await appDeployments(db, call).catch(async (error: unknown) => {
    if (error instanceof Problem && others.length > 0) return [];
    const hasNoLead = error instanceof Ambiguity && error.candidates.length === 0;
    throw hasNoLead && (await hasUnfinishedRollouts(db))
      ? await whichOpenOne(db, error.message)
      : error;
  });
  return [...apps, ...others];
}

/** Someone who wants to stop a rollout should not have to find its name first. */
async function whichOpenOne(db: Db, cause: string): Promise<Ambiguity> {
  const open = (await listRollouts(db, { offset: 0, limit: OFFERED })).items.filter(isUnfinished);
  return new Ambiguity(
    'unknown-rollout',
    cause,
    `Nothing was changed. ${open.length > 0 ? 'Choose one of these' : 'None is open'}. Type "rollouts" to see them all.`,
    await Promise.all(open.map((rollout) => candidateOf(db, rollout))),
  );
}
