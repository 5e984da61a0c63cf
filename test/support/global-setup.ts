import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statfsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { findPostgres, startPostgres } from './postgres.js';

const QUIET = {
  ...process.env,
  // PowerShell 7.6 is built for .NET 10.
  DOTNET_ROLL_FORWARD: 'Major',
  DOTNET_CLI_TELEMETRY_OPTOUT: '1',
  DOTNET_NOLOGO: '1',
  POWERSHELL_TELEMETRY_OPTOUT: '1',
  POWERSHELL_UPDATECHECK: 'Off',
};

export function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names
    .flatMap((name) => folders.flatMap((dir) => [join(dir, name), join(dir, `${name}.exe`)]))
    .find((path) => existsSync(path));
}

function findPowerShell() {
  const installed = onPath('pwsh');
  if (installed) return [installed];
  const dotnet = onPath('dotnet');
  if (!dotnet || spawnSync(dotnet, ['tool', 'restore'], { env: QUIET }).status !== 0) return null;
  // Going through "dotnet tool run" every time would double the cost of each start.
  const home = spawnSync(dotnet, ['tool', 'run', 'pwsh', '-NoProfile', '-Command', '$PSHOME'], {
    env: QUIET,
    encoding: 'utf8',
  });
  return home.status === 0
    ? [dotnet, '--roll-forward', 'Major', join(home.stdout.trim(), 'pwsh.dll')]
    : null;
}

/** A file among the tools of the NuGet package that a project pins, restored if need be. */
function findPinned(project, file) {
  const [, name, version] = /Include="(.+)" Version="\[(.+)\]"/.exec(readFileSync(project, 'utf8'));
  const packages = process.env.NUGET_PACKAGES ?? join(homedir(), '.nuget', 'packages');
  const path = join(packages, name.toLowerCase(), version, 'tools', file);
  const dotnet = onPath('dotnet');
  if (dotnet && !existsSync(path)) {
    const artifacts = mkdtempSync(join(tmpdir(), 'ringwarden-nuget-'));
    const places = ['--packages', packages, '--artifacts-path', artifacts];
    spawnSync(dotnet, ['restore', project, ...places], { env: QUIET });
    rmSync(artifacts, { recursive: true, force: true });
  }
  return existsSync(path) ? path : null;
}

function findBicep() {
  const pinnedRunsHere = process.platform === 'linux' && process.arch === 'x64';
  return (pinnedRunsHere && findPinned('.config/bicep.csproj', 'bicep')) || onPath('bicep');
}

function findOutsideData() {
  const folder = resolve(process.env.RINGWARDEN_TEST_DATA ?? '../shared/data');
  return existsSync(join(folder, 'winget-manifests.tar.gz')) ? folder : null;
}

function extractCorpus(data, into) {
  mkdirSync(into);
  const tar = spawnSync('tar', ['xzf', join(data, 'winget-manifests.tar.gz'), '-C', into]);
  if (tar.status !== 0) throw new Error(`Could not extract the WinGet corpus: ${tar.stderr}`);
  return into;
}

const WHY_SKIPPED = {
  powershell: 'PowerShell suites: neither pwsh nor a .NET SDK that can restore it was found.',
  pester: 'Pester suites: Pester is not in the NuGet cache, and no .NET SDK could restore it.',
  bicep: 'Bicep suites: bicep is not on PATH, and no .NET SDK could restore it.',
  chromium: 'browser suites: Chromium is not on PATH and RINGWARDEN_TEST_CHROMIUM is not set.',
  wixl: 'real-MSI suites: wixl is not on PATH.',
  postgres: 'PostgreSQL suites: initdb is neither on PATH nor under /usr/lib/postgresql.',
  data: 'outside-data suites: RINGWARDEN_TEST_DATA names no folder with winget-manifests.tar.gz.',
};

/** With RINGWARDEN_TEST_DATABASE=postgres, every story keeps its state there. */
function startStoryDatabase(bin) {
  if (process.env.RINGWARDEN_TEST_DATABASE !== 'postgres') return undefined;
  if (!bin) throw new Error(`RINGWARDEN_TEST_DATABASE cannot be met. ${WHY_SKIPPED.postgres}`);
  return startPostgres(bin);
}

/** A container may give it as little as 64 MB. */
function makeMemoryFolder() {
  try {
    const { bavail, bsize } = statfsSync('/dev/shm');
    return bavail * bsize > 2 ** 31 ? mkdtempSync('/dev/shm/ringwarden-test-') : null;
  } catch {
    return null;
  }
}

/** Says why each suite is skipped, unless skipping is forbidden. */
export function reportSkips(reasons) {
  const skips = reasons.map((reason) => `Skipping ${reason}`);
  if (skips.length > 0 && process.env.RINGWARDEN_TEST_NO_SKIPS) {
    throw new Error(`RINGWARDEN_TEST_NO_SKIPS makes these failures:\n${skips.join('\n')}`);
  }
  for (const line of skips) console.warn(line);
}

/** Makes the folders in which tests make their own. */
export function provideFolders(project) {
  const scratch = mkdtempSync(join(tmpdir(), 'ringwarden-test-'));
  const memory = makeMemoryFolder();
  project.provide('scratch', scratch);
  project.provide('memory', memory);
  // Vitest is stopping its workers meanwhile, and would take a blocked thread for their timeout.
  async function remove() {
    for (const folder of [scratch, memory])
      if (folder) await rm(folder, { recursive: true, force: true });
  }
  return { scratch, memory, remove };
}

export default async function setup(project) {
  const tools = {
    powershell: findPowerShell(),
    pester: findPinned('.config/pester.csproj', 'Pester.psd1'),
    bicep: findBicep(),
    chromium:
      process.env.RINGWARDEN_TEST_CHROMIUM ??
      onPath('chromium', 'chromium-browser', 'google-chrome'),
    wixl: onPath('wixl'),
    postgres: findPostgres(onPath('initdb')),
    data: findOutsideData(),
  };
  const absent = Object.keys(tools).filter((name) => !tools[name]);
  reportSkips(absent.map((name) => WHY_SKIPPED[name]));

  const folders = provideFolders(project);
  const corpus =
    tools.data && extractCorpus(tools.data, join(folders.memory ?? folders.scratch, 'corpus'));
  const stories = await startStoryDatabase(tools.postgres);
  project.provide('tools', { ...tools, storyDatabase: stories?.server, corpus });
  return async () => {
    await stories?.close();
    await folders.remove();
  };
}
