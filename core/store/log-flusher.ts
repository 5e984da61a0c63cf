import { type FileHandle, open, realpath } from 'node:fs/promises';

/**
 * Puts SQLite's write-ahead log on the disk from another thread. SQLite's own flush would stop the
 * event loop at each commit, and for long while a package is being written to the same disk.
 */
export class LogFlusher {
  private readonly log: FileHandle;
  private running: Promise<unknown> = Promise.resolve();
  private next: Promise<void> | undefined;

  private constructor(log: FileHandle) {
    this.log = log;
  }

  /** The log stays the same file for as long as this process has the database open. */
  static async open(databasePath: string): Promise<LogFlusher> {
    return new LogFlusher(await open(`${await realpath(databasePath)}-wal`, 'r+'));
  }

  /** Covers every commit before the call. Those that come during one flush share the next. */
  flush(): Promise<void> {
    this.next ??= this.running.then(() => {
      this.next = undefined;
      const flushing = this.log.datasync();
      this.running = flushing.catch(() => undefined);
      return flushing;
    });
    return this.next;
  }

  /** Closing a file drops the process's locks on it, but SQLite keeps none on its log. */
  close(): void {
    this.log.close().catch(() => undefined);
  }
}
