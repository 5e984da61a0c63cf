import { DAY } from '../../durations.js';
import { WINDOWS_BUILDS } from '../intune/app-schema.js';
import type { App } from '../intune/app-store.js';
import type { Behaviour } from './behaviour.js';
import { type Device, draw } from './device.js';
import {
  DETAIL,
  hasFailed,
  installError,
  STATE,
  type Status,
  UNDETECTED_AFTER_INSTALL,
} from './status.js';
import type { Order } from './targeting.js';

const RETRY_AFTER = DAY;

/** One device looking at one app that is assigned to it. */
export interface Situation {
  at: number;
  device: Device;
  app: App;
  behaviour: Behaviour;
  order: Order;
  installed: string | null;
  previous: Status | null;
  isSuperseded: boolean;
  isFailing: boolean;
  /** Installs what the app depends on, and gives the detail that says why it could not. */
  installDependencies(): number | undefined;
}

export interface Outcome {
  status: Status;
  installed: string | null;
}

function allowsArchitecture({ fields }: App, device: Device): boolean {
  const { allowedArchitectures: allowed, applicableArchitectures: legacy = 'none' } = fields;
  if (allowed) return allowed.includes(device.architecture);
  // The legacy field's x64 takes in arm64.
  return /none|neutral|x64/.test(legacy);
}

/** The detail that says why the app is not for this device, if it is not. */
function obstacle({ app, device, order, isSuperseded }: Situation): number | undefined {
  if (!allowsArchitecture(app, device)) return DETAIL.architecture;
  const minimumBuild = WINDOWS_BUILDS[app.fields.minimumSupportedWindowsRelease ?? ''] ?? 0;
  if (device.build < minimumBuild) return DETAIL.osVersion;
  if (app.fields.installExperience.runAsAccount === 'user' && !order.isForUser) return DETAIL.none;
  return isSuperseded ? DETAIL.superseded : undefined;
}

function report(situation: Situation, state: number, detail = DETAIL.none): Outcome {
  const { previous, installed, at } = situation;
  const isNews = previous?.state !== state || previous.detail !== detail;
  return { installed, status: isNews ? { state, detail, error: 0, at } : previous };
}

/** Runs the install or uninstall command, unless it is too early to. */
function enforce(situation: Situation, isInstall: boolean): Outcome {
  const { at, order, previous, installed, behaviour, device } = situation;
  if (at < order.deadline) {
    if (!isInstall) return report(situation, STATE.installed);
    return report(situation, STATE.pendingInstall, DETAIL.downloaded);
  }
  if (hasFailed(previous) && at - previous.at < RETRY_AFTER) return { installed, status: previous };

  const state = isInstall ? STATE.failed : STATE.uninstallFailed;
  const failure = { state, detail: DETAIL.seeErrorCode, at };
  const unmet = isInstall ? situation.installDependencies() : undefined;
  if (unmet !== undefined) return { installed, status: { ...failure, detail: unmet, error: 0 } };
  if (situation.isFailing) {
    return { installed, status: { ...failure, error: installError(draw(device.index, 'error')) } };
  }
  if (!isInstall) return report({ ...situation, installed: null }, STATE.notInstalled);
  const { version } = behaviour;
  if (behaviour.isDetected(version)) {
    return report({ ...situation, installed: version }, STATE.installed);
  }
  return { installed: version, status: { ...failure, error: UNDETECTED_AFTER_INSTALL } };
}

export function evaluate(situation: Situation): Outcome {
  const { behaviour, installed, order } = situation;
  const detail = obstacle(situation);
  if (detail !== undefined) return report(situation, STATE.notApplicable, detail);
  if (behaviour.isDetected(installed)) {
    if (order.intent === 'uninstall') return enforce(situation, false);
    return report(situation, STATE.installed);
  }
  if (!behaviour.meetsRequirements(installed)) {
    return report(situation, STATE.notApplicable, DETAIL.requirementScript);
  }
  if (order.intent === 'required') return enforce(situation, true);
  return report(situation, STATE.notInstalled);
}
