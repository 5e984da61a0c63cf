import { availableParallelism } from 'node:os';
import { GIB, measureFloor } from '../support/installer.js';
import { measurePublish } from '../support/publish.js';

export async function measure(bench) {
  const before = measureFloor(GIB);
  const run = await measurePublish(bench, GIB);
  const floor = (before + measureFloor(GIB)) / 2;
  bench.figure('floor for 1 GiB', floor, 's');
  bench.figure('publish of 1 GiB, approval to published', run.seconds, 's');
  bench.figure('  download, package and store', run.preparing, 's');
  bench.figure('  upload', run.uploading, 's');
  bench.figure("  the stand-in's check of the upload", run.checking, 's');
  bench.figure("  the bot's CPU time", run.cpuSeconds, 's');
  bench.figure("  the stand-ins' CPU time", run.standInCpuSeconds, 's');
  bench.figure("  the stand-ins' CPU time before their check", run.standInCpuToCommit, 's');
  bench.figure("  the longest stall of the bot's event loop", run.longestStallMs, 'ms');
  bench.figure('  waits between polls, skipped and not counted', run.skippedSeconds, 's');
  bench.figure('publish against the floor', run.seconds / floor, '×', { atMost: 2 });
  const ownSeconds = run.seconds - run.checking;
  bench.figure("the same without the stand-in's check", ownSeconds / floor, '×', { atMost: 1.7 });
  // However the stages overlap, the two processes share these cores.
  const least = (run.cpuSeconds + run.standInCpuToCommit) / availableParallelism();
  bench.figure('  the least that its CPU time allows on these cores', least / floor, '×');
}
