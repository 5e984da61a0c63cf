import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { enrollmentPageBlocks } from '../../cards/views/enrollment-pages.js';
import {
  pagesToChange,
  planEnrollmentPages,
  replaceOnEnrollmentPages,
} from '../../core/apps/enrollment-pages.js';
import { openWriter } from '../../core/changes/approvals/writer.js';
import { RINGWARDEN } from '../../core/store/audit.js';
import { clientOf, typed } from '../sandbox/tenant-client.js';
import { coreOnSandbox } from './support.js';

const PATH = '/beta/deviceManagement/deviceEnrollmentConfigurations';
const READ = 'DeviceManagementServiceConfig.Read.All';
const WRITE = 'DeviceManagementServiceConfig.ReadWrite.All';
const [OLD, OLDER, NEW, OTHER, LAST] = Array.from({ length: 5 }, () => randomUUID());

async function open() {
  const { core, sandbox } = await coreOnSandbox(10);
  const { tenant } = sandbox;
  const writer = openWriter(core, { actor: RINGWARDEN, subject: 'Acme.Pad', owner: 'job:1' });
  const pages = tenant.enrollmentPages;
  return {
    sandbox,
    tenant,
    pages,
    add: (displayName, ...selectedMobileAppIds) => pages.add({ displayName, selectedMobileAppIds }),
    plan: (id) => planEnrollmentPages(core, id),
    replace: (ids, from = [OLD], to = NEW) => replaceOnEnrollmentPages(writer, ids, from, to),
    revoke: (...names) =>
      tenant.setPermissions(tenant.permissions().filter((name) => !names.includes(name))),
    patches: () => tenant.requests.filter(({ method }) => method === 'PATCH').length,
  };
}

const words = (plan) => JSON.stringify(enrollmentPageBlocks(plan, '1.0', '2.0'));

test('the stand-in takes only a whole page, with its writable fields and up to 100 apps', async () => {
  const { sandbox, pages, add } = await open();
  const client = clientOf(sandbox);
  const id = add('Staff', OLD);
  const patch = async (fields, at = id) => {
    const body = typed('windows10EnrollmentCompletionPageConfiguration', {
      displayName: 'Staff',
      ...fields,
    });
    return (await client.send('PATCH', `${PATH}/${at}`, body)).status;
  };
  const apps = (length) => ({ selectedMobileAppIds: Array.from({ length }, () => randomUUID()) });
  const [limit] = await client.all(PATH);
  expect(limit['@odata.type']).toContain('LimitConfiguration');
  expect(await patch({}, limit.id)).toBe(400);
  expect(await patch({}, 'none')).toBe(404);
  expect(await patch({ priority: 1 })).toBe(400);
  expect(await patch({ selectedMobileAppIds: [OLD, OLD] })).toBe(400);
  expect(await patch(apps(101))).toBe(400);
  expect(await patch(apps(100))).toBe(200);
  expect(await patch({})).toBe(200);
  expect(pages.get(id).selectedMobileAppIds).toEqual([]);
});

test('a plan names the pages that list the app, and says what may not be done', async () => {
  const { tenant, add, plan, revoke } = await open();
  tenant.faults.setPageSize(2);
  add('Kiosks', OTHER);
  const pages = [{ id: add('Staff', OTHER, OLD.toUpperCase()), name: 'Staff' }];

  expect(await plan(OLD)).toEqual({ pages });
  expect(pagesToChange(await plan(OLD))).toEqual([pages[0].id]);
  expect(words(await plan(OLD))).toMatch(/The 2.0 app replaces the 1.0 app on .*Staff/);

  revoke(WRITE);
  expect(await plan(OLD)).toEqual({ pages, cannot: 'write' });
  expect(pagesToChange(await plan(OLD))).toEqual([]);
  expect(words(await plan(OLD))).toMatch(new RegExp(`1.0 app stays on .*Staff.*${WRITE}`));
  expect(words(await plan(NEW))).toBe('[]');

  revoke(READ);
  expect(await plan(OLD)).toEqual({ pages: [], cannot: 'read' });
  expect(words(await plan(OLD))).toContain('If it is in one, replace it there');
});

test('only the named pages change, and keep their order and settings', async () => {
  const { pages, add, replace, patches } = await open();
  const staff = pages.add({
    displayName: 'Staff',
    showInstallationProgress: true,
    installProgressTimeoutInMinutes: 90,
    roleScopeTagIds: ['1'],
    selectedMobileAppIds: [OTHER, OLD, LAST, OLDER],
  });
  const [unnamed, without] = [add('Added since', OLD), add('Taken off since', OTHER)];
  const before = pages.get(staff);

  expect(await replace([staff, without], [OLD, OLDER, NEW])).toEqual([]);
  const selectedMobileAppIds = [OTHER, NEW, LAST];
  expect(pages.get(staff)).toEqual({ ...before, version: 2, selectedMobileAppIds });
  expect(pages.get(unnamed).selectedMobileAppIds).toEqual([OLD]);
  expect(pages.get(without).selectedMobileAppIds).toEqual([OTHER]);

  expect(await replace([staff, without], [OLD, OLDER, NEW])).toEqual([]);
  expect(patches()).toBe(1);
});

test('two apps that change one page at once both end up on it', async () => {
  const { pages, add, replace } = await open();
  const id = add('Staff', OLD, OTHER);
  await Promise.all([replace([id]), replace([id], [OTHER], LAST)]);
  expect(pages.get(id).selectedMobileAppIds).toEqual([NEW, LAST]);
});

test('a deleted page or a lost permission gives a note, and any other refusal throws', async () => {
  const { tenant, pages, add, replace, revoke } = await open();
  const [gone, staff] = [add('Gone', OLD), add('Staff', OLD)];
  pages.remove(gone);
  tenant.faults.add({ method: 'PATCH', path: /Enrollment/, status: 400, times: 1 });
  await expect(replace([staff])).rejects.toThrow('answered 400');

  revoke(WRITE);
  expect(await replace([gone, staff])).toEqual([
    expect.stringContaining('has been deleted'),
    expect.stringMatching(`"Staff" still lists .*${WRITE}`),
  ]);
  revoke(READ);
  expect(await replace([staff])).toEqual([expect.stringMatching(`may still list .*${WRITE}`)]);
  expect(pages.get(staff).selectedMobileAppIds).toEqual([OLD]);
});
