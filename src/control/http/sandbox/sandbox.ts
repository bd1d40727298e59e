// Schemas from the network are first run in a thread with limits, so that none can stall or exhaust the daemon.
import { Worker } from 'node:worker_threads';
import type { Clock } from '../../../core/clock.ts';
import { packagePath } from '../../../core/package-path.ts';
import { formatDuration } from '../../../core/units.ts';
import { HttpError } from '../failure.ts';
import { Turns } from '../turns.ts';
import type { Answer, Jobs } from './worker.ts';

export const JOB_TIME_LIMIT_MS = 10_000;
const JOB_MEMORY_LIMIT_MB = 512;
export const MAX_WAITING_JOBS = 32;
/** A thread takes a moment to start, so it is kept for further requests. */
const IDLE_MS = 60_000;

/** Runs one job at a time, which leaves the other cores to the stream. */
export class Sandbox {
  readonly #clock: Clock;
  readonly #memoryMb: number;
  readonly #turns = new Turns();
  #worker: Worker | undefined;
  #waiting = 0;
  #idle = new AbortController();
  #closed = false;

  constructor(clock: Clock, memoryMb = JOB_MEMORY_LIMIT_MB) {
    this.#memoryMb = memoryMb;
    this.#clock = clock;
  }

  /** Rejects with an HttpError if the job refuses its input or passes a limit. */
  async run<Name extends keyof Jobs>(
    name: Name,
    input: Parameters<Jobs[Name]>[0],
  ): Promise<Awaited<ReturnType<Jobs[Name]>>> {
    if (this.#waiting >= MAX_WAITING_JOBS)
      throw new HttpError(429, `${MAX_WAITING_JOBS} requests are waiting; try again shortly`);
    this.#waiting++;
    this.#idle.abort();
    try {
      const answer = await this.#turns.take(() => this.#ask({ name, input }));
      if ('result' in answer) return answer.result as Awaited<ReturnType<Jobs[Name]>>;
      throw new HttpError(answer.status, answer.problems, answer.extra);
    } finally {
      if (--this.#waiting === 0 && !this.#closed) void this.#dismissWhenIdle();
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#idle.abort();
    await this.#dismiss();
  }

  async #ask(job: unknown): Promise<Answer> {
    const ending = new HttpError(503, 'the run is ending');
    if (this.#closed) throw ending;
    const worker = this.#worker ?? this.#hire();
    const settled = new AbortController();
    try {
      return await new Promise<Answer>((resolve, reject) => {
        const fail = (error: NodeJS.ErrnoException): void =>
          reject(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? tooHeavy(`${this.#memoryMb} MB of memory`) : error);
        const exit = (): void => reject(ending);
        worker.on('message', resolve).on('error', fail).on('exit', exit).postMessage(job);
        settled.signal.addEventListener('abort', () =>
          worker.off('message', resolve).off('error', fail).off('exit', exit),
        );
        void this.#clock
          .sleep(JOB_TIME_LIMIT_MS, settled.signal)
          .then(() => reject(tooHeavy(formatDuration(JOB_TIME_LIMIT_MS))));
      });
    } catch (error) {
      await this.#dismiss();
      throw error;
    } finally {
      settled.abort();
    }
  }

  #hire(): Worker {
    const resourceLimits = { maxOldGenerationSizeMb: this.#memoryMb };
    const worker = new Worker(packagePath('dist/control/http/sandbox/worker.js'), { resourceLimits });
    this.#worker = worker;
    return worker.on('error', () => {
      if (this.#worker === worker) this.#worker = undefined;
    });
  }

  async #dismiss(): Promise<void> {
    const worker = this.#worker;
    this.#worker = undefined;
    await worker?.terminate();
  }

  async #dismissWhenIdle(): Promise<void> {
    this.#idle = new AbortController();
    const { signal } = this.#idle;
    await this.#clock.sleep(IDLE_MS, signal);
    if (!signal.aborted) await this.#dismiss();
  }
}

function tooHeavy(limit: string): HttpError {
  return new HttpError(422, `this schema needs more than ${limit}; ask for fewer or smaller values`);
}
