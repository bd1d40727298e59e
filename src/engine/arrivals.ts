import { type Fleet, type FleetListener, RUNNING, withRoom } from './fleet.ts';
import type { Flow, Track } from './flow.ts';
import { Heap } from './heap.ts';
import type { Producer } from './producer.ts';

/** Ticks each source at a pace of its own: after every tick, the Master's `interval` says when the next one is. */
export class Arrivals implements Track, FleetListener {
  readonly fleet: Fleet;
  readonly #producer: Producer;
  /** With their fractions, so that intervals below a millisecond add up. */
  #times = new Float64Array(0);
  #queued = new Uint8Array(0);
  readonly #heap = new Heap<number>((a, b) => (Math.floor(this.#times[a]) - Math.floor(this.#times[b]) || a - b) < 0);

  /** With `stagger`, the first ticks are spread over `spreadMs`. */
  constructor(fleet: Fleet, producer: Producer, spreadMs: number, time: number) {
    this.fleet = fleet;
    this.#producer = producer;
    const stepMs = fleet.definition?.stagger ? spreadMs / fleet.size : 0;
    for (let slot = 0; slot < fleet.size; slot++)
      this.switched(slot, fleet.states[slot] === RUNNING, time + slot * stepMs);
  }

  get next(): number {
    if (this.#heap.size === 0 || this.#producer.finished) return Number.POSITIVE_INFINITY;
    return Math.floor(this.#times[this.#heap.first]);
  }

  switched(slot: number, running: boolean, time: number): void {
    this.#times = withRoom(this.#times, this.fleet.size);
    this.#queued = withRoom(this.#queued, this.fleet.size);
    if (!running || this.#queued[slot]) return;
    this.#queued[slot] = 1;
    this.#times[slot] = time;
    this.#heap.push(slot);
  }

  run(flow: Flow): void {
    const now = this.next;
    do {
      const slot = this.#heap.pop();
      flow.budget--;
      if (this.fleet.states[slot] === RUNNING) {
        this.#producer.tick(slot, now);
        this.#times[slot] += this.#producer.nextIntervalMs;
        this.#heap.push(slot);
      } else {
        this.#queued[slot] = 0;
      }
    } while (flow.budget > 0 && this.next === now);
  }
}
