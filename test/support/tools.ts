import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';

/** `powershell` (an argv prefix), `pester`, `bicep`, `chromium`, `wixl`, `postgres`, `data`, `corpus`; unset if absent. */
export const tools = inject('tools');

/** A new empty folder, removed when the run ends. */
export function scratchFolder() {
  return mkdtempSync(join(inject('scratch'), 'case-'));
}

/** The same, but in memory where there is room. Then it is removed when the test ends. */
export function quickFolder() {
  if (!inject('memory')) return scratchFolder();
  const folder = mkdtempSync(join(inject('memory'), 'case-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
