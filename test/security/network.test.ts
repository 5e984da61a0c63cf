// Every name here is given the address 127.0.0.1, and every server is the test's own.

import { createHash } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { get } from 'node:http';
import { join } from 'node:path';
import tls from 'node:tls';
import { request } from 'undici';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseConfig } from '../../bot/cli/config.js';
import { diagnose } from '../../bot/cli/doctor/doctor.js';
import { findIcon } from '../../core/apps/icons/find-icon.js';
import { loadTemplate } from '../../core/apps/psadt/template-cache.js';
import { Network } from '../../core/base/network/network.js';
import { downloadVerified } from '../../core/packaging/download.js';
import { SourceHttp } from '../../core/winget/remote/source-http.js';
import { SandboxClock } from '../../infra/sandbox/clock.js';
import { createIdentity } from '../../infra/sandbox/tenant/identity.js';
import { PLATFORMS, startStory } from '../support/story.js';
import { scratchFolder } from '../support/tools.js';
import { serve, startProxy } from './support.js';

const sendFile = (_request, response) => response.end('file');
const script = { name: 'detect.ps1', base64: btoa("Write-Output 'Attached'\r\nexit 0\r\n") };
const DEPLOY_OWN = 'remediation deploy mine --group "IT Pilot" --purpose Testing';

function open(settings) {
  const network = new Network({ noProxy: [], allowedHosts: [], ...settings }, async () => [
    { address: '127.0.0.1', family: 4 },
  ]);
  onTestFinished(() => network.close());
  return network;
}

function download({ downloads: dispatcher }, url) {
  const sha256 = createHash('sha256').update('file').digest('hex');
  const to = join(scratchFolder(), 'setup.exe');
  return downloadVerified({ url, sha256, to, dispatcher, clock: new SandboxClock() });
}

describe.each([false, true])('with a proxy: %s', (hasProxy) => {
  test('an unlisted host gets no request, at first or after a redirect', async () => {
    const inner = await serve(sendFile);
    const vendor = await serve(({ url }, response) =>
      response.writeHead(302, { location: `http:/${url}:${inner.port}/` }).end(),
    );
    const proxy = hasProxy ? await startProxy() : undefined;
    const network = open({ proxy: proxy?.url, allowedHosts: ['vendor.test'] });
    const signal = new AbortController().signal;
    const catalogue = new SourceHttp({
      dispatcher: network.downloads,
      clock: new SandboxClock(),
      signal,
    });
    const refused = { code: 'address-refused' };

    for (const host of ['127.0.0.1', '0x7f.1', 'inner.test']) {
      const redirecting = `http://vendor.test:${vendor.port}/${host}`;
      await expect(download(network, `http://${host}:${inner.port}/`)).rejects.toMatchObject(
        refused,
      );
      await expect(download(network, redirecting)).rejects.toMatchObject(refused);
      await expect(catalogue.get(redirecting, { limit: 100 })).rejects.toMatchObject(refused);
    }
    expect(inner.paths).toEqual([]);
    // A refusal is final, and is not tried again.
    expect(vendor.paths).toHaveLength(6);
    expect(await download(network, `http://vendor.test:${vendor.port}/vendor.test`)).toMatchObject({
      size: 4,
    });
  });
});

test('an extra authority is trusted beside the usual ones, and names are still checked', async () => {
  const { certificate: cert, privateKey: key } = await createIdentity();
  const { port } = await serve(sendFile, { cert, key });
  const proxy = await startProxy({ tls: { cert, key } });
  const contexts = vi.spyOn(tls, 'createSecureContext');
  onTestFinished(() => contexts.mockRestore());
  const get = (host, settings) =>
    request(`https://${host}:${port}/`, { dispatcher: open(settings).services }).then(
      ({ body }) => body.text(),
      ({ code }) => code,
    );

  expect(await get('127.0.0.1', { certificateAuthority: cert })).toBe('file');
  const trusted = contexts.mock.calls[0][0].ca.map((pem) => pem.trim());
  expect(trusted).toEqual(expect.arrayContaining([tls.rootCertificates[0].trim(), cert.trim()]));
  expect(await get('127.0.0.1', {})).toBe('DEPTH_ZERO_SELF_SIGNED_CERT');
  const tunnelled = { certificateAuthority: cert, proxy: proxy.url };
  expect(await get('127.0.0.1', tunnelled)).toBe('file');
  expect(await get('other.test', tunnelled)).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
});

test("a proxy's refusal is named", async () => {
  const { port } = await serve(sendFile);
  const proxy = await startProxy({ account: 'bot:right' });
  const network = open({ proxy: proxy.url, allowedHosts: ['vendor.test'] });
  await expect(download(network, `http://vendor.test:${port}/`)).rejects.toThrow('PROXY_407');
});

test('every call that the bot makes goes through the proxy', async () => {
  const proxy = await startProxy({ account: 'bot:p@ss word' });
  const requests = [];
  const note = ({ request: { url }, socket }) =>
    requests.push({ url, ports: `${socket.remotePort}>${socket.localPort}` });
  subscribe('http.server.request.start', note);
  onTestFinished(() => void unsubscribe('http.server.request.start', note));

  const story = await startStory({
    configure(config, { slack }) {
      config.network.proxy = proxy.url.replace('//', '//bot:p%40ss%20word@');
      config.slack.appToken = slack.appToken;
    },
  });
  expect((await story.approved('publish Acme.Pad --method psadt')).text).toContain('Published');
  await story.approved('remediation deploy fast-startup-off --group "IT Pilot"');
  for (const via of PLATFORMS) {
    const card = await story.say('admin', DEPLOY_OWN, { via, channel: 'dm', files: [script] });
    expect(card.text).toMatch(/Attached|already/);
  }
  await story.say('admin', 'remediation report fast-startup-off --export csv', { via: 'slack' });

  const storage = await serve((_request, response) => response.writeHead(403).end());
  const endpoints = ['Blob', 'Queue'].map(
    (kind) => `${kind}Endpoint=http://127.0.0.1:${storage.port}/${kind}`,
  );
  const connectionString = `DefaultEndpointsProtocol=http;AccountName=a;AccountKey=a2V5;${endpoints.join(';')}`;
  const azure = { kind: 'azure', connectionString };
  await diagnose(parseConfig({ ...story.config, files: azure, queue: azure }));

  const tunnelled = new Set(proxy.tunnels.map(({ ports }) => ports));
  const made = requests.filter(({ url }) => !/^\/(sandbox\/|api\/messages)/.test(url));
  expect(made.filter(({ ports }) => !tunnelled.has(ports))).toEqual([]);
  const services =
    `/oauth2/ /beta/ /storage/uploads /teams/keys /teams/v3/ /teams/files /slack/api/chat
    /slack/files completeUploadExternal .msix /Blob/ /Queue/`.split(/\s+/);
  expect(services.filter((path) => !made.some(({ url }) => url.includes(path)))).toEqual([]);
  expect(proxy.tunnels.some(({ opening }) => /upgrade: websocket/i.test(opening))).toBe(true);
});

test('the bot guards attachments and the catalogue, but not its configured services', async () => {
  const story = await startStory({ configure: (config) => Object.assign(config, { network: {} }) });
  story.expectErrors(/catalogue|index|Command failed/i);
  for (const via of PLATFORMS) {
    const card = await story.say('admin', DEPLOY_OWN, { via, channel: 'dm', files: [script] });
    expect(card.text).toContain('does not connect to 127.0.0.1');
  }
  expect((await story.say('admin', 'show Acme.Pad')).text).toContain('network.allowedHosts');
});

test('the bot guards installers, icons and the PSADT template', async () => {
  const inner = await serve(sendFile);
  const story = await startStory({
    configure(config, { catalogue }) {
      config.catalogue = { folder: catalogue.folder };
      config.network = {};
    },
  });
  story.expectErrors(/job/i);
  expect((await story.approved('publish Acme.Pad')).text).toContain(
    'does not connect to 127.0.0.1',
  );
  expect(story.apps()).toEqual([]);

  const url = `http://inner.test:${inner.port}`;
  const signal = new AbortController().signal;
  const failures = [];
  const core = {
    dispatcher: open({}).downloads,
    files: { size: async () => undefined },
    clock: new SandboxClock(),
    publishing: { icons: { enabled: true, onlyFrom: [url], timeoutSeconds: 5 } },
    log: { debug: ({ err }) => failures.push(err.code) },
    signal,
  };
  await expect(
    loadTemplate(core, { workFolder: scratchFolder(), signal }, { url, sha256: '0'.repeat(64) }),
  ).rejects.toThrow('does not connect to inner.test');
  expect(await findIcon(core, { iconUrls: [{ url }] })).toBeUndefined();
  expect({ failures, asked: inner.paths }).toEqual({ failures: ['address-refused'], asked: [] });
});

test('the SDKs give up an idle connection before the server said that it would', async () => {
  const { server, port } = await serve((_request, response) =>
    response.writeHead(200, { connection: 'keep-alive', 'keep-alive': 'timeout=2' }).end(),
  );
  // This server never closes it, so only the client can.
  server.keepAliveTimeout = 0;
  const connected = once(server, 'connection');
  get({ host: '127.0.0.1', port, agent: open({}).agent }, (response) => response.resume());
  const [socket] = await connected;
  await once(socket, 'end');
  expect(socket.readableEnded).toBe(true);
});

test('noProxy holds for the Azure SDKs too, at an address with a port', async () => {
  const proxy = await startProxy();
  const story = await startStory({
    configure: ({ network }) =>
      Object.assign(network, { proxy: proxy.url, noProxy: ['127.0.0.1'] }),
  });
  expect((await story.say('viewer', 'whoami')).text).toContain('Viewer');
  expect(proxy.tunnels).toEqual([]);
});
