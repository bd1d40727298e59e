import { DECLINED } from './put.ts';

/** In bytes. */
export const LONGEST_KEPT = 2048;
const MOST_SOURCES = 2 ** 16;
const MOST_WORDS = 2 ** 20;
/** Per source: its first word, its size in bytes, and how many words are set aside for it. */
const SLOT_SIZE = 3;

/**
 * The encoded bytes of each source's fields, in at most 8 MiB. Sources take turns, so evicting one for another would
 * only ever miss: the first to come stay, and the rest of a large fleet is encoded each time.
 */
export class SourceCache {
  readonly #objects: unknown[] = [];
  readonly #slots = new Int32Array(MOST_SOURCES * SLOT_SIZE);
  /** Doubles are the widest unit that JavaScript copies without allocating. Untouched pages cost no memory. */
  readonly #words = new Float64Array(MOST_WORDS);
  #usedWords = 0;

  /** Stores what was kept for this very object, if anything. Like a `Put`, but it needs `LONGEST_KEPT` bytes. */
  replay(view: DataView, start: number, index: number, object: unknown): number {
    const objects = this.#objects;
    if (index >= objects.length || objects[index] !== object) return DECLINED;
    const words = this.#words;
    const end = start + this.#slots[index * SLOT_SIZE + 1];
    for (let at = start, word = this.#slots[index * SLOT_SIZE]; at < end; at += 8) {
      view.setFloat64(at, words[word++], true);
    }
    return end;
  }

  /** Keeps `view[start .. end)` as the bytes of `object`. The eight bytes after them are overwritten. */
  keep(view: DataView, start: number, end: number, index: number, object: unknown): void {
    const size = end - start;
    if (index >= MOST_SOURCES || size > LONGEST_KEPT) return;
    const slots = this.#slots;
    const slot = index * SLOT_SIZE;
    const count = (size + 7) >> 3;
    if (count > slots[slot + 2]) {
      if (this.#usedWords + count > MOST_WORDS) return;
      slots[slot] = this.#usedWords;
      slots[slot + 2] = count;
      this.#usedWords += count;
    }
    // The cache itself marks an empty place, since no event can hold it.
    while (this.#objects.length <= index) this.#objects.push(this);
    this.#objects[index] = this;

    view.setFloat64(end, 0);
    for (let i = 0; i < count; i++) {
      const word = view.getFloat64(start + 8 * i, true);
      if (Number.isNaN(word)) return; // The bits of a NaN may change in a copy.
      this.#words[slots[slot] + i] = word;
    }
    slots[slot + 1] = size;
    this.#objects[index] = object;
  }
}
