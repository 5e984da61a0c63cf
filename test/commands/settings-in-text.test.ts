import { expect, test } from 'vitest';
import { parseTyped } from '../../bot/commands/parsing/parse.js';
import { COMMANDS } from '../../bot/commands/table.js';

const DEPLOY = 'remediation deploy storage-cleanup';
const DRY = ['storage-cleanup', 'dry-run=true'];

test.each([
  [`${DEPLOY} --ticket CHG1 dry-run=true`, DRY, { ticket: ['CHG1'] }],
  [`${DEPLOY} --ticket=CHG1 "dry-run=true"`, DRY, { ticket: ['CHG1'] }],
  [`${DEPLOY} --group IT Pilot dry-run=true`, DRY, { group: ['IT Pilot'] }],
  [`${DEPLOY} --group "IT Pilot" dry-run=true`, DRY, { group: ['IT Pilot'] }],
  [`${DEPLOY} dry-run=true --reason "a=b"`, DRY, { reason: ['a=b'] }],
  ['halt X --reason "needs ALLUSERS=1"', ['X'], { reason: ['needs ALLUSERS=1'] }],
  ['halt X --reason see https://a.test/?id=5', ['X'], { reason: ['see https://a.test/?id=5'] }],
  ['publish X --args A=1 B=2', ['X'], { args: ['A=1 B=2'] }],
  ['publish X --uninstall-args --quiet', ['X'], { 'uninstall-args': ['--quiet'] }],
  ['template edit t --ring Pilot; delay=1', ['t'], { ring: ['Pilot; delay=1'] }],
  ['reject 5 "needs ALLUSERS=1"', ['5', 'needs ALLUSERS=1'], {}],
])('%j keeps its settings apart', (typed, words, options) => {
  const parsed = parseTyped(COMMANDS, typed);
  expect([parsed.words, parsed.options]).toEqual([words, options]);
});

test.each([
  [`${DEPLOY} --reason try it with dry-run=false`, /would become part of --reason/],
  [`${DEPLOY} --reason "disks are full" dry-run=true`, /follows the quoted value/],
  [`${DEPLOY} --ticket CHG1 dry-run = true`, /would become part of --ticket/],
  [`${DEPLOY} --ticket dry-run=true`, /--ticket needs a value/],
  [`${DEPLOY} --reason --dry-run`, /--reason needs a value/],
  [`${DEPLOY} --reason late -- --dry-run`, /would become part of --reason/],
  ['update X --reason urgent rings=slow', /would become part of --reason/],
  ['update X --reason rings=slow', /--reason needs a value/],
  ['update X rings=slow', /An option begins with two dashes/],
  ['reject 5 too early dry-run=true', /looks like a setting/],
])('%j is refused', (typed, why) => {
  expect(() => parseTyped(COMMANDS, typed)).toThrow(why);
});

test('no option of any command swallows a setting, but those that are made of settings', () => {
  const swallowing = COMMANDS.flatMap(({ name, argument, options = {} }) =>
    Object.keys(options).filter((option) => {
      try {
        const typed = `${name} ${argument ? 'x' : ''} --${option} one dry-run=true`;
        return parseTyped(COMMANDS, typed).options[option].join().includes('dry-run');
      } catch {
        return false;
      }
    }),
  );
  expect([...new Set(swallowing)].sort()).toEqual([
    'args',
    'detect',
    'ring',
    'silent',
    'uninstall-args',
  ]);
});
