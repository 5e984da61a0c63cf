import { z } from 'zod';
import { SECOND } from '../../durations.js';
import {
  type Collection,
  LIST_OPTIONS,
  listPage,
  matching,
  selector,
} from '../graph/collection.js';
import { type GraphRequest, type Route, unknownSegment } from '../graph/route.js';
import { created, graphError, ok, parseBody, type Refusal, type Reply } from '../reply.js';
import type { World } from '../world.js';
import type { Member } from './directory.js';
import type { Group, User } from './population.js';
import { GRAPH_PRINCIPAL_ID } from './tokens.js';
import {
  GROUP_PROPERTIES,
  groupView,
  MEMBER_PROPERTIES,
  memberView,
  USER_PROPERTIES,
  userView,
} from './views.js';

const REPLICATION_DELAY = 5 * SECOND;
const PAGES = { pageSize: 100, maxTop: 999 };
const TEXT = ['eq', 'in', 'startswith'];
const OPTIONS = [...LIST_OPTIONS, '$count'];

const GROUPS: Collection<Group> = {
  ...PAGES,
  view: groupView,
  properties: GROUP_PROPERTIES,
  filters: {
    id: { operators: ['eq', 'in'], read: (group) => group.id },
    displayName: { operators: TEXT, read: (group) => group.displayName },
  },
};

const USERS: Collection<User> = {
  ...PAGES,
  view: userView,
  properties: USER_PROPERTIES,
  filters: {
    id: { operators: ['eq', 'in'], read: (user) => user.id },
    displayName: { operators: TEXT, read: (user) => user.displayName },
    mail: { operators: TEXT, read: (user) => user.mail },
    userPrincipalName: { operators: TEXT, read: (user) => user.mail },
  },
};

export const MEMBERS: Collection<Member> = {
  ...PAGES,
  view: memberView,
  properties: MEMBER_PROPERTIES,
  filters: {
    displayName: { operators: TEXT, read: (member) => String(memberView(member).displayName) },
  },
};

const checkSchema = z.strictObject({ groupIds: z.array(z.guid()).max(20) });

/** Security groups only. As in Entra, the name need not be unique. */
const newGroupSchema = z.strictObject({
  displayName: z.string().min(1).max(256),
  description: z.string().min(1).max(1024).optional(),
  mailEnabled: z.literal(false),
  mailNickname: z
    .string()
    .regex(/^[!-~]{1,64}$/)
    .regex(/^[^@()\\[\]";:<>,]+$/),
  securityEnabled: z.literal(true),
  'owners@odata.bind': z.array(z.string()).max(20).default([]),
});

export function refuse(reason: string): Refusal {
  return graphError(400, 'Request_BadRequest', reason);
}

export function notFound(id: string): Refusal {
  return graphError(404, 'Request_ResourceNotFound', `Resource '${id}' does not exist.`);
}

function isShown({ shownAt = 0 }: Group, { clock }: World): boolean {
  return shownAt <= clock.now().getTime();
}

/** The id in an `@odata.bind` address. */
export function boundId(address: string, collection: string, { origin }: World): string {
  const path = address.startsWith(origin) ? address.slice(origin.length) : '';
  const id = new RegExp(`^/(?:v1\\.0|beta)/(?:directoryObjects|${collection})/([^/]+)$`).exec(
    path,
  )?.[1];
  if (id && z.guid().safeParse(id).success) return id.toLowerCase();
  throw refuse(`Invalid URL format specified in @odata.bind: '${address}'.`);
}

export function findGroup({ params: { group: id = '' } }: GraphRequest, world: World): Group {
  if (!z.guid().safeParse(id).success) throw refuse(`Invalid object identifier '${id}'.`);
  const group = world.directory.group(id);
  if (!group || !isShown(group, world)) throw notFound(id);
  return group;
}

function findUser({ params: { user: key = '' } }: GraphRequest, { directory }: World): User {
  const wanted = key.toLowerCase();
  const user = directory.users.find(({ id, mail }) => id === wanted || mail === wanted);
  if (!user) throw notFound(key);
  return user;
}

/** Keyed on the directory's own map, which lasts until a group changes: a list is read in many pages. */
const memberLists = new WeakMap<ReadonlyMap<string, Member>, Member[]>();

function membersOf(request: GraphRequest, world: World): Member[] {
  const byId = world.directory.transitiveMembers(findGroup(request, world).id);
  const members = memberLists.getOrInsertComputed(byId, () => [...byId.values()]);
  const { cast } = request.params;
  if (cast === undefined) return members;
  const type = /^microsoft\.graph\.(user|device|group)$/.exec(cast)?.[1];
  if (!type) throw unknownSegment(cast);
  return members.filter((member) => member.type === type);
}

function listMembers(request: GraphRequest, world: World): Reply {
  const members = membersOf(request, world);
  const isAdvanced = request.params.cast !== undefined || request.query.has('$filter');
  if (isAdvanced && !(request.isEventual && request.query.get('$count') === 'true')) {
    const reason = 'Casts and filters need the header ConsistencyLevel: eventual and $count=true.';
    throw graphError(400, 'Request_UnsupportedQuery', reason);
  }
  return listPage(request, world, members, {
    ...MEMBERS,
    view: (member) => world.access.visible(member.type, memberView(member)),
  });
}

function countMembers(request: GraphRequest, world: World): Reply {
  const members = matching(request, membersOf(request, world), MEMBERS);
  if (!request.isEventual) throw refuse('$count needs the header ConsistencyLevel: eventual.');
  return { ...ok(String(members.length)), headers: { 'content-type': 'text/plain' } };
}

function checkMemberGroups(request: GraphRequest, world: World): Reply {
  const user = findUser(request, world);
  const { groupIds } = parseBody(checkSchema, request.body, refuse);
  const ids = groupIds.map((id) => id.toLowerCase());
  return ok({ value: ids.filter((id) => world.directory.transitiveMembers(id).has(user.id)) });
}

/** Naming a user takes User.Read.All, and another service principal Application.Read.All. */
function ownerAt(address: string, world: World): string {
  const isUser = address.includes('/users/');
  const id = boundId(address, isUser ? 'users' : 'servicePrincipals', world);
  if (isUser ? !world.access.mayReadWholeUsers : id !== GRAPH_PRINCIPAL_ID)
    throw graphError(403, 'Authorization_RequestDenied', 'Insufficient privileges.');
  if (isUser && world.directory.member(id)?.type !== 'user') throw notFound(id);
  return id;
}

function createGroup({ body }: GraphRequest, world: World): Reply {
  const { directory, clock } = world;
  const { displayName, description, ...rest } = parseBody(newGroupSchema, body, refuse);
  const owners = rest['owners@odata.bind'].map((one) => ownerAt(one, world));
  const shownAt = clock.now().getTime() + REPLICATION_DELAY;
  const id = directory.addGroup(displayName, [], { description, owners, shownAt });
  return created(groupView(directory.resolve(id)));
}

function listGroups(request: GraphRequest, world: World): Reply {
  const shown = world.directory.groups.filter((group) => isShown(group, world));
  return listPage(request, world, shown, GROUPS);
}

const TRANSITIVE = 'GET /groups/:group/transitiveMembers';

export const DIRECTORY_ROUTES: Route[] = [
  {
    on: 'GET /groups',
    options: OPTIONS,
    handle: listGroups,
  },
  {
    on: 'GET /groups/:group',
    options: ['$select'],
    handle: (request, world) =>
      ok(selector(request, GROUP_PROPERTIES)(groupView(findGroup(request, world)))),
  },
  { on: 'POST /groups', handle: createGroup },
  { on: TRANSITIVE, options: OPTIONS, handle: listMembers },
  { on: `${TRANSITIVE}/$count`, options: ['$filter'], handle: countMembers },
  { on: `${TRANSITIVE}/:cast`, options: OPTIONS, handle: listMembers },
  { on: `${TRANSITIVE}/:cast/$count`, options: ['$filter'], handle: countMembers },
  {
    on: 'GET /users',
    options: OPTIONS,
    handle: (request, world) =>
      listPage(request, world, world.directory.users, {
        ...USERS,
        view: (user) => world.access.visible('user', userView(user)),
      }),
  },
  {
    on: 'GET /users/:user',
    options: ['$select'],
    handle: (request, world) => {
      const view = world.access.visible('user', userView(findUser(request, world)));
      if (request.query.has('$select')) return ok(selector(request, USER_PROPERTIES)(view));
      // Graph returns these two only when they are selected.
      return ok({ ...view, accountEnabled: undefined, userType: undefined });
    },
  },
  { on: 'POST /users/:user/checkMemberGroups', handle: checkMemberGroups },
];
