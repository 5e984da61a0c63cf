import { expect, test } from 'vitest';
import { ONE_RING, STAFF, startRings } from './rollouts-support.js';

/** Half of First has Acme Pad 1.0, which Ringwarden did not install. */
async function startUnmanaged(options) {
  const story = await startRings({ publish: false, ...options });
  const have = (group, share) =>
    story.tenant.setFleet({ group, have: { packageId: 'Acme.Pad', version: '1.0', share } });
  have('Production', 0);
  have('First', 0.5);
  const names = () => story.apps().map((app) => `${app.displayName} ${app.displayVersion}`);
  async function complete(command) {
    const card = await story.approved(command);
    await story.approved('advance Acme.Pad');
    expect(story.now(card).text).toContain('Completed the rollout');
  }
  return { ...story, names, complete };
}

test('a patch updates the copies that exist, ring by ring, and can be halted and sent again', async () => {
  const story = await startUnmanaged();
  const card = await story.say('admin', 'patch Acme.Pad');
  expect(card.text).toContain('offered to nobody');
  expect(story.apps()).toEqual([]);
  await story.click('approver', card, 'Approve');
  expect(story.names()).toEqual(['Acme Pad (Update) 2.0']);
  expect(story.assigned()).toEqual({ 'Update 2.0': ['First'] });
  const deliveries = story.tenant.deliveries('Acme.Pad');
  expect(new Set(deliveries.map(({ from, to }) => `${from} ${to}`))).toEqual(new Set(['1.0 2.0']));
  expect(story.now(card).text).not.toMatch(/new installs|deleted/i);
  expect((await story.say('admin', 'publish Acme.Pad --required Second')).text).toContain(
    'is not finished',
  );

  await story.say('admin', 'halt Acme.Pad');
  expect(story.assigned()).toEqual({});
  expect(story.now(card).buttons).not.toContain('Revert devices');
  for (const words of ['Acme.Pad', '1', 'Acme.Pad --to 1.0'])
    expect((await story.say('admin', `revert ${words}`)).text).toContain(
      'no package of the versions that 2.0 replaced',
    );

  const offering = await story.say('admin', 'publish Acme.Pad');
  expect(offering.text).toContain('The patch to 2.0 was stopped');
  await story.click('approver', offering, 'Reject');

  await story.approved('patch Acme.Pad');
  await story.until(() => story.having('2.0', 'First') > 0);
  expect(story.having('none', 'First')).toBe(10);
  expect(story.names().filter((name) => !name.includes('(Update)'))).toEqual([]);
  expect(story.tenant.requests.filter(({ path }) => /mobileApps\/none/.test(path))).toEqual([]);
});

test('later versions stay patches, old ones are removed, and "publish" then offers the app', async () => {
  const story = await startUnmanaged({ template: ONE_RING, via: 'slack' });
  await story.complete('patch Acme.Pad');
  expect((await story.say('admin', 'patch Acme.Pad')).text).toContain('already patched, at 2.0');

  for (const version of ['3.0', '4.0']) {
    story.release(version);
    await story.complete('update Acme.Pad');
  }
  expect(story.assigned()).toEqual({ 'Update 4.0': ['Production'] });
  expect((await story.say('admin', 'versions Acme.Pad')).text).toContain('current: only patched');
  await story.say('admin', 'configure Acme.Pad --keep 1');
  story.sandbox.clock.skip(3 * 24 * 3_600_000);
  await story.pass(1);
  expect(story.names()).toEqual(['Acme Pad (Update) 3.0', 'Acme Pad (Update) 4.0']);

  await story.approved('publish Acme.Pad --available "All Staff"');
  expect(story.assigned()).toEqual({ 'Update 4.0': ['Production'], 'Install 4.0': STAFF });
  story.release('5.0');
  await story.complete('update Acme.Pad');
  expect(story.assigned()).toEqual({ 'Update 5.0': ['Production'], 'Install 5.0': STAFF });
});

test('a deleted patch is drift, and a bad later version goes back to it', async () => {
  const story = await startUnmanaged({ template: ONE_RING });
  await story.complete('patch Acme.Pad');
  story.tenant.deleteApp(story.app('Update 2.0').id);
  await story.say('admin', 'drift check Acme.Pad');
  await story.approved('drift restore Acme.Pad');
  expect(story.assigned()).toEqual({ 'Update 2.0': ['Production'] });

  story.release('3.0');
  await story.approved('update Acme.Pad');
  await story.say('admin', 'halt Acme.Pad');
  await story.approved('revert Acme.Pad --all-rings');
  expect(Object.keys(story.assigned()).sort()).toEqual(['Revert 2.0', 'Update 2.0']);
  expect(story.names().filter((name) => !name.includes('('))).toEqual([]);
});

test('a dependent gets an Install app of a package that is only patched', async () => {
  const story = await startUnmanaged();
  await story.approved('patch Acme.Pad');
  const Dependencies = { PackageDependencies: [{ PackageIdentifier: 'Acme.Pad' }] };
  story.catalogue.addPackage({ id: 'Acme.Studio', version: '1.0', installer: { Dependencies } });
  expect((await story.approved('publish Acme.Studio')).text).toContain('Published');
  expect(story.names()).toContain('Acme Pad 2.0');
  expect(story.assigned()).toEqual({ 'Update 2.0': ['First'] });
});
