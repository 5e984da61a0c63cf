// An iPhone parses each run of a card's text as Markdown. Whatever the text, it must read as written.
import { Parser } from 'commonmark';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { commandButton, facts, note, text, warning } from '../../cards/card.js';
import { cardToAdaptiveCard } from '../../cards/teams/adaptive-card.js';
import { readCard } from '../../infra/sandbox/chat/teams/read-card.js';
import { startStory } from '../support/story.js';

const SEED = 15;
/** As JSON. An approval card shows only the start of longer ones, and says so. */
const LONGEST_SCRIPT = 10_000;
const MARKS = [...'*_`~[]()<>&\\{}$#+-=!|:;.'];
const PIECES = [
  ...MARKS,
  ...[' ', '\n', 'a', '1', 'é', '😀', '**', '](', '- ', '1. ', '```', '---', 'a_b'],
  ...['&amp;', '&#42;', '&copy;', '<b>', '<at>', '<a@b.c>', '{{DATE(2027-01-01T00:00:00Z)}}'],
];
const anyText = fc.oneof(
  fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 40, size: 'max' }),
  fc
    .subarray(PIECES, { minLength: 2, maxLength: 5 })
    .chain((few) => fc.string({ unit: fc.constantFrom(...few), minLength: 1, maxLength: 12 })),
  fc.string({ unit: 'grapheme', minLength: 1 }),
);

const drawn = (blocks, more) =>
  cardToAdaptiveCard({ title: 'Title', tone: 'neutral', blocks, ...more });
const code = (written) => ({ kind: 'code', label: 'Command', text: written });
const unspaced = (value) => value.replace(/\s/g, '');

/** No split can help a marker that stands alone, as in the text "-". Phones need a space after one. */
const LONE_MARKER = /(?<=^|\n)[ \t]*(?:[-+*]|#+|>+)$/;

/** The characters that CommonMark leaves of a text. A mark that it acts on goes missing. */
function leftByCommonMark(markdown) {
  const walker = new Parser().parse(markdown).walker();
  let left = '';
  for (let step = walker.next(); step; step = walker.next())
    if (['text', 'code_block'].includes(step.node.type)) left += step.node.literal;
  return unspaced(left);
}

test.each([
  "Get-Process | Where-Object Name -like '*Acme*'",
  'setup.exe /S [](ALLUSERS=1)',
  '- exit 0\n+ exit 1\n1. first',
  'a.exe /u "x&amp;y" &quot;',
  'del C:\\Users\\*\\_old_\\[1]',
  'echo (a)- b',
])('%j is shown as it will run, wherever it stands', (written) => {
  const blocks = [
    ...[text, note, warning, code].map((block) => block(written)),
    { kind: 'heading', text: written },
    ...[undefined, 'table', 'list'].map((layout) => ({ ...facts([[written, written]]), layout })),
    { kind: 'item', title: written, lines: [written] },
    { kind: 'bar', heading: written, parts: [{ tone: 'good', amount: 1 }], caption: written },
    { kind: 'input', name: 'a', label: written, hint: 'Hint', value: written },
    {
      kind: 'choice',
      name: 'b',
      label: written,
      choices: [{ label: 'x', value: 'x' }],
      value: 'x',
    },
    { kind: 'fold', label: 'More', blocks: [text(written)] },
  ];
  expect(readCard(drawn(blocks, { title: written })).text.split(written)).toHaveLength(21);
});

test('the runs of any text join to that text, and no parser acts on one', async () => {
  const property = fc.property(anyText, (written) => {
    const card = drawn([text(written)]);
    const runs = card.body[1].inlines.map((run) => run.text);
    expect(runs.join('')).toBe(written);
    expect(readCard(card).text).toBe(`Title\n${written}`);
    for (const run of runs) {
      expect(run).not.toMatch(/^$|\{\{\w|\$\{|<\/?at>/);
      const judged = run.replace(LONE_MARKER, '');
      expect(leftByCommonMark(judged), JSON.stringify(run)).toBe(unspaced(judged));
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: 2_000 });
});

test('a label, which cannot be split, holds no mark that acts, and its value is untouched', async () => {
  const property = fc.property(anyText, (label) => {
    const blocks = [
      {
        kind: 'choice',
        name: 'a',
        label: 'A',
        choices: [{ label, value: `=${label}` }],
        value: '',
      },
      { kind: 'input', name: 'b', label: 'B', hint: label },
      { kind: 'fold', label, blocks: [text('x')] },
    ];
    const buttons = [commandButton(label, 'help'), { label, url: 'https://example.com' }];
    const card = drawn(blocks, { buttons });
    const { actions, inputs } = readCard(card);
    const { placeholder } = card.body[2].items[1];
    const [choice] = inputs[0].choices;
    expect(choice.value).toBe(`=${label}`);
    for (const shown of [choice.title, placeholder, ...actions.map((one) => one.title)]) {
      expect(unspaced(shown.normalize('NFKC'))).toBe(unspaced(label.normalize('NFKC')));
      expect(leftByCommonMark(`. ${shown}`)).toBe(unspaced(`.${shown}`));
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: 200 });
});

test.each(['SG_Win_Pilot', 'R&D (EU)', '1. Pilot', 'C:\\Temp *'])('the label %j stays', (label) => {
  const { actions } = readCard(drawn([], { buttons: [commandButton(label, 'help')] }));
  expect(actions[0].title).toBe(label);
});

test('a card offers Approve only with all of its text, and has room for the longest script', async () => {
  const buttons = [commandButton('Approve', 'approve', '1')];
  const pattern = fc.string({ unit: fc.constantFrom(...MARKS), minLength: 1, maxLength: 4 });
  const sizes = fc.constantFrom(LONGEST_SCRIPT, 20_000, 45_000);
  const property = fc.property(pattern, sizes, (marks, size) => {
    const written = marks.repeat(size / (JSON.stringify(marks).length - 2));
    const shown = readCard(drawn([code(written)], { buttons }));
    const isWhole = shown.text.includes(written);
    expect(shown.actions).toHaveLength(isWhole ? 1 : 0);
    expect(shown.text.includes('It has no Approve button')).toBe(!isWhole);
    if (size === LONGEST_SCRIPT) expect(isWhole).toBe(true);
  });
  const examples = ['\\', '*\\', '*_', '${'].map((marks) => [marks, LONGEST_SCRIPT]);
  await fc.assert(property, { seed: SEED, numRuns: 20, examples });
});

test('the largest approval card is whole with text that is nothing but marks', async () => {
  const marks = (length, end = '') => '*_]('.repeat(length).slice(0, length - end.length) + end;
  const groups = Array.from({ length: 40 }, (_, index) => marks(256, `${index}`));
  const story = await startStory({
    via: 'teams',
    devices: 20,
    configure(config, { tenant }) {
      for (const displayName of groups) tenant.addGroup({ displayName, members: [] });
      const rings = groups.slice(0, 10).map((group, index) => ({
        name: `Ring ${index}`,
        groups: [group],
        exclude: [groups[index + 10]],
        delay: index,
        deadline: '1d 17:00',
      }));
      config.templates = { ten: { rings } };
      config.defaultTemplate = 'ten';
    },
  });
  const Silent = `/S ${marks(720)}`;
  const PackageDependencies = [1, 2, 3].map((n) => ({ PackageIdentifier: `Acme.Marks${n}` }));
  for (const index of [0, 1, 2, 3]) {
    story.catalogue.addPackage({
      id: `Acme.Marks${index}`,
      version: '1.0',
      name: marks(81, `${index}`),
      publisher: marks(60),
      description: marks(256),
      type: 'exe',
      installer:
        index === 0
          ? { InstallerSwitches: { Silent }, Dependencies: { PackageDependencies } }
          : { InstallerSwitches: { Silent: `/S ${marks(60)}` } },
    });
  }
  const available = groups.slice(20).map((name) => `--available ${story.tenant.groupId(name)}`);
  const card = await story.say(
    'admin',
    `publish Acme.Marks0 --rings ten ${available.join(' ')} --reason "${'*_'.repeat(200)}"`,
  );
  expect(card.buttons, card.text).toEqual(['Routine details', 'Approve', 'Reject']);
  expect(card.text).toContain(Silent);
  expect(card.payload.summary).toMatch(/^Approval needed: publish [^*_]+$/);
});
