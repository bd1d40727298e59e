import { InputError } from '../../core/errors.ts';
import { mix } from '../../core/random.ts';
import { BY_CONTENT, type Identity, UNREADABLE } from './identity.ts';

/** The words of a record. Once it is taken, the last two hold its lane and its rank, for the check of order. */
const [HIGH, LOW, CONTENT, NEXT] = [0, 1, 2, 3];
const WORDS = 4;
const CHUNK_BITS = 16;
const CHUNK_MASK = 2 ** CHUNK_BITS - 1;
const RECORDS_PER_BUCKET = 4;
const MAX_RECORDS = 2 ** 31 - 3;

export const NONE = -1;
/** The lane of a record whose place in the order is not judged. */
export const NO_LANE = 0;

/** The records that arrived, in 17 bytes each. A record is named by its place in the order of arrival, from 0. */
export class Arrivals {
  count = 0;
  /** How many readable records have not been taken. */
  left = 0;
  readonly #chunks: Int32Array[] = [];
  #buckets = new Int32Array(0);

  add({ high, low, content }: Identity): void {
    if (this.count === MAX_RECORDS) throw new InputError(`at most ${MAX_RECORDS} records can be verified at once`);
    const at = (this.count++ & CHUNK_MASK) * WORDS;
    if (at === 0) this.#chunks.push(new Int32Array(WORDS << CHUNK_BITS));
    const chunk = this.#chunks[this.#chunks.length - 1];
    chunk[at + HIGH] = high;
    chunk[at + LOW] = low;
    chunk[at + CONTENT] = content;
  }

  /** Called once, after the last `add`. Each bucket's chain is in the order of arrival. */
  index(): void {
    this.#buckets = new Int32Array(Math.ceil(this.count / RECORDS_PER_BUCKET) + 1).fill(NONE);
    for (let record = this.count - 1; record >= 0; record--) {
      if (this.highOf(record) === UNREADABLE) continue;
      const bucket = this.#bucketOf(this.highOf(record), this.lowOf(record));
      this.#put(record, NEXT, this.#buckets[bucket]);
      this.#buckets[bucket] = record;
      this.left++;
    }
  }

  /** The first record of this identity that is not yet taken, or NONE. With `takes`, it is taken. */
  find({ high, low, content }: Identity, takes: boolean): number {
    const bucket = this.#bucketOf(high, low);
    for (let before = NONE, record = this.#buckets[bucket]; record !== NONE; ) {
      const next = this.#get(record, NEXT);
      const isSame = this.lowOf(record) === low && this.highOf(record) === high;
      if (isSame && (high !== BY_CONTENT || this.contentOf(record) === content)) {
        if (!takes) return record;
        if (before === NONE) this.#buckets[bucket] = next;
        else this.#put(before, NEXT, next);
        this.left--;
        return record;
      }
      before = record;
      record = next;
    }
    return NONE;
  }

  /** Must follow the taking of a record, once its content has been read. */
  place(record: number, lane: number, rank: number): void {
    this.#put(record, CONTENT, lane);
    this.#put(record, NEXT, NONE - 1 - Math.min(rank, MAX_RECORDS));
  }

  /** Gives a record that was recognised by its content the id of its event. */
  label(record: number, { high, low }: Identity): void {
    this.#put(record, HIGH, high);
    this.#put(record, LOW, low);
  }

  isPlaced(record: number): boolean {
    return this.#get(record, NEXT) < NONE;
  }

  highOf(record: number): number {
    return this.#get(record, HIGH);
  }

  lowOf(record: number): number {
    return this.#get(record, LOW);
  }

  contentOf(record: number): number {
    return this.#get(record, CONTENT);
  }

  laneOf(record: number): number {
    return this.isPlaced(record) ? this.#get(record, CONTENT) : NO_LANE;
  }

  rankOf(record: number): number {
    return NONE - 1 - this.#get(record, NEXT);
  }

  #bucketOf(high: number, low: number): number {
    return (mix(mix(high) + low) >>> 1) % this.#buckets.length;
  }

  #get(record: number, word: number): number {
    return this.#chunks[record >>> CHUNK_BITS][(record & CHUNK_MASK) * WORDS + word];
  }

  #put(record: number, word: number, value: number): void {
    this.#chunks[record >>> CHUNK_BITS][(record & CHUNK_MASK) * WORDS + word] = value;
  }
}
