import { Problem } from '../../../core/base/problem.js';
import { type Invocation, usageOf } from '../command.js';

/** The device comes last, so a remediation's name needs no quotes. */
export function nameAndDevice({ command, words }: Invocation): { name: string; device: string } {
  const name = words.slice(0, -1).join(' ').trim();
  const device = words.at(-1)?.trim();
  if (name && device) return { name, device };
  throw new Problem(
    'usage',
    `"${command.name}" needs a remediation and a device.`,
    `Usage: ${usageOf(command)}. Example: ${command.example}`,
  );
}
