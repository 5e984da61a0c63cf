import { open } from 'node:fs/promises';

/**
 * Puts SQLite's write-ahead log on the disk from another thread. SQLite's own flush would stop the
 * event loop at each commit, and for long while a package is being written to the same disk.
 */
export class LogFlusher {
  private readonly path: string;
  private running: Promise<unknown> = Promise.resolve();
  private next: Promise<void> | undefined;

  constructor(databasePath: string) {
    this.path = `${databasePath}-wal`;
  }

  /** Covers every commit before the call. Those that come during one flush share the next. */
  flush(): Promise<void> {
    this.next ??= this.running.then(() => {
      this.next = undefined;
      const flushing = this.flushNow();
      this.running = flushing.catch(() => undefined);
      return flushing;
    });
    return this.next;
  }

  /** Closing a file drops the process's locks on it, but SQLite keeps none on its log. */
  private async flushNow(): Promise<void> {
    const log = await open(this.path, 'r+');
    try {
      await log.datasync();
    } finally {
      await log.close();
    }
  }
}
