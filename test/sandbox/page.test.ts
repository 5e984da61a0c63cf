import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startCli } from '../support/sandbox-cli.js';
import { tools } from '../support/tools.js';
import { launchBrowser } from './browser.js';

const PUBLISH = 'publish Acme.Pad --version 1.0 --available "All Staff"';

describe.skipIf(!tools.chromium)('the sandbox page', () => {
  let browser = null;

  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  async function openPage() {
    const url = await startCli();
    const context = await browser.newContext({ viewport: { width: 1280, height: 1100 } });
    onTestFinished(() => context.close());
    const problems = [];
    await context.route(
      ({ hostname }) => hostname !== '127.0.0.1',
      (route) => {
        problems.push(`Request to ${route.request().url()}`);
        return route.abort();
      },
    );
    const page = await context.newPage();
    page.setDefaultTimeout(20_000);
    page.on('console', (entry) => entry.type() === 'error' && problems.push(entry.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    await page.goto(url);
    await page.getByRole('button', { name: PUBLISH }).waitFor();
    return { page, url, problems };
  }

  it.each(['Teams', 'Slack'])('publishes an app through %s', async (platform) => {
    const { page, url, problems } = await openPage();
    const shoot = (name) =>
      page.screenshot({ path: `test-results/page-${platform.toLowerCase()}-${name}.png` });
    const messages = page.getByRole('log', { name: 'Messages' });

    await page.getByRole('button', { name: platform, exact: true }).click();
    await page.getByRole('button', { name: PUBLISH }).click();
    await page.getByRole('button', { name: 'Switch to Approver' }).click();
    await shoot('approval');
    await messages.getByRole('button', { name: 'Approve', exact: true }).click();

    const role = platform === 'Teams' ? 'link' : 'button';
    await messages.getByRole(role, { name: /Intune/ }).click();
    const panel = page.getByRole('complementary', { name: 'Simulated tenant' });
    const app = await panel.locator('[aria-current="true"]').innerText();
    expect(app).toMatch(/Published[\s\S]*Version 1\.0[\s\S]*Available to All Staff/);
    await shoot('published');

    await page.emulateMedia({ colorScheme: 'dark' });
    await page.setViewportSize({ width: 390, height: 800 });
    await page.getByRole('button', { name: 'Tenant', exact: true }).click();
    await shoot('phone-dark');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    expect(await page.getByText('Simulated tenant.').isVisible()).toBe(true);

    expect(
      page
        .context()
        .pages()
        .map((each) => each.url()),
    ).toEqual([`${url}/`]);
    expect(problems).toEqual([]);
  });

  it('attaches a script, lists the remediation and downloads an export', async () => {
    const { page, problems } = await openPage();
    const button = (name) => page.getByRole('button', { name, exact: true }).last();
    async function say(text) {
      await page.getByRole('textbox', { name: 'Message' }).fill(text);
      await button('Send').click();
    }

    await page.getByRole('button', { name: /^Direct/ }).click();
    const buffer = Buffer.from("Write-Output 'Fine'\nexit 0\n");
    await page.setInputFiles('#files', { name: 'detect.ps1', mimeType: 'text/plain', buffer });
    await say('remediation deploy mine --group "IT Pilot" --purpose Testing --schedule hourly');
    await page.getByRole('button', { name: /^# ops/ }).click();
    await button('Switch to Approver').click();
    await button('Approve').click();
    await page.locator('#remediations').getByText('Runs on IT Pilot, hourly').waitFor();

    await page.getByRole('button', { name: /^Direct/ }).click();
    await say('remediation report mine --export csv');
    await button('Allow').click();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: /^mine-v1/ }).click(),
    ]);
    expect(readFileSync(await download.path(), 'utf8')).toContain('"Device","Result"');
    await page.screenshot({ path: 'test-results/page-files.png' });
    expect(problems).toEqual([]);
  });
});
