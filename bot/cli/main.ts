#!/usr/bin/env node
// Each command is imported when it runs, so that --help and pack never load a chat or Azure SDK.
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { explain } from '../../core/base/problem.js';
import { PACKAGE } from './package-info.js';
import { loggable } from './safe-log.js';

const FAILURE = 1;
const WRONG_USAGE = 2;

function wholeNumber(least: number, most: number): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most)
      return Number(value);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function configOption(): Option {
  return new Option('--config <file>', 'the configuration file').default('ringwarden.yaml');
}

const program = new Command('ringwarden')
  .description(PACKAGE.description)
  .version(PACKAGE.version)
  // So that --version after "plan" is the package's, and not ours.
  .enablePositionalOptions()
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

program
  .command('sandbox')
  .description('run the real bot against a simulated tenant, Teams and Slack, on 127.0.0.1')
  .option('--port <number>', "the page's port; 3980 if that is free", wholeNumber(0, 65_535))
  .option('--data <folder>', 'keep the state here, and go on from it next time')
  .option('--manifests <folder>', 'also serve this winget-pkgs tree, with stand-in installers')
  .option(
    '--devices <number>',
    'the size of the fleet; 5000 by default',
    wholeNumber(10, 1_000_000),
  )
  .option(
    '--seed <number>',
    "turn on half of Graph's quirks, such as short pages",
    wholeNumber(0, 1_000_000),
  )
  .addOption(
    new Option(
      '--existing',
      'start a new tenant with outdated PCs, and apps and remediations that others made',
    ).conflicts('tour'),
  )
  .option('--tour', 'play the main story in the terminal, then exit')
  .action(async (options) => (await import('./sandbox-command.js')).runSandbox(options));

program
  .command('serve')
  .description('run the bot against a real tenant')
  .addOption(configOption())
  .addOption(
    new Option('--role <role>', 'chat takes commands; worker runs jobs and rollouts')
      .choices(['all', 'chat', 'worker'])
      .default('all'),
  )
  .action(async (options) => (await import('./serve-command.js')).runServe(options));

program
  .command('doctor')
  .description('check the credentials, permissions, groups, channels, storage and catalogue')
  .addOption(configOption())
  .option('--live', 'instead, rehearse in the tenant with a harmless app, remediation and cards')
  .option('--yes', 'with --live: go on without asking')
  .option('--record <folder>', 'with --live: save the exchanges, with secrets and names replaced')
  .action(async (options, command: Command) => {
    if (!options.live && (options.yes || options.record !== undefined))
      command.error('error: --yes and --record need --live');
    process.exitCode = options.live
      ? await (await import('./rehearsal/command.js')).runRehearsal(options)
      : await (await import('./doctor/doctor.js')).runDoctor(options);
  });

program
  .command('manifest')
  .description('write the Teams app package and the Slack app manifest; needs no secrets')
  .requiredOption('--out <folder>', 'where the files go')
  .option('--config <file>', 'the configuration file; ringwarden.yaml if there is one')
  .option('--slack-url <url>', "the bot's public address, for Slack without Socket Mode")
  .option('--teams-app-id <id>', "the Azure Bot's app id, instead of teams.appId")
  .option('--website <url>', 'the page that Teams links to for support, privacy and terms')
  .option('--app-version <version>', "the Teams package's version; by default Ringwarden's")
  .action(async (options) => (await import('./manifest-command.js')).runManifest(options));

program
  .command('audit')
  .description('work with the audit log')
  .command('verify')
  .description('find altered or missing rows; exit 1 if there are any')
  .addOption(configOption())
  .option('--head <row:hash>', 'a head that an earlier run printed, which must still be in the log')
  .action(async (options) => {
    process.exitCode = await (await import('./audit-command.js')).runAuditVerify(options);
  });

program
  .command('move')
  .description('copy a SQLite data folder to the PostgreSQL and file store that are configured')
  .requiredOption('--from <folder>', "the stopped bot's dataDir, which is left as it is")
  .addOption(configOption())
  .option('--accept-broken-audit', 'copy an audit log that was tampered with, faults included')
  .action(async (options) => (await import('./move-command.js')).runMove(options));

program
  .command('plan')
  .description('show what "publish" would do, with no tenant')
  .argument('[package]', 'a WinGet id or name')
  .option('--manifests <folder>', "a winget-pkgs manifests tree, instead of Microsoft's source")
  .option('--version <version>', 'a version other than the latest')
  .option('--arch <architecture>', 'x64, x86 or arm64')
  .option('--locale <tag>', "the installer's language")
  .option('--scope <scope>', 'whom the app is installed for')
  .option(
    '--method <method>',
    'raw, psadt to wrap it in PSAppDeployToolkit, or bare for no receipt',
  )
  .option('--if-running <choice>', 'wait, close or ignore, for an app that is open')
  .option('--uninstall-args <text>', "given to the app's uninstaller in place of our switches")
  .option(
    '--close <processes>',
    'with psadt: close these first',
    (list, earlier: string[] = []) => [...earlier, list],
  )
  .option('--pre-install <file>', 'with psadt: a .ps1 to run before the install')
  .option('--post-install <file>', 'with psadt: a .ps1 to run after it')
  .option('--detect <rule>', 'replaces the detection: a rule, or "script" and a .ps1')
  .option('--args <text>', 'added to the install command')
  .option('--json', 'print the plan as JSON')
  .option('--all', 'plan every package, one JSON line each')
  .action(async (name, options) => {
    process.exitCode = await (await import('./plan-command.js')).runPlan(name, options);
  });

program
  .command('pack')
  .description('make an .intunewin from a folder')
  .argument('<folder>')
  .requiredOption('--setup <file>', 'the setup file, inside the folder')
  .requiredOption('--out <file>', 'the .intunewin to write')
  .action(async (folder, options) => (await import('./pack-command.js')).runPack(folder, options));

program
  .command('unpack')
  .description('verify and open an .intunewin')
  .argument('<file>')
  .requiredOption('--out <folder>', 'where its files go')
  .action(async (file, options) => (await import('./unpack-command.js')).runUnpack(file, options));

program
  .command('scripts')
  .description("write a remediation recipe's .ps1 files")
  .argument('<recipe>')
  .argument('[name=value...]', "the recipe's parameters")
  .requiredOption('--out <folder>', 'where the files go')
  .action(async (recipe, pairs, options) =>
    (await import('./scripts-command.js')).runScripts(recipe, pairs, options),
  );

program
  .command('lint')
  .description('check Remediations scripts; exit 1 on an error')
  .argument('<file...>', 'a detection is paired with a remediation from the same folder')
  .addOption(
    new Option('--role <role>', "every file's role; by default its name decides").choices([
      'detection',
      'remediation',
    ]),
  )
  .addOption(
    new Option('--context <account>', 'who runs them')
      .choices(['system', 'user'])
      .default('system'),
  )
  .addOption(new Option('--bitness <bits>', 'of PowerShell').choices(['32', '64']).default('64'))
  .option('--json', 'print the findings as JSON')
  .action(async (files, options) => {
    process.exitCode = await (await import('./lint-command.js')).runLint(files, options);
  });

// A reader such as "head" may close the pipe early, which is no failure of ours.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  } else {
    const { code, cause, remedy } = explain(error);
    console.error(code === 'unexpected' ? loggable(error, []) : `${cause}\n${remedy}`);
    process.exitCode = code === 'usage' ? WRONG_USAGE : FAILURE;
  }
}
