import { pino } from 'pino';
import { type Clock, systemClock } from '../../../core/base/clock.js';
import { PLATFORM_NAMES, PLATFORMS } from '../../../core/base/platforms.js';
import { redact } from '../../../core/base/redact.js';
import type { Config } from '../config.js';
import { loadConfig } from '../config-file.js';
import { secretsOf } from '../config-secrets.js';
import { openNetwork } from '../credentials.js';
import { openGraph } from '../open-core.js';
import { catalogueFindings } from './catalogue-checks.js';
import { alertFindings, PLATFORM_FINDINGS } from './chat-checks.js';
import { expiryFindings } from './expiry-checks.js';
import type { Finding } from './finding.js';
import { graphFindings } from './graph-checks.js';
import { storageFindings } from './storage-checks.js';
import { readStoredChat } from './stored-chat.js';

/** Someone is watching, so the waits between retries are cut short. */
const LONGEST_WAIT = 250;
const impatientClock: Clock = {
  now: systemClock.now,
  sleep: (milliseconds, signal) => systemClock.sleep(Math.min(milliseconds, LONGEST_WAIT), signal),
};

const MARKS = { ok: 'ok  ', warn: 'warn', fail: 'FAIL' };

export async function runDoctor(options: { config: string }): Promise<number> {
  const { report, exitCode } = await diagnose(await loadConfig(options.config, process.env));
  console.log(report);
  return exitCode;
}

export async function diagnose(config: Config): Promise<{ report: string; exitCode: number }> {
  const areas = await examineAll(config);
  const findings = areas.flatMap(([, each]) => each);
  const count = (outcome: string): number =>
    findings.filter((one) => one.outcome === outcome).length;
  const lines = [
    ...areas.flatMap(([name, each]) =>
      each.length > 0 ? [name, ...each.flatMap(linesOf), ''] : [],
    ),
    `Passed: ${count('ok')}. Warnings: ${count('warn')}. Failed: ${count('fail')}.`,
  ];
  return {
    report: redact(lines.join('\n'), secretsOf(config)),
    exitCode: count('fail') > 0 ? 1 : 0,
  };
}

async function examineAll(config: Config): Promise<[string, Finding[]][]> {
  const network = openNetwork(config);
  const finished = new AbortController();
  const log = pino({ enabled: false });
  const surroundings = { network, clock: impatientClock, log, signal: finished.signal };
  const stored = await readStoredChat(config);
  const areas = {
    'Microsoft Graph': graphFindings(config, openGraph(config, surroundings)),
    ...Object.fromEntries(
      PLATFORMS.map((name) => [
        PLATFORM_NAMES[name],
        PLATFORM_FINDINGS[name](config, surroundings, stored),
      ]),
    ),
    Alerts: alertFindings(config, stored),
    Credentials: expiryFindings(config, impatientClock.now()),
    Storage: storageFindings(config, surroundings),
    Catalogue: catalogueFindings(config, surroundings),
  };
  try {
    return await Promise.all(
      Object.entries(areas).map(
        async ([name, each]): Promise<[string, Finding[]]> => [name, await each],
      ),
    );
  } finally {
    finished.abort();
    await network.close();
  }
}

function linesOf({ outcome, subject, detail, fix }: Finding): string[] {
  const lines = [`  ${MARKS[outcome]}  ${subject}${detail ? `: ${detail}` : ''}`];
  // Names come from the tenant, and must not drive the terminal.
  return [...lines, ...(fix ? [`        Fix: ${fix}`] : [])].map((line) =>
    line.replace(/\p{Cc}/gu, ' '),
  );
}
