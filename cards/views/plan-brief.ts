// A plan in the few lines that it gets on a card of many.
import type { InstallPlan } from '../../core/apps/install-plan.js';
import type { Block } from '../card.js';

export interface PlanBrief {
  /** What changes. */
  lines: string[];
  /** What the card folds away. */
  routine?: string[];
  /** What makes it unusual, and puts it ahead of the others. */
  risks: string[];
  /** What must be seen whole, such as a script. */
  whole: Block[];
  /** What many plans have in common, such as their rings. The card shows it once. */
  shared: Block[];
}

export function warningsIn(blocks: Block[]): string[] {
  return blocks.flatMap((block) => (block.kind === 'warning' ? block.text : []));
}

export function withoutWarnings(blocks: Block[]): Block[] {
  return blocks.filter(({ kind }) => kind !== 'warning');
}

/** For a kind of change that has no brief of its own. */
export function wholePlan(blocks: Block[]): PlanBrief {
  return { lines: [], risks: warningsIn(blocks), whole: withoutWarnings(blocks), shared: [] };
}

export function sourceOf({ installerType, url, origin }: InstallPlan): string {
  return `${installerType} from ${new URL(url).host}${origin ? " (the team's own)" : ''}`;
}

/** For an installer whose commands nobody has approved before. They are never shortened. */
export function installLines(install: InstallPlan, routineLabels: string[] = []): string[] {
  const { id, scope, installerCommand, customDetection } = install;
  return [
    `${id} · ${sourceOf(install)} · runs as ${scope === 'user' ? 'the signed-in user' : 'SYSTEM'}`,
    `Install: ${installerCommand}`,
    ...(customDetection ? [`Detection: ${install.detection}`] : []),
    ...(install.removesPrevious ? ['Earlier versions are uninstalled first'] : []),
    ...(install.ifRunning === 'close' ? ['An open app is ended without notice'] : []),
    ...foldableLines(install).flatMap(([label, line]) =>
      routineLabels.includes(label) ? [] : line,
    ),
  ];
}

/** What `installLines` leaves out for these labels. */
export function routineLines(install: InstallPlan, routineLabels: string[]): string[] {
  return foldableLines(install).flatMap(([label, line]) =>
    routineLabels.includes(label) ? line : [],
  );
}

function foldableLines(install: InstallPlan): [label: string, line: string][] {
  return [
    ['Uninstall command', `Uninstall: ${install.uninstaller ?? install.uninstallCommand}`],
    ['SHA-256', `SHA-256: ${install.sha256}`],
  ];
}
