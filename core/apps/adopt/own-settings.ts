// What an adopted app runs, in words, and how a version of ours differs from that.
import { z } from 'zod';
import { type Rule, ruleSchema } from '../../intune/app-settings.js';
import { scriptText } from '../../rollouts/drift/changed-lines.js';
import type { InstallPlan } from '../install-plan.js';
import type { Difference } from '../updates/differences.js';
import type { Adopted } from './schema.js';

const OPERATORS: Record<string, string> = {
  equal: '=',
  notEqual: '≠',
  greaterThan: '>',
  greaterThanOrEqual: '≥',
  lessThan: '<',
  lessThanOrEqual: '≤',
};
const MINIMUMS = {
  minimumFreeDiskSpaceInMB: 'MB of free disk',
  minimumMemoryInMB: 'MB of memory',
  minimumNumberOfProcessors: 'processors',
  minimumCpuSpeedInMHz: 'MHz',
};

const runsSchema = z.looseObject({
  detection: z.array(ruleSchema),
  requirements: z.array(ruleSchema),
  installExperience: z
    .object({ runAsAccount: z.string().optional(), deviceRestartBehavior: z.string().optional() })
    .nullish(),
});

interface OwnSettings {
  installCommand: string;
  uninstallCommand: string;
  detection: string;
  requirements: string[];
  context: string;
  restart: string | undefined;
  /** Its detection may fail on a device that has a later version. */
  mayMissLater: boolean;
}

function ownSettings({ runs }: Adopted): OwnSettings {
  const { detection, requirements, installExperience } = runsSchema.parse(runs);
  const minimums = Object.entries(MINIMUMS).flatMap(([field, unit]) =>
    runs[field] ? `at least ${runs[field]} ${unit}` : [],
  );
  const command = (script: unknown, line: unknown): string =>
    script ? 'A script that was uploaded to Intune' : String(line ?? '');
  return {
    installCommand: command(runs.activeInstallScript, runs.installCommandLine),
    uninstallCommand: command(runs.activeUninstallScript, runs.uninstallCommandLine),
    detection: detection.map(describeRule).join(', and ') || 'none',
    requirements: [...requirements.map(describeRule), ...minimums],
    context: contextOf(installExperience?.runAsAccount),
    restart: installExperience?.deviceRestartBehavior,
    mayMissLater: !detection.every(findsLater),
  };
}

/** All are risky: nobody has yet seen our package do what the app did. */
export function differencesFromAdopted(adopted: Adopted, next: InstallPlan): Difference[] {
  const own = ownSettings(adopted);
  const aspects: [string, unknown, string][] = [
    ['Install command', own.installCommand, next.installerCommand],
    ['Uninstall command', own.uninstallCommand, next.uninstaller ?? next.uninstallCommand],
    ['Detection rule', own.detection, next.detection],
    ['Context', own.context, contextOf(next.scope)],
    ['Requires', own.requirements.join(', and '), 'none'],
    ['Restart behaviour', own.restart, 'basedOnReturnCode'],
    [
      'Device architectures',
      adopted.offeredTo.toSorted().join(', '),
      next.allowedArchitectures.toSorted().join(', '),
    ],
    ['Minimum Windows', adopted.runs.minimumSupportedWindowsRelease, next.minimumWindowsRelease],
  ];
  return aspects.flatMap(([what, before, after]) =>
    before && before !== after ? { what, before: String(before), after, isRisky: true } : [],
  );
}

/** What an approver must weigh, both when it is adopted and when it is first replaced. */
export function handoverCautions(adopted: Adopted, next: InstallPlan): string[] {
  const { requirements, context, mayMissLater } = ownSettings(adopted);
  return [
    requirements.length > 0 &&
      'Its requirements are not kept, so our version can install on devices in its groups that it passes over. Narrow its assignments before the update.',
    context !== contextOf(next.scope) &&
      `It installs as ${context}, and our version as ${contextOf(next.scope)}. Copies in the other scope are not updated.`,
    mayMissLater &&
      'Its own detection may not find a later version. If a halt gives it its assignments back, it may then install again on devices that were updated.',
  ].filter((line) => line !== false);
}

function contextOf(account: string | undefined): string {
  return account === 'user' ? 'the signed-in user' : 'SYSTEM';
}

function findsLater({ scriptContent, productCode, operator, keyPath, path }: Rule): boolean {
  const isOfOneRelease = /\{[\da-f-]{36}\}|\d\.\d/i.test(String(keyPath ?? path ?? ''));
  return !scriptContent && !productCode && operator !== 'equal' && !isOfOneRelease;
}

function describeRule(rule: Rule): string {
  const compared = (operator: unknown, value: unknown): string | undefined =>
    OPERATORS[String(operator)] && `${OPERATORS[String(operator)]} ${value}`;
  if (rule.scriptContent) {
    const { length } = scriptText(rule.scriptContent).trim().split('\n');
    return `a ${length}-line script${rule.displayName ? ` "${rule.displayName}"` : ''}`;
  }
  if (rule.productCode) {
    const version = compared(rule.productVersionOperator, rule.productVersion);
    return `the product code ${rule.productCode}${version ? `, version ${version}` : ''}`;
  }
  const place = [rule.keyPath ?? rule.path, rule.valueName ?? rule.fileOrFolderName];
  const presence = rule.operationType === 'doesNotExist' ? 'does not exist' : 'exists';
  return `${place.filter(Boolean).join('\\')} ${compared(rule.operator, rule.comparisonValue) ?? presence}`;
}
