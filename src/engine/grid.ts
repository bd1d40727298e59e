import { type Fleet, type FleetListener, RUNNING } from './fleet.ts';
import type { Flow, Track } from './flow.ts';

/** Keeps a product such as 3 * 0.1 * 10 from being floored to the millisecond before. */
const ROUNDING_MS = 1e-6;

/** What a track calls for each running source whose time has come. */
export interface Ticker {
  tick(slot: number, now: number, round: number): void;
  readonly finished: boolean;
}

/**
 * Ticks every source of a fleet once per interval. A tick's time is worked out from its phase, which counts rounds
 * from the start, so nothing accumulates. Changing the interval keeps the phase: no source is skipped or doubled.
 */
export class Grid implements Track, FleetListener {
  readonly fleet: Fleet;
  readonly stagger: boolean;
  readonly #ticker: Ticker;
  /** Infinite while a load profile asks for nothing. */
  #intervalMs: number;
  #anchorTime: number;
  #anchorPhase = 0;
  #round: number;
  #slot = 0;
  #next: number;

  constructor(fleet: Fleet, ticker: Ticker, intervalMs: number, time: number, firstRound = 0) {
    this.fleet = fleet;
    this.stagger = fleet.definition?.stagger ?? false;
    this.#ticker = ticker;
    this.#intervalMs = intervalMs;
    this.#anchorTime = time;
    this.#round = firstRound;
    this.#next = this.timeOf(firstRound, 0);
  }

  get next(): number {
    return this.#ticker.finished || this.fleet.running === 0 ? Number.POSITIVE_INFINITY : this.#next;
  }

  get intervalMs(): number {
    return this.#intervalMs;
  }

  timeOf(round: number, slot: number): number {
    if (this.#intervalMs === Number.POSITIVE_INFINITY) return this.#intervalMs;
    const phase = round - this.#anchorPhase + (this.stagger ? slot / this.fleet.size : 0);
    return this.#anchorTime + Math.floor(phase * this.#intervalMs + ROUNDING_MS);
  }

  setInterval(intervalMs: number, time: number): void {
    if (intervalMs === this.#intervalMs) return;
    this.#skipTo(time);
    this.#anchorPhase = this.#intervalMs === 0 ? this.#round : this.#phaseAt(time);
    this.#anchorTime = time;
    this.#intervalMs = intervalMs;
    this.#next = Math.max(time, this.timeOf(this.#round, this.#slot));
  }

  switched(_slot: number, running: boolean, time: number): void {
    if (running && this.fleet.running === 1) this.#skipTo(time);
  }

  run(flow: Flow): void {
    const { fleet, stagger } = this;
    const ticker = this.#ticker;
    const now = this.#next;
    const { states } = fleet;
    do {
      const slot = this.#slot;
      flow.budget--;
      if (states[slot] === RUNNING) ticker.tick(slot, now, this.#round);
      this.#step();
      if (stagger || this.#slot === 0) this.#next = Math.max(now, this.timeOf(this.#round, this.#slot));
    } while (flow.budget > 0 && this.#next === now && !ticker.finished);
  }

  #step(): void {
    if (++this.#slot < this.fleet.size) return;
    this.#slot = 0;
    this.#round++;
  }

  #phaseAt(time: number): number {
    return this.#anchorPhase + (time - this.#anchorTime) / this.#intervalMs;
  }

  /** Passes over the ticks before `time`, which fell while no source ran. */
  #skipTo(time: number): void {
    if (this.#next >= time || this.#intervalMs === 0) return;
    const phase = this.#phaseAt(time);
    this.#round = Math.max(this.#round, Math.floor(phase));
    this.#slot = this.stagger ? Math.max(0, Math.floor((phase - this.#round) * this.fleet.size) - 1) : 0;
    if (!this.stagger && this.timeOf(this.#round, 0) < time) this.#round++;
    while (this.timeOf(this.#round, this.#slot) < time) this.#step();
    this.#next = this.timeOf(this.#round, this.#slot);
  }
}
