import type { Setup } from '../catalogue/setup.js';
import type { StandIn } from '../catalogue/stand-in.js';
import type { SandboxClock } from '../clock.js';
import type { Trust } from './entra/assertions.js';
import type { Bystander } from './intune/detected-apps.js';
import type { Quirk } from './quirks.js';

export type Json = Record<string, unknown>;

export type SetupLookup = (standIn: StandIn) => Setup | undefined;

export interface TenantOptions {
  clock: SandboxClock;
  dataDir: string;
  /** Its apps are then saved only when it closes. */
  isTemporary?: boolean | undefined;
  /** Applies to a new folder only: a restarted tenant keeps its fleet. */
  devices?: number;
  /** A new tenant starts with what other admins made. */
  existing?: boolean | undefined;
  /** What its manifest suggests of a stand-in installer. */
  setupOf?: SetupLookup;
  /** Each write of an upload waits for the disk, so that gigabytes never go out in one burst. */
  writesThrough?: boolean | undefined;
  /** Chooses half of the quirks. Without it there are none. */
  seed?: number | undefined;
}

export interface Client {
  id: string;
  secret: string;
}

export interface Category {
  id: string;
  displayName: string;
}

export interface DeviceState {
  name: string;
  entraId: string;
  /** Of the program on its disk. */
  version: string | null;
  /** The groups that hold it or its primary user, nested ones included. */
  groupIds: string[];
}

/** If the device had version `from`, the app would leave it with `to`. Null is no version. */
export interface Delivery {
  appId: string;
  device: string;
  intent: 'required' | 'available';
  from: string | null;
  to: string | null;
}

export interface TenantSnapshot {
  /** `memberCount` is the users and devices in the group and in the groups nested in it. */
  groups: (Json & { id: string; displayName: string; memberCount: number })[];
  apps: (Json & { id: string; assignments: Json[]; categories: Category[] })[];
  remediations: (Json & {
    id: string;
    displayName: string;
    assignments: Json[];
    runSummary: Json;
  })[];
}

export interface FleetChange {
  /** A name or an id. */
  group: string;
  /** Shares from 0 to 1. One that is left out stays as it was. */
  fail?: number | undefined;
  /** Each device's chance of failing any one release, whatever it did with the others. */
  flaky?: number | undefined;
  silent?: number | undefined;
  /** Every app that these devices have is open. */
  open?: number | undefined;
  /** On these, an installer removes the old version and then fails. */
  removeThenFail?: number | undefined;
  /** Happens once, now, on that share of the devices with an earlier version: all, unless given. */
  selfUpdate?: { packageId: string; version: string; share?: number | undefined } | undefined;
  /** Happens once, now: that share has this version, and the others have no trace of the package. */
  have?: { packageId: string; version: string; share?: number | undefined } | undefined;
  release?: BadRelease | undefined;
}

/** The shares of devices on which installing one version goes wrong. */
interface BadRelease {
  packageId: string;
  version: string;
  fail?: number | undefined;
  /** They report success, and then stop checking in. */
  silent?: number | undefined;
  silentBeforeReport?: number | undefined;
}

/** Devices by the version of the program on their disk; `none` counts those without the package. */
export type VersionCounts = Record<string, number>;

export interface GroupSummary {
  id: string;
  displayName: string;
  devices: number;
  packages: { id: string; versions: VersionCounts }[];
  failed: { appId: string; displayName: string; devices: number }[];
}

export interface RequestMatch {
  method?: string;
  /** Tried against the path, and against the path with its decoded query. */
  path: RegExp;
  /** How many matching requests to let through first. */
  skip?: number;
}

export interface Fault extends RequestMatch {
  times?: number;
  /** `reset` drops the connection. */
  status: number | 'reset';
  /** Seconds. */
  retryAfter?: number;
  /** The call takes effect, and only its answer is replaced. */
  afterEffect?: boolean;
}

/** Sees each request before it takes effect, may hold it up, and may choose a fault for it. */
export type Chooser = (
  call: Pick<LoggedRequest, 'method' | 'path' | 'query'>,
) => Promise<Omit<Fault, keyof RequestMatch> | undefined>;

export interface Hold {
  reached: Promise<void>;
  release(): void;
}

export interface Faults {
  add(fault: Fault): void;
  choose(chooser: Chooser): void;
  /** Pauses the next matching request before it takes effect. */
  hold(match: RequestMatch): Hold;
  /** Every Graph token issued so far. */
  expireTokens(): void;
  /** Once, when this many more blocks have arrived. */
  expireUploadUrisAfterBlocks(blocks: number): void;
  /** The next commit, however sound its content. */
  failCommit(): void;
  /** Caps every collection that pages by nextLink. */
  setPageSize(size: number): void;
  /** Forgets all of the above and releases held requests. */
  clear(): void;
}

export interface LoggedRequest {
  method: string;
  path: string;
  /** Decoded, without the question mark. */
  query: string;
  status: number | 'reset';
  at: Date;
}

/** Only the first is security-enabled. */
export type GroupKind = 'security' | 'microsoft365' | 'distribution';

/** What another administrator could do behind the bot's back. Each `add` returns the new id. */
export interface OtherAdmin {
  /** `members` are the Entra ids of users, devices or groups. */
  addGroup(group: { displayName: string; members?: string[]; kind?: GroupKind }): string;
  deleteGroup(group: string): void;
  groupId(name: string): string;
  setGroupMember(group: string, entraId: string, isMember: boolean): void;
  /** The Entra ids of its direct members. */
  groupMembers(group: string): string[];
  groupOwners(group: string): string[];
  /** Whether the Graph application is among its owners. */
  setBotOwner(group: string, isOwner: boolean): void;
  deleteEntraDevice(entraId: string): void;
  /**
   * A published app, listed at once. `fields` override the defaults and are not checked. With
   * `installs`, a `StandIn`, its package puts that version on devices.
   */
  addApp(fields: Json): string;
  /** Checked as a PATCH is. */
  editApp(id: string, fields: Json): void;
  setAppCategories(id: string, names: string[]): void;
  deleteApp(id: string): void;
  addAssignment(appId: string, body: Json): string;
  removeAssignment(appId: string, assignmentId: string): void;
}

/** The same for Remediations. Bodies are in Graph's shapes, and are checked as Graph checks them. */
export interface RemediationHandles {
  /** `fields` override those of a plain detection-only package. */
  addRemediation(fields?: Json): string;
  editRemediation(id: string, fields: Json): void;
  deleteRemediation(id: string): void;
  /** From now on it reads back with neither script, which no request could bring about. */
  emptyRemediation(id: string): void;
  /** `{target, runSchedule}`, added beside the others. */
  addRemediationAssignment(id: string, body: Json): string;
  removeRemediationAssignment(id: string, assignmentId: string): void;
  /** By package id, how many of these devices hold it. Takes a device's name, or a group. */
  runningRemediations(deviceOrGroup: string): Record<string, number>;
}

/** Enrollment Status Pages. `fields` are Graph's, and are checked as Graph checks them. */
export interface EnrollmentPageHandles {
  add(fields: Json): string;
  get(id: string): Json;
  /** Keeps what `fields` leave out. */
  edit(id: string, fields: Json): void;
  remove(id: string): void;
}

/** `uploads` are the steps that fill an app, and `reports` the POSTs that read one. */
export type Protected = 'apps' | 'uploads' | 'scripts' | 'devices' | 'reports';

export interface ApprovalPolicy {
  protects: Protected[];
  /** As Microsoft first documented it, instead of 400 and 412. */
  answers403?: boolean;
}

export interface ApprovalRequest {
  /** Its approval code. */
  id: string;
  status: 'needsApproval' | 'approved' | 'rejected' | 'cancelled' | 'expired' | 'completed';
  requestJustification: string;
  requestDateTime: string;
  /** The method and path, which Graph does not show. */
  call: string;
}

/** Multi Admin Approval, as Intune's own admins see it. Nothing is protected at first. */
export interface AdminApproval {
  setPolicy(policy: ApprovalPolicy): void;
  /** Oldest first. */
  requests(): ApprovalRequest[];
  decide(code: string, status: ApprovalRequest['status']): void;
  /** Another admin asks for a write such as `PATCH /deviceAppManagement/mobileApps/<id>`. Gives its code. */
  addRequest(call: string): string;
}

export interface Tenant extends OtherAdmin, RemediationHandles {
  /** The PEM certificate to trust for both addresses and for storage. */
  ca: string;
  /** For other stand-ins to serve under the same certificate. */
  tls: { cert: string; key: string };
  authorityHost: string;
  graphUrl: string;
  graphClient: Client;
  botClient: Client;
  isBotToken(token: string): boolean;
  /** Add to its lists, and both applications accept that instead of their secrets. */
  trust: Trust;
  /** The Graph application's. At first it has all that the bot can use. */
  permissions(): string[];
  /** Also expires the tokens that carry the earlier ones. */
  setPermissions(names: string[]): void;
  disableUser(entraId: string): void;
  snapshot(): TenantSnapshot;
  setFleet(change: FleetChange): void;
  /** Rows that only the inventory knows of, until the sandbox stops. */
  addDiscoveredApps(apps: Bystander[]): void;
  /** One entry for each group that holds devices. */
  fleetSummary(): GroupSummary[];
  installedVersions(packageId: string, group?: string): VersionCounts;
  /** Each device of the fleet, with what it has of this package. */
  deviceStates(packageId: string): DeviceState[];
  /** By assignments and scripts alone: times, hardware and trouble are left out. */
  deliveries(packageId: string): Delivery[];
  faults: Faults;
  /** These alone, from now on. */
  setQuirks(names: readonly Quirk[]): void;
  adminApproval: AdminApproval;
  enrollmentPages: EnrollmentPageHandles;
  /** The latest Graph and storage requests, oldest first. */
  requests: readonly LoggedRequest[];
  receivedFile(appId: string, name: string): Promise<Buffer>;
  receivedFileNames(appId: string): string[];
  /** Why the app's upload ended in `commitFileFailed`, which Graph never tells. */
  commitFailure(appId: string): string | undefined;
  close(): Promise<void>;
}
