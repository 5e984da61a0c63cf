import { z } from 'zod';
import {
  detectionScript,
  type Revert,
  revertRequirementScript,
  revertScript,
} from '../../powershell/index.js';
import { revertMarker } from '../../powershell/revert-scripts.js';
import { compareVersions } from '../../winget/version.js';
import { cannotRevert, revertRules } from '../detect/succession.js';
import { type InstallPlan, installPlanSchema } from '../install-plan.js';
import { LAUNCHER } from '../psadt/layout.js';
import { unwrapped } from '../psadt/with-psadt.js';
import { scriptCommand, UNINSTALL_SCRIPT } from './commands.js';
import { listedIn } from './identity.js';
import { withCode, withFailedCode } from './return-codes.js';

const REVERT_SCRIPT = 'revert.ps1';
/** What the wrapper may have to say for itself, with the usual code for each. */
const RESTART_CODES = [
  ['softReboot', 3010],
  ['hardReboot', 1641],
] as const;

/** What a Revert app runs. Its package holds `files` and the good version's `setupFile`. */
export const revertInstallSchema = installPlanSchema
  .pick({
    installCommand: true,
    uninstallCommand: true,
    detectionScript: true,
    detection: true,
    files: true,
    returnCodes: true,
  })
  .extend({
    requirementScript: z.string(),
    /** The requirement rule as a sentence. */
    requirement: z.string(),
  });
export type RevertInstall = z.infer<typeof revertInstallSchema>;

/** Puts devices that have `bad` back on `good`. Throws a `Problem` if devices cannot tell which. */
export function planRevert(bad: InstallPlan, good: InstallPlan): RevertInstall {
  const [from, to] = [bad.identity.version, good.identity.version];
  const revert: Revert = {
    bad: bad.identity,
    uninstallScript: unwrapped(bad).files[UNINSTALL_SCRIPT] ?? '',
    laterVersion: justAfter(from),
    name: [bad.id, bad.architecture, bad.locale, bad.version].join('_'),
    // Quotes tell the script that a program is in the package.
    installCommand: good.psadt
      ? good.installCommand.replace(LAUNCHER, '"$&"')
      : good.installCommand,
    returnCodes: withWrapperCodes(good.returnCodes),
  };
  const byRule = revertRules(bad, good, revertMarker(revert));
  const fault = !byRule && whyAlike(from, to);
  if (fault) throw cannotRevert(bad, good, fault);
  return {
    installCommand: scriptCommand(REVERT_SCRIPT, good.scope),
    uninstallCommand: good.uninstallCommand,
    detectionScript: detectionScript([
      { app: good.identity, atLeast: to, present: true },
      { app: bad.identity, atLeast: from, present: false },
    ]),
    requirementScript: revertRequirementScript(revert),
    detection: `Reverted when ${listedIn(good.identity)} lists ${good.name} ${to} or later, and not ${from} or later.`,
    requirement: `Runs where ${listedIn(bad.identity)} lists ${bad.name} ${from}, or an earlier attempt did not finish, and never over a later release.`,
    files: { ...good.files, [REVERT_SCRIPT]: revertScript(revert) },
    returnCodes: revert.returnCodes,
    ...byRule,
  };
}

/** Raising the last part would not do: the fix for 2.0 is often 2.0.1, which comes before 2.1. */
function justAfter(version: string): string {
  const padding = Math.max(0, 4 - version.split('.').length);
  return `${version}${'.0'.repeat(padding)}.1`;
}

function withWrapperCodes(installers: InstallPlan['returnCodes']): InstallPlan['returnCodes'] {
  let codes = installers;
  for (const [type, usual] of RESTART_CODES) {
    if (!codes.some((code) => code.type === type)) codes = withCode(codes, type, usual);
  }
  return withFailedCode(codes);
}

function whyAlike(bad: string, good: string): string | undefined {
  const vague = [bad, good].find((version) => !/\d/.test(version));
  if (vague !== undefined) {
    return `one registers its version as "${vague}", so devices cannot tell them apart`;
  }
  const order = compareVersions(good, bad);
  if (order === 0) return `both register the version ${bad}, so devices cannot tell them apart`;
  if (order > 0) return `devices would take ${good} for a later release than ${bad}`;
  return undefined;
}
