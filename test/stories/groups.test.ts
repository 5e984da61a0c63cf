import { expect, test } from 'vitest';
import { seededId } from '../../infra/sandbox/tenant/fleet/device.js';
import { PLATFORMS, startStory } from '../support/story.js';
import { startRings } from './rollouts-support.js';

const NAME = 'AppStore-Pad-x64-en-US-v2-0-Required';
const CREATING = { method: 'POST', path: /\/groups$/ };

const named = (story, name = NAME) =>
  story.tenant.snapshot().groups.filter(({ displayName }) => displayName === name);
const targets = (story) =>
  story.apps()[0].assignments.map(({ intent, target }) => [intent, target.groupId]);

test.each(PLATFORMS)(
  'the group is made after approval, assigned and audited, on %s',
  async (via) => {
    const story = await startStory({ via });
    const card = await story.say('admin', 'publish --create-group Acme.Pad');
    expect(card.text).toContain(`${NAME} (a new, empty group)`);
    expect(named(story)).toEqual([]);
    await story.click('approver', card, 'Approve');
    expect(targets(story)).toEqual([['required', named(story)[0].id]]);
    expect(story.audit().filter(({ detail }) => detail.includes(NAME))).toMatchObject([
      { action: 'intune.write', request_id: 1 },
    ]);
  },
);

test('the prefix and the intent can be chosen, and what cannot work is refused', async () => {
  const story = await startStory({
    configure(config) {
      config.publishing.groupPrefix = 'SW';
    },
  });
  const ask = async (more) => (await story.say('admin', `publish Acme.Pad ${more}`)).text;
  expect(await ask('--create-group Sales')).toContain('takes "required" or "available"');
  expect(await ask('--create-group --rings standard')).toContain('beside the rings');
  await story.approved('publish ONeil.Jot++ --create-group Available');
  const [group] = named(story, 'SW-Jot++-x64-en-US-v8-7-Available');
  expect(targets(story)).toEqual([['available', group.id]]);
});

test.each([
  ['its answer is lost', { status: 504, afterEffect: true }],
  ['it fails', { status: 503 }],
])('there is one group when %s', async (_, fault) => {
  const story = await startStory();
  story.tenant.faults.add({ ...CREATING, ...fault });
  await story.approved('publish Acme.Pad --create-group');
  expect(named(story)).toHaveLength(1);
  expect(targets(story)).toEqual([['required', named(story)[0].id]]);
});

test('a missing permission is named, and retries make one group', async () => {
  const story = await startStory();
  story.tenant.faults.add({ ...CREATING, status: 403 });
  story.tenant.faults.add({ method: 'POST', path: /assignments$/, status: 400 });
  expect((await story.approved('publish Acme.Pad --create-group')).text).toContain('Group.Create');
  await story.say('admin', 'retry 1');
  await story.say('admin', 'retry 1');
  expect(named(story)).toHaveLength(1);
  expect(targets(story)).toHaveLength(1);
});

test('a group of that name is used only once a card has named it', async () => {
  const story = await startStory();
  const card = await story.say('admin', 'publish Acme.Pad --create-group');
  const id = story.tenant.addGroup({ displayName: NAME, members: [seededId('d1d1d1d1', 0)] });
  await story.click('approver', card, 'Approve');
  expect(story.now(card).text).toContain('Stale');
  const again = story.sandbox.messages().find(({ buttons }) => buttons.includes('Approve'));
  expect(again.text).toMatch(new RegExp(`1 device[\\s\\S]*already exists \\(${id}`));
  await story.click('approver', again, 'Approve');
  expect(named(story)).toHaveLength(1);
  expect(targets(story)).toEqual([['required', id]]);
});

test('a group that appears during the job is not assigned', async () => {
  const story = await startStory();
  const hold = story.catalogue.hold('Acme.Pad');
  const ending = story.approved('publish Acme.Pad --create-group');
  await hold.reached;
  story.tenant.addGroup({ displayName: NAME });
  hold.release();
  expect((await ending).text).toContain('after this was approved');
  expect(targets(story)).toEqual([]);
});

test('a user-scope app is warned about when it is aimed at devices', async () => {
  const story = await startStory();
  const ask = async (more) => (await story.say('admin', `publish ${more}`)).text;
  expect(await ask('Quillon.Chat --required "IT Pilot"')).toContain('the devices in "IT Pilot"');
  expect(await ask('Quillon.Chat --rings standard')).toContain('"Early Adopters", "Production"');
  expect(await ask('Quillon.Chat --required "All Staff"')).not.toContain('aimed at the devices');
  expect(await ask('Acme.Pad --required "IT Pilot"')).not.toContain('aimed at the devices');
});

test('a version that has lost the scope says what to do, and is never deployed', async () => {
  const story = await startRings();
  story.release('2.0', { installer: { Scope: 'user' } });
  await story.say('admin', 'configure Acme.Pad --template quick');
  await story.approved('configure Acme.Pad --auto always');
  expect(await story.checkUpdates()).toContain(
    'Stay on 1.0, or type "publish Acme.Pad --scope user"',
  );
  expect(story.apps()).toHaveLength(1);
});
