// Schemas from the network are first run apart, with limits, so that none can stall or exhaust the daemon.

import { type ChildProcess, fork } from 'node:child_process';
import type { Clock } from '../../../core/clock.ts';
import { packagePath } from '../../../core/package-path.ts';
import { Turns } from '../../../core/turns.ts';
import { formatDuration } from '../../../core/units.ts';
import { HttpError } from '../failure.ts';
import type { Answer, Jobs } from './worker.ts';

export const JOB_TIME_LIMIT_MS = 10_000;
export const MAX_WAITING_JOBS = 32;
const JOB_MEMORY_LIMIT_MB = 512;
/** The process takes a moment to start, so it is kept for further requests. */
const IDLE_MS = 60_000;

type Result<Name extends keyof Jobs> = Awaited<ReturnType<Jobs[Name]>>;

const ending = (): HttpError => new HttpError(503, 'the run is ending');
const tooHeavy = (limit: string): HttpError =>
  new HttpError(422, `this schema needs more than ${limit}; ask for fewer or smaller values`);

/** Runs one job at a time, which leaves the other cores to the stream. */
export class Sandbox {
  readonly #clock: Clock;
  readonly #memoryMb: number;
  readonly #turns = new Turns();
  #host: ChildProcess | undefined;
  #waiting = 0;
  #idle = new AbortController();
  #closed = false;

  constructor(clock: Clock, memoryMb = JOB_MEMORY_LIMIT_MB) {
    this.#clock = clock;
    this.#memoryMb = memoryMb;
  }

  /** Rejects with an HttpError if the job refuses its input or passes a limit. */
  async run<Name extends keyof Jobs>(name: Name, input: Parameters<Jobs[Name]>[0]): Promise<Result<Name>> {
    if (this.#waiting >= MAX_WAITING_JOBS)
      throw new HttpError(429, `${MAX_WAITING_JOBS} requests are waiting; try again shortly`);
    this.#waiting++;
    this.#idle.abort();
    try {
      const answer = await this.#turns.take(() => this.#ask({ name, input }));
      if ('result' in answer) return answer.result as Result<Name>;
      throw new HttpError(answer.status, answer.problems, answer.extra);
    } finally {
      if (--this.#waiting === 0 && !this.#closed) void this.#dismissWhenIdle();
    }
  }

  close(): void {
    this.#closed = true;
    this.#idle.abort();
    this.#dismiss();
  }

  async #ask(job: object): Promise<Answer> {
    if (this.#closed) throw ending();
    const host = this.#host ?? this.#start();
    const settled = new AbortController();
    try {
      return await new Promise<Answer>((resolve, reject) => {
        const hear = (answer: Answer | { defect: string }): void =>
          'defect' in answer ? reject(new Error(answer.defect)) : resolve(answer);
        const exit = (code: number | null): void => {
          if (this.#closed) reject(ending());
          // It is ended by a signal when the memory runs out.
          else
            reject(
              code === null
                ? tooHeavy(`${this.#memoryMb} MB of memory`)
                : new Error(`the sandbox ended with code ${code}`),
            );
        };
        host.on('message', hear).on('error', reject).on('exit', exit);
        settled.signal.addEventListener('abort', () =>
          host.off('message', hear).off('error', reject).off('exit', exit),
        );
        void this.#clock
          .sleep(JOB_TIME_LIMIT_MS, settled.signal)
          .then(() => reject(tooHeavy(formatDuration(JOB_TIME_LIMIT_MS))));
        host.send(job);
      });
    } catch (error) {
      this.#dismiss();
      throw error;
    } finally {
      settled.abort();
    }
  }

  #start(): ChildProcess {
    const host = fork(packagePath('dist/control/http/sandbox/host.js'), [String(this.#memoryMb)], {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    const forget = (): void => {
      if (this.#host === host) this.#host = undefined;
    };
    this.#host = host;
    return host.on('error', forget).on('exit', forget);
  }

  #dismiss(): void {
    this.#host?.kill('SIGKILL');
    this.#host = undefined;
  }

  async #dismissWhenIdle(): Promise<void> {
    this.#idle = new AbortController();
    const { signal } = this.#idle;
    await this.#clock.sleep(IDLE_MS, signal);
    if (!signal.aborted) this.#dismiss();
  }
}
