// "npm run gallery": every Teams card, as the sandbox page draws it, on contact sheets.

import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../sandbox/browser.js';
import { startCli } from '../support/sandbox-cli.js';
import { playScenes } from './scenes.js';

const FOLDER = 'test-results/gallery';
const PATIENCE = 120_000;
const SHEET_HEIGHT = 1_400;
const SCREENS = { phone: { width: 340, columns: 5 }, desktop: { width: 640, columns: 3 } };

/** Cards that differ only in their numbers are drawn once. */
function distinct(cards) {
  const keyOf = ({ text, buttons }) =>
    `${text.split('\n')[0]} ${text.split('\n').length} ${buttons}`.replace(/\d+/g, '0');
  const adaptive = cards.filter(({ payload }) => payload?.attachments?.[0]?.content.body);
  return [...new Map(adaptive.map((card) => [keyOf(card), card])).values()];
}

/** Runs in the page. Fills columns in order, and gives the titles of the cards that overflow. */
async function layOut({ cards, width, columns, height }) {
  const { renderTeamsMessage } = await new Function('return import("/page/teams-card.js")')();
  const box = (parent, style) => {
    const element = parent.appendChild(document.createElement('div'));
    element.style.cssText = style;
    return element;
  };
  const overflowing = [];
  let [sheet, column] = [];
  function nextColumn() {
    if (!sheet || sheet.children.length === columns) {
      sheet = box(document.body, 'display:flex; align-items:start; gap:12px; padding:12px');
      sheet.className = 'sheet';
    }
    column = box(sheet, `display:grid; gap:12px; flex:none; grid-template-columns:${width}px`);
  }
  document.body.replaceChildren();
  document.body.style.cssText = 'display:block; height:auto; width:max-content';
  nextColumn();
  for (const card of cards) {
    const drawn = renderTeamsMessage(card, { draft: { inputs: new Map(), unfolded: new Map() } });
    drawn.className = 'body';
    column.append(drawn);
    if (column.offsetHeight > height && column.children.length > 1) {
      nextColumn();
      column.append(drawn);
    }
    const edge = drawn.getBoundingClientRect().right + 1;
    const parts = [...drawn.querySelectorAll('span, button, input, select')];
    if (parts.some((part) => part.getBoundingClientRect().right > edge))
      overflowing.push(card.text.split('\n')[0]);
  }
  return overflowing;
}

async function openPage(options) {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  return browser.newPage(options);
}

test('draws every Teams card, and none overflows', async () => {
  const cards = distinct((await playScenes('teams')).cards);
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  const texts = cards.map(({ scene, text, buttons }) => `# ${scene}\n${text}\n[${buttons}]\n`);
  writeFileSync(`${FOLDER}/cards.txt`, texts.join('\n'));

  const page = await openPage({ bypassCSP: true, viewport: { width: 2000, height: 1000 } });
  // The page's styles and renderer are wanted, but not its chat.
  await page.route('**/page/main.js', (route) => route.abort());
  await page.goto(await startCli());
  for (const [screen, size] of Object.entries(SCREENS)) {
    expect.soft(await page.evaluate(layOut, { cards, height: SHEET_HEIGHT, ...size })).toEqual([]);
    // One sheet at a time, since Chromium is slow to paint them all for each picture.
    const sheets = await page.locator('.sheet').elementHandles();
    await page.evaluate(() => document.body.replaceChildren());
    for (const [index, sheet] of sheets.entries()) {
      await sheet.evaluate((element) => document.body.replaceChildren(element));
      for (const colorScheme of ['light', 'dark']) {
        await page.emulateMedia({ colorScheme });
        const name = `${screen}-${colorScheme}-${String(index + 1).padStart(2, '0')}`;
        await sheet.screenshot({ path: `${FOLDER}/${name}.png`, timeout: PATIENCE });
      }
    }
  }
});

test("takes the README's pictures", async () => {
  const page = await openPage({ viewport: { width: 1280, height: 820 } });
  const press = (name) =>
    page.getByRole('button', { name, exact: true }).last().click({ timeout: PATIENCE });
  async function shoot(name, button) {
    await page
      .getByRole('log')
      .getByRole('button', { name: button, exact: true })
      .first()
      .waitFor();
    await page.locator('#notice:empty').waitFor({ state: 'attached' });
    await page.mouse.move(0, 0);
    expect(await page.screenshot({ path: `${FOLDER}/${name}.png` })).not.toHaveLength(0);
  }
  await page.goto(await startCli());
  for (const name of ['Ask for Acme Pad', 'Switch to Approver']) await press(name);
  await shoot('approval', 'Approve');
  for (const name of [
    'Press it for me',
    'Ask for the update',
    'Switch to Approver',
    'Approve',
    'Break the release',
  ])
    await press(name);
  await page.setViewportSize({ width: 1280, height: 720 });
  await press('Read it as On-call');
  await shoot('alert', 'Halt');
});
