import type { Frame } from './frame.ts';

/** Works out any past event of a Master from its number. */
export interface Recomputer {
  rowAt(index: number): unknown;
  elapsedMsAt(index: number): number;
}

/**
 * The events that a Master has emitted, for `ref()`. With a Recomputer all of them are in reach and none is stored.
 * Without one, the latest `retain` are kept.
 */
export class History {
  /** Events from `first` up to `count` are in reach. */
  first = 0;
  count = 0;
  /** No more will come. */
  closed = false;
  #recomputer: Recomputer | undefined;
  #retain = 1;
  #rows: unknown[] = [];

  get keepsRows(): boolean {
    return this.#recomputer === undefined;
  }

  recomputeWith(recomputer: Recomputer): void {
    this.#recomputer = recomputer;
  }

  /** Keeps the latest `retain` events from now on, beginning with those that are in reach. */
  keep(retain: number): void {
    if (this.keepsRows && retain === this.#retain) return;
    const first = Math.max(this.first, this.count - retain);
    const rows: unknown[] = new Array(Math.min(retain, this.count));
    for (let index = first; index < this.count; index++) rows[index % retain] = this.at(index);
    this.#recomputer = undefined;
    this.#retain = retain;
    this.#rows = rows;
    this.first = first;
  }

  /** Puts all past events out of reach. */
  forget(): void {
    this.first = this.count;
  }

  add(row: unknown): void {
    if (this.keepsRows) {
      this.#rows[this.count % this.#retain] = row;
      if (this.count - this.first === this.#retain) this.first++;
    }
    this.count++;
  }

  at(index: number): unknown {
    return this.#recomputer ? this.#recomputer.rowAt(index) : this.#rows[index % this.#retain];
  }

  /** How many events there were when the event in `frame` was built. This Master comes before that one's. */
  countFor(frame: Frame): number {
    if (!frame.past || !this.#recomputer) return this.count;
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.#recomputer.elapsedMsAt(middle) <= frame.elapsedMs) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
