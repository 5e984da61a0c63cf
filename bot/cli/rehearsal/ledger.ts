// What rehearsals have made and not yet removed. Each entry is stored before its create is sent.
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { type Clock, later, MINUTE } from '../../../core/base/clock.js';
import { PLATFORMS } from '../../../core/base/platforms.js';
import { readSetting, writeSetting } from '../../../core/store/settings.js';
import type { Store } from '../../../core/store/store.js';
import { type Exchange, parseJson } from '../recording/tap.js';

/** After this long, whatever was made is listed. */
const SETTLING_TIME = 60 * MINUTE;

const madeSchema = z.object({
  kind: z.enum(['app', 'remediation', 'empty group', 'membership group', ...PLATFORMS]),
  /** For a card, its channel. */
  name: z.string(),
  /** In its notes or description. It is how a lost create is found. */
  marker: z.string(),
  at: z.string(),
  /** For a card, the message as its platform's adapter gave it. */
  id: z.string().optional(),
  /** Entra has shown the group, so that its absence means that it was deleted. */
  wasShown: z.boolean().optional(),
  /** The device that we added, by object id. It stays here, since an add that was cut off can land late. */
  member: z.string().optional(),
});
export type Made = z.infer<typeof madeSchema>;

interface LedgerParts {
  store: Store;
  clock: Clock;
  tenantId: string;
  exchanges: Exchange[];
}

export class Ledger {
  entries: Made[];
  private readonly parts: LedgerParts;

  private constructor(parts: LedgerParts, entries: Made[]) {
    this.parts = parts;
    this.entries = entries;
  }

  static async open(parts: LedgerParts): Promise<Ledger> {
    const entries = await readSetting(parts.store.db, keyOf(parts), z.array(madeSchema));
    return new Ledger(parts, entries ?? []);
  }

  /** `create` gives the id. If it throws, the entry stays unless nothing can have been made. */
  async make(
    kind: Made['kind'],
    name: string,
    create: (marker: string) => Promise<string>,
  ): Promise<Made & { id: string }> {
    const { clock, exchanges } = this.parts;
    const at = clock.now().toISOString();
    const made: Made = { kind, name, marker: `rehearsal-${randomUUID()}`, at };
    await this.add(made);
    const from = exchanges.length;
    const id = await create(made.marker).catch(async (error: unknown) => {
      const creates = exchanges.slice(from).filter(({ sent }) => sent.includes(made.marker));
      if (creates.every(wasRefused)) await this.forget(made);
      throw error;
    });
    await this.note(made, { id });
    return Object.assign(made, { id });
  }

  add(made: Made): Promise<void> {
    return this.save([...this.entries, made]);
  }

  note(made: Made, change: Partial<Made>): Promise<void> {
    Object.assign(made, change);
    return this.save(this.entries);
  }

  forget(made: Made): Promise<void> {
    return this.save(this.entries.filter((other) => other !== made));
  }

  isSettled({ at }: Made): boolean {
    return later(at, SETTLING_TIME) <= this.parts.clock.now();
  }

  private async save(entries: Made[]): Promise<void> {
    const value = entries.length > 0 ? entries : undefined;
    await this.parts.store.write((tx) => writeSetting(tx, keyOf(this.parts), value));
    this.entries = entries;
  }
}

function keyOf({ tenantId }: LedgerParts): string {
  return `rehearsal:${tenantId.toLowerCase()}`;
}

function wasRefused({ answer }: Exchange): boolean {
  if (!answer || answer.status >= 500 || answer.status === 408) return false;
  const { ok, error } = Object(parseJson(answer.body));
  // Slack refuses with a 200, and also reports its own faults that way.
  const isDoubtful = /^(internal_error|fatal_error|request_timeout|service_unavailable)$/;
  return answer.status >= 400 || (ok === false && !isDoubtful.test(error));
}
