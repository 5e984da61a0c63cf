import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder, tools } from '../support/tools.js';
import { launchBrowser } from './browser.js';
import {
  attachServer,
  card,
  connector,
  execute,
  plain,
  slackApi,
  slackButton,
} from './chat-support.js';

const HOSTILE = '<img src=x onerror=alert(1)>';
const ARCHITECTURES = ['x64', 'x86'];

function teamsForm(title) {
  const choices = ARCHITECTURES.map((value) => ({ title: value, value }));
  return card([
    { type: 'TextBlock', text: `${title} ${HOSTILE}` },
    { type: 'Input.ChoiceSet', id: 'arch', label: 'Architecture', value: 'x64', choices },
    { type: 'Input.Text', id: 'reason', label: 'Reason' },
    { type: 'ActionSet', actions: [execute('Go', { n: 1 }), execute('Go', { n: 2 })] },
  ]);
}

function slackForm(title) {
  const options = ARCHITECTURES.map((value) => ({ text: plain(value), value }));
  const select = { type: 'static_select', action_id: 'arch', options, initial_option: options[0] };
  const box = { type: 'plain_text_input', action_id: 'reason' };
  const blocks = [
    { type: 'section', text: { type: 'mrkdwn', text: `${title} ${HOSTILE}` } },
    { type: 'input', label: plain('Architecture'), element: select },
    { type: 'input', label: plain('Reason'), element: box },
    { type: 'actions', elements: [slackButton('Go', 'first'), slackButton('Go', 'second')] },
  ];
  return { channel: 'C0OPS', text: title, blocks };
}

/** Each posts a form and returns a function that edits it. */
const POST_FORM = {
  async Teams(sandbox) {
    const path = `/${sandbox.teams.channels.ops}/activities`;
    const { id } = await connector(sandbox, 'POST', path, teamsForm('First'));
    return () => connector(sandbox, 'PUT', `${path}/${id}`, teamsForm('Second'));
  },
  async Slack(sandbox) {
    const { ts } = await slackApi(sandbox, 'chat.postMessage', slackForm('First'));
    return () => slackApi(sandbox, 'chat.update', { ...slackForm('Second'), ts });
  },
};

const SENT = {
  Teams: /"data":\{"n":2,"arch":"x86","reason":"halfway"\}/,
  Slack: /"value":"x86".*"value":"halfway".*"action_id":"second"/,
};

describe.skipIf(!tools.chromium)('messages on the sandbox page', () => {
  let browser = null;

  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  async function openPage(platform) {
    // Only the built sandbox has the page's scripts beside it.
    const { startSandbox } = await import('../../dist/infra/sandbox/index.js');
    const sandbox = await startSandbox({ dataDir: scratchFolder() });
    onTestFinished(() => sandbox.close());
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    page.setDefaultTimeout(20_000);
    await page.route(
      ({ hostname }) => hostname !== '127.0.0.1',
      (route) => route.abort(),
    );
    await page.goto(sandbox.url);
    await page.getByRole('button', { name: 'search acme' }).waitFor();
    await page.getByRole('button', { name: platform, exact: true }).click();
    return { sandbox, page };
  }

  it.each(['Teams', 'Slack'])('keep a half-filled %s form through an edit', async (platform) => {
    const { sandbox, page } = await openPage(platform);
    let received = '';
    await attachServer(sandbox, (request, response) => {
      request.on('data', (chunk) => {
        received += chunk;
      });
      request.on('end', () => response.end());
    });
    const edit = await POST_FORM[platform](sandbox);
    await page.getByRole('combobox', { name: 'Architecture' }).selectOption('x86');
    await page.getByRole('textbox', { name: 'Reason' }).pressSequentially('half');
    await edit();
    await page.getByText(`Second ${HOSTILE}`).waitFor();
    await page.keyboard.type('way');

    const answered = page.waitForResponse('**/sandbox/click');
    await page.getByRole('button', { name: 'Go', exact: true }).last().click();
    await answered;
    expect(decodeURIComponent(received)).toMatch(SENT[platform]);
    expect(await page.getByRole('log').locator('img').count()).toBe(0);
  });

  it('are counted until read, and private ones show only to their reader', async () => {
    const { sandbox, page } = await openPage('Slack');
    await slackApi(sandbox, 'chat.postEphemeral', {
      channel: 'C0OPS',
      user: 'U0LEAD',
      text: 'Psst',
    });
    await slackApi(sandbox, 'chat.postMessage', { channel: 'C0ALERTS', text: 'Trouble' });
    const alerts = page.getByRole('button', { name: /alerts.*1 unread/ });
    await alerts.waitFor();
    expect(await page.getByRole('log').innerText()).toBe('');

    await page.getByLabel('Acting as').selectOption('lead');
    expect(await page.getByRole('log').innerText()).toMatch(/Only visible to you\s+Psst/);
    await alerts.click();
    expect(await page.getByRole('log').innerText()).toContain('Trouble');
    expect(await alerts.count()).toBe(0);
  });
});
