import { expect, test } from 'vitest';
import { COMMANDS } from '../../bot/commands/table.js';
import { playScenes } from './scenes.js';

const titleOf = ({ text }) => text.split('\n')[0];

test('every example works, every card offers a next step, and variants are told apart', async () => {
  const { cards, examples } = await playScenes('teams');
  const refused = Object.fromEntries([...examples].filter(([, refusal]) => refusal));
  expect.soft(refused, 'Type it in scenes.ts, in a state where it makes sense').toEqual({});
  expect([...examples.keys()].sort()).toEqual(COMMANDS.map(({ name }) => name).sort());

  // The rest are files, and Teams' own question about each.
  const ours = cards.filter(({ payload }) => payload?.attachments?.[0]?.content.body);
  expect(ours.length).toBeGreaterThan(200);
  // A button that only unfolds detail leads nowhere.
  const deadEnds = ours.filter(
    ({ payload }) => !/Action\.(Execute|OpenUrl)/.test(JSON.stringify(payload)),
  );
  // The next step for a file is Allow, in the person's own chat.
  const titles = deadEnds
    .map(titleOf)
    .filter((title) => !/is waiting in your own chat/.test(title));
  expect([...new Set(titles)]).toEqual([]);

  const asking = ours.filter(({ text }) => text.startsWith('Approval needed'));
  const warningsIn = (text) => text.match(/^(Warning: |⚠).*/gm) ?? [];
  expect(asking.flatMap(({ text }) => warningsIn(text)).length).toBeGreaterThan(20);
  for (const { text, inSight } of asking) expect(warningsIn(inSight)).toEqual(warningsIn(text));

  const naming = ours.filter(({ text }) => /Acme Twin.* \(x86, per user\)/.test(text));
  for (const card of [/^Approval needed/, /^Published/, /apps$/, /jobs$/, /^Updates/, /^Activity/])
    expect(naming.map(titleOf)).toContainEqual(expect.stringMatching(card));
}, 180_000);
