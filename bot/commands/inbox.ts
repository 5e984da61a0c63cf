import { setTimeout as delay } from 'node:timers/promises';
import pLimit from 'p-limit';
import { givenUpCard, halfDoneCard, heldCard, notStoredCard } from '../../cards/views/inbox.js';
import { noteCommand } from '../../core/base/chat-load.js';
import { MINUTE, SECOND } from '../../core/base/clock.js';
import type { Platform } from '../../core/base/platforms.js';
import { explain } from '../../core/base/problem.js';
import type { Core } from '../../core/changes/core.js';
import type { Background } from '../../core/changes/jobs/background.js';
import { OwnedTasks } from '../../core/changes/jobs/owned-tasks.js';
import { Interruption } from '../../core/store/database.js';
import {
  closeLetter,
  fileLetter,
  type Letter,
  markWritten,
  openLetters,
  reopenLetter,
} from '../../core/store/inbox.js';
import type { Lease } from '../../core/store/lease.js';
import type { Incoming, Restore } from './chat-platform.js';
import type { Dispatcher } from './dispatcher.js';
import { Replies } from './replies.js';

// Slack wants its acknowledgement within three seconds, so these two stay under that together.
const STORE_WITHIN = 1.5 * SECOND;
const TELL_WITHIN = 0.8 * SECOND;
/** Long enough for a database to fail over. */
const LONGEST_HOLD = 5 * MINUTE;
const MOST_HELD = 100;
const MOST_ATTEMPTS = 5;

/**
 * Stores each command before it is acknowledged, runs it once, and takes up those that a dead
 * replica left. One that had already changed something is not run again: its sender is told.
 */
export class Inbox {
  private readonly core: Core;
  private readonly background: Background;
  private readonly dispatcher: Dispatcher;
  private readonly replies: Replies;
  private readonly recoveries: OwnedTasks;
  private readonly held = pLimit(1);
  private readonly running = new Set<string>();

  constructor(core: Core, background: Background, dispatcher: Dispatcher) {
    this.core = core;
    this.background = background;
    this.dispatcher = dispatcher;
    this.replies = new Replies(core);
    this.recoveries = new OwnedTasks('command', core.store.leases, background);
  }

  async receive(incoming: Incoming): Promise<void> {
    noteCommand();
    const filing = this.file(incoming);
    const acknowledgeable = this.storedOrSaidNot(incoming, filing);
    this.background.run('command', async () => {
      await acknowledgeable;
      await filing.then(
        (lease) => this.runFiled(incoming, lease),
        (error: unknown) => this.hold(incoming, error),
      );
    });
    await acknowledgeable;
  }

  /** A loop's step. */
  async recoverOrphans(restorers: Map<Platform, Restore>): Promise<void> {
    const { store } = this.core;
    for (const { id, platform } of await openLetters(store.db)) {
      const restore = restorers.get(platform);
      if (!restore || this.running.has(id)) continue;
      this.recoveries.start(id, async (lease) => {
        const letter = await store.write((tx) => reopenLetter(tx, id));
        if (letter) await this.attend(id, lease, () => this.resume(letter, restore, lease));
      });
    }
  }

  /** Gives no lease for an event that was delivered before. */
  private file(incoming: Incoming): Promise<Lease | undefined> {
    const { store, clock } = this.core;
    const letter = { id: idOf(incoming), platform: incoming.platform.name, event: incoming.stored };
    return store.leases.take(`command:${letter.id}`, (db) =>
      fileLetter({ db, now: clock.now().toISOString() }, letter),
    );
  }

  /** What is not stored dies with this process, so its sender must know to look for an answer. */
  private async storedOrSaidNot(incoming: Incoming, filing: Promise<unknown>): Promise<void> {
    const willWait = filing.then(
      () => false,
      (error: unknown) => this.mayHold(error),
    );
    if (!(await Promise.race([willWait, delay(STORE_WITHIN, true, { ref: false })]))) return;
    const told = this.replies
      .tell(incoming, heldCard(LONGEST_HOLD / MINUTE))
      .catch((err: unknown) => this.core.log.warn({ err }, 'Could not say that a command is held'));
    await Promise.race([told, delay(TELL_WITHIN, undefined, { ref: false })]);
  }

  private mayHold(error: unknown): boolean {
    return isOutage(error) && this.held.pendingCount < MOST_HELD;
  }

  private async runFiled(incoming: Incoming, lease: Lease | undefined): Promise<void> {
    await lease?.run(() =>
      this.attend(idOf(incoming), lease, () => this.dispatcher.handle(incoming, lease.signal)),
    );
  }

  private async resume(letter: Letter, restore: Restore, lease: Lease): Promise<void> {
    const { id: event, attempts, has_written: hasWritten } = letter;
    this.core.log.info({ event, attempts, hasWritten }, 'Taking up a command that was cut off');
    const incoming = restore(letter.event);
    const typed = 'typed' in incoming.input ? incoming.input.typed : undefined;
    if (hasWritten) await this.replies.tell(incoming, halfDoneCard(typed));
    else if (attempts > MOST_ATTEMPTS)
      await this.replies.tell(incoming, givenUpCard(typed, MOST_ATTEMPTS));
    else await this.dispatcher.handle(incoming, lease.signal);
  }

  /** The letter stays only if the work was cut off. */
  private async attend(id: string, lease: Lease, work: () => Promise<void>): Promise<void> {
    const close = (): Promise<void> => this.core.store.jot((tx) => closeLetter(tx, id));
    lease.onWrite = (db) => markWritten(db, id);
    this.running.add(id);
    try {
      await work().catch(async (error: unknown) => {
        if (!(lease.signal.aborted || error instanceof Interruption)) await close();
        throw error;
      });
      await close();
    } finally {
      this.running.delete(id);
    }
  }

  /** Keeps a command in memory while the database is away. They run in the order they came. */
  private async hold(incoming: Incoming, error: unknown): Promise<void> {
    const { log, signal } = this.core;
    const refuse = (err: unknown): Promise<void> => {
      log.error({ err }, 'Could not store a command');
      return this.replies.tell(incoming, notStoredCard(explain(err)));
    };
    if (!this.mayHold(error)) return refuse(error);
    const giveUpAt = performance.now() + LONGEST_HOLD;
    await this.held(async () => {
      for (;;) {
        const outcome = await this.file(incoming).then(
          (lease) => ({ lease }),
          (failure: unknown) => ({ failure }),
        );
        if ('lease' in outcome) return this.runFiled(incoming, outcome.lease);
        if (!isOutage(outcome.failure) || signal.aborted || performance.now() > giveUpAt)
          return refuse(outcome.failure);
        await delay(SECOND);
      }
    });
  }
}

function idOf({ platform, eventId }: Incoming): string {
  return `${platform.name}:${eventId}`;
}

function isOutage(error: unknown): boolean {
  return error instanceof Interruption && error.code === 'database-unavailable';
}
