import { isRecord } from '../../core/data/restore.ts';
import { toJson, toText } from '../../core/json.ts';
import { keyOf } from '../../core/random.ts';

function sortedJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(sortedJson)}]`;
  if (!isRecord(value)) return toJson(value);
  const names = Object.keys(value).filter((name) => value[name] !== undefined);
  return `{${names.sort().map((name) => `${toJson(name)}:${sortedJson(value[name])}`)}}`;
}

/** The same text for values that are equal, whichever format they were read from. */
export function identityOf(value: unknown): string {
  return Array.isArray(value) || isRecord(value) ? sortedJson(value) : toText(value);
}

/** A set of values that keeps a 64-bit hash of each: 11 to 22 bytes a value, however long it is. */
export class ValueSet {
  /** Open addressing, with two numbers a slot. Two zeros mark a free one. */
  #slots = new Int32Array(64);
  #size = 0;

  has(value: unknown): boolean {
    const { hi, lo } = keyOf(identityOf(value));
    return !this.#isFree(this.#find(hi, lo));
  }

  /** Whether the value is new. */
  add(value: unknown): boolean {
    const { hi, lo } = keyOf(identityOf(value));
    if (!this.#put(hi, lo)) return false;
    if (++this.#size * 8 > this.#slots.length * 3) {
      const old = this.#slots;
      this.#slots = new Int32Array(old.length * 2);
      for (let at = 0; at < old.length; at += 2) if (old[at] || old[at + 1]) this.#put(old[at], old[at + 1]);
    }
    return true;
  }

  #isFree(at: number): boolean {
    return this.#slots[at] === 0 && this.#slots[at + 1] === 0;
  }

  #find(hi: number, lo: number): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    let at = lo & mask;
    while (!this.#isFree(at) && (slots[at] !== hi || slots[at + 1] !== lo)) at = (at + 2) & mask;
    return at;
  }

  #put(hi: number, lo: number): boolean {
    const at = this.#find(hi, lo);
    if (!this.#isFree(at)) return false;
    this.#slots[at] = hi;
    this.#slots[at + 1] = lo;
    return true;
  }
}
