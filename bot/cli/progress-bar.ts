import type { SingleBar } from 'cli-progress';
import type { Watch } from '../../core/packaging/progress.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/**
 * Runs `work` under a bar on stderr, drawn only on a terminal. Ctrl+C first lets the work remove
 * its temporary files, which may be gigabytes, and then ends the process as it normally would.
 */
export async function withProgressBar<T>(
  label: string,
  work: (watch: Watch) => Promise<T>,
): Promise<T> {
  const bar = process.stderr.isTTY ? await createBar(label) : undefined;
  const stop = new AbortController();
  let received: NodeJS.Signals | undefined;
  function onSignal(signal: NodeJS.Signals): void {
    received = signal;
    stop.abort();
  }

  for (const signal of STOP_SIGNALS) process.once(signal, onSignal);
  bar?.start(1, 0);
  try {
    return await work({
      signal: stop.signal,
      onProgress: (done, total) => bar?.update(done / total),
    });
  } finally {
    bar?.stop();
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
    if (received) process.kill(process.pid, received);
  }
}

async function createBar(label: string): Promise<SingleBar> {
  const { Presets, SingleBar } = await import('cli-progress');
  return new SingleBar(
    {
      format: `${label} {bar} {percentage}%`,
      stream: process.stderr,
      clearOnComplete: true,
      // Leaves the terminal's wrapping alone, so that a killed process cannot leave it switched off.
      linewrap: true,
    },
    Presets.shades_classic,
  );
}
