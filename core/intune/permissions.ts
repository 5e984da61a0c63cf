// Graph's application permissions. `doctor`, the remedy for a 403 and the grant script read this list.

export interface GraphPermission {
  name: string;
  /** What does not work without it. */
  feature: string;
  /** The rest of the bot works without an optional one. */
  isOptional: boolean;
  /** Wider permissions that include it. */
  includedIn: readonly string[];
  /** The calls that need it, as a method and a path without its version or query. */
  calls?: RegExp;
}

export const CREATE_GROUPS = 'Group.Create';
export const READ_USERS = 'User.Read.All';
const READ_ENROLLMENT_PAGES = 'DeviceManagementServiceConfig.Read.All';
export const CHANGE_ENROLLMENT_PAGES = 'DeviceManagementServiceConfig.ReadWrite.All';

const DIRECTORY = ['Directory.Read.All', 'Directory.ReadWrite.All'];

export const GRAPH_PERMISSIONS: readonly GraphPermission[] = [
  {
    name: 'DeviceManagementApps.ReadWrite.All',
    feature: 'Publishing and assigning apps, and reading their install reports',
    isOptional: false,
    includedIn: [],
    calls: /^\w+ \/(deviceAppManagement|deviceManagement\/reports)\//,
  },
  {
    name: 'DeviceManagementManagedDevices.Read.All',
    feature: 'The health gate, which counts the devices that should report; Discovered apps',
    isOptional: false,
    includedIn: ['DeviceManagementManagedDevices.ReadWrite.All'],
    calls: /^get \/deviceManagement\/(managedDevices|detectedApps)\b/,
  },
  {
    name: 'GroupMember.Read.All',
    feature: 'Roles, and finding groups and their members',
    isOptional: false,
    includedIn: [
      'GroupMember.ReadWrite.All',
      'Group.Read.All',
      'Group.ReadWrite.All',
      ...DIRECTORY,
    ],
    calls: /^get \/groups\b|\/checkMemberGroups$/,
  },
  {
    name: 'User.ReadBasic.All',
    feature: 'Knowing who typed a command',
    isOptional: false,
    includedIn: ['User.Read.All', 'User.ReadWrite.All', ...DIRECTORY],
    calls: /^\w+ \/users\b/,
  },
  {
    name: 'Device.Read.All',
    feature: "Matching a ring's devices to their reports",
    isOptional: false,
    includedIn: ['Device.ReadWrite.All', ...DIRECTORY],
    calls: /^get \/devices$/,
  },
  {
    name: 'DeviceManagementScripts.ReadWrite.All',
    feature: 'Remediations',
    isOptional: true,
    includedIn: [],
    calls: /\/deviceHealthScript/,
  },
  {
    name: 'DeviceManagementConfiguration.Read.All',
    feature: 'Assignment filters on rings, and reading Multi Admin Approval decisions',
    isOptional: true,
    includedIn: ['DeviceManagementConfiguration.ReadWrite.All'],
    calls: /\/assignmentFilters\b/,
  },
  {
    name: READ_ENROLLMENT_PAGES,
    feature: 'Seeing which apps Enrollment Status Pages list, and so removing old Install apps',
    isOptional: true,
    includedIn: [CHANGE_ENROLLMENT_PAGES],
    calls: /^get \/deviceManagement\/deviceEnrollmentConfigurations\b/,
  },
  {
    name: CHANGE_ENROLLMENT_PAGES,
    feature:
      'Replacing an updated app on Enrollment Status Pages. It also permits changing how devices enroll',
    isOptional: true,
    includedIn: [],
    calls: /^patch \/deviceManagement\/deviceEnrollmentConfigurations\b/,
  },
  {
    name: CREATE_GROUPS,
    feature: 'Canaries, and deployment groups for an app',
    isOptional: true,
    includedIn: ['Group.ReadWrite.All', 'Directory.ReadWrite.All'],
    calls: /^post \/groups$/,
  },
  {
    name: READ_USERS,
    feature:
      'Refusing people whose Entra account is disabled, and making a requester the owner of their deployment group',
    isOptional: true,
    includedIn: ['User.ReadWrite.All', ...DIRECTORY],
  },
  {
    name: 'DeviceManagementRBAC.Read.All',
    feature: 'Checking the configured scope tags in "doctor", and naming one in "configure"',
    isOptional: true,
    includedIn: ['DeviceManagementRBAC.ReadWrite.All'],
    calls: /\/roleScopeTags\b/,
  },
  {
    name: 'DeviceManagementManagedDevices.PrivilegedOperations.All',
    feature: 'Running a remediation on one device. It also permits a wipe',
    isOptional: true,
    includedIn: [],
    calls: /^post \/deviceManagement\/managedDevices\//,
  },
];

/** `roles` are those of an access token. */
export function isGranted(permission: GraphPermission, roles: readonly string[]): boolean {
  return [permission.name, ...permission.includedIn].some((name) => roles.includes(name));
}

/** `address` is a path from the API version on, or a whole URL, as in a next link. */
export function permissionsFor(method: string, address: string): GraphPermission[] {
  const path = address.replace(/^.*?\/(v1\.0|beta)(?=\/)/, '').replace(/\?.*/s, '');
  return GRAPH_PERMISSIONS.filter(({ calls }) => calls?.test(`${method.toLowerCase()} ${path}`));
}
