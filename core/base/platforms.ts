/**
 * The one list of chat platforms. A key is stored, and is also its section of the configuration and
 * its metrics' label. What else a platform needs is in a `Record<Platform, …>`, so the compiler asks for it.
 */
export const PLATFORM_NAMES = { teams: 'Teams', slack: 'Slack' };

export type Platform = keyof typeof PLATFORM_NAMES;

export const PLATFORMS = Object.keys(PLATFORM_NAMES).filter(isPlatform);

export function isPlatform(name: string): name is Platform {
  return Object.hasOwn(PLATFORM_NAMES, name);
}
