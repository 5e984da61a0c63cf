import { offerInstaller } from './installer.js';
import { startWorld } from './world.js';

/** Where each stage ends: at the first request to the tenant that matches. */
const STAGE_ENDS = {
  prepare: ({ method, path }) => method === 'POST' && path.endsWith('/mobileApps'),
  upload: ({ path }) => path.endsWith('/commit'),
  check: ({ method }) => method === 'PATCH',
};

/** One publish by a fresh bot, from the click on Approve to the finished card. */
export async function measurePublish(bench, size) {
  const world = await startWorld(bench, {
    prepare: (early) => offerInstaller(early, ['Bench.Big'], size),
  });
  const { tenant, clock } = world.sandbox;
  const card = await world.say('admin', 'publish Bench.Big');
  const ends = {};
  const skippedBefore = clock.skipped;
  const usageBefore = process.cpuUsage();
  function cpuSeconds() {
    const { user, system } = process.cpuUsage(usageBefore);
    return (user + system) / 1e6;
  }
  let standInCpuToCommit;
  const started = performance.now();
  tenant.faults.choose((request) => {
    for (const [stage, isEnd] of Object.entries(STAGE_ENDS))
      if (isEnd(request)) ends[stage] ??= (performance.now() - started) / 1000;
    if (ends.upload) standInCpuToCommit ??= cpuSeconds();
  });
  const measured = await world.metered(() => world.click('approver', card, 'Approve'));
  const standInCpuSeconds = cpuSeconds();
  world.verifyShows(card, 'Published');
  await world.close();
  return {
    ...measured,
    standInCpuSeconds,
    standInCpuToCommit,
    preparing: ends.prepare,
    uploading: ends.upload - ends.prepare,
    checking: ends.check - ends.upload,
    skippedSeconds: (clock.skipped - skippedBefore) / 1000,
  };
}
