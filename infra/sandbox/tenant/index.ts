import { createServer } from 'node:https';
import { join } from 'node:path';
import { closeServer, listen } from '../listen.js';
import { StateFile } from '../state-file.js';
import { Access } from './entra/access.js';
import type { Trust } from './entra/assertions.js';
import { Directory } from './entra/directory.js';
import { createPopulation } from './entra/population.js';
import { BOT_AUDIENCE, BOT_CLIENT_ID, GRAPH_CLIENT_ID, Tokens } from './entra/tokens.js';
import { seedExisting } from './existing/index.js';
import { deviceStates, fleetSummary, installedVersions, setFleet } from './fleet/controls.js';
import { deliveryForecast } from './fleet/deliveries.js';
import { Fleet } from './fleet/fleet.js';
import { createIdentity, type Identity } from './identity.js';
import { inspection } from './inspection.js';
import { AdminApprovals } from './intune/admin-approval.js';
import { AppStore } from './intune/app-store.js';
import { EnrollmentPages } from './intune/enrollment-pages.js';
import { otherAdmin } from './other-admin.js';
import { Quirks } from './quirks.js';
import { Agents } from './remediations/agents.js';
import { remediationHandles } from './remediations/handles.js';
import { ScriptStore } from './remediations/script-store.js';
import { tenantListener } from './server.js';
import { BlobStore } from './storage/blob-store.js';
import { Traffic } from './traffic.js';
import type { Faults, Tenant, TenantOptions } from './types.js';
import type { World } from './world.js';

export type * from './types.js';

type Founding = Identity & { devices: number; createdAt: number };

function faultHandles(traffic: Traffic, tokens: Tokens): Faults {
  return {
    add: (fault) => traffic.add(fault),
    choose: (chooser) => {
      traffic.chooser = chooser;
    },
    hold: (match) => traffic.hold(match),
    expireTokens: () => tokens.expireAll(),
    expireUploadUrisAfterBlocks: (blocks) => {
      traffic.blocksUntilExpiry = blocks;
    },
    failCommit: () => {
      traffic.failNextCommit = true;
    },
    setPageSize: (size) => {
      traffic.pageSize = size;
    },
    clear: () => traffic.clear(),
  };
}

export async function startTenant(options: TenantOptions): Promise<Tenant> {
  const { clock, devices = 5000, setupOf = () => undefined } = options;
  if (!Number.isInteger(devices) || devices < 1) {
    throw new Error(`The fleet needs a whole number of devices, at least 1, and not ${devices}.`);
  }
  const folder = join(options.dataDir, 'tenant');
  const file = new StateFile<Founding>(join(folder, 'tenant.json'));
  const earlier = file.load();
  const founding = earlier ?? {
    ...createIdentity(),
    devices,
    createdAt: clock.now().getTime(),
  };

  const directory = new Directory(join(folder, 'groups.json'), createPopulation(founding.devices));
  const apps = new AppStore(join(folder, 'apps.json'), clock, options.isTemporary ?? false);
  const { createdAt } = founding;
  const fleet = new Fleet({
    path: join(folder, 'fleet.json'),
    createdAt,
    clock,
    directory,
    apps,
    setupOf,
  });
  const scripts = new ScriptStore(join(folder, 'scripts.json'));
  const agents = new Agents({
    path: join(folder, 'agents.json'),
    createdAt,
    clock,
    directory,
    scripts,
    fleet,
  });
  const blobs = new BlobStore(join(folder, 'uploads'), options.writesThrough);
  const traffic = new Traffic(clock);
  const tokens = new Tokens(founding.tokenKey, clock);

  const tls = { cert: founding.certificate, key: founding.privateKey };
  const server = createServer(tls);
  // Closing idle connections would race with a client that reuses one, and look like a fault.
  server.keepAliveTimeout = 0;
  founding.port = await listen(server, founding.port);
  file.save(founding);

  const origin = `https://127.0.0.1:${founding.port}`;
  const approvals = new AdminApprovals(join(folder, 'approvals.json'), clock);
  const quirks = new Quirks(options.seed);
  const access = new Access(quirks);
  const world: World = {
    access,
    approvals,
    enrollmentPages: new EnrollmentPages(join(folder, 'enrollment.json')),
    clock,
    origin,
    directory,
    apps,
    blobs,
    fleet,
    bystanders: [],
    scripts,
    agents,
    traffic,
    quirks,
  };
  if (options.existing && !earlier) seedExisting(world);
  const graphClient = { id: GRAPH_CLIENT_ID, secret: founding.graphSecret };
  const botClient = { id: BOT_CLIENT_ID, secret: founding.botSecret };
  const trust: Trust = { certificates: [], federatedTokens: [] };
  const clients = [
    { ...graphClient, ...trust, audience: origin, roles: () => access.permissions },
    { ...botClient, ...trust, audience: BOT_AUDIENCE, roles: () => [] },
  ];
  server.on('request', tenantListener(world, tokens, clients));

  return {
    ca: founding.certificate,
    tls,
    authorityHost: origin,
    graphUrl: origin,
    graphClient,
    botClient,
    isBotToken: (token) => tokens.isBotToken(token),
    trust,
    permissions: () => access.permissions,
    setPermissions: (names) => {
      access.permissions = names;
      tokens.expireAll();
    },
    disableUser: (entraId) => void access.disabledUsers.add(entraId),
    setFleet: (change) => setFleet(world, setupOf, change),
    addDiscoveredApps: (apps) => {
      world.bystanders = world.bystanders.concat(apps);
    },
    fleetSummary: () => fleetSummary(world),
    installedVersions: (packageId, group) => installedVersions(world, packageId, group),
    deviceStates: (packageId) => deviceStates(world, packageId),
    deliveries: deliveryForecast(world, setupOf),
    faults: faultHandles(traffic, tokens),
    setQuirks: (names) => quirks.set(names),
    adminApproval: approvals,
    enrollmentPages: world.enrollmentPages,
    requests: traffic.log,
    ...inspection(world),
    ...otherAdmin(world),
    ...remediationHandles(world),
    close: async () => {
      if (traffic.closed) return;
      traffic.closed = true;
      await closeServer(server);
      await blobs.idle();
      apps.saveNow();
      fleet.checkpoint();
      agents.checkpoint();
    },
  };
}
