/** How much the stride grows each time a period's quota is used up. */
const BACK_OFF = 8;
const MAX_STRIDE = 2 ** 24;

interface Countdown {
  untilSample: number;
}

/** Picks about `quota` items in a period, evenly, however many come. While they are few it picks them all. */
export class Sampler {
  /** One item in this many is picked. */
  stride = 1;
  readonly #quota: number;
  readonly #countdown: Countdown;
  /** The period's items, up to the next that will be picked. */
  #counted = 1;
  #picked = 0;

  /** With a `countdown`, its owner counts the items and calls `pick`. */
  constructor(quota: number, countdown: Countdown = { untilSample: 1 }) {
    this.#quota = quota;
    this.#countdown = countdown;
  }

  /** Counts an item, and gives whether to keep it. */
  picks(): boolean {
    if (--this.#countdown.untilSample > 0) return false;
    this.#countdown.untilSample = this.pick();
    return true;
  }

  /** Notes that an item is kept, and gives how far off the next is. */
  pick(): number {
    if (++this.#picked % (2 * this.#quota) === 0) this.stride = Math.min(this.stride * BACK_OFF, MAX_STRIDE);
    this.#counted += this.stride;
    return this.stride;
  }

  pickNext(): void {
    this.#counted -= this.#countdown.untilSample - 1;
    this.#countdown.untilSample = 1;
  }

  /** Begins a period, expecting as many items as in the last. */
  restart(): void {
    const { untilSample } = this.#countdown;
    const stride = Math.max(1, Math.floor((this.#counted - untilSample) / this.#quota));
    // An even stride would always pick the same one of two Masters that take turns.
    this.stride = stride + 1 - (stride % 2);
    this.#counted = Math.min(untilSample, this.stride);
    this.#countdown.untilSample = this.#counted;
    this.#picked = 0;
  }
}

/** Adds `item`, and drops the oldest beyond `most`. */
export function keepLatest<Item>(items: Item[], item: Item, most: number): void {
  if (items.push(item) > most) items.shift();
}
