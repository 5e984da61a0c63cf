import { expect, test } from 'vitest';
import { planDependencies } from '../../core/apps/dependencies/plan-dependencies.js';
import { planInstall } from '../../core/apps/install/plan-install.js';
import { replanInstall } from '../../core/apps/publishing/publish-plan.js';
import { databaseUnavailable } from '../../core/store/database.js';
import { manifestOf } from '../winget/fixtures.js';

test('a database that drops out neither voids a request nor thins its plan', async () => {
  const manifest = manifestOf({ InstallerType: 'msi' });
  const install = planInstall(manifest, {});
  const outage = databaseUnavailable('no answer');
  // It has no published apps, and is gone when asked what the MSI said of itself.
  const query = {
    selectFrom: () => query,
    select: () => query,
    selectAll: () => query,
    where: () => query,
    orderBy: () => query,
    execute: async () => [],
    executeTakeFirst: () => Promise.reject(outage),
  };
  const catalogue = { resolve: async (id) => id, manifest: async () => manifest };
  const core = { catalogue, store: { db: query } };
  await expect(replanInstall(core, { install, options: {} })).rejects.toBe(outage);
  const dependent = { ...install, id: 'Acme.Other', dependencies: [{ id: install.id }] };
  await expect(planDependencies(core, dependent)).rejects.toBe(outage);
});
