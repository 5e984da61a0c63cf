import { describe, expect, it } from 'vitest';
import { PLATFORMS, startStory } from '../support/story.js';
import { stored } from './templates-support.js';

const FAST = '--ring "Pilot; groups=IT Pilot" --ring "Broad; groups=Production; delay=2"';
const names = (template) => template.rings.map(({ name }) => name);

describe.each(PLATFORMS)('templates by command in %s', (via) => {
  it('creates, edits, reorders, makes default and deletes, and audits each', async () => {
    const story = await startStory({ via });
    const created = await story.say(
      'admin',
      `template create Fast Lane --ring "Pilot; groups=IT Pilot, All Staff; exclude=Ringwarden Admins; filter=laptops; filter-mode=exclude; available=0d 9:00; deadline=1d 17:00; zone=utc; notifications=restarts; priority=foreground; grace=120; countdown=20; snooze=50" --ring "Broad; groups=Production; delay=2.5" --min-success 90% --max-failure 5 --min-coverage 40 --evaluation-hours 12 --min-failures 4 --stall-hours 48 --on-pause leave --restart force`,
    );
    expect(created.text).toContain(
      'IT Pilot, All Staff, at once · excludes Ringwarden Admins · filter Laptops (exclude) · available day 0 at 09:00 UTC · deadline day 1 at 17:00 UTC · restart notifications only · foreground download · restart grace 120 min, countdown 20 min, snooze 50 min',
    );
    expect(stored(story, 'fast lane')).toMatchObject({
      name: 'Fast Lane',
      restartBehaviour: 'force',
      rings: [{ name: 'Pilot' }, { name: 'Broad', delayDays: 2.5 }],
      gate: {
        minSuccess: 90,
        maxFailure: 5,
        minCoverage: 40,
        evaluationHours: 12,
        minFailures: 4,
        stallHours: 48,
        withdrawOnPause: false,
      },
    });

    const edited = await story.say(
      'admin',
      'template edit FAST lane --ring "pilot; name=Canary; available=none; filter=none" --ring "Early; groups=Early Adopters; position=2" --restart suppress',
    );
    expect(edited.text).toContain('snooze times were dropped');
    const template = stored(story, 'fast lane');
    expect(names(template)).toEqual(['Canary', 'Early', 'Broad']);
    expect(template.rings[0].deadline).toEqual({ days: 1, time: '17:00' });
    for (const field of ['available', 'filter', 'restart'])
      expect(template.rings[0]).not.toHaveProperty(field);
    await story.say(
      'admin',
      'template edit fast lane --remove-ring early --ring "Broad; position=1"',
    );
    expect(names(stored(story, 'fast lane'))).toEqual(['Broad', 'Canary']);

    expect((await story.say('admin', 'template delete standard')).text).toContain('is the default');
    await story.say('admin', 'template default fast lane');
    await story.say('admin', 'template delete Standard');
    expect((await story.say('viewer', 'template')).text).toMatch(
      /^1 template\nFast Lane \(default\)/,
    );
    const changes = story.audit().filter((row) => /^template/.test(row.action) && row.platform);
    expect(changes.map(({ action }) => action.split('.')[1])).toEqual([
      'created',
      'edited',
      'edited',
      'default',
      'deleted',
    ]);
  });

  it('fits ten rings with the longest names and every setting', async () => {
    const story = await startStory({ via });
    await story.approved('publish Acme.Pad --version 1.0');
    const group = (name) => story.tenant.addGroup({ displayName: `${name.padEnd(250, ' x')}y` });
    const template = 't'.repeat(40);
    for (let index = 0; index < 10; index++) {
      const ring = `--ring "${String(index).repeat(60)}; groups=${group(`a${index}`)}, ${group(`b${index}`)}; exclude=${group(`c${index}`)}; delay=300; filter=Windows 11; available=100d 09:00; deadline=200d 17:00; notifications=restarts; priority=foreground; grace=20160; countdown=240; snooze=712"`;
      const verb = index === 0 ? 'create' : 'edit';
      expect((await story.say('admin', `template ${verb} ${template} ${ring}`)).text).toContain(
        `${index + 1}. `,
      );
      expect((await story.say('admin', `configure Acme.Pad ${ring}`)).text).toContain(
        `${index + 1}. `,
      );
    }
    const eleventh = await story.say(
      'admin',
      `template edit ${template} --ring "More; groups=Production"`,
    );
    expect(eleventh.text).toContain('at most 10 rings');
  });
});

it('refuses each kind of mistake with its cause, and saves nothing', async () => {
  const story = await startStory();
  const pilot = (more) => `create x --ring "Pilot; groups=IT Pilot; ${more}"`;
  const before = stored(story, 'standard');
  for (const [command, expected] of [
    [`create STANDARD ${FAST}`, 'already a template "standard"'],
    [`create ringless ${FAST}`, 'a meaning of its own'],
    [`create ${FAST}`, 'A template needs a name'],
    ['create x --min-success 90', 'At least one ring'],
    ['create x --ring Pilot', 'needs at least one group'],
    ['create x --ring "groups=IT Pilot"', 'starts with its name'],
    [`${pilot('')} --ring "PILOT; groups=Production"`, 'given twice'],
    [`${pilot('')} --ring "Two; groups=it pilot"`, 'is in both "Pilot" and "Two"'],
    [pilot('exclude=IT Pilot'), 'both includes and excludes'],
    [pilot('exclude=Prodution'), 'Did you mean "Production"'],
    [pilot('filter=Company iPhones'), 'not for Windows'],
    [pilot('filter=Laptps'), 'Did you mean "Laptops"'],
    [pilot('filter-mode=exclude'), 'needs a filter'],
    [pilot('dedline=1d 17:00'), 'Did you mean deadline'],
    [pilot('deadline=1d 24:00'), 'such as 1d 17:00'],
    [pilot('delay=3h'), 'from 0 to 365 (days)'],
    [pilot('delay=-1'), 'from 0 to 365 (days)'],
    [pilot('delay=1; delay=2'), 'delay twice'],
    [pilot('available=1d 09:00'), 'but no deadline'],
    [pilot('available=1d 09:00; deadline=1d 9:00'), 'before the deadline'],
    [pilot('grace=10; countdown=11'), 'longer than the grace'],
    [pilot('grace=120; countdown=20; snooze=51'), 'at most 50 minutes'],
    [`${pilot('grace=60')} --restart allow`, 'Intune ignores'],
    [`${pilot('')} --min-success 101`, 'from 0 to 100'],
    [`${pilot('')} --stall-hours 0`, 'cannot be 0'],
    ['edit standrd --min-success 9', 'Did you mean "standard"'],
    ['edit standard --ring "Prodution; delay=1"', 'Did you mean "Production"'],
    ['edit standard --ring "Production; name=it pilot"', 'Two rings are named'],
    ['edit standard --ring "Production; position=4"', 'from 1 to 3'],
    [
      'edit standard --remove-ring "IT Pilot" --remove-ring "Early Adopters" --remove-ring Production',
      'At least one ring',
    ],
  ]) {
    expect((await story.say('admin', `template ${command}`)).text, command).toContain(expected);
  }
  for (const command of [
    'create x',
    'edit standard',
    'delete standard',
    'default none',
    'import-autopatch',
  ])
    expect((await story.say('viewer', `template ${command}`)).text).toContain('not allowed');
  expect(stored(story, 'x')).toBeUndefined();
  expect(stored(story, 'standard')).toEqual(before);
});

describe('templates in the configuration', () => {
  it('applies a definition once, and again when it changes', async () => {
    const story = await startStory({
      configure(config) {
        config.templates.spare = { rings: [{ name: 'All', groups: 'Production' }], minSuccess: 0 };
      },
    });
    expect(stored(story, 'standard').rings.map(({ delayDays }) => delayDays)).toEqual([0, 3, 7]);
    expect(stored(story, 'spare').gate.minSuccess).toBe(0);
    await story.say('admin', 'template edit standard --min-success 80');
    await story.say('admin', 'template delete spare');
    await story.say('admin', 'template default none');
    await story.restart();
    expect(stored(story, 'standard').gate.minSuccess).toBe(80);
    expect((await story.say('viewer', 'template list')).text).toMatch(
      /^1 template[\s\S]*no default/,
    );

    story.config.templates.standard.maxFailure = 4;
    await story.restart();
    expect(stored(story, 'standard').gate).toMatchObject({ minSuccess: 95, maxFailure: 4 });
    expect(stored(story, 'spare')).toBeUndefined();
  });

  it('shows a bad definition, logs it once, and applies it when it can', async () => {
    const story = await startStory({
      configure(config) {
        config.templates.kiosk = { rings: [{ name: 'All', groups: ['Kiosks'] }] };
        config.defaultTemplate = 'kiosk';
      },
    });
    await story.pass(1);
    const list = await story.say('viewer', 'template list');
    expect(list.text).toContain('templates.kiosk is not applied. No Entra group is named "Kiosks"');
    expect(list.text).not.toContain('(default)');
    expect(story.logs.filter(({ entry }) => entry === 'templates.kiosk')).toHaveLength(1);

    story.tenant.addGroup({ displayName: 'Kiosks' });
    await story.pass(1);
    expect((await story.say('viewer', 'template list')).text).toMatch(
      /^2 templates\nkiosk \(default\)/,
    );
  });

  it('outlasts a Graph outage at start', async () => {
    const story = await startStory({
      configure: (_config, { tenant }) =>
        tenant.faults.add({ path: /groups/, status: 503, times: 1000 }),
    });
    expect(stored(story, 'standard')).toBeUndefined();
    story.tenant.faults.clear();
    await story.pass(1);
    expect(names(stored(story, 'standard'))).toEqual(['IT Pilot', 'Early Adopters', 'Production']);
  });
});

it('imports each Autopatch scheme in order, and makes a first template the default', async () => {
  const story = await startStory({
    configure: (config) => Object.assign(config, { templates: {}, defaultTemplate: undefined }),
  });
  const add = (prefix, stages) => {
    for (const stage of stages) story.tenant.addGroup({ displayName: prefix + stage });
  };
  add('Payroll - ', ['Test']);
  expect((await story.say('admin', 'template import-autopatch')).text).toContain('No Autopatch');

  add('Labs - ', [
    'Last',
    ...Array.from({ length: 11 }, (_, index) => `Ring${11 - index}`),
    'Test',
  ]);
  add('Shops - ', ['Ring1', 'Test']);
  const choice = await story.say('admin', 'template import-autopatch labs');
  expect((await story.click('admin', choice, 'Import')).text).toContain('labs (default)');
  const labs = stored(story, 'labs');
  expect(names(labs).join()).toBe(
    'Test,Ring1,Ring2,Ring3,Ring4,Ring5,Ring6,Ring7,Ring8,Ring9 to Last',
  );
  expect(labs.rings[9].groups).toHaveLength(4);

  add('Modern Workplace Devices-Windows Autopatch-', ['Broad', 'Fast', 'First', 'Test']);
  await story.say('admin', 'template import-autopatch old');
  expect(names(stored(story, 'old'))).toEqual(['Test', 'First', 'Fast', 'Broad']);

  add('Windows Autopatch - ', ['Last', 'Ring2', 'Test', 'Ring1']);
  const { text } = await story.say('admin', 'template import-autopatch');
  expect(text).toMatch(
    /Found 4 groups of "Windows Autopatch"[\s\S]*No members yet[\s\S]*Also found "Modern/,
  );
  expect(names(stored(story, 'autopatch'))).toEqual(['Test', 'Ring1', 'Ring2', 'Last']);
});

it('configures an app, keeping the styles that are not chosen', async () => {
  const story = await startStory();
  await story.approved('publish Acme.Pad --version 1.0');
  const configure = async (options) =>
    (await story.say('admin', `configure acme.pad ${options}`)).text;
  expect(await configure('')).toContain('updates use the default template (standard)');
  expect(await configure('--style ringless')).toContain('needs a target');
  expect(await configure('--style custom')).toContain('At least one ring');
  expect(await configure(`${FAST} --min-success 80`)).toContain('custom rings');
  expect(await configure('--ringless users --filter Laptops')).toMatch(
    /All Users[\s\S]*filter Laptops/,
  );
  await story.say('admin', `template create fast ${FAST}`);
  expect(await configure('--template FAST')).toContain('template fast');
  expect((await story.say('admin', 'template delete fast')).text).toContain('template of Acme.Pad');
  expect(await configure('--template fsat')).toContain('no template "fsat"');
  expect(await configure('--min-success 50')).toContain('no gate of its own');
  expect(await configure('--template fast --ringless users')).toContain('one style at a time');
  expect(await configure('--style custom --auto sometimes')).toContain('always, never, default');
  expect(await configure('')).toContain('template fast');

  expect(await configure('--style custom')).toMatch(/2\. Broad[\s\S]*80% success/);
  expect(await configure('--style ringless')).toMatch(/All Users[\s\S]*filter Laptops/);
  expect(await configure('--auto never')).toMatch(/Auto-deploy\W+Never/);
  await story.approved('configure Acme.Pad --auto always');
  expect(await configure('')).toMatch(/Auto-deploy\W+Always/);
  expect(story.audit().filter(({ action }) => action === 'style.changed')).toHaveLength(5);
});

it('pages through more Autopatch sets than a card holds', async () => {
  const story = await startStory({ devices: 20 });
  for (const set of 'ABCDEFGHIJK')
    for (const stage of ['Ring1', 'Last'])
      story.tenant.addGroup({ displayName: `Site ${set} - ${stage}`, members: [] });
  const card = await story.say('admin', 'template import-autopatch sites');
  expect(card.text).toMatch(/Found 11 sets[\s\S]*Page 1 of 2/);
  await story.click('admin', card, 'Next');
  expect((await story.click('admin', story.now(card), 'Import')).text).toMatch(
    /Imported template sites[\s\S]*"Site K"/,
  );
});
