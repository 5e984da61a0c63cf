import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/rig/**'],
    globalSetup: ['test/support/global-setup.ts'],
    setupFiles: ['test/support/fail-on-leak.ts'],
    // Only a hang should meet these. The longest stories take a minute on a busy machine.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    // Stories make short-lived garbage, which a larger young generation frees with less work.
    execArgv: ['--min-semi-space-size=64', '--max-semi-space-size=64'],
    // No test replaces a module, so files can share the seconds that importing the SDKs takes.
    isolate: false,
    expect: { requireAssertions: true },
    env: {
      DOTNET_CLI_TELEMETRY_OPTOUT: '1',
      POWERSHELL_TELEMETRY_OPTOUT: '1',
      POWERSHELL_UPDATECHECK: 'Off',
    },
  },
});
