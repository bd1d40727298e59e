import { deriveKey, type Key, keyOf, Random } from '../core/random.ts';
import { FAILED, type Fleet, RUNNING } from './fleet.ts';
import type { Flow } from './flow.ts';
import type { Ticker } from './grid.ts';
import type { Timers } from './timers.ts';

/** `failure_simulation`: once per interval, each running source may fail. Every shard works out the whole fleet. */
export class Failures implements Ticker {
  readonly finished = false;
  readonly #fleet: Fleet;
  readonly #flow: Flow;
  readonly #timers: Timers;
  readonly #key: Key;
  readonly #drawKey = { hi: 0, lo: 0 };
  readonly #random = new Random();
  /** By slot. A recovery that finds another time here belongs to an earlier failure. */
  readonly #recoveries = new Map<number, number>();

  constructor(fleet: Fleet, seed: string, flow: Flow, timers: Timers) {
    this.#fleet = fleet;
    this.#flow = flow;
    this.#timers = timers;
    this.#key = keyOf(`failures of ${fleet.name}`, keyOf(seed));
  }

  tick(slot: number, now: number, round: number): void {
    const fleet = this.#fleet;
    const failure = fleet.definition?.failure;
    if (!failure || fleet.running <= failure.minRunning) return;
    const key = this.#drawKey;
    deriveKey(key, this.#key, fleet.indexAt(slot), round);
    if (!this.#random.seek(key.hi, key.lo).chance(failure.probability)) return;

    fleet.switch(slot, FAILED, now);
    const { recoverAfterMs } = failure;
    const recovery =
      recoverAfterMs === undefined
        ? undefined
        : this.#timers.after(now, recoverAfterMs, (time) => this.#recover(slot, time));
    if (recovery !== undefined) this.#recoveries.set(slot, recovery);
    const flow = this.#flow;
    if (!flow.owns(slot, fleet.declared)) return;
    flow.countInjection('failure');
    const until = recovery === undefined ? undefined : flow.startMs + recovery;
    flow.onInjection?.({
      kind: 'failure',
      time: flow.startMs + now,
      record: fleet.name,
      source: fleet.indexAt(slot),
      until,
    });
  }

  #recover(slot: number, time: number): void {
    if (this.#recoveries.get(slot) !== time) return;
    this.#recoveries.delete(slot);
    if (this.#fleet.states[slot] === FAILED) this.#fleet.switch(slot, RUNNING, time);
  }
}
