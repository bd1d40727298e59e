import type { Event, EventOutput } from '../core/event.ts';
import { type BatchBuilder, MAX_BATCH_EVENTS } from '../delivery/batch-builder.ts';
import type { Lane } from './messages.ts';

/** One encoding's events, with the keys by which the main thread puts those of all workers in order. */
class LaneBuilder {
  readonly #builder: BatchBuilder;
  readonly #sentAts = new Float64Array(MAX_BATCH_EVENTS);
  readonly #ordinals = new Float64Array(MAX_BATCH_EVENTS);
  #lanes: Lane[] = [];

  constructor(builder: BatchBuilder) {
    this.#builder = builder;
  }

  add(event: Event): void {
    const builder = this.#builder;
    // If the builder leaves this event out, the next one takes its place here too.
    this.#sentAts[builder.count] = event.sentAt;
    this.#ordinals[builder.count] = event.ordinal;
    builder.add(event);
    if (builder.count === MAX_BATCH_EVENTS) this.#close();
  }

  take(): Lane[] {
    this.#close();
    return this.#lanes.splice(0);
  }

  #close(): void {
    const { count } = this.#builder;
    this.#lanes.push({
      ...this.#builder.take(),
      sentAts: this.#sentAts.slice(0, count),
      ordinals: this.#ordinals.slice(0, count),
    });
  }
}

/** A worker's output. It never asks for a pause: the main thread keeps each step small. */
export class Collector implements EventOutput {
  readonly #keys: string[];
  readonly #builders: LaneBuilder[];
  readonly #counts: number[];

  constructor(builders: ReadonlyMap<string, BatchBuilder>, masterCount: number) {
    this.#keys = [...builders.keys()];
    this.#builders = [...builders.values()].map((builder) => new LaneBuilder(builder));
    this.#counts = new Array(masterCount).fill(0);
  }

  accept(event: Event): boolean {
    this.#counts[event.master]++;
    for (let i = 0; i < this.#builders.length; i++) this.#builders[i].add(event);
    return true;
  }

  take(): { counts: number[]; lanes: Map<string, Lane[]> } {
    const counts = [...this.#counts];
    this.#counts.fill(0);
    return { counts, lanes: new Map(this.#builders.map((builder, i) => [this.#keys[i], builder.take()])) };
  }
}
