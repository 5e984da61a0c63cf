import { describe, expect, test } from 'vitest';
import { parseTyped } from '../../bot/commands/parsing/parse.js';
import { SYNONYMS } from '../../bot/commands/parsing/phrases.js';
import { COMMANDS } from '../../bot/commands/table.js';
import { PLATFORMS } from '../support/story.js';
import { startRings } from './rollouts-support.js';

test.each([
  ['Please roll back Acme.Pad', 'rollback', ['Acme.Pad']],
  ['Hi, could you please halt rollout 3? ', 'halt', ['3']],
  [': approve request #5, thanks!', 'approve', ['#5']],
  ['/ringwarden status of Acme Pad?', 'status', ['Acme', 'Pad']],
  ['please `pause Acme.Pad`', 'pause', ['Acme.Pad']],
  ['```\nplease check for updates\n```', 'updates check', []],
  ['*halt 2*', 'halt', ['2']],
  ['Roll back remediation fix please', 'remediation rollback', ['fix']],
  ['search "please"', 'search', ['please']],
  ['What can you do?', 'help', []],
  ['who approved Acme Pad?', 'audit', ['Acme', 'Pad']],
  ['audit export', 'audit', [], { export: ['csv'] }],
  ['freeze Friday', 'freeze add', ['Friday']],
  ['deploy fast-startup-off', 'remediation deploy', ['fast-startup-off']],
  ['history', 'activity', []],
  ['Hello!', 'home', []],
  ['?', 'help', []],
  ['publish Acme.Pad --args /?', 'publish', ['Acme.Pad'], { args: ['/?'] }],
  ['publish X --args "say please" please', 'publish', ['X'], { args: ['say please'] }],
])('%j is %s', (typed, name, words, options = {}) => {
  const parsed = parseTyped(COMMANDS, typed);
  expect([parsed.command.name, parsed.words, parsed.options]).toEqual([name, words, options]);
});

test('each synonym leads to a command, and hides none', () => {
  const names = COMMANDS.map(({ name }) => name);
  for (const [phrase, meant] of Object.entries(SYNONYMS)) {
    expect(names, phrase).not.toContain(phrase);
    expect(
      names.some((name) => name === meant.split(' --')[0] || name === `${meant} list`),
      phrase,
    ).toBe(true);
  }
});

describe.each(PLATFORMS)('naming things on %s', (via) => {
  test('an ambiguous or near name changes nothing, and offers the same command as buttons', async () => {
    const story = await startRings({ via });
    for (const id of ['One.Notes', 'Other.Notes'])
      story.catalogue.addPackage({ id, name: 'Notes', version: '1.0' });
    const packages = await story.say('admin', 'publish Notes --required First');
    expect(packages.buttons).toEqual(['Publish', 'Publish']);
    expect((await story.click('admin', packages, 'Publish')).text).toMatch(
      /Approval needed[\s\S]*First[\s\S]*One\.Notes/,
    );

    await story.approved('publish Acme.Pad --version 1.0 --arch x86');
    const variants = await story.say('admin', 'update Acme Pad');
    expect(variants.text).toMatch(/--arch x64[\s\S]*--arch x86/);
    await story.click('approver', await story.click('admin', variants, 'Update'), 'Approve');
    await story.approved('update Acme Pad --arch x86');

    const states = () =>
      story.database((db) => db.prepare('select state from rollouts order by id').all());
    const verbs = await story.say('oncall', 'stop acme pad');
    expect(verbs.buttons).toEqual(['Halt', 'Pause']);
    const rollouts = await story.click('oncall', verbs, 'Pause');
    expect(rollouts.text).toMatch(/2 rollouts[\s\S]*x64[\s\S]*x86/);
    const near = await story.say('oncall', 'halt pad');
    expect(near.buttons).toEqual(['Halt', 'Halt']);
    for (const typed of ['halt', 'halt the rollout', 'halt the acme pad update'])
      expect((await story.say('oncall', typed)).buttons, typed).toEqual(['Halt', 'Halt']);
    expect((await story.say('approver', 'approve')).buttons).toContain('Pending');
    expect(states()).toEqual([{ state: 'active' }, { state: 'active' }]);
    await story.click('oncall', near, 'Halt');
    expect(states()).toEqual([{ state: 'rolled-back' }, { state: 'active' }]);

    expect((await story.say('viewer', 'status 99')).buttons).toEqual([
      'Rollouts',
      'Help with status',
    ]);
    const links = {
      teams: [
        '<a href="http://Acme.Pad" title="x">Acme.Pad</a>',
        '[Acme.Pad](http://acme.pad/)',
        '<code>Acme.Pad</code>',
      ],
      slack: ['<http://Acme.Pad|Acme.Pad>', '`<http://acme.pad|Acme.Pad>`'],
    };
    for (const link of links[via])
      expect((await story.say('viewer', `show ${link}`)).text, link).toMatch(/^Acme Pad 2\.0/);
  });
});
