import type { Batch } from '../core/batch.ts';
import { joinRuns } from '../core/batch-parts.ts';
import { BufferPool, type Lease } from './buffer-pool.ts';

/** What the fixed-width columns take for one event, and what a batch's objects take however small it is. */
const BYTES_PER_EVENT = 31;
const BYTES_PER_BATCH = 2048;
const BYTES_PER_NOTICE = 128;

/** A batch on its way to one sink. */
export interface Parcel {
  readonly batch: Batch;
  readonly objectBytes: number;
  /** How many of the run's events came before it. */
  readonly position: number;
  readonly queuedAt: number;
  /** To be released when the sink has done with the batch. */
  readonly lease?: Lease;
}

/** A source has stopped or runs again. */
export interface Notice {
  readonly master: number;
  readonly source: number;
  readonly running: boolean;
}

type Item = Parcel | Notice;

/** The memory that an item holds. */
export function weigh(item: Item): number {
  if (!('batch' in item)) return BYTES_PER_NOTICE;
  const { data, keyData, count } = item.batch;
  return BYTES_PER_BATCH + data.length + keyData.length + count * BYTES_PER_EVENT + item.objectBytes;
}

/** What waits for one sink, in order. */
export class Queue {
  #items: (Item | undefined)[] = [];
  #head = 0;
  /** For joined batches. */
  #pool: BufferPool | undefined;
  bytes = 0;

  get isEmpty(): boolean {
    return this.#head === this.#items.length;
  }

  /** The position of the oldest event that waits. */
  get position(): number | undefined {
    for (let i = this.#head; i < this.#items.length; i++) {
      const item = this.#items[i];
      if (item && 'batch' in item) return item.position;
    }
    return undefined;
  }

  push(item: Item): void {
    this.#items.push(item);
    this.bytes += weigh(item);
  }

  /** The next item. Batches that follow each other are joined, up to `batchBytes`. */
  take(batchBytes: number): Item | undefined {
    const first = this.#shift();
    if (!first || !('batch' in first)) return first;
    const parcels = [first];
    const sizeOf = ({ batch, objectBytes }: Parcel): number => batch.data.length || objectBytes || batch.count;
    for (let size = sizeOf(first); ; ) {
      const next = this.#items[this.#head];
      if (!next || !('batch' in next)) break;
      size += sizeOf(next);
      if (size > batchBytes) break;
      parcels.push(next);
      this.#shift();
    }
    return parcels.length === 1 ? first : this.#join(parcels, batchBytes);
  }

  #join(parcels: readonly Parcel[], batchBytes: number): Parcel {
    const bytes = parcels.reduce((sum, { batch }) => sum + batch.data.length, 0);
    this.#pool ??= new BufferPool(batchBytes);
    const room = bytes >= batchBytes / 2 ? this.#pool.take() : undefined;
    const runs = parcels.map(({ batch }) => ({ batch, start: 0, end: batch.count }));
    const joined = {
      ...parcels[0],
      batch: joinRuns(runs, room),
      objectBytes: parcels.reduce((sum, parcel) => sum + parcel.objectBytes, 0),
      lease: room && this.#pool.lease(room),
    };
    joined.lease?.hold();
    for (const { lease } of parcels) lease?.release();
    return joined;
  }

  #shift(): Item | undefined {
    const item = this.#items[this.#head];
    if (!item) return undefined;
    this.#items[this.#head++] = undefined;
    this.bytes -= weigh(item);
    if (this.#head * 2 >= this.#items.length) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }
}
