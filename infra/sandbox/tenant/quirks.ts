// What Graph does only in some tenants, or on some days. With none on, it gives the convenient answer.
import { createHash } from 'node:crypto';

export const QUIRKS = [
  'shortPages',
  'emptyPages',
  'overlappingPages',
  'anyOrder',
  // Addresses, and the group, user and device ids that Intune refers to.
  'capitals',
  // For a device's model and Windows version, a related app's name and a last page's link.
  'nulls',
  // 200 for 201 and 204.
  'otherStatuses',
  'throttles',
  // The old assignments show once more after a write.
  'staleReads',
  'reportRepeatsPage',
  'reportRefusesOrder',
  'exportUrlLate',
  'losesPatches',
  'forbiddenAs401',
] as const;
export type Quirk = (typeof QUIRKS)[number];

export class Quirks {
  readonly #seed: number;
  readonly #turns = new Map<string, number>();
  #on: ReadonlySet<Quirk>;

  /** Seeds 2n and 2n + 1 have opposite halves, so any such pair tries every quirk. */
  constructor(seed: number | undefined) {
    this.#seed = seed ?? 0;
    const isOn = (name: Quirk): boolean =>
      (hash(`${Math.floor(this.#seed / 2)} ${name}`) + this.#seed) % 2 === 0;
    this.#on = new Set(seed === undefined ? [] : QUIRKS.filter(isOn));
  }

  set(names: readonly Quirk[]): void {
    this.#on = new Set(names);
  }

  has(name: Quirk): boolean {
    return this.#on.has(name);
  }

  /** True the first time for each subject, and then once in every `period`. */
  strikes(name: Quirk, subject: string, period: number): boolean {
    if (!this.has(name)) return false;
    const key = `${name} ${subject}`;
    const turn = this.#turns.get(key) ?? 0;
    this.#turns.set(key, turn + 1);
    return turn % period === 0;
  }

  /** The same order for as long as the list has the same length, so that it can be paged. */
  ordered<T>(items: readonly T[]): readonly T[] {
    if (!this.has('anyOrder')) return items;
    const turn = hash(`${this.#seed} ${items.length}`) % Math.max(1, items.length - 1);
    return [...items.slice(0, turn).reverse(), ...items.slice(turn).reverse()];
  }
}

function hash(text: string): number {
  return createHash('sha256').update(text).digest().readUInt32BE();
}
