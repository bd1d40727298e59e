import { keyOf } from '../../core/random.ts';

/** Up to this many distinct values are counted exactly. Beyond it, the standard error is under 0.7%. */
export const MAX_EXACT_DISTINCT = 50_000;

const HASH_RANGE = 2 ** 53;
const MOST_SLOTS = 2 ** 16;

/** Counts distinct texts in at most 512 KiB. When it is full, it keeps only the lower half of the hashes. */
export class DistinctCounter {
  /** An open-addressed set of hashes from 1 to `#ceiling`; 0 marks a free slot. */
  #slots = new Float64Array(16);
  #size = 0;
  #ceiling = HASH_RANGE;

  add(text: string): void {
    const { hi, lo } = keyOf(text);
    this.#insert((hi >>> 11) * 2 ** 32 + (lo >>> 0) + 1);
    const capacity = this.#slots.length;
    if (capacity < MOST_SLOTS && this.#size * 2 > capacity) this.#rebuild(capacity * 2, this.#ceiling);
    else if (this.#size > MAX_EXACT_DISTINCT) this.#rebuild(capacity, this.#ceiling / 2);
  }

  #insert(hash: number): void {
    if (hash === 0 || hash > this.#ceiling) return;
    const slots = this.#slots;
    const mask = slots.length - 1;
    let slot = hash & mask;
    while (slots[slot] !== 0 && slots[slot] !== hash) slot = (slot + 1) & mask;
    if (slots[slot] === 0) this.#size++;
    slots[slot] = hash;
  }

  #rebuild(capacity: number, ceiling: number): void {
    const hashes = this.#slots;
    this.#slots = new Float64Array(capacity);
    this.#size = 0;
    this.#ceiling = ceiling;
    for (const hash of hashes) this.#insert(hash);
  }

  get count(): number {
    return this.#size * (HASH_RANGE / this.#ceiling);
  }

  get isExact(): boolean {
    return this.#ceiling === HASH_RANGE;
  }
}
