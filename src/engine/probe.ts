import type { Event } from '../core/event.ts';

const LOW_BITS = 0xfff;
const IDLE_GAP = 1024;

/** Looks at some events as they go out, and changes none. */
export interface Observer {
  /** Gives after how many more events it wants the next sample. */
  sample(event: Event): number;
  /** For the events of followed sources, and of a few others. */
  follow(event: Event): void;
}

/**
 * Picks events for an observer. It takes the same branches with and without one: a branch that is first taken in
 * mid-run has V8 compile the path of an event anew, and the new code can be a tenth slower.
 */
export class Probe {
  observer: Observer | undefined;
  untilSample = 1;
  #sources: readonly number[] = [];
  readonly #mayFollow = new Uint8Array(LOW_BITS + 1);

  /** The sources to follow. */
  get sources(): readonly number[] {
    return this.#sources;
  }

  set sources(sources: readonly number[]) {
    for (const source of this.#sources) this.#mayFollow[source & LOW_BITS] = 0;
    for (const source of sources) this.#mayFollow[source & LOW_BITS] = 1;
    this.#sources = sources;
  }

  mayFollow(source: number): boolean {
    return this.#mayFollow[source & LOW_BITS] === 1;
  }

  see(event: Event): void {
    if (--this.untilSample === 0 || this.mayFollow(event.source)) this.#show(event);
  }

  #show(event: Event): void {
    if (this.untilSample === 0) this.untilSample = this.observer?.sample(event) ?? IDLE_GAP;
    if (this.mayFollow(event.source)) this.observer?.follow(event);
  }
}
