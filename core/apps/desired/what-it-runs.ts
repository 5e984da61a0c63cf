// The settings that decide what an app does on a device. An edit of one is raised, never absorbed.
import { stringify } from 'safe-stable-stringify';
import { z } from 'zod';
import { type AppSettings, bareRule, type Rule, ruleSchema } from '../../intune/app-settings.js';
import { toGraphRules } from '../../intune/win32-apps.js';
import { changedLines, scriptText } from '../../rollouts/drift/changed-lines.js';
import { installRules, ONLY_WHERE_ABSENT } from '../app-definitions.js';
import type { InstallPlan } from '../install-plan.js';
import type { DesiredApp } from './desired-state.js';
import type { Ledger, Values } from './record.js';

/** Graph's fields, and the three parts of its `rules`. */
const SETTINGS: Record<string, string> = {
  installCommandLine: 'Install command',
  uninstallCommandLine: 'Uninstall command',
  activeInstallScript: 'Install script',
  activeUninstallScript: 'Uninstall script',
  committedContentVersion: 'Package content',
  installExperience: 'Install behaviour',
  returnCodes: 'Return codes',
  allowedArchitectures: 'Architectures',
  minimumSupportedWindowsRelease: 'Minimum Windows',
  minimumFreeDiskSpaceInMB: 'Minimum disk space',
  minimumMemoryInMB: 'Minimum memory',
  minimumNumberOfProcessors: 'Minimum processors',
  minimumCpuSpeedInMHz: 'Minimum CPU speed',
  detection: 'Detection rules',
  requirements: 'Requirement rules',
  absence: `The requirement "${ONLY_WHERE_ABSENT}"`,
};
const RULE_PARTS = ['detection', 'requirements', 'absence'];
const rulesSchema = z.array(ruleSchema);

export function whatItRuns(settings: AppSettings): Values {
  const partOf = ({ ruleType, displayName }: Rule): string => {
    if (ruleType === 'detection') return 'detection';
    return displayName === ONLY_WHERE_ABSENT ? 'absence' : 'requirements';
  };
  const settingOf = (field: string): unknown =>
    RULE_PARTS.includes(field)
      ? settings.rules.filter((rule) => partOf(rule) === field)
      : (settings[field] ?? null);
  return Object.fromEntries(Object.keys(SETTINGS).map((field) => [field, tidy(settingOf(field))]));
}

/** The body that gives an app these settings, and leaves its others. */
export function toFields(settings: AppSettings, changes: Values): Values {
  const all = { ...whatItRuns(settings), ...changes };
  const fields = Object.entries(changes).filter(([field]) => !RULE_PARTS.includes(field));
  if (RULE_PARTS.some((part) => part in changes))
    fields.push(['rules', RULE_PARTS.flatMap((part) => all[part])]);
  return Object.fromEntries(fields);
}

export function requiresAbsence({ absence }: Values): boolean {
  return Array.isArray(absence) && absence.length > 0;
}

export function absenceRules(install: InstallPlan, onlyWhereAbsent: boolean): object[] {
  return toGraphRules(installRules(install, { onlyWhereAbsent })).slice(1);
}

/**
 * What the plan fixes is approved as the plan has it. The rest is taken as Intune first shows it,
 * because Intune adds defaults, and the scripts that we generate change from release to release.
 */
export function absorbEdits(ledger: Ledger, app: DesiredApp, settings: AppSettings): void {
  const now = whatItRuns(settings);
  ledger.approved = { ...now, ...planned(app, now), ...ledger.approved };
  const edits = Object.entries(now).filter(
    ([field, value]) => !isSame(value, ledger.approved[field]),
  );
  ledger.edited = Object.fromEntries(edits);
}

function planned({ role, version }: DesiredApp, now: Values): Values {
  if (!version || role === 'Revert') return {};
  const { install } = version;
  if (install.adopted) return install.adopted.runs;
  const commands = {
    installCommandLine: install.installCommand,
    uninstallCommandLine: install.uninstallCommand,
  };
  const scripts = rulesSchema.parse(now.detection).map((rule) => scriptText(rule.scriptContent));
  if (role === 'Update' || isSame(scripts, [install.detectionScript])) return commands;
  return {
    ...commands,
    detection: toGraphRules(installRules(install, { onlyWhereAbsent: false })),
  };
}

export function describeEdit(
  field: string,
  before: unknown,
  after: unknown,
): { what: string; before: string; after: string } {
  const text = (value: unknown): string => {
    if (!RULE_PARTS.includes(field) && typeof value === 'string') return value;
    const ruleText = ({ scriptContent, ...rest }: Rule): string =>
      `${stringify(rest)}\n${scriptText(scriptContent)}`;
    if (RULE_PARTS.includes(field))
      return rulesSchema.parse(value).map(bareRule).map(ruleText).join('\n');
    return [value ?? []]
      .flat()
      .map((item) => stringify(item))
      .join('\n');
  };
  return { what: SETTINGS[field] ?? field, ...changedLines(text(before), text(after)) };
}

export function isSame(a: unknown, b: unknown): boolean {
  const canonical = (value: unknown): unknown =>
    Array.isArray(value)
      ? value.map((item) => stringify(item?.ruleType ? bareRule(item) : item)).sort()
      : value;
  return stringify(canonical(tidy(a))) === stringify(canonical(tidy(b)));
}

/** Graph spells out as null whatever was left unset. */
function tidy(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value, (_key, inner) => inner ?? undefined) ?? 'null');
}
