import { Problem } from '../../base/problem.js';
import type { Actor } from '../../store/audit.js';
import type { Tx } from '../../store/store.js';
import { compareVersions } from '../../winget/version.js';
import { type ManagedApp, updateManagedApp } from '../managed-apps.js';
import { getApp } from '../published-apps.js';
import { whyLapsed } from './lapses.js';
import { closeOffer, offersOf } from './offers.js';
import { isInLine, newMajorLine, pinOf } from './version-lines.js';

/** Gives the version that was dismissed, and its line if that goes with it. */
export async function dismissUpdate(
  tx: Tx,
  managed: ManagedApp,
  named: string | undefined,
  actor: Actor,
): Promise<{ version: string; line: string | undefined }> {
  const version = named ?? managed.latestVersion;
  const current = (await getApp(tx.db, managed.currentId)).install.version;
  if (!version || compareVersions(version, current) <= 0) {
    throw new Problem(
      'up-to-date',
      `There is nothing to dismiss: ${managed.name} is at ${current}.`,
      `Type "updates check ${managed.packageId}" to look for a newer version.`,
    );
  }
  const offer = (await offersOf(tx.db, managed.id)).find(
    (other) => compareVersions(other.version, version) === 0,
  );
  if (
    offer &&
    offer.state !== 'open' &&
    !(await whyLapsed(tx.db, new Date(tx.now), managed, offer))
  ) {
    throw new Problem(
      'already-decided',
      `${managed.name} ${version} was already ${offer.state} by ${offer.closedBy}.`,
      'It will not be offered or deployed automatically. Type "pending" to see whether a request is waiting.',
    );
  }
  await closeOffer(tx, managed.id, offer?.version ?? version, 'dismissed', actor);
  const line = (await pinOf(tx.db, managed.id)) ? undefined : newMajorLine(version, current);
  if (line) {
    for (const other of await offersOf(tx.db, managed.id)) {
      if (other.state === 'open' && isInLine(other.version, line))
        await closeOffer(tx, managed.id, other.version, 'dismissed', actor);
    }
    // The current line may have a fix that the dismissed one was hiding.
    await updateManagedApp(tx, managed.id, { check_due_at: tx.now });
  }
  return { version, line };
}
