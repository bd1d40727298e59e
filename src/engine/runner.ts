import type { Clock } from '../core/clock.ts';
import { InputError } from '../core/errors.ts';
import type { EventOutput, MasterInfo } from '../core/event.ts';
import type { Rule } from './faults/rule.ts';
import type { Change, TimedChange } from './settings.ts';
import { MAX_FRUITLESS_STEPS, type Prepared, type Progress, type Simulation } from './simulation.ts';

/** How long one turn may make events before the ports and sinks get theirs. */
const TURN_MS = 10;
const MAX_ADVANCES_PER_TURN = 64;
/** How far a run may be behind at its time limit and still catch up, and for how long it may try. */
const GRACE_MS = 2000;
/** How many events may pass a full queue so that a change or a stop can fall between two milliseconds. */
const MAX_OVERRUN_EVENTS = 200_000;

/** Where a runner sends events. Delivery is one. */
export interface Destination extends EventOutput {
  flush(): void;
  /** Resolves when more events may be sent, or when `signal` aborts. It lets I/O run. */
  room(signal?: AbortSignal): Promise<void>;
  setMasters(masters: readonly MasterInfo[]): Promise<void>;
  /** Throws an InputError if it cannot carry what these rules do. */
  checkRules?(rules: readonly Rule[]): void;
  /** Throws an InputError if no live change may be made now. */
  checkSteering?(): void;
  /** Resolves when all events so far have been handed on, so that a change can follow them. */
  settle?(): Promise<void>;
  /** Called when a change has been made. */
  follow?(change: Change): void;
  /** It wants a turn at least this often. */
  longestSleepMs?(): number;
}

/** How event time relates to wall time. None of it changes an event. */
export interface Pace {
  /** Milliseconds of event time in one of wall time. Infinity is full speed. */
  readonly speed: number;
  /** The wall time at which the run's start is due. Events that are already past are caught up at full speed. */
  readonly originMs: number;
  /** Events from this time on are not made. In milliseconds since the start. */
  readonly endMs?: number;
  /** The wall time at which the run stops. */
  readonly deadlineMs?: number;
  /** Changes may still come, so a run in which nothing is due waits for them. */
  readonly steered: boolean;
  /** The changes of an earlier run, to make again at their times. */
  readonly script?: readonly TimedChange[];
}

export interface Applied {
  /** Epoch milliseconds. */
  readonly time: number;
  /** What `Prepared.commit` gave. */
  readonly result: number;
}

interface Request {
  prepare(simulation: Simulation): Prepared;
  resolve(applied: Applied): void;
  reject(error: unknown): void;
}

/** Drives a simulation by a clock, as fast as its destination allows, and applies live changes between events. */
export class Runner {
  /** Called and awaited for each change, before any event that it affects is made. */
  onChange: ((change: TimedChange) => unknown) | undefined;
  /** A stop or the time limit has ended the run before its own end. */
  interrupted = false;
  readonly #simulation: Simulation;
  readonly #destination: Destination;
  readonly #clock: Clock;
  readonly #pace: Pace;
  readonly #script: TimedChange[];
  readonly #requests: Request[] = [];
  #speed: number;
  #originMs: number;
  #wake = new AbortController();
  #stopping = false;
  #over = false;
  #overrun = 0;

  constructor(simulation: Simulation, destination: Destination, clock: Clock, pace: Pace) {
    this.#simulation = simulation;
    this.#destination = destination;
    this.#clock = clock;
    this.#pace = pace;
    this.#script = [...(pace.script ?? [])];
    this.#speed = pace.speed;
    this.#originMs = pace.originMs;
  }

  get speed(): number {
    return this.#speed;
  }

  /** Whether it has been asked to stop, or has. */
  get ending(): boolean {
    return this.#over || this.#stopping;
  }

  /** How far the events are behind their time, in milliseconds of wall time. */
  get lagMs(): number {
    const behind = this.#horizon() - this.#simulation.next;
    return this.#over || !Number.isFinite(behind) ? 0 : Math.max(0, behind / this.#speed);
  }

  /** Goes on from where the events are now, at another speed. */
  setSpeed(speed: number): void {
    if (speed === this.#speed) return;
    this.#speed = speed;
    this.#originMs = this.#clock.now() - this.#simulation.frontier / speed;
    this.#wake.abort();
  }

  /** Applies a change at the next event time at which nothing has been made. Rejects with `prepare`'s error. */
  steer(prepare: Request['prepare']): Promise<Applied> {
    if (this.ending) return Promise.reject(new InputError('the run is ending'));
    return new Promise((resolve, reject) => {
      this.#destination.checkSteering?.();
      if (this.#script.length > 0) throw new InputError('a replay cannot be steered until it is through');
      this.#requests.push({ prepare, resolve, reject });
      this.#wake.abort();
    });
  }

  /** Asks `run` to end. What faults hold is still sent. */
  stop(): void {
    this.#stopping = true;
    this.#wake.abort();
  }

  async run(): Promise<void> {
    const over = new AbortController();
    void this.#stopAtDeadline(over.signal);
    try {
      while (await this.#turn());
    } finally {
      this.#over = true;
      over.abort();
      this.#destination.flush();
      for (const { reject } of this.#requests.splice(0)) reject(new InputError('the run has ended'));
    }
  }

  /** The event time that is due now. */
  #horizon(): number {
    return this.#speed === Number.POSITIVE_INFINITY ? this.#speed : (this.#clock.now() - this.#originMs) * this.#speed;
  }

  /** The time at which the events stop for good. At a time limit, that is the event time due then. */
  #endMs(): number {
    const { endMs = Number.POSITIVE_INFINITY, deadlineMs } = this.#pace;
    if (deadlineMs === undefined || this.#speed === Number.POSITIVE_INFINITY) return endMs;
    return Math.min(endMs, Math.round((deadlineMs - this.#originMs) * this.#speed));
  }

  async #stopAtDeadline(over: AbortSignal): Promise<void> {
    const { deadlineMs } = this.#pace;
    if (deadlineMs === undefined) return;
    await this.#clock.sleep(deadlineMs - this.#clock.now(), over);
    if (this.#speed !== Number.POSITIVE_INFINITY && this.lagMs < GRACE_MS) await this.#clock.sleep(GRACE_MS, over);
    this.stop();
  }

  /** Gives whether there is more to do. */
  async #turn(): Promise<boolean> {
    const simulation = this.#simulation;
    if (this.#wake.signal.aborted) this.#wake = new AbortController();
    if (this.#stopping && !this.#mayOverrun()) this.#end(true);

    const endMs = this.#endMs();
    const [next] = this.#script;
    const scripted = next ? next.time - simulation.settings.startMs : Number.POSITIVE_INFINITY;
    // Before a change or a stop, the millisecond in hand is finished and no other is begun.
    const held = this.#stopping || this.#requests.length > 0;
    const heldAt = held ? Math.max(simulation.frontier, simulation.next) : Number.POSITIVE_INFINITY;
    const until = Math.min(Math.max(simulation.frontier, Math.floor(this.#horizon()) + 1), heldAt, endMs, scripted);
    const before = simulation.flow.sent;
    const progress = this.#advance(until);
    this.#destination.flush();
    if (progress === 'done') return false;
    this.#overrun = held && simulation.midway ? this.#overrun + simulation.flow.sent - before : 0;

    const caughtUp = progress === 'waiting';
    if (caughtUp && next && until === scripted)
      await this.#apply(simulation.prepare((this.#script.shift() as TimedChange).change));
    else if ((caughtUp && until === endMs && Number.isFinite(endMs)) || (!simulation.ended && this.#isStuck(endMs)))
      this.#end(until === endMs && endMs < (this.#pace.endMs ?? Number.POSITIVE_INFINITY));
    else await this.#rest(caughtUp, Math.min(endMs, scripted));
    return true;
  }

  #end(isEarly: boolean): void {
    this.interrupted ||= isEarly && !this.#simulation.ended;
    this.#simulation.end();
  }

  #mayOverrun(): boolean {
    return this.#simulation.midway && this.#overrun < MAX_OVERRUN_EVENTS;
  }

  #advance(until: number): Progress {
    const turnEnds = this.#clock.now() + TURN_MS;
    for (let advances = 1; ; advances++) {
      const progress = this.#simulation.advance(until, this.#destination);
      if (progress !== 'paused' || advances === MAX_ADVANCES_PER_TURN || this.#clock.now() >= turnEnds) return progress;
    }
  }

  /** A run that nobody can steer ends when nothing more can happen, and fails if it could go on for ever in vain. */
  #isStuck(endMs: number): boolean {
    const simulation = this.#simulation;
    if (this.#pace.steered || this.#script.length > 0) return false;
    if (simulation.stalled && endMs === Number.POSITIVE_INFINITY) throw stallError();
    return simulation.schedule.dormant;
  }

  /** Serves the waiting changes, and then waits until an event is due and there is room for it. */
  async #rest(caughtUp: boolean, limitMs: number): Promise<void> {
    const simulation = this.#simulation;
    while (this.#requests.length > 0 && !simulation.midway) await this.#serve(this.#requests.shift() as Request);
    if (this.#stopping || (this.#requests.length > 0 && this.#mayOverrun())) return this.#clock.sleep(0);
    const { signal } = this.#wake;
    const dueMs = Math.min(simulation.next, limitMs - 1);
    const waitMs = Number.isFinite(dueMs) ? Math.ceil((dueMs - this.#horizon()) / this.#speed) || 0 : dueMs;
    if (caughtUp) await this.#clock.sleep(Math.min(waitMs, this.#destination.longestSleepMs?.() ?? waitMs), signal);
    await this.#destination.room(signal);
  }

  async #serve({ prepare, resolve, reject }: Request): Promise<void> {
    try {
      resolve(await this.#apply(prepare(this.#simulation)));
    } catch (error) {
      reject(error);
    }
  }

  async #apply({ change, masters, rules, commit }: Prepared): Promise<Applied> {
    const { settings, frontier } = this.#simulation;
    if (rules) this.#destination.checkRules?.(rules);
    await this.#destination.settle?.();
    if (masters) await this.#destination.setMasters(masters);
    const time = settings.startMs + frontier;
    await this.onChange?.({ time, change });
    const result = commit();
    this.#destination.follow?.(change);
    return { time, result };
  }
}

export function stallError(): InputError {
  return new InputError(
    `no event in ${MAX_FRUITLESS_STEPS} ticks in a row; is a "when" never true, or a "rate" always 0?`,
  );
}
