import type { Clock } from '../core/clock.ts';
import type { Logger } from '../core/log.ts';
import { MAX_HELD_EVENTS } from '../engine/faults/held.ts';
import type { Runner } from '../engine/runner.ts';
import type { Simulation } from '../engine/simulation.ts';

const SAMPLE_MS = 1000;
const SAMPLES = 5;
const LAG_WORTH_A_WARNING_MS = 2000;
const WARNING_PAUSE_MS = 30_000;

/** Once a second: measures the rate, and warns when the run falls behind or a limit is reached. */
export class Monitor {
  readonly #simulation: Simulation;
  readonly #runner: Runner;
  readonly #clock: Clock;
  readonly #log: Logger;
  readonly #samples: { at: number; generated: number; lagMs: number }[] = [];
  #warnedAt = Number.NEGATIVE_INFINITY;
  #toldOfOverflow = false;

  constructor(simulation: Simulation, runner: Runner, clock: Clock, log: Logger) {
    this.#simulation = simulation;
    this.#runner = runner;
    this.#clock = clock;
    this.#log = log;
  }

  /** Events a second over the last few samples. */
  get rate(): number {
    const [first, last] = [this.#samples[0], this.#samples.at(-1)];
    return last && last !== first ? (1000 * (last.generated - first.generated)) / (last.at - first.at) : 0;
  }

  async run(onSample: () => void, signal: AbortSignal): Promise<void> {
    // Sampling half way between whole seconds keeps a fleet that fires on the second from being counted twice.
    await this.#clock.sleep(SAMPLE_MS / 2, signal);
    while (!signal.aborted) {
      this.#sample();
      onSample();
      await this.#clock.sleep(SAMPLE_MS, signal);
    }
    this.#checkHeld();
  }

  #sample(): void {
    const sample = { at: this.#clock.now(), generated: this.#simulation.flow.generated, lagMs: this.#runner.lagMs };
    // A backfill is behind too, but it gains.
    const losing = sample.lagMs > Math.max(LAG_WORTH_A_WARNING_MS, this.#samples.at(-1)?.lagMs ?? sample.lagMs);
    if (this.#samples.push(sample) > SAMPLES + 1) this.#samples.shift();
    if (losing && sample.at - this.#warnedAt >= WARNING_PAUSE_MS) {
      this.#warnedAt = sample.at;
      const message =
        'events are behind their time, because a sink or this machine is slower than the rate; none is skipped';
      this.#log.warn(message, { lagMs: Math.round(sample.lagMs) });
    }
    this.#checkHeld();
  }

  #checkHeld(): void {
    if (this.#toldOfOverflow || this.#simulation.held.overflow === 0) return;
    this.#toldOfOverflow = true;
    this.#log.warn(
      `faults may hold ${MAX_HELD_EVENTS} events at once; further ones go out on time, and are not labelled`,
    );
  }
}
