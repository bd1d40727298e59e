// What a Master's generated code remembers between events. It is found by field path, so it outlives a reload.
import { entryOf } from '../core/collections.ts';
import type { Cell, Moment } from '../generators/builtin.ts';
import type { Frame } from './frame.ts';
import { History } from './history.ts';
import { Seen } from './uniqueness.ts';

/** `width` numbers for each source: one for each array element that the call is made for. */
class Cells implements Cell {
  readonly #width: number;
  #numbers = new Float64Array(0);

  constructor(width: number) {
    this.#width = width;
  }

  #indexOf({ slot, element }: Frame): number {
    return this.#width === 1 ? slot : slot * this.#width + element;
  }

  get(moment: Moment): number {
    const index = this.#indexOf(moment as Frame);
    return index < this.#numbers.length ? this.#numbers[index] : Number.NaN;
  }

  set(moment: Moment, value: number): void {
    const index = this.#indexOf(moment as Frame);
    if (index >= this.#numbers.length) {
      const larger = new Float64Array(Math.ceil((index + 16) * 1.5)).fill(Number.NaN);
      larger.set(this.#numbers);
      this.#numbers = larger;
    }
    this.#numbers[index] = value;
  }

  reset(slot: number): void {
    this.#numbers.fill(Number.NaN, slot * this.#width, (slot + 1) * this.#width);
  }
}

/** The next event of a History that a reference without repeats will take. */
export interface Cursor {
  next: number;
}

export class MasterState {
  readonly history = new History();
  readonly #cells = new Map<string, Cells>();
  readonly #seen = new Map<string, Seen>();
  readonly #cursors = new Map<string, Cursor>();

  cell(path: string, width: number): Cell {
    return entryOf(this.#cells, `${path}*${width}`, () => new Cells(width));
  }

  seen(path: string): Seen {
    return entryOf(this.#seen, path, () => new Seen());
  }

  cursor(path: string): Cursor {
    return entryOf(this.#cursors, path, () => ({ next: 0 }));
  }

  /** Forgets the walks, counters and states of one source. */
  reset(slot: number): void {
    for (const cells of this.#cells.values()) cells.reset(slot);
  }
}
