import { join } from 'node:path';
import { median, remove } from '../support/bench.js';
import { packArguments, runCli } from '../support/cli.js';
import { GIB, installerFolder, measureFloor } from '../support/installer.js';

const RUNS = 3;

export async function measure(bench) {
  const folder = await installerFolder(bench, GIB);
  const out = join(bench.newFolder(), 'app.intunewin');
  const [floors, packs] = [[], []];
  // In turns, so that a busy spell on the machine weighs on both.
  for (let run = 0; run < RUNS; run++) {
    floors.push(measureFloor(GIB));
    packs.push((await runCli(bench, packArguments(folder, out))).seconds);
    remove(out);
  }
  bench.figure('floor for 1 GiB', median(floors), 's');
  bench.figure('pack of 1 GiB, whole process', median(packs), 's');
  bench.figure('pack against the floor', median(packs) / median(floors), '×', { atMost: 0.9 });
}
