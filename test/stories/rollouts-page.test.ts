import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../sandbox/browser.js';
import { startCli } from '../support/sandbox-cli.js';
import { tools } from '../support/tools.js';

test.skipIf(!tools.chromium).each(['Teams', 'Slack'])(
  "the page's guide leads from the first screen to a halted release, on %s",
  async (platform) => {
    const url = await startCli();
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({
      viewport: { width: 1280, height: 1000 },
      locale: 'en-US',
      timezoneId: 'Asia/Tokyo',
    });
    await page.route(
      ({ hostname }) => hostname !== '127.0.0.1',
      (route) => route.abort(),
    );
    page.setDefaultTimeout(20_000);
    const button = (name) => page.getByRole('button', { name, exact: true }).last();
    const shoot = (name) =>
      page.screenshot({ path: `test-results/page-${platform.toLowerCase()}-${name}.png` });

    await page.goto(url);
    await button(platform).click();
    for (const name of [
      'Ask for Acme Pad',
      'Switch to Approver',
      'Press it for me',
      'Ask for the update',
    ])
      await button(name).click();
    await button('Switch to Approver').click();
    await shoot('update');
    const get = async (route) => (await fetch(`${url}/sandbox/${route}`)).json();
    const expiry = new Date((await get('messages')).at(-1).text.match(/expires (.*? UTC)/)[1]);
    const inTokyo = expiry.toLocaleTimeString('en-US', {
      timeStyle: 'short',
      timeZone: 'Asia/Tokyo',
    });
    expect((await page.getByRole('log').innerText()).replace(/\s/g, ' ')).toContain(
      `${inTokyo.replace(/\s/g, ' ')} · plan`,
    );
    await button('Approve').click();
    await button('Break the release').click();
    await button('Read it as On-call').waitFor();
    await shoot('status');
    await button('Read it as On-call').click();
    await shoot('alert');
    await page.getByRole('log').getByRole('button', { name: 'Halt' }).first().click();
    await page.getByText('A revert puts back').waitFor();

    const assigned = async () =>
      (await get('tenant')).apps
        .filter(({ assignments }) => assignments.length > 0)
        .map(({ displayVersion }) => displayVersion);
    await expect.poll(assigned, { timeout: 20_000 }).toEqual(['1.0']);

    if (platform === 'Teams') return;
    await button('Home').click();
    await page.getByRole('heading', { name: /For On-call now/ }).waitFor();
  },
  120_000,
);
