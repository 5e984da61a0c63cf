// Which parts of an installer's plan an approver need not read.
import type { InstallOptions, InstallPlan } from '../../core/apps/install-plan.js';
import { withVariant } from './variant.js';

/**
 * By their labels. `options` are what an admin chose; a plan that does not keep them may hold any.
 * `isApproved` says that an earlier version was approved with the same source and commands.
 */
export function routineOfInstall(
  install: InstallPlan,
  options: InstallOptions | undefined,
  isApproved: boolean,
): string[] {
  // The team typed all of its own installer: the address, the hash and the switches.
  if (install.origin) return [];
  const isUsualMethod = install.method === 'raw';
  const isUsualVariant = withVariant('', install) === '';
  const isRoutine = {
    Package: isApproved,
    Version: true,
    Installer: isUsualVariant,
    Source: true,
    Download: isApproved,
    'Runs as': isApproved && install.scope === 'machine',
    Detection: isUsualMethod && !install.customDetection,
    'If it is open': options && !options.ifRunning,
    'Other copies': true,
    'SHA-256': true,
    'Install command': isApproved && options && !options.args,
    'Uninstall command': !install.uninstallArgs && !install.guesses?.includes('uninstall'),
    'Run through': isUsualMethod,
  };
  return Object.entries(isRoutine).flatMap(([label, isSo]) => (isSo ? label : []));
}
