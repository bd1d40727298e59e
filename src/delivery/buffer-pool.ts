const MOST_SPARE = 8;

/** A count of the sinks that still need a buffer. If one never lets go, the garbage collector gets the buffer. */
export interface Lease {
  hold(): void;
  release(): void;
}

/** Buffers of one size, used again and again. Fresh memory costs a page fault for every few events written to it. */
export class BufferPool {
  readonly #bytes: number;
  readonly #spare: Buffer[] = [];

  constructor(bytes: number) {
    this.#bytes = bytes;
  }

  take(): Buffer {
    return this.#spare.pop() ?? Buffer.allocUnsafeSlow(this.#bytes);
  }

  /** The buffer comes back when its last holder releases it, so all must hold it before any does. */
  lease(buffer: Buffer): Lease {
    let holders = 0;
    return {
      hold: () => void holders++,
      release: () => {
        const isWanted = buffer.length === this.#bytes && this.#spare.length < MOST_SPARE;
        if (--holders === 0 && isWanted) this.#spare.push(buffer);
      },
    };
  }
}
