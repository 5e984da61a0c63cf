import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Background } from '../../core/changes/jobs/background.js';
import { GRAPH_PERMISSIONS } from '../../core/intune/permissions.js';
import { CanaryGroups } from '../../core/rollouts/canary/canary-groups.js';
import { seededId } from '../../infra/sandbox/tenant/fleet/device.js';
import { assignment, HOUR, typed } from '../sandbox/tenant-client.js';
import { coreOnSandbox } from './support.js';

const CREATING = { method: 'POST', path: /\/groups$/ };
const ADDING = { method: 'PATCH', path: /\/groups\// };
const REMOVING = { method: 'DELETE', path: /\/members\// };
const FIRST = 'AppStore-Canary-1';
const SECOND = 'AppStore-Canary-2';

const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const objectId = (index) => seededId('d1d1d1d1', index);

/** No rollout is stored, so each counts as ended once `release` looks. */
async function open() {
  const { core, sandbox } = await coreOnSandbox(60);
  const { tenant, clock } = sandbox;
  const background = new Background(core.log);
  onTestFinished(() => expect(background.failures).toBe(0));
  // A new one for each call, as after a restart or on another replica.
  const pool = () => new CanaryGroups(core, background);
  return {
    core,
    tenant,
    fill: (id, indexes, rings = [{}]) =>
      pool().fill(
        { id, subject: 'Acme.Pad', progress: { rings } },
        indexes.map((index) => seededId('d2d2d2d2', index)),
      ),
    async release(thenHours = 0) {
      await pool().startDue();
      await background.settle();
      clock.skip(thenHours * HOUR);
    },
    holds: (group, indexes) =>
      expect(tenant.groupMembers(group).sort()).toEqual(indexes.map(objectId).sort()),
    made: () => tenant.snapshot().groups.filter(({ displayName }) => /Canary/.test(displayName)),
    async calls(work) {
      const before = tenant.requests.length;
      await work();
      return tenant.requests.slice(before).map(({ method }) => method);
    },
    audit: () => core.store.db.selectFrom('audit').selectAll().orderBy('id').execute(),
    revoke: (name) => tenant.setPermissions(tenant.permissions().filter((one) => one !== name)),
  };
}

describe('filling', () => {
  test('gives exactly those devices, removes before it adds, and then costs one read', async () => {
    const { fill, holds, calls, audit } = await open();
    expect((await fill(1, range(0, 45))).name).toBe(FIRST);
    holds(FIRST, range(0, 45));
    expect(await calls(() => fill(1, range(0, 45)))).toEqual(['GET']);
    const writes = (await calls(() => fill(1, range(2, 47)))).filter((one) => one !== 'GET');
    expect(writes).toEqual(['DELETE', 'DELETE', 'PATCH']);
    holds(FIRST, range(2, 47));
    const rows = await audit();
    expect(rows.map(({ action, request_id }) => `${action} ${request_id}`)).toEqual(
      Array(7).fill('intune.write 1'),
    );
    expect(JSON.parse(rows.at(-1).detail).devices).toHaveLength(2);
  });

  test('each ring of each rollout has its own group, also when they ask at once', async () => {
    const { fill, holds } = await open();
    const groups = await Promise.all([fill(1, [1]), fill(2, [2]), fill(1, [3], [{}, {}])]);
    for (const [index, { name }] of groups.entries()) holds(name, [index + 1]);
  });

  test('a device, a user or a group that someone added is taken out', async () => {
    const { fill, holds, tenant } = await open();
    await fill(1, [1, 2]);
    for (const id of [objectId(9), seededId('55555555', 30), tenant.groupId('Production')])
      tenant.setGroupMember(FIRST, id, true);
    tenant.setGroupMember(FIRST, objectId(1), false);
    await fill(1, [1, 2]);
    holds(FIRST, [1, 2]);
  });

  test('a device that Entra no longer has is left out, but not all of them', async () => {
    const { fill, holds, tenant } = await open();
    tenant.deleteEntraDevice(objectId(2));
    await fill(1, [1, 2, 3]);
    holds(FIRST, [1, 3]);
    await expect(fill(2, [2])).rejects.toThrow('Entra has none of the devices');
  });

  test.each([
    ['the answer to the create is lost', { ...CREATING, status: 504, afterEffect: true }],
    ['the answer to an addition is lost', { ...ADDING, status: 'reset', afterEffect: true }],
    ['a replica has not heard of the group', { ...ADDING, status: 400, times: 2 }],
    ['a replica does not show it', { method: 'GET', path: /members$/, status: 404, skip: 5 }],
  ])('there is one full group when %s', async (_, fault) => {
    const { fill, holds, made, tenant } = await open();
    tenant.faults.add(fault);
    await fill(1, range(0, 25));
    await fill(1, range(0, 25));
    expect(made()).toHaveLength(1);
    holds(FIRST, range(0, 25));
  });

  test('a group whose making was cut off is found again', async () => {
    const { fill, holds, made, tenant } = await open();
    tenant.faults.add({ ...CREATING, status: 504, afterEffect: true });
    tenant.faults.add({ method: 'GET', path: /\/groups$/, status: 500, times: 100 });
    await expect(fill(1, [1])).rejects.toThrow('500');
    tenant.faults.clear();
    await fill(1, [1]);
    expect(made()).toHaveLength(1);
    holds(FIRST, [1]);
  });

  test('nothing is added while a removal fails', async () => {
    const { fill, holds, tenant } = await open();
    await fill(1, [1]);
    tenant.faults.add({ ...REMOVING, status: 500, times: 100 });
    await expect(fill(1, [2])).rejects.toThrow(`take a member out of "${FIRST}"`);
    holds(FIRST, [1]);
  });

  test.each([
    ['deleted', (tenant) => tenant.deleteGroup(FIRST)],
    ['not-owned', (tenant) => tenant.setBotOwner(FIRST, false)],
  ])('a group that is %s gives way to a new one', async (loss, lose) => {
    const { fill, holds, audit, tenant } = await open();
    await fill(1, [1]);
    lose(tenant);
    expect((await fill(1, [1, 2])).name).toBe(SECOND);
    holds(SECOND, [1, 2]);
    const row = (await audit()).find(({ action }) => action === 'canary-group.lost');
    expect(JSON.parse(row.detail)).toMatchObject({ name: FIRST, loss });
  });

  test('a tenant that lets no owner add members gets one group, not one at each check', async () => {
    const { fill, made, tenant } = await open();
    tenant.faults.add({ ...ADDING, status: 403, times: 100 });
    for (const _check of range(0, 3))
      await expect(fill(1, [1])).rejects.toMatchObject({
        remedy: expect.stringContaining('owner'),
      });
    expect(made()).toHaveLength(1);
  });

  test.each(['Group.Create', 'Device.Read.All'])('without %s it says so', async (name) => {
    const { fill, holds, revoke, tenant } = await open();
    const all = tenant.permissions();
    revoke(name);
    await expect(fill(1, [1])).rejects.toMatchObject({ remedy: expect.stringContaining(name) });
    tenant.setPermissions(all);
    await fill(1, [1]);
    holds(FIRST, [1]);
  });

  test('members that may not be read are not taken for strangers', async () => {
    const { fill, holds, revoke } = await open();
    await fill(1, [1]);
    revoke('Device.Read.All');
    await expect(fill(1, [1])).rejects.toThrow('may not read the devices');
    holds(FIRST, [1]);
  });
});

describe('the pool', () => {
  test('a group is used again a day after it was emptied, and no sooner', async () => {
    const { fill, holds, release } = await open();
    await fill(1, [1, 2]);
    await release(23);
    holds(FIRST, []);
    expect((await fill(2, [3])).name).toBe(SECOND);
    await release(2);
    const groups = await Promise.all([fill(3, [4]), fill(4, [5])]);
    expect(groups.map(({ name }) => name).sort()).toEqual([FIRST, 'AppStore-Canary-3']);
  });

  test.each([
    [
      "someone's app is assigned to it",
      (tenant, id) => tenant.addAssignment(tenant.addApp({}), assignment('required', id)),
    ],
    [
      "someone's remediation excludes it",
      (tenant, groupId) =>
        tenant.addRemediationAssignment(tenant.addRemediation(), {
          target: typed('exclusionGroupAssignmentTarget', { groupId }),
        }),
    ],
    ['it has gained a member', (tenant, id) => tenant.setGroupMember(id, objectId(9), true)],
    ['it was deleted', (tenant, id) => tenant.deleteGroup(id)],
    ['it is no longer ours', (tenant, id) => tenant.setBotOwner(id, false)],
  ])('a group is not used again if %s', async (_, meddle) => {
    const { fill, holds, release, tenant } = await open();
    const { id } = await fill(1, [1]);
    await release(25);
    meddle(tenant, id);
    expect((await fill(2, [2])).name).toBe(SECOND);
    holds(SECOND, [2]);
  });

  test('its rest begins only once it is empty', async () => {
    const { fill, release, tenant } = await open();
    await fill(1, [1]);
    tenant.faults.add({ ...REMOVING, status: 500, times: 100 });
    await release(25);
    tenant.faults.clear();
    await release(1);
    expect((await fill(2, [2])).name).toBe(SECOND);
  });

  test('with nothing to release, it calls nobody and commits nothing', async () => {
    const { core, fill, release, calls } = await open();
    await fill(1, [1]);
    await release();
    let commits = 0;
    core.store.afterCommit(() => commits++);
    expect(await calls(release)).toEqual([]);
    expect(commits).toBe(0);
  });
});

test('no permission that could edit the role groups is ever asked for', () => {
  const editing = /\b(Group|GroupMember|Directory|RoleManagement|AppRoleAssignment)\.ReadWrite/;
  expect(GRAPH_PERMISSIONS.filter(({ name }) => editing.test(name))).toEqual([]);
  expect(readFileSync('infra/azure/grant-graph-permissions.mjs', 'utf8')).not.toMatch(
    new RegExp(`'${editing.source}`),
  );
});
