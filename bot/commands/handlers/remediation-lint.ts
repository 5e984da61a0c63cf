import { findingLines, lintCard, lintPageCount } from '../../../cards/views/lint.js';
import { Problem } from '../../../core/base/problem.js';
import {
  type LintSettings,
  MOST_BYTES_READ,
  roleFromName,
  type ScriptFile,
} from '../../../core/powershell/lint/index.js';
import { lintPairs, withPartners } from '../../../core/powershell/lint/pairs.js';
import { findScripts, scriptsIn } from '../../../core/remediations/find-scripts.js';
import type { RemediationPlan } from '../../../core/remediations/plan.js';
import { chooseVersion } from '../../../core/remediations/report/report.js';
import type { Answer, Call, Command, Services } from '../command.js';
import { PAGE_OPTION, pageAskedFor } from '../options/paging.js';

const ALL_FINDINGS = 'lint-findings.txt';

export const remediationLint: Command = {
  name: 'remediation lint',
  area: 'Remediations',
  summary:
    "Check attached .ps1 files, the team's scripts, or those of any remediation in the tenant.",
  roles: ['viewer'],
  argument: '[name]',
  options: {
    context: {
      value: 'system|user',
      help: 'Who would run them. By default as Intune has it, or SYSTEM.',
    },
    bitness: {
      value: '32|64',
      help: 'Which PowerShell would run them. By default as Intune has it, or 64.',
    },
    role: { value: 'detection|remediation', help: 'For attached files whose names do not say.' },
    ...PAGE_OPTION,
  },
  example: 'remediation lint --context user',
  async run(call: Call, services: Services): Promise<Answer> {
    const runAs = choice(call, 'context', ['system', 'user']);
    const bitness = choice(call, 'bitness', ['32', '64']);
    const name = call.words.join(' ');
    if ((name !== '') === call.attachments.length > 0) {
      throw new Problem(
        'usage',
        'Attach .ps1 files or name a remediation, one or the other.',
        'Example: remediation lint, with detect.ps1 and remediate.ps1 attached.',
      );
    }
    const { scripts, plan } = name
      ? await named(services, name)
      : { scripts: await attached(call) };
    const settings: LintSettings = {
      runAs: runAs ?? plan?.runAs ?? 'system',
      is64Bit: bitness ? bitness === '64' : !plan?.runAs32Bit,
    };
    return answer(call, scripts, settings);
  },
};

async function answer(call: Call, scripts: ScriptFile[], settings: LintSettings): Promise<Answer> {
  const findings = await lintPairs(scripts, settings);
  const total = lintPageCount(findings);
  // A button cannot bring attachments back, so what does not fit goes in a file.
  if (call.attachments.length > 0) {
    const bytes = Buffer.from(`${findingLines(findings).join('\n')}\n`);
    if (total > 1) await call.sendFile({ name: ALL_FINDINGS, bytes, contentType: 'text/plain' });
    return lintCard(scripts, settings, findings, `${ALL_FINDINGS} lists them all.`);
  }
  const { command, words, options } = call;
  const page = Math.min(pageAskedFor(call), total);
  const paging = { page, size: 1, total, command: command.name, words, options };
  return lintCard(scripts, settings, findings, paging);
}

function choice<Value extends string>(
  call: Call,
  option: string,
  values: Value[],
): Value | undefined {
  const typed = call.options[option]?.[0]?.toLowerCase();
  const value = values.find((each) => each === typed);
  if (typed === undefined || value) return value;
  throw new Problem(
    'usage',
    `--${option} is ${values.join(' or ')}.`,
    `Example: remediation lint --${option} ${values[0]}`,
  );
}

/** The team's come first, since those are what would be deployed next. */
async function named(
  services: Services,
  name: string,
): Promise<{ scripts: ScriptFile[]; plan?: RemediationPlan }> {
  const found = await findScripts(services, name);
  const plan = 'files' in found ? undefined : chooseVersion(found, undefined).plan;
  const files = 'files' in found ? found.files : scriptsIn(found);
  const scripts = files.map(
    ({ name, bytes, role }): ScriptFile => ({
      name,
      bytes,
      role: role.endsWith('detection') ? 'detection' : 'remediation',
    }),
  );
  return { scripts, plan };
}

async function attached(call: Call): Promise<ScriptFile[]> {
  const fallback = choice(call, 'role', ['detection', 'remediation']) ?? 'unknown';
  const scripts: ScriptFile[] = [];
  for (const attachment of call.attachments) {
    const { name } = attachment;
    if (!/\.(ps1|txt)$/i.test(name))
      throw new Problem(
        'usage',
        `${name.slice(0, 80)} is not a .ps1 file.`,
        'Attach the scripts themselves.',
      );
    const role = roleFromName(name);
    scripts.push({
      name,
      bytes: await attachment.read(MOST_BYTES_READ),
      role: role === 'unknown' ? fallback : role,
    });
  }
  return withPartners(scripts);
}
