// The options that say how an app is installed, which `publish`, `update` and `configure` share.
import { readScriptOptions } from '../../../core/apps/detect/script-options.js';
import { attachedOrTeamScripts } from '../../../core/apps/detect/script-sources.js';
import { chooseExtraFiles } from '../../../core/apps/extra-files/choose-files.js';
import type { ExtraFile } from '../../../core/apps/extra-files/schema.js';
import type { InstallOptions } from '../../../core/apps/install-plan.js';
import type { ManagedApp } from '../../../core/apps/managed-apps.js';
import { type OptionChanges, optionsOf } from '../../../core/apps/option-changes.js';
import { digestOf } from '../../../core/base/digest.js';
import type { Call, OptionSpec, Services } from '../command.js';

export const HANDLING_OPTIONS: Record<string, OptionSpec> = {
  method: {
    value: 'raw|psadt|bare',
    help: 'Run by our wrapper, by that inside PSAppDeployToolkit, or by Intune with no receipt.',
  },
  'if-running': {
    value: 'wait|close|ignore',
    help: 'For an open app. By default MSI, Burn and MSIX go on, and the others wait.',
  },
  'uninstall-args': {
    value: 'text',
    help: "Given to the app's uninstaller in place of our switches.",
    holdsSettings: true,
  },
};

export const INSTALL_OPTIONS: Record<string, OptionSpec> = {
  ...HANDLING_OPTIONS,
  close: {
    value: 'processes',
    help: 'With psadt: close these first, as in pad,helper.',
    repeatable: true,
  },
  'pre-install': {
    value: 'file',
    help: 'With psadt: an attached or team .ps1 to run before the install.',
  },
  'post-install': { value: 'file', help: 'With psadt: one to run after a successful install.' },
  detect: {
    value: 'rule',
    help: 'Replaces the detection: file, folder, registry, msi, marker or office checks, or "script" and a .ps1.',
    holdsSettings: true,
  },
  args: {
    value: 'text',
    help: 'Added to the install command, after the silent switches.',
    holdsSettings: true,
  },
  file: {
    value: 'file',
    help: "A file of the team's to pack beside the installer. Attached files are packed without it.",
    repeatable: true,
  },
};

export const DROP_FILE_OPTION: Record<string, OptionSpec> = {
  'drop-file': { value: 'name', help: 'An extra file to leave out from now on.', repeatable: true },
};

/** `kept` are the extra files that the app already has. */
export async function readInstallOptions(
  { command, options, attachments }: Pick<Call, 'command' | 'options' | 'attachments'>,
  services: Services,
  kept: ExtraFile[] = [],
): Promise<InstallOptions> {
  const { scriptsFolder } = services;
  const source = attachedOrTeamScripts(attachments, scriptsFolder);
  const scriptNames = new Set<string>();
  const scripted = await readScriptOptions(
    {
      detect: options.detect?.[0],
      close: options.close,
      preInstall: options['pre-install']?.[0],
      postInstall: options['post-install']?.[0],
    },
    async (name) => {
      const script = await source(name);
      scriptNames.add(script.name);
      return script;
    },
  );
  const { file: named = [], 'drop-file': dropped = [] } = options;
  const attached = attachments.filter(({ name }) => !scriptNames.has(name) || named.includes(name));
  const extraFiles = command.options?.file
    ? await chooseExtraFiles(services, scriptsFolder, { kept, attached, named, dropped })
    : [];
  return {
    method: options.method?.[0],
    args: options.args?.[0],
    ifRunning: options['if-running']?.[0],
    uninstallArgs: options['uninstall-args']?.[0],
    ...scripted,
    ...(extraFiles.length > 0 && { extraFiles }),
  };
}

/** The same, for an app that already has options: `none` takes one away. */
export async function readOptionChanges(
  call: Call,
  services: Services,
  managed?: ManagedApp,
): Promise<OptionChanges> {
  const isNone = (name: string): boolean =>
    name !== 'method' &&
    name !== 'if-running' &&
    name !== 'drop-file' &&
    /^(none)?$/i.test(call.options[name]?.join().trim() ?? '-');
  const options = Object.fromEntries(
    Object.entries(call.options).filter(([name]) => !isNone(name)),
  );
  const had = managed && (await optionsOf(services.store.db, managed)).extraFiles;
  const set = await readInstallOptions({ ...call, options }, services, isNone('file') ? [] : had);
  const changed = <T>(name: string, value: T | undefined): T | null | undefined =>
    name in call.options ? (value ?? null) : undefined;
  return {
    method: set.method,
    ifRunning: set.ifRunning,
    args: changed('args', set.args),
    uninstallArgs: changed('uninstall-args', set.uninstallArgs),
    detect: changed('detect', set.detect),
    detectScript: changed('detect', set.detectScript),
    close: changed('close', set.close),
    preInstall: changed('pre-install', set.preInstall),
    postInstall: changed('post-install', set.postInstall),
    extraFiles: digestOf(set.extraFiles) === digestOf(had) ? undefined : (set.extraFiles ?? null),
  };
}
