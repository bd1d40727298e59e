import type { Event, EventOutput } from '../core/event.ts';
import { Probe } from './probe.ts';
import type { RunSettings, Shard } from './settings.ts';

const WHOLE: Shard = { index: 0, count: 1 };
const MAX_BLOCK = 256;
const MIN_BLOCKS_EACH = 16;

/** A line of the truth log: something that the simulation did on purpose. */
export interface Injection {
  /** A fault's kind, `anomaly` or `failure`. */
  readonly kind: string;
  /** The event that it touched. A failure has none. */
  readonly id?: string;
  /** Epoch milliseconds: the event's own time, or that of the failure. */
  readonly time: number;
  /** A dotted path, with the positions in arrays. */
  readonly field?: string;
  readonly original?: unknown;
  readonly value?: unknown;
  /** rename_field: the new name. */
  readonly to?: string;
  /** duplicate, burst: how many extra copies were sent. */
  readonly copies?: number;
  /** offline: whether the event was lost or held. */
  readonly outcome?: 'dropped' | 'held';
  /** When a held event is due to be sent, or a failed source to recover. */
  readonly until?: number;
  /** failure: the Source, and the index of the source. */
  readonly record?: string;
  readonly source?: number;
}

export interface InjectionListener {
  (injection: Injection): void;
  /** False lets the engine skip describing what struck this source's events. */
  wants?(source: number): boolean;
}

/**
 * Anything that has work at certain times. Times in the engine are whole milliseconds since the start of the run.
 * Of the tracks that are due at one time, the first in the simulation's list runs first.
 */
export interface Track {
  /** Infinity while there is nothing to do. */
  readonly next: number;
  /** Does the work that is due at `next`, or as much of it as the flow's budget allows. */
  run(flow: Flow): void;
}

/** What all tracks of one simulation share. */
export class Flow {
  readonly startMs: number;
  /** Nothing is sent before this time, in epoch milliseconds. */
  readonly since: number;
  /** Some events belong to other shards or workers. */
  isDivided: boolean;
  output: EventOutput = { accept: () => true };
  /** Steps left before the simulation pauses. Where it pauses changes no event. */
  budget = 0;
  /** The output has asked for a pause. */
  full = false;
  /** Events made so far, before faults and over all shards. */
  ordinal = 0;
  /** No event is made once `ordinal` is here. */
  lastOrdinal = Number.POSITIVE_INFINITY;
  /** The simulation pauses when `ordinal` is here. */
  pauseOrdinal = Number.POSITIVE_INFINITY;
  /** This shard's events: before faults, and as they went out. */
  generated = 0;
  sent = 0;
  readonly injected = new Map<string, number>();
  onInjection: InjectionListener | undefined;
  readonly probe = new Probe();
  readonly #shard: Shard;
  #worker = WHOLE;

  constructor({ startMs, shard, sinceMs = 0 }: RunSettings) {
    this.since = startMs + sinceMs;
    this.startMs = startMs;
    this.#shard = shard ?? WHOLE;
    this.isDivided = this.#shard.count > 1;
  }

  /** Keeps only one worker's share of this shard's events. With the index -1 it keeps none. */
  divide(worker: Shard): void {
    this.#worker = worker;
    this.isDivided = true;
  }

  /** The ordinal of a new event. */
  takeOrdinal(): number {
    if (this.ordinal + 1 >= this.lastOrdinal || this.ordinal + 1 >= this.pauseOrdinal) this.budget = 0;
    return this.ordinal++;
  }

  send(event: Event): void {
    if (event.sentAt < this.since) return;
    this.sent++;
    this.probe.see(event);
    if (this.output.accept(event)) return;
    this.full = true;
    this.budget = 0;
  }

  countInjection(kind: string, count = 1): void {
    this.injected.set(kind, (this.injected.get(kind) ?? 0) + count);
  }

  /** Whether this shard owns item `position` of about `total`. Items are dealt out in blocks. */
  owns(position: number, total: number): boolean {
    const shard = this.#shard;
    const worker = this.#worker;
    const size = Math.max(1, Math.min(MAX_BLOCK, Math.floor(total / (shard.count * MIN_BLOCKS_EACH))));
    const block = Math.floor(position / size);
    return block % shard.count === shard.index && Math.floor(block / shard.count) % worker.count === worker.index;
  }
}
