import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseConfig } from '../../bot/cli/config.js';
import { openNetwork, teamsTokens } from '../../bot/cli/credentials.js';
import { parseTyped } from '../../bot/commands/parsing/parse.js';
import { COMMANDS } from '../../bot/commands/table.js';
import { cardToSlackMessage } from '../../cards/slack/surfaces.js';
import { cardToAdaptiveCard } from '../../cards/teams/adaptive-card.js';
import { PEOPLE, ROLE_GROUPS } from '../../infra/sandbox/people.js';
import { PLATFORMS, startStory } from '../support/story.js';
import { person } from './support.js';

const READERS = 'admin approver oncall viewer';
const STOPPERS = 'admin oncall';

/**
 * Written apart from the command table, so that a slip there shows here. A new command needs only its
 * line: its example is then typed and pressed by everyone. The outsider is in no row.
 */
const WHO_MAY = {
  search: READERS,
  show: READERS,
  publish: 'admin',
  adopt: 'admin',
  discover: READERS,
  patch: 'admin',
  apps: READERS,
  updates: READERS,
  'updates check': 'admin',
  update: 'admin',
  dismiss: 'admin',
  versions: READERS,
  rollback: STOPPERS,
  revert: STOPPERS,
  configure: 'admin',
  assign: 'admin',
  unassign: STOPPERS,
  uninstall: 'admin',
  retire: 'admin',
  rollouts: READERS,
  status: READERS,
  pause: STOPPERS,
  resume: STOPPERS,
  advance: 'admin',
  halt: STOPPERS,
  cancel: STOPPERS,
  acknowledge: STOPPERS,
  drift: READERS,
  'drift check': STOPPERS,
  'drift restore': STOPPERS,
  'drift accept': STOPPERS,
  'freeze list': READERS,
  'freeze add': STOPPERS,
  'freeze lift': 'admin',
  'template list': READERS,
  'template show': READERS,
  'template create': 'admin',
  'template edit': 'admin',
  'template delete': 'admin',
  'template default': 'admin',
  'template import-autopatch': 'admin',
  'remediation list': READERS,
  'remediation show': READERS,
  'remediation deploy': 'admin',
  'remediation update': 'admin',
  'remediation adopt': 'admin',
  'remediation scripts': READERS,
  'remediation rollback': STOPPERS,
  'remediation exclude': STOPPERS,
  'remediation run': 'admin',
  'remediation report': READERS,
  'remediation diagnose': READERS,
  'remediation lint': READERS,
  'remediation logs': READERS,
  pending: READERS,
  approve: 'approver',
  reject: 'admin approver',
  batch: READERS,
  'batch list': READERS,
  'leave out': 'admin approver',
  jobs: READERS,
  retry: 'admin',
  activity: READERS,
  'activity show': READERS,
  'activity dismiss': READERS,
  'activity restore': READERS,
  audit: READERS,
  'audit verify': READERS,
  cleanup: 'admin',
  'cleanup confirm': 'admin',
  home: READERS,
  help: READERS,
  whoami: 'admin approver no-role oncall viewer',
  'alerts here': STOPPERS,
  'alerts off': STOPPERS,
  settings: READERS,
  'settings auto-deploy': 'admin',
  'settings verification': 'admin',
  'settings digest': 'admin',
  'settings keep': 'admin',
  'settings check-interval': 'admin',
  'settings timezone': 'admin',
};

function giveOnly({ tenant }, key, role) {
  for (const [name, { id }] of Object.entries(ROLE_GROUPS))
    tenant.setGroupMember(id, person(key).entraId, name === role);
}

/** Posts a button for each command as the bot would draw it, and gives the message of each. */
async function postButtons({ sandbox, config }, via) {
  const parsed = parseConfig(config);
  const network = openNetwork(parsed);
  onTestFinished(() => network.close());
  const { slack, teams } = sandbox;
  const token =
    via === 'slack' ? slack.botToken : await teamsTokens(parsed, parsed.teams, network).get();
  const messages = {};
  for (const { name, example } of COMMANDS) {
    const { words, options } = parseTyped(COMMANDS, example);
    const button = { label: 'Press', action: { command: name, words, options } };
    const card = { title: name, tone: 'neutral', blocks: [], buttons: [button] };
    const attachment = {
      contentType: 'application/vnd.microsoft.card.adaptive',
      content: cardToAdaptiveCard(card),
    };
    const [url, body] =
      via === 'slack'
        ? [
            `${slack.apiUrl}chat.postMessage`,
            { channel: slack.channels.ops, ...cardToSlackMessage(card) },
          ]
        : [
            `${teams.serviceUrl}v3/conversations/${teams.channels.ops}/activities`,
            { type: 'message', attachments: [attachment] },
          ];
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    await (await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) })).text();
    messages[name] = sandbox.messages().at(-1).id;
    // The bot does not know of these posts, so they must not count against its rates.
    sandbox.paceClock.skip(60_000);
  }
  return messages;
}

test('every command has a row in WHO_MAY', () => {
  expect(COMMANDS.map(({ name }) => name).sort()).toEqual(Object.keys(WHO_MAY).sort());
});

test.each([
  ['teams', 'typed'],
  ['teams', 'a button'],
  ['slack', 'typed'],
  ['slack', 'a button'],
])('on %s, %s, each command runs for its roles and is refused to all others', async (via, way) => {
  const story = await startStory({ via, devices: 10, role: 'chat' });
  giveOnly(story, 'lead', undefined);
  // The handlers only note who reached them, so that no command changes what the next one meets.
  const reached = Object.fromEntries(COMMANDS.map(({ name }) => [name, []]));
  for (const command of COMMANDS) {
    const run = vi.spyOn(command, 'run').mockImplementation(async (call) => {
      const { key } = PEOPLE.find(({ entraId }) => entraId === call.person.id);
      reached[command.name].push(key === 'lead' ? 'no-role' : key);
    });
    onTestFinished(() => run.mockRestore());
  }
  const messages = way === 'typed' ? undefined : await postButtons(story, via);

  for (const { name, example: text } of COMMANDS) {
    await Promise.all(
      PEOPLE.map(({ key: as }) =>
        fetch(`${story.sandbox.url}/sandbox/${messages ? 'click' : 'say'}`, {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: JSON.stringify(
            messages ? { as, message: messages[name], button: 'Press' } : { as, via, text },
          ),
        }).then((response) => response.text()),
      ),
    );
  }

  const rows = Object.entries(reached).map(([name, keys]) => [name, keys.sort().join(' ')]);
  expect(rows).toEqual(COMMANDS.map(({ name }) => [name, WHO_MAY[name]]));
  const refusals = story.audit().map(({ detail }) => JSON.parse(detail).code);
  const insiders = COMMANDS.length * (PEOPLE.length - 1);
  expect(refusals.sort()).toEqual([
    ...Array(insiders - Object.values(reached).flat().length).fill('forbidden'),
    ...Array(COMMANDS.length).fill('foreign-tenant'),
  ]);
});

/** Each button is shown to an admin, who holds another role by the time of the press. */
async function rolesThatMay(story, show, button, more) {
  const allowed = [];
  for (const role of ['admin', 'approver', 'no-role', 'oncall', 'viewer']) {
    giveOnly(story, 'admin', 'admin');
    const message = await show();
    giveOnly(story, 'admin', role);
    const added = await story.post('click', { as: 'admin', message: message.id, button, ...more });
    const shown = [...added, story.now(message)].map((each) => each?.text).join();
    if (!shown.includes('not allowed')) allowed.push(role);
  }
  return allowed.join(' ');
}

describe('the other kinds of button', () => {
  test.each(PLATFORMS)("a form's Save on %s", async (via) => {
    const story = await startStory({ via, devices: 10 });
    const show = () => story.say('admin', 'template create');
    expect(
      await rolesThatMay(story, show, 'Save', {
        inputs: { name: 'fast', 'ring-name': 'Pilot', 'ring-groups': 'IT Pilot' },
      }),
    ).toBe('admin');
  });

  test("Teams' fallback for older clients, and its consent to a file", async () => {
    const story = await startStory({ devices: 10 });
    const list = () => story.say('admin', 'template list');
    expect(await rolesThatMay(story, list, 'New template', { fallback: true })).toBe('admin');

    giveOnly(story, 'admin', 'admin');
    await story.approved('remediation deploy fast-startup-off --group Production');
    const text = 'remediation report fast-startup-off --export csv';
    const offer = async () =>
      (await story.post('say', { as: 'admin', via: 'teams', text })).find(({ buttons }) =>
        buttons.includes('Allow'),
      );
    expect(await rolesThatMay(story, offer, 'Allow')).toBe(READERS);
  });
});
