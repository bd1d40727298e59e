import type { Flow, Track } from './flow.ts';
import { Heap } from './heap.ts';

interface Timer {
  readonly time: number;
  readonly order: number;
  readonly action: (time: number) => void;
}

/** Things to do once at a later time, such as a recovery or a respawn. */
export class Timers implements Track {
  next = Number.POSITIVE_INFINITY;
  readonly #heap = new Heap<Timer>((a, b) => (a.time - b.time || a.order - b.order) < 0);
  #made = 0;

  /** `action` runs `delayMs` after `now`, and never within the same millisecond. Gives the time. */
  after(now: number, delayMs: number, action: Timer['action']): number {
    const time = now + Math.max(1, Math.round(delayMs));
    this.#heap.push({ time, order: this.#made++, action });
    this.next = this.#heap.first.time;
    return time;
  }

  run(flow: Flow): void {
    const { time, action } = this.#heap.pop();
    this.next = this.#heap.size > 0 ? this.#heap.first.time : Number.POSITIVE_INFINITY;
    flow.budget--;
    action(time);
  }
}
