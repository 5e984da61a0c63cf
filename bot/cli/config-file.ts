import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { parseYaml } from '../../core/base/bounded-yaml.js';
import { PLATFORMS } from '../../core/base/platforms.js';
import { Problem, systemErrorCode } from '../../core/base/problem.js';
import { decodeText, MIXED_ENCODINGS } from '../../core/base/text-decoding.js';
import { type Config, parseConfig } from './config.js';
import { SECRETS } from './config-secrets.js';
import { proxyIn } from './config-sections/network.js';
import { readAuthority, withUsableFiles } from './named-files.js';

type Mapping = Record<string, unknown>;

const mapping = z.record(z.string(), z.unknown());

/** These are optional, and what the environment has for them must not be ignored for want of one. */
const IMPLIED_SECTIONS = { server: {}, graph: {}, network: {} };
/** A line's indentation, dash and key, and its end: where YAML takes nothing but plain spaces. */
const LAYOUT =
  /^[^\S\r\n]*(-[^\S\r\n]+)?([\w.-]+[^\S\r\n]*:[^\S\r\n]*)?|(?<=\S)[^\S\r\n]+(?=#|$)/gm;
const CURLY_QUOTED = /^[^#\r\n]*?(?:[:-] +|[[,] *)[“”‘’„]/;

/** Secrets come from the environment. Paths are relative to the file. */
export async function loadConfig(path: string, environment: NodeJS.ProcessEnv): Promise<Config> {
  const beside = (relative: string): string => resolve(dirname(path), relative);
  const document = withEnvironment(await readMapping(path), environment);
  const { certificateAuthority: authority } = document;
  if (typeof authority === 'string' && !authority.includes('-----')) {
    // A file that cannot be read is reported with the other problems, as holding no certificate.
    document.certificateAuthority = (await readAuthority(beside(authority))) ?? authority;
  }
  const config = parseConfig(document);
  const { catalogue, graph, teams } = config;
  const located = <T extends { certificateFile?: string; tokenFile?: string }>(section: T): T => ({
    ...section,
    certificateFile: section.certificateFile && beside(section.certificateFile),
    tokenFile: section.tokenFile && beside(section.tokenFile),
  });
  return {
    ...config,
    dataDir: beside(config.dataDir),
    graph: await withUsableFiles('graph', located(graph)),
    teams: teams && (await withUsableFiles('teams', located(teams))),
    catalogue: {
      ...(catalogue.kind === 'folder'
        ? { ...catalogue, folder: beside(catalogue.folder) }
        : catalogue),
      ...(catalogue.teamFolder && { teamFolder: beside(catalogue.teamFolder) }),
    },
    remediations: {
      ...config.remediations,
      folder: config.remediations.folder && beside(config.remediations.folder),
    },
  };
}

function withEnvironment(written: Mapping, environment: NodeJS.ProcessEnv): Mapping {
  // "slack:" with nothing under it still turns Slack on.
  const platforms = PLATFORMS.filter((name) => written[name] === null);
  const document: Mapping = {
    ...IMPLIED_SECTIONS,
    ...Object.fromEntries(platforms.map((name) => [name, {}])),
    ...withoutBlanks(written),
  };
  function change(section: string, edit: (keys: Mapping) => Mapping): void {
    const keys = mapping.safeParse(document[section]).data;
    if (keys) document[section] = edit(keys);
  }
  for (const [section, key, variable] of SECRETS) {
    const value = environment[variable]?.trim();
    if (value) change(section, (keys) => ({ ...keys, [key]: value }));
  }
  const tokenFile = environment.AZURE_FEDERATED_TOKEN_FILE || undefined;
  for (const section of ['graph', 'teams']) change(section, (keys) => ({ tokenFile, ...keys }));
  change('network', (keys) => ({ ...proxyIn(environment), ...keys }));
  return document;
}

/** A key with nothing after it, as commenting out its lines leaves it, counts as not given. */
function withoutBlanks(keys: Mapping): Mapping {
  return Object.fromEntries(
    Object.entries(keys)
      .filter(([, value]) => value !== null)
      .map(([key, value]) => {
        const section = mapping.safeParse(value).data;
        return [key, section ? withoutBlanks(section) : value];
      }),
  );
}

export async function readMapping(path: string): Promise<Mapping> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new Problem(
      'config',
      `Could not read the configuration file ${path} (${systemErrorCode(error)}).`,
      'Name it with --config. ringwarden.example.yaml is one to start from.',
    );
  });
  const text = unicodeText(path, bytes);
  try {
    return mapping.safeParse(parseYaml(tidied(text), 'core')).data ?? {};
  } catch (error) {
    // Only the first line: the rest quotes the file, which may hold a secret.
    const [reason = ''] = (error instanceof Error ? error.message : String(error)).split('\n');
    throw new Problem(
      'config',
      `${path} is not valid YAML: ${reason.replace(/:$/, '')}.`,
      'Correct that. Indent with spaces, and put a space after each colon.',
    );
  }
}

/** A legacy code page cannot be told from another, and a wrong guess would change names silently. */
function unicodeText(path: string, bytes: Buffer): string {
  const unreadable = (fault: string): Problem =>
    new Problem('config', `${path} cannot be read: ${fault}.`, 'Save the file as UTF-8.');
  // Only UTF-16 and UTF-32 have zero bytes.
  if (!isUtf8(bytes) && !bytes.includes(0)) {
    const lines = bytes.toString('latin1').split(/\r\n?|\n/);
    const line = lines.findIndex((each) => !isUtf8(Buffer.from(each, 'latin1'))) + 1;
    throw unreadable(`line ${line} is not UTF-8`);
  }
  const text = decodeText(bytes);
  if (text.includes('\0')) throw unreadable(MIXED_ENCODINGS);
  return text;
}

/** Undoes what copying from a web page or a word processor does to YAML. */
function tidied(text: string): string {
  const plain = text
    .replace(/[\u200B\u2060\uFEFF]/g, '')
    .replace(LAYOUT, (layout) => layout.replace(/\p{Zs}/gu, ' '));
  // They would become part of the value, and a channel or folder would silently be another.
  const curly = plain.split(/\r\n?|\n/).findIndex((line) => CURLY_QUOTED.test(line));
  if (curly >= 0) throw new Error(`line ${curly + 1} has curly quotes, where straight ones belong`);
  return plain;
}
