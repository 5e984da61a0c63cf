const SHORTEST_DELAY_MS = 250;
/** Saving stops everything else, and takes longer as the transcript grows. */
const DELAY_PER_SAVE_TIME = 100;

/** Folds a burst of changes, such as a progress bar's, into one write. */
export class Autosave {
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;
  private delay = SHORTEST_DELAY_MS;

  constructor(private readonly save: () => void) {}

  soon(): void {
    this.timer ??= setTimeout(() => this.now(), this.delay);
  }

  now(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.isClosed) return;
    const startedAt = performance.now();
    this.save();
    this.delay = Math.max(SHORTEST_DELAY_MS, (performance.now() - startedAt) * DELAY_PER_SAVE_TIME);
  }

  /** A request still under way must not overwrite what a restarted sandbox has saved since. */
  close(): void {
    this.now();
    this.isClosed = true;
  }
}
