// Leases run on the database's clock, never on a `Clock`: they measure whether a process is alive.

import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import type { Database } from './database.js';
import { Lease } from './lease.js';
import { prepared } from './prepared.js';
import type { Db } from './schema.js';
import { isKnownDead, thisProcess } from './this-process.js';

const RENEWALS_PER_TERM = 4;
/** A holder that cannot renew gives up this far into the term, before anyone else may begin. */
const SAFE_SHARE = 0.9;

export interface LeaseSettings {
  /** In milliseconds. */
  term: number;
  /** Fires when the bot is stopping. */
  signal: AbortSignal;
}

interface Holding {
  name: string;
  token: string;
  expiresAt: number;
  isLive: boolean;
}

const remove = prepared((db, token: string) => db.deleteFrom('leases').where('token', '=', token));

export class Leases {
  /** How many this process has lost before their work was done. */
  lost = 0;
  private readonly database: Database;
  private readonly settings: LeaseSettings;
  private readonly self = thisProcess();
  private readonly held = new Set<Lease>();
  private heartbeat: NodeJS.Timeout | undefined;
  private readonly insert = prepared((db, name: string, token: string) =>
    db.insertInto('leases').values({ name, token, ...this.self, expires_at: this.expiry() }),
  );
  private readonly selectNamed = prepared((db, name: string) =>
    db
      .selectFrom('leases')
      .selectAll()
      .select(this.database.now.as('now'))
      .where('name', '=', name),
  );

  constructor(database: Database, settings: LeaseSettings) {
    this.database = database;
    this.settings = settings;
    settings.signal.addEventListener('abort', () => {
      for (const lease of this.held) lease.stop();
    });
  }

  get heldHere(): number {
    return this.held.size;
  }

  /**
   * Resolves to false, having committed nothing, if someone else has the lease. What made the work
   * look due was read before the lease was taken, so the work must read it again.
   */
  async alone(name: string, work: (lease: Lease) => Promise<void>): Promise<boolean> {
    const lease = await this.take(name);
    await lease?.run(work);
    return lease !== undefined;
  }

  /** The caller must `run` what it gets. `alongside` commits with the lease, or declines it. */
  async take(name: string, alongside?: (db: Db) => Promise<boolean>): Promise<Lease | undefined> {
    const { database } = this;
    if ((await this.holdings(database.db, name))[0]?.isLive) return undefined;
    const token = randomUUID();
    const takenAt = await database.exclusively(
      async (db) => {
        const [old] = await this.holdings(db, name);
        if (old && (old.isLive || !(await evict(db, old)))) return undefined;
        if (alongside && !(await alongside(db))) return undefined;
        const askedAt = performance.now();
        await this.insert(db, name, token);
        return askedAt;
      },
      { mayBeLost: !alongside },
    );
    if (takenAt === undefined) return undefined;
    const lease: Lease = new Lease(name, token, () => this.release(lease));
    this.extend(lease, takenAt);
    this.held.add(lease);
    const { term, signal } = this.settings;
    this.heartbeat ??= setInterval(() => void this.renew(), term / RENEWALS_PER_TERM).unref();
    if (signal.aborted) lease.stop();
    return lease;
  }

  /** From name to token, across all replicas. */
  async live(): Promise<Map<string, string>> {
    const live = (await this.holdings(this.database.db)).filter(({ isLive }) => isLive);
    return new Map(live.map(({ name, token }) => [name, token]));
  }

  /** Removes what dead replicas left and nobody has asked for since. */
  async clearLapsed(): Promise<void> {
    for (const old of await this.holdings(this.database.db)) {
      if (!old.isLive) await this.database.exclusively((db) => evict(db, old));
    }
  }

  private async holdings(db: Db, name?: string): Promise<Holding[]> {
    const rows = await (name === undefined
      ? db.selectFrom('leases').selectAll().select(this.database.now.as('now')).execute()
      : this.selectNamed(db, name));
    return rows.map((row) => ({
      name: row.name,
      token: row.token,
      expiresAt: row.expires_at,
      // So a restart on the same machine does not wait out the term of its own dead lease.
      isLive: row.expires_at > row.now && !isKnownDead(row, this.self),
    }));
  }

  /** Takes no write lock, so that a replica which froze with it costs the others no lease. */
  private async renew(): Promise<void> {
    const leases = [...this.held].filter((lease) => !lease.isLost);
    if (leases.length === 0) return;
    const askedAt = performance.now();
    const tokens = leases.map(({ token }) => token);
    const kept = await this.database.db
      .updateTable('leases')
      .set({ expires_at: this.expiry() })
      .where('token', 'in', tokens)
      .returning('token')
      .execute()
      // Each lease's own deadline ends it if this goes on failing.
      .catch(() => undefined);
    for (const lease of leases) {
      if (!kept || !this.held.has(lease)) continue;
      if (kept.some(({ token }) => token === lease.token)) this.extend(lease, askedAt);
      else lease.lose();
    }
  }

  private async release(lease: Lease): Promise<void> {
    this.held.delete(lease);
    if (lease.isLost) this.lost++;
    if (this.held.size === 0) {
      clearInterval(this.heartbeat);
      this.heartbeat = undefined;
    }
    await this.database
      .exclusively((db) => remove(db, lease.token), {
        mayBeLost: true,
      })
      // Then it lapses by itself.
      .catch(() => undefined);
  }

  private extend(lease: Lease, from: number): void {
    lease.lastUntil(from + this.settings.term * SAFE_SHARE);
  }

  private expiry(): Database['now'] {
    return sql`round(${this.database.now} + ${this.settings.term})`;
  }
}

/** Fails if the holder has renewed it after all. */
async function evict(db: Db, { token, expiresAt }: Holding): Promise<boolean> {
  const { numDeletedRows } = await db
    .deleteFrom('leases')
    .where('token', '=', token)
    .where('expires_at', '=', expiresAt)
    .executeTakeFirstOrThrow();
  return numDeletedRows > 0;
}
