// What Intune should hold for one app: a pure function of its history.

import {
  type Assignment,
  clash,
  delivers,
  exclusionOf,
  isExclusion,
  targetKey,
} from '../../intune/assignments.js';
import { isDelivering, isUnfinished, type Rollout } from '../../rollouts/rollout.js';
import { exclusionsOf } from '../../rollouts/settings.js';
import { isPatchOnly, NO_INSTALL_APP } from '../patch/patch-only.js';
import type { PublishedApp } from '../published-apps.js';
import { isLater } from '../published-apps.js';
import { payloadOf } from '../rings/payload.js';
import { ringAssignments } from '../rings/ring-assignments.js';
import type { History } from './history.js';
import type { AppRecord } from './record.js';
import { uninstallsInForce, wholeGroupOf, withUninstalls } from './uninstalls.js';

export interface DesiredApp {
  id: string;
  role: 'Install' | 'Update' | 'Revert';
  /** Such as "Acme Pad (Update) 2.0". */
  label: string;
  /** What it puts on devices, unless that version has been published again since. */
  version: PublishedApp | undefined;
  /** The rollout that assigns it to rings, or did. */
  rollout: Rollout | undefined;
  assignments: Assignment[];
  /** The keys of those that its rollout's rings ask for. */
  ringKeys: string[];
  /** Nothing of ours may deliver it, even while there is no app to take its place. */
  isStopped: boolean;
}

export interface DesiredState {
  /** Every app that we have made for it. */
  apps: DesiredApp[];
  /** The Install app that new installs get. It is not among `apps` if the version is only patched. */
  current: DesiredApp & { version: PublishedApp };
  /** Whether that must leave alone the devices that have another version. */
  onlyWhereAbsent: boolean;
  /** The groups that are kept from the current version, other than by the Install app's own exclusions. */
  excluded: string[];
  /** The Install app that other apps should depend on. */
  provider: string;
}

export function desiredState(history: History): DesiredState {
  const { current: version, versions, rollouts, record } = history;
  const update = updateTo(history, version);
  const lasting = exclusionsOf(update?.settings.rings ?? []).map(({ id }) => id);
  const excluded = [...new Set([...record.excluded, ...lasting])];

  const install = installApp(history, version);
  const included = install.assignments.filter(delivers);
  const guarding = included.flatMap(({ intent }) => excluded.map((id) => exclusionOf(id, intent)));
  const current = {
    ...install,
    version,
    assignments: distinct([...install.assignments, ...guarding]),
  };
  // Intune cannot both include and exclude a group, so the requirement keeps such a one as it is.
  const isContradicted = included.some(
    ({ intent, target }) => intent === 'required' && excluded.includes(target.groupId ?? ''),
  );

  const others = versions.filter((one) => one.intuneId !== version.intuneId && !isPatchOnly(one));
  const known = [
    ...others.map((other) => installApp(history, other)),
    ...rollouts.flatMap((rollout) => ringApp(history, rollout) ?? []),
    current,
  ];
  const forgotten = Object.keys(record.ledgers).filter((id) => !known.some((app) => app.id === id));
  const isProven = (one: PublishedApp): boolean =>
    (updateTo(history, one)?.state ?? 'completed') === 'completed';
  // An app that requires its own absence would block whatever depends on it.
  const provider = [version, ...others.filter((other) => !isLater(other.install, version))].find(
    isProven,
  );
  return {
    apps: [...forgotten.map((id) => forgottenApp(id, version)), ...known].filter(
      ({ id }) => id !== NO_INSTALL_APP,
    ),
    current,
    onlyWhereAbsent: !isProven(version) || isContradicted,
    excluded,
    provider: (provider ?? version).intuneId,
  };
}

/** The groups that no Update or Revert app may reach. */
export function keptOut(record: AppRecord): string[] {
  const { standing, excluded } = record;
  const following = standing
    .filter(({ staysOn, isLost }) => !staysOn && !isLost)
    .map(({ assignment }) => assignment);
  // "Available, but not to those for whom it is required" keeps nobody from the app.
  const included = following.filter(delivers).map(({ target }) => target.groupId);
  const fromInstall = following
    .filter((one) => isExclusion(one) && one.intent !== 'uninstall')
    .flatMap(({ target: { groupId } }) => (groupId && !included.includes(groupId) ? groupId : []));
  const losing = uninstallsInForce(record).flatMap(
    ({ assignment }) => wholeGroupOf(assignment) ?? [],
  );
  return [...new Set([...excluded, ...fromInstall, ...losing])];
}

export function isInUse(app: DesiredApp, { current }: DesiredState): boolean {
  const isRollingOut = app.rollout !== undefined && isUnfinished(app.rollout);
  return app.id === current.id || app.assignments.length > 0 || isRollingOut;
}

function installApp(history: History, version: PublishedApp): DesiredApp {
  const { current, rollouts, record } = history;
  const { intuneId: id, install } = version;
  const rollout = rollouts.find((one) => payloadOf(one).ringAppId === id);
  // Once they have all opened, a first rollout's rings are standing assignments.
  const rings = rollout && rollout.state !== 'completed' ? ringsOf(rollout, record) : [];
  const standing = record.standing
    .filter(({ staysOn = current.intuneId, isLost }) => staysOn === id && !isLost)
    .map(({ assignment }) => assignment);
  return {
    id,
    role: 'Install',
    label: `${install.name} ${install.version}`,
    version,
    rollout,
    assignments: distinct(withUninstalls(history, version, [...standing, ...rings])),
    ringKeys: rings.map(targetKey),
    isStopped: isLater(version.install, current),
  };
}

function ringApp({ current, versions, record }: History, rollout: Rollout): DesiredApp | undefined {
  const { type, ringAppId: id, to } = payloadOf(rollout);
  if (type === 'first') return undefined;
  const role = type === 'update' ? 'Update' : 'Revert';
  const rings = ringsOf(rollout, record);
  const exclusions = keptOut(record).map((group) => exclusionOf(group, 'required'));
  return {
    id,
    role,
    label: `${current.install.name} (${role}) ${to.version}`,
    version: versions.find(({ requestId }) => requestId === to.requestId),
    rollout,
    assignments: rings.length > 0 ? distinct([...exclusions, ...rings]) : [],
    ringKeys: rings.map(targetKey),
    isStopped: !isDelivering(rollout),
  };
}

/** Its version was published again, or its rollout cleaned up, and it may still hold something of ours. */
function forgottenApp(id: string, { install }: PublishedApp): DesiredApp {
  const nothing = { version: undefined, rollout: undefined, assignments: [], ringKeys: [] };
  return { id, role: 'Install', label: `an earlier ${install.name}`, ...nothing, isStopped: true };
}

function ringsOf(rollout: Rollout, record: AppRecord): Assignment[] {
  return ringAssignments(rollout, keptOut(record)).map(({ assignment }) => assignment);
}

function updateTo({ rollouts }: History, { requestId }: PublishedApp): Rollout | undefined {
  return rollouts.find(
    (rollout) => rollout.id === requestId && payloadOf(rollout).type === 'update',
  );
}

/** Of two that Intune would not take together, the first. */
function distinct(assignments: Assignment[]): Assignment[] {
  return assignments.filter(
    (one, at) => !assignments.slice(0, at).some((other) => clash(one, other)),
  );
}
