import { Worker } from 'node:worker_threads';
import { InputError } from '../core/errors.ts';
import { FULL_BATCH_BYTES, MAX_BATCH_EVENTS } from '../delivery/batch-builder.ts';
import type { Shipment } from '../delivery/batcher.ts';
import type { Delivery } from '../delivery/delivery.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import type { Destination } from '../engine/runner.ts';
import type { Change } from '../engine/settings.ts';
import type { Simulation } from '../engine/simulation.ts';
import { mergeEvents, mergeInjections } from './merge.ts';
import type { Answer, Assignment, Order, Yield } from './messages.ts';
import { wantsOf } from './wants.ts';

/** Steps that may be with the workers at once: enough that none waits for the main thread. */
const STEPS_IN_FLIGHT = 4;
/** The first steps are small, since nothing is known yet of the size of an event. */
const FIRST_STEP_EVENTS = 64;
/** Only the workers know when a held event is due, so with faults that hold, they are asked this often. */
const HELD_POLL_MS = 20;

/** One worker thread, as a function from order to answer. */
class Hand {
  readonly #thread: Worker;
  readonly #waiting: { resolve(made: Yield | undefined): void; reject(error: unknown): void }[] = [];
  #failure: unknown;

  constructor(assignment: Assignment) {
    this.#thread = new Worker(new URL('./worker.js', import.meta.url), { workerData: assignment });
    this.#thread.on('error', (error) => this.#fail(error));
    this.#thread.on('exit', () => this.#fail(new Error('a worker thread has ended')));
    this.#thread.on('message', (answer: Answer) =>
      'problems' in answer ? this.#fail(new InputError(answer.problems)) : this.#waiting.shift()?.resolve(answer.made),
    );
  }

  ask(order: Order): Promise<Yield | undefined> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#thread.postMessage(order);
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  async dismiss(): Promise<void> {
    await this.#thread.terminate();
  }

  #fail(error: unknown): void {
    this.#failure ??= error;
    for (const { reject } of this.#waiting.splice(0)) reject(this.#failure);
  }
}

/**
 * `--workers`. The main thread's simulation owns no event, but still works out the run's skeleton, so the clock and
 * the commands act on it as ever. After each turn the workers catch up with it, and their events are merged in order.
 */
export class Crew {
  readonly #simulation: Simulation;
  readonly #delivery: Delivery;
  readonly #specs: () => readonly SinkSpec[];
  readonly #hands: Hand[];
  /** Each resolves, in order, when its step has been handed on. None rejects. */
  #steps: Promise<void>[] = [];
  #stepEvents = FIRST_STEP_EVENTS;
  #switches: Parameters<Delivery['sourceChanged']>[] = [];
  #paused: Promise<unknown> | undefined;
  #failure: unknown;

  constructor(
    count: number,
    simulation: Simulation,
    delivery: Delivery,
    specs: () => readonly SinkSpec[],
    plugins: readonly string[],
  ) {
    const { program, settings, flow } = simulation;
    this.#simulation = simulation;
    this.#delivery = delivery;
    this.#specs = specs;
    this.#hands = Array.from(
      { length: count },
      (_, index) => new Hand({ schema: program.schema, settings, plugins, share: { index, count } }),
    );
    flow.divide({ index: -1, count });
    flow.pauseOrdinal = this.#stepEvents;
    this.#sendEncodings();
  }

  /** `direct`, with the workers put in front of it. */
  before(direct: Destination): Destination {
    const holds = (): boolean =>
      this.#simulation.faults.active.some(({ fault }) => fault.kind === 'late' || fault.flush);
    return {
      ...direct,
      flush: () => this.#flush(),
      room: (signal) => this.#room().then(() => direct.room(signal)),
      settle: () => this.#settle(),
      follow: (change) => this.#follow(change),
      longestSleepMs: () => (holds() ? HELD_POLL_MS : Number.POSITIVE_INFINITY),
    };
  }

  #flush(): void {
    if (this.#paused) return;
    const { frontier, next, ended, flow } = this.#simulation;
    const to = { frontier, ended, ordinal: next < frontier ? flow.ordinal : undefined };
    const switches = this.#switches.splice(0);
    this.#enqueue({ op: 'advance', to, wants: wantsOf(flow) }, (yields) => {
      this.#handOn(yields as Yield[]);
      for (const notice of switches) this.#delivery.sourceChanged(...notice);
    });
    flow.pauseOrdinal = flow.ordinal + this.#stepEvents;
  }

  async #room(): Promise<void> {
    await this.#paused;
    while (this.#steps.length >= STEPS_IN_FLIGHT) await this.#steps[0];
    if (this.#failure) throw this.#failure;
  }

  async #settle(): Promise<void> {
    await this.#paused;
    this.#flush();
    await this.#steps.at(-1);
  }

  #follow(change: Change): void {
    const schema = change.op === 'reload' ? this.#simulation.program.schema : undefined;
    this.#enqueue({ op: 'change', change, schema });
    if (schema) this.#sendEncodings();
  }

  /** The sinks hear of it after the events that came before it. */
  sourceChanged(...notice: Parameters<Delivery['sourceChanged']>): void {
    this.#switches.push(notice);
  }

  /** Runs a change to the sinks while no event is on its way, since events are encoded for the sinks of their time. */
  async whilePaused<T>(change: () => Promise<T>): Promise<T> {
    while (this.#paused) await this.#paused;
    const result = Promise.resolve(this.#steps.at(-1)).then(change);
    this.#paused = result
      .then(
        () => this.#sendEncodings(),
        () => {},
      )
      .then(() => {
        this.#paused = undefined;
      });
    return result;
  }

  /** Hands on the last events and ends the threads. Gives what made a worker fail, if anything did. */
  async finish(): Promise<unknown> {
    await this.#settle();
    await Promise.all(this.#hands.map((hand) => hand.dismiss()));
    return this.#failure;
  }

  #sendEncodings(): void {
    this.#enqueue({
      op: 'encode',
      sinks: this.#specs().map((spec) => ({ ...spec, type: spec.type.name, format: spec.format.name })),
    });
  }

  #enqueue(order: Order, use?: (yields: (Yield | undefined)[]) => void): void {
    const step = Promise.allSettled([Promise.all(this.#hands.map((hand) => hand.ask(order))), this.#steps.at(-1)])
      .then(([answers]) => {
        if (answers.status === 'rejected') throw answers.reason;
        if (!this.#failure) use?.(answers.value);
      })
      .catch((error) => {
        this.#failure ??= error;
      })
      .then(() => void this.#steps.shift());
    this.#steps.push(step);
  }

  #handOn(yields: readonly Yield[]): void {
    const { flow, held } = this.#simulation;
    const total = (of: (made: Yield) => number): number => yields.reduce((sum, made) => sum + of(made), 0);
    for (const [kind, count] of yields.flatMap(({ injected }) => [...injected])) flow.countInjection(kind, count);
    for (const injection of mergeInjections(yields)) flow.onInjection?.(injection);
    for (const event of yields.flatMap(({ samples }) => samples)) flow.probe.see(event);
    const shipment = mergeEvents(yields);
    const sent = shipment.counts.reduce((sum, count) => sum + count, 0);
    flow.generated += total(({ generated }) => generated);
    flow.sent += sent;
    held.inWorkers = total((made) => made.held);
    held.overflow = total(({ overflow }) => overflow);
    if (sent === 0) return;
    this.#delivery.offer(shipment);
    this.#resize(
      shipment,
      Math.max(
        1,
        total(({ generated }) => generated),
      ),
    );
  }

  /** Aims at steps of about one full batch. They grow slowly, since a run's first events may be its smallest. */
  #resize({ encodings }: Shipment, events: number): void {
    const bytes = Math.max(
      1,
      ...[...encodings.values()].map(({ batch, objectBytes }) => batch.data.length + objectBytes),
    );
    this.#stepEvents = Math.ceil(Math.min((events * FULL_BATCH_BYTES) / bytes, this.#stepEvents * 2, MAX_BATCH_EVENTS));
  }
}
