// Reads the apps that other people and tools have put into Intune.

import { z } from 'zod';
import { ruleSchema } from './app-settings.js';
import { relationshipsOf } from './dependencies.js';
import { type Graph, literal, withQuery } from './graph.js';
import { APPS } from './win32-apps.js';

const text = z
  .string()
  .nullish()
  .transform((value) => value?.trim() ?? '');

/** Of any type. What only a Win32 app has is empty on the others. */
const existingAppSchema = z.object({
  id: z.string(),
  '@odata.type': z.string(),
  displayName: text,
  publisher: text,
  description: text,
  notes: text,
  publishingState: text,
  isAssigned: z.boolean().nullish(),
  displayVersion: text,
  installCommandLine: text,
  allowedArchitectures: text,
  applicableArchitectures: text,
  installExperience: z.object({ runAsAccount: text }).nullish(),
  msiInformation: z.object({ productCode: text, productVersion: text }).nullish(),
  rules: z.array(ruleSchema).nullish(),
});
export type ExistingApp = z.infer<typeof existingAppSchema>;

export const linkSchema = z.object({
  how: z.enum(['depends on', 'needed by', 'supersedes', 'superseded by']),
  id: z.string(),
  name: z.string(),
});
export type Link = z.infer<typeof linkSchema>;

/** One call for each page of apps, and none for each app. */
export function listWin32Apps(graph: Graph): Promise<ExistingApp[]> {
  return listWhere(graph, "isof('microsoft.graph.win32LobApp')");
}

export function appsCalled(graph: Graph, name: string): Promise<ExistingApp[]> {
  return listWhere(graph, `displayName eq ${literal(name)}`);
}

export function findExistingApp(graph: Graph, id: string): Promise<ExistingApp | undefined> {
  return graph.find({ action: 'read an app', path: `${APPS}/${id}` }, existingAppSchema);
}

/** In both directions, and in a fixed order. */
export async function linksOf(graph: Graph, id: string): Promise<Link[]> {
  return (await relationshipsOf(graph, id))
    .map(({ '@odata.type': type, targetId, targetType, targetDisplayName }): Link => {
      const [down, up] = type.endsWith('Supersedence')
        ? (['supersedes', 'superseded by'] as const)
        : (['depends on', 'needed by'] as const);
      const how = targetType === 'child' ? down : up;
      return { how, id: targetId, name: targetDisplayName?.trim() || targetId };
    })
    .sort((a, b) => a.id.localeCompare(b.id));
}

function listWhere(graph: Graph, $filter: string): Promise<ExistingApp[]> {
  return graph.list({ action: 'list apps', path: withQuery(APPS, { $filter }) }, existingAppSchema);
}
