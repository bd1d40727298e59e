/** How much the stride grows each time a period's quota is used up. */
const BACK_OFF = 8;

/** Picks about `quota` items in a period, evenly, however many come. While they are few it picks them all. */
export class Sampler {
  /** One item in this many is picked. */
  stride = 1;
  readonly #quota: number;
  #untilNext = 1;
  #seen = 0;
  #picked = 0;

  constructor(quota: number) {
    this.#quota = quota;
  }

  /** Counts an item, and gives whether to keep it. */
  picks(): boolean {
    this.#seen++;
    return --this.#untilNext <= 0 && this.#pick();
  }

  #pick(): true {
    if (++this.#picked % (2 * this.#quota) === 0) this.stride *= BACK_OFF;
    this.#untilNext = this.stride;
    return true;
  }

  pickNext(): void {
    this.#untilNext = 1;
  }

  /** Begins a period, expecting as many items as in the last. */
  restart(): void {
    const stride = Math.max(1, Math.floor(this.#seen / this.#quota));
    // An even stride would always pick the same one of two Masters that take turns.
    this.stride = stride + 1 - (stride % 2);
    this.#untilNext = Math.min(this.#untilNext, this.stride);
    this.#seen = 0;
    this.#picked = 0;
  }
}

/** Adds `item`, and drops the oldest beyond `most`. */
export function keepLatest<Item>(items: Item[], item: Item, most: number): void {
  if (items.push(item) > most) items.shift();
}
