import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import { SECOND } from '../../base/clock.js';
import { Interruption } from '../../store/database.js';
import { outsideLease } from '../../store/lease.js';

/** While the database is away, every loop meets the same interruption each second. */
const QUIET_TIME = 30 * SECOND;

interface Loop {
  name: string;
  step: () => Promise<void>;
  followsCommits: boolean;
  running: boolean;
  wokenAgain: boolean;
}

/**
 * Everything that runs after an acknowledgement. A loop's step looks in the database for due work;
 * it runs once a second, never beside itself, and never behind another loop.
 * A step with nothing to do must commit nothing, or the loops would wake each other forever.
 */
export class Background {
  /** How many tasks have ended with an error. */
  failures = 0;
  private readonly log: Logger;
  private readonly quietUntil = new Map<string, number>();
  private readonly loops: Loop[] = [];
  private readonly tasks = new Map<Promise<void>, string>();
  private readonly stopping = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  /** Something has changed since every loop was last woken. */
  private hasNews = false;

  constructor(log: Logger) {
    this.log = log;
  }

  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  /** For work that someone is waiting for: it also runs after each commit. */
  loop(name: string, step: () => Promise<void>): void {
    this.loops.push({ name, step, followsCommits: true, running: false, wokenAgain: false });
  }

  /** A loop for work that can wait a second. One command makes dozens of commits. */
  watch(name: string, step: () => Promise<void>): void {
    this.loops.push({ name, step, followsCommits: false, running: false, wokenAgain: false });
  }

  run(name: string, task: () => Promise<void>): void {
    const running = this.attempt(name, task).finally(() => this.tasks.delete(running));
    this.tasks.set(running, name);
  }

  start(): void {
    this.timer = setInterval(() => this.wakeAll(), SECOND);
    this.wakeAll();
  }

  wake(): void {
    this.hasNews = true;
    for (const loop of this.loops) if (loop.followsCommits) this.wakeOne(loop);
  }

  /** Resolves once nothing is running and nothing is due. */
  async settle(): Promise<void> {
    do {
      this.wakeAll();
      while (this.tasks.size > 0) await Promise.all(this.tasks.keys());
    } while (this.hasNews);
  }

  /** Waits, up to a limit, for the running tasks of that name. */
  async finish(name: string, patience: number): Promise<void> {
    const running = [...this.tasks].filter(([, other]) => other === name).map(([task]) => task);
    await Promise.race([Promise.all(running), delay(patience, undefined, { ref: false })]);
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    this.stopping.abort();
    await this.settle();
  }

  private wakeAll(): void {
    this.hasNews = false;
    for (const loop of this.loops) this.wakeOne(loop);
  }

  private wakeOne(loop: Loop): void {
    if (!this.timer) return;
    loop.wokenAgain = true;
    if (loop.running) return;
    loop.running = true;
    // The commit that woke it may have been made under a lease.
    outsideLease(() => this.run(loop.name, () => this.turn(loop)));
  }

  private async turn(loop: Loop): Promise<void> {
    while (loop.wokenAgain && !this.signal.aborted) {
      // SQLite answers without yielding, so busy loops could otherwise starve the sockets.
      await nextTurn();
      loop.wokenAgain = false;
      await this.attempt(loop.name, loop.step);
    }
    loop.running = false;
  }

  private async attempt(name: string, task: () => Promise<void>): Promise<void> {
    try {
      await task();
    } catch (error) {
      if (!this.signal.aborted) this.report(name, error);
    }
  }

  private report(task: string, err: unknown): void {
    this.failures++;
    if (!(err instanceof Interruption)) {
      this.log.error({ err, task }, 'Background work failed');
    } else if (performance.now() >= (this.quietUntil.get(err.code) ?? 0)) {
      this.quietUntil.set(err.code, performance.now() + QUIET_TIME);
      this.log.warn({ err, task }, 'Background work was interrupted, and will go on');
    }
  }
}
