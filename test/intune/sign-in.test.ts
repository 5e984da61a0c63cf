import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect, onTestFinished, test } from 'vitest';
import { coreOnSandbox } from './support.js';

test('calls that are refused together sign in once between them', async () => {
  const { core, sandbox } = await coreOnSandbox(20);
  const groups = ['IT Pilot', 'Early Adopters', 'Production'].map(sandbox.tenant.groupId);
  const readAll = () => Promise.all(groups.map((id) => core.directory.group(id)));
  let signIns = 0;
  const count = ({ request }) => {
    if (request.url.includes('/oauth2/v2.0/token')) signIns++;
  };
  subscribe('http.server.request.start', count);
  onTestFinished(() => unsubscribe('http.server.request.start', count));

  const found = await readAll();
  expect(signIns).toBe(1);
  sandbox.tenant.faults.expireTokens();
  expect(await readAll()).toEqual(found);
  expect(signIns).toBe(2);
});
