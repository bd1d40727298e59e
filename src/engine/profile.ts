import { Frame } from '../compiler/frame.ts';
import type { Master } from '../compiler/master.ts';
import { deriveKey } from '../core/random.ts';
import type { Flow, Track } from './flow.ts';
import type { Grid } from './grid.ts';

/** A load profile. At each step it sets a grid's interval from the Master's `rate`. */
export class Profile implements Track {
  next: number;
  readonly #master: Master;
  readonly #grid: Grid;
  readonly #stepMs: number;
  readonly #frame = new Frame();

  constructor(master: Master, grid: Grid, stepMs: number, time: number) {
    this.#master = master;
    this.#grid = grid;
    this.#stepMs = stepMs;
    this.next = time;
  }

  run(flow: Flow): void {
    const frame = this.#frame;
    const step = Math.floor(this.next / this.#stepMs);
    // The rate in the middle of a step is the mean of a ramp over it, so a ramp's total is exact.
    frame.elapsedMs = (step + 0.5) * this.#stepMs;
    frame.time = flow.startMs + Math.floor(frame.elapsedMs);
    frame.index = step;
    frame.seq = step;
    deriveKey(frame, this.#master.setting.key, 0, step);
    const rate = Math.min(this.#master.ratePerSecond?.(frame) ?? 0, Number.MAX_SAFE_INTEGER);
    this.#grid.setInterval(rate > 0 ? (1000 * this.#grid.fleet.size) / rate : Number.POSITIVE_INFINITY, this.next);
    this.next = (step + 1) * this.#stepMs;
    flow.budget--;
  }
}
