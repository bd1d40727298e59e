// Keeps a bounded, uniform part of a stream of records.
import { entryOf } from '../../core/collections.ts';
import { isRecord } from '../../core/data/restore.ts';
import { InputError, type Place } from '../../core/errors.ts';
import { keyOf, Random } from '../../core/random.ts';

/** When either is passed, half of the rows go. The size is roughly in bytes of memory. */
const MOST_ROWS = 40_000;
const MOST_SIZE = 64 * 2 ** 20;
const SIZE_OF_VALUE = 32;
const MOST_DEPTH = 40;
/** Up to this many rows are kept because they are the first with some field or type. */
const MOST_NOVEL = 500;

/** Values of one place in the records, each with the number of its record from 0, in the order of the file. */
export interface Column<Value = unknown> {
  readonly values: Value[];
  readonly rows: number[];
}

interface Kept {
  readonly value: unknown;
  readonly row: number;
  readonly size: number;
  readonly priority: number;
}

/** The fields and types that have been seen, as a tree. */
class Seen extends Map<string, Seen> {}

export class Sample {
  total = 0;
  readonly #random = Random.from(keyOf('infer'));
  readonly #seen = new Seen();
  #kept: Kept[] = [];
  #share = 1;
  #size = 0;
  #novelRows = 0;
  #isNovel = false;

  add(value: unknown, place: Place): void {
    this.#isNovel = false;
    const size = this.#measure(value, this.#novelRows < MOST_NOVEL ? this.#seen : undefined, 0, place);
    const staysAnyway = this.#isNovel && (this.total === 0 || size * MOST_NOVEL < MOST_SIZE / 2);
    if (this.#isNovel) this.#novelRows++;
    const kept = { value, size, row: this.total++, priority: staysAnyway ? -1 : this.#random.float() };
    if (kept.priority >= this.#share) return;
    this.#kept.push(kept);
    this.#size += size;
    if (this.#kept.length <= MOST_ROWS && (this.#size <= MOST_SIZE || kept.priority < 0)) return;
    this.#share /= 2;
    this.#kept = this.#kept.filter(({ priority }) => priority < this.#share);
    this.#size = this.#kept.reduce((sum, row) => sum + row.size, 0);
  }

  get column(): Column {
    return { values: this.#kept.map(({ value }) => value), rows: this.#kept.map(({ row }) => row) };
  }

  #step(seen: Seen | undefined, name: string): Seen | undefined {
    this.#isNovel ||= seen !== undefined && !seen.has(name);
    return seen && entryOf(seen, name, () => new Seen());
  }

  #measure(value: unknown, outer: Seen | undefined, depth: number, place: Place): number {
    if (depth > MOST_DEPTH)
      throw new InputError(`this record nests deeper than the limit of ${MOST_DEPTH} levels`, place);
    const seen = this.#step(outer, value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
    let size = SIZE_OF_VALUE + (typeof value === 'string' ? value.length : 0);
    if (Array.isArray(value)) for (const item of value) size += this.#measure(item, seen, depth + 1, place);
    else if (isRecord(value)) {
      for (const name of Object.keys(value))
        size += this.#measure(value[name], this.#step(seen, name), depth + 1, place);
    }
    return size;
  }
}
