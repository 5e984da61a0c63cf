import { AsyncLocalStorage } from 'node:async_hooks';
import { Interruption } from './database.js';
import { prepared } from './prepared.js';
import type { Db } from './schema.js';

const selectToken = prepared((db, name: string) =>
  db.selectFrom('leases').select('token').where('name', '=', name),
);

const current = new AsyncLocalStorage<Lease | undefined>();

/** The lease that the calling code runs under, however deep. */
export function currentLease(): Lease | undefined {
  return current.getStore();
}

/** For starting work that has nothing to do with the caller's. */
export function outsideLease<T>(work: () => T): T {
  return current.getStore() ? current.run(undefined, work) : work();
}

/** This process's sole right to one piece of work, for as long as it is renewed. */
export class Lease {
  readonly name: string;
  /** The fencing token. It is new each time the lease is taken. */
  readonly token: string;
  /** Runs in each write transaction under this lease. */
  onWrite: ((db: Db) => Promise<void>) | undefined;
  private readonly controller = new AbortController();
  private readonly release: () => Promise<void>;
  private deadline = Number.POSITIVE_INFINITY;
  private timer: NodeJS.Timeout | undefined;
  private hasEnded = false;
  private loss: Interruption | undefined;

  constructor(name: string, token: string, release: () => Promise<void>) {
    this.name = name;
    this.token = token;
    this.release = release;
  }

  /** Fires when the lease is lost or the bot is stopping. */
  get signal(): AbortSignal {
    // After a freeze, other callbacks can run before the timer does.
    if (performance.now() >= this.deadline) this.lose();
    return this.controller.signal;
  }

  get isLost(): boolean {
    return this.signal.aborted && this.loss !== undefined;
  }

  /** Runs the work, with every `Store.write` in it fenced, and then gives the lease up. */
  async run<T>(work: (lease: Lease) => Promise<T>): Promise<T> {
    try {
      return await current.run(this, work, this);
    } catch (error) {
      throw this.isLost ? this.loss : error;
    } finally {
      this.lastUntil(Number.POSITIVE_INFINITY);
      this.hasEnded = true;
      await this.release();
    }
  }

  /** Called with the write lock held, so nobody can take the lease before the commit. */
  async fence(db: Db): Promise<void> {
    const [row] = await selectToken(db, this.name);
    if (row?.token !== this.token) this.lose();
    if (this.isLost) throw this.loss;
    await this.onWrite?.(db);
  }

  /** `deadline` is on the clock of `performance.now`. */
  lastUntil(deadline: number): void {
    if (this.hasEnded) return;
    clearTimeout(this.timer);
    this.deadline = deadline;
    if (Number.isFinite(deadline))
      this.timer = setTimeout(() => this.lose(), deadline - performance.now()).unref();
  }

  lose(): void {
    this.loss ??= new Interruption(
      'lease-lost',
      `This replica lost its lease on ${this.name}.`,
      'Whichever replica takes it next goes on from there.',
    );
    this.controller.abort(this.loss);
  }

  /** Asks the work to end. It may still write. */
  stop(): void {
    this.controller.abort();
  }
}
