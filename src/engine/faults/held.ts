import type { Event } from '../../core/event.ts';
import type { Flow, Track } from '../flow.ts';
import { Heap } from '../heap.ts';

/** How many events `late` and `offline` may hold at once. Past it, events go out on time and are not logged. */
export const MAX_HELD_EVENTS = 500_000;

interface Held {
  readonly event: Event;
  readonly order: number;
  /** The fault that holds it. */
  readonly faultId: number | undefined;
}

/** Events that a fault holds back until their `sentAt`. */
export class HeldEvents implements Track {
  next = Number.POSITIVE_INFINITY;
  /** How many events were not held because there was no room. */
  overflow = 0;
  /** How many events worker threads hold for this run. */
  inWorkers = 0;
  readonly #startMs: number;
  readonly #heap = new Heap<Held>(({ event: a, order }, { event: b, order: other }) =>
    a.sentAt === b.sentAt ? order < other : a.sentAt < b.sentAt,
  );
  #made = 0;

  constructor(startMs: number) {
    this.#startMs = startMs;
  }

  get size(): number {
    return this.#heap.size;
  }

  hasRoom(): boolean {
    if (this.#heap.size < MAX_HELD_EVENTS) return true;
    this.overflow++;
    return false;
  }

  /** Takes the event over. `sentAt` is infinite for a fault that lasts until it is cleared. */
  add(event: Event, sentAt: number, faultId: number | undefined): void {
    event.sentAt = sentAt;
    this.#heap.push({ event, order: this.#made++, faultId });
    this.#update();
  }

  /** Lets go, at `time`, of what is held by faults that are no longer in force. */
  release(isInForce: (faultId: number | undefined) => boolean, time: number): void {
    this.#heap.revise(({ event, faultId }) => {
      if (!isInForce(faultId)) event.sentAt = Math.min(event.sentAt, this.#startMs + time);
    });
    this.#update();
  }

  /** After a reload, events that were made with another type of their Master are written as they are. */
  markIrregular(hasChanged: (master: number) => boolean): void {
    this.#heap.revise(({ event }) => {
      event.irregular ||= hasChanged(event.master);
    });
  }

  /** Sends the first event, whether or not it is due. */
  run(flow: Flow): void {
    const { event } = this.#heap.pop();
    this.#update();
    flow.budget--;
    flow.send(event);
  }

  #update(): void {
    this.next = this.#heap.size > 0 ? this.#heap.first.event.sentAt - this.#startMs : Number.POSITIVE_INFINITY;
  }
}
