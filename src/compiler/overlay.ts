import { fieldOf } from '../core/columns.ts';
import { isRecord } from '../core/data/restore.ts';
import { hiddenKey } from './values.ts';

type Row = Record<string | symbol, unknown>;

/** `value` with the hidden fields of `older`, at every depth. A new element of a list takes those of the first. */
function withHidden(value: unknown, older: unknown): unknown {
  if (Array.isArray(value) && Array.isArray(older))
    return value.map((item, i) => withHidden(item, older[i] ?? older[0]));
  if (!isRecord(value) || !isRecord(older)) return value;
  const shown = Object.entries(value).map(([name, inner]) => [name, withHidden(inner, fieldOf(older, name))]);
  return Object.fromEntries([
    ...shown,
    ...Object.getOwnPropertySymbols(older).map((key) => [key, (older as Row)[key]]),
  ]);
}

/** Edits over a pool's generated rows. Its memory grows with the edits, not with the pool. */
export class Overlay {
  readonly #generate: (index: number) => unknown;
  readonly #replaced = new Map<number, Row>();
  /** In ascending order. */
  readonly #removed: number[] = [];
  #indexes: number;

  constructor(size: number, generate: (index: number) => unknown) {
    this.#indexes = size;
    this.#generate = generate;
  }

  get size(): number {
    return this.#indexes - this.#removed.length;
  }

  /** Positions count the rows that are left; indexes count those that were removed too. */
  #indexAt(position: number): number {
    let index = position;
    for (const removed of this.#removed) {
      if (removed > index) break;
      index++;
    }
    return index;
  }

  at(position: number, field?: string): unknown {
    const index = this.#indexAt(position);
    const row = this.#replaced.get(index) ?? (this.#generate(index) as Row);
    return field === undefined ? row : ((Object.hasOwn(row, field) ? row[field] : row[hiddenKey(field)]) ?? null);
  }

  /** Replaces the row at `position`, or adds one if that is `size`. Hidden fields keep their generated values. */
  put(position: number, row: Readonly<Record<string, unknown>>): void {
    const index = this.#indexAt(position);
    const older = this.size > 0 ? this.at(Math.min(position, this.size - 1)) : this.#generate(0);
    this.#replaced.set(index, withHidden(row, older) as Row);
    if (index === this.#indexes) this.#indexes++;
  }

  remove(position: number): void {
    const index = this.#indexAt(position);
    this.#replaced.delete(index);
    this.#removed.push(index);
    this.#removed.sort((a, b) => a - b);
  }
}
