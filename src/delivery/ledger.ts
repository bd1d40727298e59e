import type { Clock } from '../core/clock.ts';
import type { Receipt } from '../core/sink.ts';
import type { Parcel } from './queue.ts';

const LATENCY_BOUNDS_MS = [1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 30_000, 60_000];

/** The time from entering the queue to the acknowledgement, over all delivered events. */
export interface Latency {
  /** How many events took at most `upToMs`. Each bucket includes those before it. */
  readonly buckets: readonly { readonly upToMs: number; readonly count: number }[];
  readonly count: number;
  readonly sumMs: number;
}

/** One sink's account of events: offered = delivered + failed + dropped + pending. */
export class Ledger {
  offered = 0;
  delivered = 0;
  failed = 0;
  dropped = 0;
  /** The encoded size of the delivered events. */
  bytes = 0;
  /** When an event last got an outcome from the sink. */
  progressAt = 0;
  /** The receipts that have pending events, oldest first. */
  readonly open = new Set<BatchReceipt>();
  readonly #clock: Clock;
  readonly #onFailure: (reason: string) => void;
  readonly #latencies = LATENCY_BOUNDS_MS.map(() => 0);
  #latencySumMs = 0;
  #firstFailure = Number.POSITIVE_INFINITY;

  constructor(clock: Clock, onFailure: (reason: string) => void) {
    this.#clock = clock;
    this.#onFailure = onFailure;
  }

  get pending(): number {
    return this.offered - this.delivered - this.failed - this.dropped;
  }

  /** No event before this position has failed or waits in the sink. */
  get position(): number {
    const [oldest] = this.open;
    return Math.min(this.#firstFailure, oldest?.firstPendingPosition ?? Number.POSITIVE_INFINITY);
  }

  get latency(): Latency {
    let count = 0;
    const buckets = LATENCY_BOUNDS_MS.map((upToMs, i) => {
      count += this.#latencies[i];
      return { upToMs, count };
    });
    return { buckets, count: this.delivered, sumMs: this.#latencySumMs };
  }

  /** Counts failed events, of which the first is at `position` or later. */
  fail(count: number, position: number, reason: string): void {
    if (count === 0) return;
    this.failed += count;
    this.#firstFailure = Math.min(this.#firstFailure, position);
    this.#onFailure(reason);
  }

  deliver(count: number, bytes: number, queuedAt: number): void {
    const latencyMs = this.#clock.now() - queuedAt;
    const bucket = LATENCY_BOUNDS_MS.findIndex((bound) => latencyMs <= bound);
    if (bucket >= 0) this.#latencies[bucket] += count;
    this.#latencySumMs += latencyMs * count;
    this.delivered += count;
    this.bytes += bytes;
  }

  noteProgress(): void {
    this.progressAt = this.#clock.now();
  }
}

/** A receipt keeps no hold on its batch, so a sink may keep it for long at little cost. */
export class BatchReceipt implements Receipt {
  readonly #ledger: Ledger;
  readonly #count: number;
  readonly #bytesPerEvent: number;
  readonly #position: number;
  readonly #queuedAt: number;
  /** All events before this index are settled. */
  #firstPending = 0;
  /** Marks settled events. It is made only when they are settled out of order. */
  #settled: Uint8Array | undefined;
  pendingCount: number;

  constructor(ledger: Ledger, { batch, position, queuedAt }: Parcel) {
    this.#ledger = ledger;
    this.#count = batch.count;
    this.#bytesPerEvent = batch.data.length / batch.count;
    this.#position = position;
    this.#queuedAt = queuedAt;
    this.pendingCount = batch.count;
    ledger.open.add(this);
  }

  /** Exact unless events of the run were left out of the batch, and never too high. */
  get firstPendingPosition(): number {
    return this.#position + this.#firstPending;
  }

  isPending(index: number): boolean {
    return index >= this.#firstPending && index < this.#count && !this.#settled?.[index];
  }

  pending(): number[] {
    const indexes: number[] = [];
    for (let i = this.#firstPending; i < this.#count; i++) if (!this.#settled?.[i]) indexes.push(i);
    return indexes;
  }

  deliver(start: number, end = start + 1): void {
    const count = this.#settle(start, end);
    if (count > 0) this.#ledger.deliver(count, count * this.#bytesPerEvent, this.#queuedAt);
  }

  fail(reason: string, start: number, end = start + 1): void {
    let first = Math.max(start, this.#firstPending);
    while (this.#settled?.[first]) first++;
    this.#ledger.fail(this.#settle(start, end), this.#position + first, reason);
  }

  drop(start: number, end = start + 1): void {
    this.#ledger.dropped += this.#settle(start, end);
  }

  /** Returns how many events of the range were still pending. */
  #settle(from: number, to: number): number {
    const start = Math.max(from, this.#firstPending);
    const end = Math.min(to, this.#count);
    if (start >= end) return 0;
    let count = 0;
    if (start === this.#firstPending && !this.#settled) {
      count = end - start;
      this.#firstPending = end;
    } else {
      this.#settled ??= new Uint8Array(this.#count);
      for (let i = start; i < end; i++) count += 1 - this.#settled[i];
      this.#settled.fill(1, start, end);
      while (this.#settled[this.#firstPending]) this.#firstPending++;
    }
    this.pendingCount -= count;
    if (this.pendingCount === 0) this.#ledger.open.delete(this);
    if (count > 0) this.#ledger.noteProgress();
    return count;
  }
}
