// How a command names an app.

import {
  type AppName,
  getManagedApp,
  listManagedApps,
  type ManagedApp,
  managedAppsNamed,
  resolveManagedApp,
  verifyNotRetired,
} from '../../../core/apps/managed-apps.js';
import { deploymentOf, payloadOf } from '../../../core/apps/rings/payload.js';
import { Problem } from '../../../core/base/problem.js';
import { getRollout, rolloutsIn, UNINSTALL } from '../../../core/rollouts/rollouts.js';
import type { Db } from '../../../core/store/schema.js';
import type { Call, OptionSpec } from '../command.js';
import { numberIn } from '../parsing/words.js';
import { remediationDeployments } from './remediation-naming.js';

export const VARIANT_OPTIONS: Record<string, OptionSpec> = {
  arch: { value: 'architecture', help: 'Which one, when several are published.' },
  locale: { value: 'tag', help: 'Which language, when several are published.' },
  scope: { value: 'machine|user', help: 'Which scope, when both are published.' },
};

export function appName({ words, options }: Call): AppName {
  const [arch, locale, scope] = Object.keys(VARIANT_OPTIONS).map((name) => options[name]?.[0]);
  return { app: words.join(' '), arch, locale, scope };
}

/** Throws a `Problem` when no app has that name. */
export async function appDeployments(db: Db, call: Call): Promise<string[]> {
  return (await managedAppsNamed(db, appName(call))).map(({ id }) => deploymentOf(id));
}

/** An old card's button names its rollout, and must not undo one that came later. */
export async function appToUndo(db: Db, call: Call): Promise<ManagedApp> {
  const id = numberIn(call);
  if (id === undefined) {
    return resolveManagedApp(db, appName(call)).catch(async (error: unknown) => {
      throw (await remediationDeployments(db, call)).length > 0
        ? notAnApp(call.words.join(' '))
        : error;
    });
  }
  const rollout = await getRollout(db, id);
  if (rollout.kind === UNINSTALL) {
    throw new Problem(
      'wrong-kind',
      `Rollout ${id} is an uninstall, so it has no version to go back from.`,
      `Nothing was changed. Type "halt ${id}" to stop it, or use "assign" to install the app again.`,
    );
  }
  if (rollout.kind !== 'app') throw notAnApp(rollout.subject);
  await verifyNotRetired(db, payloadOf(rollout).trackId);
  const [newest] = await rolloutsIn(db, rollout.deployment);
  if (newest && newest.id !== id) {
    throw new Problem(
      'stale',
      `That is stale: rollout ${newest.id} (${newest.title}) has begun since.`,
      `Nothing was changed. Type "status ${newest.id}" to see it.`,
    );
  }
  return getManagedApp(db, payloadOf(rollout).trackId);
}

function notAnApp(name: string): Problem {
  return new Problem(
    'wrong-kind',
    `${name} is a remediation, not an app.`,
    `Nothing was changed. Type "remediation rollback ${name}" instead.`,
  );
}

/** Unset where the words name one app, whose name may itself hold spaces or commas. */
export async function appsListed(db: Db, call: Call): Promise<AppName[] | undefined> {
  const whole = appName(call);
  const known = (await listManagedApps(db)).flatMap(({ packageId, name }) => [packageId, name]);
  const isKnown = (app: string): boolean =>
    known.some((name) => name.toLowerCase() === app.toLowerCase());
  if (isKnown(whole.app)) return undefined;
  const parts = (words: string[]): string[] =>
    !isKnown(words.join(' ')) && words.every((word) => isKnown(word) || looksLikeId(word))
      ? words
      : [words.join(' ')];
  const apps = whole.app.includes(',')
    ? whole.app.split(',').flatMap((part) => parts(part.trim().split(/\s+/)))
    : parts(call.words);
  const names = apps.filter(Boolean).map((app) => ({ ...whole, app }));
  return names.length > 1 ? names : undefined;
}

export function looksLikeId(word: string): boolean {
  return /^\S*[a-z]\S*\.\S*[a-z]/i.test(word);
}
