import { pino } from 'pino';
import { expect, it, onTestFinished } from 'vitest';
import { sandboxConfig, startSandboxBot } from '../../bot/cli/sandbox-bot.js';
import { scratchFolder, tools } from '../support/tools.js';
import { launchBrowser } from './browser.js';

it.skipIf(!tools.chromium)('the page edits the ring whose button is pressed', async () => {
  // The page's scripts exist only in the build.
  const { startSandbox } = await import('../../dist/infra/sandbox/index.js');
  const dataDir = scratchFolder();
  const sandbox = await startSandbox({ dataDir, devices: 200 });
  const config = sandboxConfig(sandbox, dataDir);
  const bot = await startSandboxBot(sandbox, config, pino({ level: 'silent' }));
  const browser = await launchBrowser();
  onTestFinished(async () => {
    await browser.close();
    await bot.stop();
    await sandbox.close();
  });

  for (const platform of ['Teams', 'Slack']) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 1100 } });
    const button = (name) => page.getByRole('button', { name, exact: true });
    const shown = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
    const delay = page.getByPlaceholder('0', { exact: true });
    await page.goto(sandbox.url);
    await button(platform).click();
    await button('template show standard').click();
    await button('Edit').nth(1).click();
    await shown('Ring Early Adopters of standard');
    await delay.fill('soon');
    await button('Save').click();
    await shown('delay cannot be "soon"');
    expect(await delay.inputValue()).toBe('soon');
    await page.screenshot({ path: `test-results/page-${platform.toLowerCase()}-form.png` });
    await delay.fill('4');
    await button('Save').click();
    await shown('Saved template standard');
    await page.close();
  }
  expect(sandbox.violations).toEqual([]);
});
