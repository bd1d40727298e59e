import type { Pool } from '../compiler/pool.ts';
import type { SourceDefinition } from '../schema/model.ts';
import type { Timers } from './timers.ts';

export const SOURCE_STATES = ['running', 'stopped', 'failed', 'ended'] as const;
export type SourceState = (typeof SOURCE_STATES)[number];

/** Indexes into SOURCE_STATES. */
export const RUNNING = 0;
export const STOPPED = 1;
export const FAILED = 2;
const ENDED = 3;

export interface FleetListener {
  /** The source has begun to run, or has ceased to. */
  switched?(slot: number, running: boolean, time: number): void;
  /** A new source has taken the slot. */
  replaced?(slot: number): void;
}

/** A copy of `numbers` with at least `size` elements, or the array itself. */
export function withRoom<Numbers extends Uint8Array | Uint32Array | Float64Array>(
  numbers: Numbers,
  size: number,
): Numbers {
  if (numbers.length >= size) return numbers;
  const larger = new (numbers.constructor as new (size: number) => Numbers)(size);
  larger.set(numbers);
  return larger;
}

/**
 * The sources of one Source, or the nameless ones of a Master without a Source. Each has a slot, which is its id in
 * commands. Its index, which events carry, is the same until a respawn gives the slot to a source with a new one.
 */
export class Fleet {
  readonly name: string;
  /** The state of each slot. */
  states = new Uint8Array(0);
  /** How many sources are in each state. */
  readonly counts = [0, 0, 0, 0];
  listeners: FleetListener[] = [];
  readonly #timers: Timers;
  #pool: Pool | undefined;
  #readRow: ((index: number) => unknown) | undefined;
  #indexes = new Uint32Array(0);
  #rows: unknown[] = [];
  #made = 0;
  #declared = 0;

  constructor(name: string, timers: Timers) {
    this.name = name;
    this.#timers = timers;
  }

  get size(): number {
    return this.states.length;
  }

  get running(): number {
    return this.counts[RUNNING];
  }

  /** How many sources the schema asks for. */
  get declared(): number {
    return this.#declared;
  }

  get pool(): Pool | undefined {
    return this.#pool;
  }

  get definition(): SourceDefinition | undefined {
    const definition = this.#pool?.definition;
    return definition?.type === 'Source' ? definition : undefined;
  }

  /** No source will ever run again, unless some are added. */
  get extinct(): boolean {
    return this.counts[ENDED] === this.size && this.definition?.respawnMs === undefined;
  }

  /** Takes its rows and its size from a schema, the first or a reloaded one. Sources keep their state. */
  adopt(pool: Pool | undefined, size: number, state: number, time: number): void {
    this.#pool = pool;
    this.#readRow = pool?.reader().read;
    this.forgetRows();
    const before = this.#declared;
    this.#declared = size;
    for (let slot = size; slot < before; slot++) this.#set(slot, ENDED, time);
    for (let slot = before; slot < Math.min(size, this.size); slot++) {
      if (this.states[slot] === ENDED) this.#set(slot, state, time);
    }
    if (size > this.size) this.add(size - this.size, state, time);
  }

  /** Rows are worked out again when next used, since what they refer to has changed. */
  forgetRows(): void {
    this.#rows = new Array(this.#readRow ? this.size : 0);
  }

  /** Throws an InputError if `count` more sources would repeat a unique value. */
  checkRoomFor(count: number): void {
    this.#pool?.checkUniqueUpTo(this.#made + count);
  }

  /** Gives `count`. */
  add(count: number, state: number, time: number): number {
    const first = this.size;
    this.states = withRoom(this.states, first + count).fill(STOPPED, first);
    this.#indexes = withRoom(this.#indexes, first + count);
    if (this.#readRow) this.#rows.length = first + count;
    this.counts[STOPPED] += count;
    for (let slot = first; slot < first + count; slot++) {
      this.#indexes[slot] = this.#made++;
      this.#set(slot, state, time);
    }
    return count;
  }

  indexAt(slot: number): number {
    return this.#indexes[slot];
  }

  /** The source's fields: the same object each time. Null where there is no Source. */
  rowAt(slot: number): unknown {
    if (!this.#readRow) return null;
    const row = this.#rows[slot];
    if (row !== undefined) return row;
    this.#rows[slot] = this.#readRow(this.#indexes[slot]);
    return this.#rows[slot];
  }

  /** Starts, stops or fails a source. One that has ended stays so. Gives whether anything changed. */
  switch(slot: number, state: number, time: number): boolean {
    return this.states[slot] !== ENDED && this.#set(slot, state, time);
  }

  /** Gives how many sources changed. */
  switchAll(ranges: readonly (readonly [number, number])[], state: number, time: number): number {
    let changed = 0;
    for (const [first, last] of ranges) {
      for (let slot = first; slot <= Math.min(last, this.size - 1); slot++)
        changed += Number(this.switch(slot, state, time));
    }
    return changed;
  }

  end(slot: number, time: number): void {
    const respawnMs = this.definition?.respawnMs;
    if (!this.#set(slot, ENDED, time) || respawnMs === undefined) return;
    this.#timers.after(time, respawnMs, (later) => this.#respawn(slot, later));
  }

  #respawn(slot: number, time: number): void {
    if (this.states[slot] !== ENDED) return;
    this.#indexes[slot] = this.#made++;
    // Built now and not on first use, so that every shard draws unique fields in the same order.
    this.#rows[slot] = this.#readRow?.(this.#indexes[slot]);
    for (const listener of this.listeners) listener.replaced?.(slot);
    this.#set(slot, RUNNING, time);
  }

  #set(slot: number, state: number, time: number): boolean {
    const before = this.states[slot];
    if (before === state) return false;
    this.states[slot] = state;
    this.counts[before]--;
    this.counts[state]++;
    if (before === RUNNING || state === RUNNING) {
      for (const listener of this.listeners) listener.switched?.(slot, state === RUNNING, time);
    }
    return true;
  }
}
