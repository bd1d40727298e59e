import type { Clock } from '../../core/clock.ts';
import type { Event } from '../../core/event.ts';
import { toJson } from '../../core/json.ts';
import type { InjectionListener } from '../../engine/flow.ts';
import type { Observer } from '../../engine/probe.ts';
import type { Producer } from '../../engine/producer.ts';
import type { Simulation } from '../../engine/simulation.ts';
import { keepLatest, Sampler } from './dashboard-sampler.ts';
import { Trace } from './dashboard-trace.ts';

const PERIOD_MS = 1000;
/** What no page has read for this long is no longer collected. */
export const LEASE_MS = 10_000;
export const MAX_TRACES = 8;
export const MAX_TAIL_EVENTS = 50;
export const MAX_TAIL_TEXT = 2000;
const TAIL_EVENTS_PER_PERIOD = 5;

interface TailEvent {
  readonly master: string;
  readonly source: number;
  readonly time: number;
  readonly text: string;
}

/** Samples the stream for open pages. It attaches itself when it is read, and leaves the engine when it no longer is. */
export class Tap implements Observer {
  readonly #simulation: Simulation;
  readonly #clock: Clock;
  readonly #tailSampler: Sampler;
  readonly #traceReadAt = new Map<Trace, number>();
  #traces: Trace[] = [];
  #tail: TailEvent[] = [];
  #readAt = 0;
  #attached: AbortController | undefined;

  constructor(simulation: Simulation, clock: Clock) {
    this.#simulation = simulation;
    this.#clock = clock;
    this.#tailSampler = new Sampler(TAIL_EVENTS_PER_PERIOD, simulation.flow.probe);
  }

  /** The latest sampled events, oldest first. */
  tail(): readonly TailEvent[] {
    this.#renew();
    return this.#tail;
  }

  /** Follows a source from the first call on. One too many takes the place of the one that was read longest ago. */
  trace(producer: Producer, slot: number): Trace {
    this.#renew();
    const trace =
      this.#traces.find((one) => one.producer === producer && one.slot === slot) ?? new Trace(producer, slot);
    this.#traceReadAt.set(trace, this.#readAt);
    this.#keepTraces([trace, ...this.#traces.filter((other) => other !== trace)].slice(0, MAX_TRACES));
    return trace;
  }

  close(): void {
    this.#attached?.abort();
  }

  #renew(): void {
    this.#readAt = this.#clock.now();
    if (!this.#attached) void this.#listen();
  }

  #keepTraces(traces: Trace[]): void {
    for (const trace of this.#traces) if (!traces.includes(trace)) this.#traceReadAt.delete(trace);
    this.#traces = traces;
    this.#simulation.flow.probe.sources = traces.map(({ source }) => source);
  }

  async #listen(): Promise<void> {
    const { flow } = this.#simulation;
    this.#attached = new AbortController();
    const { signal } = this.#attached;
    const earlier = flow.onInjection;
    const listener: InjectionListener = (injection) => {
      earlier?.(injection);
      for (const trace of this.#traces) trace.addInjection(injection);
    };
    // An earlier listener, such as the truth log, must go on hearing everything.
    if (!earlier) listener.wants = (source) => flow.probe.mayFollow(source);
    flow.onInjection = listener;
    flow.probe.observer = this;
    flow.probe.untilSample = 1;
    this.#tailSampler.restart();

    const isFresh = (readAt = 0): boolean => this.#clock.now() - readAt < LEASE_MS;
    while (!signal.aborted && isFresh(this.#readAt)) {
      await this.#clock.sleep(PERIOD_MS, signal);
      for (const trace of this.#traces) trace.restart();
      this.#keepTraces(this.#traces.filter((trace) => isFresh(this.#traceReadAt.get(trace))));
      this.#tailSampler.restart();
    }

    flow.probe.observer = undefined;
    if (flow.onInjection === listener) flow.onInjection = earlier;
    this.#keepTraces([]);
    this.#tail = [];
    this.#attached = undefined;
  }

  follow(event: Event): void {
    for (const trace of this.#traces) {
      if (trace.source === event.source && trace.master === event.master) trace.addEvent(event);
    }
  }

  sample({ master, source, time, value }: Event): number {
    const json = toJson(value);
    // A slice would keep the whole of a long text in memory; the round trip makes a copy.
    const text = json.length > MAX_TAIL_TEXT ? `${Buffer.from(json.slice(0, MAX_TAIL_TEXT))}…` : json;
    const { name } = this.#simulation.masters[master];
    keepLatest(this.#tail, { master: name, source, time, text }, MAX_TAIL_EVENTS);
    return this.#tailSampler.pick();
  }
}
