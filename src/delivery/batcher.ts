import type { Event } from '../core/event.ts';
import { type BatchBuilder, type Encoded, MAX_BATCH_EVENTS } from './batch-builder.ts';

/** Consecutive events, in each encoding that is in use. It is plain data, so another thread can make it. */
export interface Shipment {
  /** How many events it has of each Master. */
  readonly counts: readonly number[];
  /** By `Encoding.key`. An encoding is left out while nobody listens to it. */
  readonly encodings: ReadonlyMap<string, Encoded>;
}

/** Feeds each event to one builder per encoding. */
export class Batcher {
  readonly #builders: ReadonlyMap<string, BatchBuilder>;
  readonly #isWanted: (key: string) => boolean;
  readonly #counts: number[];
  #activeKeys: string[] = [];
  #active: BatchBuilder[] = [];
  count = 0;

  /** `isWanted` is asked once per shipment, at its first event. */
  constructor(builders: ReadonlyMap<string, BatchBuilder>, masterCount: number, isWanted: (key: string) => boolean) {
    this.#builders = builders;
    this.#isWanted = isWanted;
    this.#counts = Array.from({ length: masterCount }, () => 0);
  }

  /** Returns false once the shipment is full. It must be taken when `count` reaches `MAX_BATCH_EVENTS`. */
  add(event: Event): boolean {
    if (this.count === 0) this.#begin();
    this.#counts[event.master]++;
    let hasRoom = ++this.count < MAX_BATCH_EVENTS;
    const active = this.#active;
    for (let i = 0; i < active.length; i++) hasRoom = active[i].add(event) && hasRoom;
    return hasRoom;
  }

  #begin(): void {
    const wanted = [...this.#builders].filter(([key]) => this.#isWanted(key));
    this.#activeKeys = wanted.map(([key]) => key);
    this.#active = wanted.map(([, builder]) => builder);
  }

  take(): Shipment {
    const encodings = new Map(this.#active.map((builder, i) => [this.#activeKeys[i], builder.take()]));
    const counts = [...this.#counts];
    this.#counts.fill(0);
    this.count = 0;
    return { counts, encodings };
  }
}
