// Reads and searches a Ref's rows. They are computed, not stored, and there may be hundreds of millions.
import { randomInt } from 'node:crypto';
import { Frame } from '../../../compiler/frame.ts';
import type { Pool } from '../../../compiler/pool.ts';
import type { Clock } from '../../../core/clock.ts';
import { toText } from '../../../core/json.ts';
import type { FieldType, ObjectType } from '../../../core/types.ts';
import { MAX_EDITS } from '../../../engine/edits.ts';

/** A search gives way to the stream this often, and gives up after the limit. */
const SLICE_MS = 4;
export const SEARCH_LIMIT_MS = 5000;
/** Up to this size a Ref is always searched from its first row to its last. */
export const SMALL_REF_ROWS = 2 * MAX_EDITS;
const ORDER_SAMPLES = 500;
const MAX_REMEMBERED_IDS = 100_000;

export type Row = Readonly<Record<string, unknown>>;

/** Digits count as numbers, so that `c-9` comes before `c-10`. */
const compareIds = new Intl.Collator('en', { numeric: true }).compare;

export class Rows {
  readonly pool: Pool;
  readonly type: ObjectType;
  /** The first field. A Ref whose fields are all hidden has none. */
  readonly id: FieldType | undefined;
  readonly at: (position: number) => Row;
  readonly #clock: Clock;
  readonly #idAt: (position: number) => unknown;
  /** Where the rows of a large Ref that were shown are, since clients ask for the ids that they have seen. */
  readonly #remembered = new Map<string, number>();

  constructor(pool: Pool, clock: Clock, startMs: number) {
    const { type, read } = pool.fresh ? freshRows(pool, startMs) : pool.reader();
    this.pool = pool;
    this.type = type as ObjectType;
    this.id = this.type.fields[0];
    this.at = read as Rows['at'];
    this.#clock = clock;
    this.#idAt = this.id && !pool.fresh ? pool.reader(this.id.name).read : () => null;
  }

  get size(): number {
    return this.pool.fresh ? Number.POSITIVE_INFINITY : this.pool.size();
  }

  idAt(position: number): string {
    return toText(this.#idAt(position));
  }

  /** Visits the positions from `from` until `visit` gives false or the time is up. Gives the first one not visited. */
  async scan(from: number, visit: (position: number) => boolean): Promise<number> {
    const deadline = this.#clock.now() + SEARCH_LIMIT_MS;
    let sliceEnds = this.#clock.now() + SLICE_MS;
    let position = from;
    while (position < this.size && visit(position++)) {
      const now = this.#clock.now();
      if (now < sliceEnds) continue;
      if (now >= deadline) break;
      await this.#clock.sleep(0);
      sliceEnds = this.#clock.now() + SLICE_MS;
    }
    return position;
  }

  /** The position of the first row with this id. `unknown` if the time was up before all rows were searched. */
  async find(id: string): Promise<number | 'absent' | 'unknown'> {
    if (this.size <= SMALL_REF_ROWS) return this.#search(id, 0);
    // Rows are added at the end, and an edit keeps its id, so all before these are in their generated order.
    const added = this.size - MAX_EDITS;
    const ordered = this.#isOrdered(added);
    const guess = this.#remembered.get(id) ?? (ordered ? this.#bisect(id, added) : 0);
    return guess < this.size && this.idAt(guess) === id ? guess : this.#search(id, ordered ? added : 0);
  }

  remember(position: number): void {
    if (this.pool.fresh || this.size <= SMALL_REF_ROWS) return;
    if (this.#remembered.size >= MAX_REMEMBERED_IDS) this.#remembered.clear();
    this.#remembered.set(this.idAt(position), position);
  }

  /** The rows after a removed one move up. */
  forget(removed: number): void {
    for (const [id, position] of this.#remembered) {
      if (position === removed) this.#remembered.delete(id);
      else if (position > removed) this.#remembered.set(id, position - 1);
    }
  }

  async #search(id: string, from: number): Promise<number | 'absent' | 'unknown'> {
    const end = await this.scan(from, (position) => this.idAt(position) !== id);
    if (end > from && this.idAt(end - 1) === id) return end - 1;
    return end >= this.size ? 'absent' : 'unknown';
  }

  /** Whether the ids rise with the position, as `$index + 1` does, judged by neighbours all over the Ref. */
  #isOrdered(end: number): boolean {
    const step = Math.floor(end / ORDER_SAMPLES);
    const ids = Array.from({ length: 2 * ORDER_SAMPLES }, (_, i) => this.idAt((i >> 1) * step + (i & 1)));
    return ids.every((id, i) => i === 0 || compareIds(ids[i - 1], id) < 0);
  }

  #bisect(id: string, end: number): number {
    let [low, high] = [0, end];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (compareIds(this.idAt(middle), id) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** A Ref without a count gives another row each time. */
function freshRows(pool: Pool, startMs: number) {
  const { type, read } = pool.freshReader();
  const frame = new Frame();
  frame.time = startMs;
  const draw = (position: number): unknown => {
    frame.index = position;
    return read(randomInt(2 ** 32) | 0, randomInt(2 ** 32) | 0, frame);
  };
  return { type, read: draw };
}
