import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { parseConfig } from '../../bot/cli/config.js';
import { openNetwork } from '../../bot/cli/credentials.js';
import { closeCore, openCore } from '../../bot/cli/open-core.js';
import { sandboxConfig } from '../../bot/cli/sandbox-bot.js';
import { startSandbox } from '../../infra/sandbox/index.js';
import { quickFolder } from '../support/tools.js';

/** The core on a sandbox, with no chat and no loops. */
export async function coreOnSandbox(devices) {
  const dataDir = quickFolder();
  const sandbox = await startSandbox({ dataDir, isTemporary: true, devices });
  const config = parseConfig(sandboxConfig(sandbox, dataDir));
  const network = openNetwork(config);
  const { signal } = new AbortController();
  const log = pino({ enabled: false });
  const core = await openCore(config, { network, clock: sandbox.clock, log, signal });
  onTestFinished(async () => {
    await closeCore(core);
    await network.close();
    await sandbox.close();
  });
  return { core, sandbox };
}
