import type { Clock } from '../core/clock.ts';
import type { Mark } from './checkpoint.ts';

export const SAVE_EVERY_MS = 200;
/** A lease is this many times the progress since the last one, or less if that took longer than usual. */
const MOST_HEADROOM = 2;

const START: Mark = { sent: 0, elapsedMs: 0 };

/**
 * How far a run may go before its checkpoint must be written again. Storing a bound a little ahead keeps it true
 * without a write for every batch.
 */
export class Lease {
  /** The bound of the earlier parts of a resumed run. */
  readonly #earlier: Mark;
  readonly #clock: Clock;
  #bound: Mark;
  #last = START;
  #lastAtMs = 0;

  constructor(earlier: Mark | undefined, clock: Clock) {
    this.#earlier = earlier ?? START;
    this.#bound = this.#earlier;
    this.#clock = clock;
  }

  isPassedBy({ sent, elapsedMs }: Mark): boolean {
    return sent > this.#bound.sent || (sent > this.#last.sent && elapsedMs > this.#bound.elapsedMs);
  }

  /** Whether an earlier part may have sent events that come after `mark`. */
  isBehind({ sent, elapsedMs }: Mark): boolean {
    return sent < this.#earlier.sent && elapsedMs <= this.#earlier.elapsedMs;
  }

  /** The new bound. With `isLast` no more will be sent, so it is exact. */
  renew(mark: Mark, isLast: boolean): Mark {
    const nowMs = this.#clock.now();
    const isBehind = this.isBehind(mark);
    const headroom = isLast || isBehind ? 0 : MOST_HEADROOM * Math.min(1, SAVE_EVERY_MS / (nowMs - this.#lastAtMs));
    const ahead = (key: keyof Mark): number =>
      Math.max(isBehind ? this.#earlier[key] : 0, mark[key] + Math.floor((mark[key] - this.#last[key]) * headroom));
    this.#bound = { sent: ahead('sent'), elapsedMs: ahead('elapsedMs') };
    this.#last = mark;
    this.#lastAtMs = nowMs;
    return this.#bound;
  }
}
