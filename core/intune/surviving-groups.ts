import type { Directory, Group } from './directory.js';

/** Under today's names, and without any that were deleted. */
export async function survivingGroups(directory: Directory, ids: string[]): Promise<Group[]> {
  const found = await Promise.all(ids.map((id) => directory.group(id)));
  return found.filter((group) => group !== undefined);
}
