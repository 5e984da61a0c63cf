import type { Platform } from '../../base/platforms.js';
import { Problem } from '../../base/problem.js';
import type { Directory, DirectoryUser } from '../../intune/directory.js';
import type { Actor } from '../../store/audit.js';

export const ROLES = ['viewer', 'admin', 'approver', 'oncall'] as const;
export type Role = (typeof ROLES)[number];

/** Entra group ids, and people by object id or user principal name. */
export type RoleGrants = Record<Role, { groups: string[]; people: string[] }>;

export interface Person extends Actor {
  userPrincipalName: string;
  roles: Role[];
}

/** What a chat platform vouches for. */
export type Identity = { entraId: string } | { email: string };

/** Asks Entra every time, so that losing a role takes effect at the next click. */
export async function identify(
  directory: Directory,
  grants: RoleGrants,
  identity: Identity,
  platform: Platform,
): Promise<Person> {
  const user = await findUser(directory, identity);
  if (user.accountEnabled === false) {
    throw new Problem(
      'disabled-account',
      'Your Entra account is disabled, so you are not allowed to use Ringwarden.',
      'Ask whoever manages accounts in your organisation.',
    );
  }
  const groups = await directory.memberships(
    user.id,
    ROLES.flatMap((role) => grants[role].groups),
  );
  const names = [user.id.toLowerCase(), user.userPrincipalName.toLowerCase()];
  const roles = ROLES.filter(
    (role) =>
      grants[role].groups.some((id) => groups.has(id.toLowerCase())) ||
      grants[role].people.some((listed) => names.includes(listed.toLowerCase())),
  );
  const { id, displayName, userPrincipalName } = user;
  return { id, name: displayName ?? userPrincipalName, userPrincipalName, platform, roles };
}

/** Every role includes reading. */
export function holdsAny(person: Person, allowed: readonly Role[]): boolean {
  if (allowed.includes('viewer')) return person.roles.length > 0;
  return allowed.some((role) => person.roles.includes(role));
}

async function findUser(directory: Directory, identity: Identity): Promise<DirectoryUser> {
  if ('entraId' in identity) {
    const user = await directory.user(identity.entraId);
    if (user) return user;
    throw new Problem(
      'unknown-person',
      "Your account is not in this organisation's directory, so you are not allowed to use Ringwarden.",
      'Sign in with your work account.',
    );
  }
  const [user, ...others] = await directory.usersByEmail(identity.email);
  if (user && others.length === 0) return user;
  throw new Problem(
    'unknown-person',
    `${user ? 'Several Entra users have' : 'No Entra user has'} the address ${identity.email}, so Ringwarden cannot tell who you are.`,
    "Ask the bot's operator to map your account under slack.people in its configuration.",
  );
}
