import type { Clock } from '../core/clock.ts';
import { InputError } from '../core/errors.ts';
import type { Event, EventOutput, MasterInfo } from '../core/event.ts';
import type { Logger } from '../core/log.ts';
import type { Sink } from '../core/sink.ts';
import { suggestion } from '../core/suggest.ts';
import { Turns } from '../core/turns.ts';
import { BATCH_BUFFER_BYTES, MAX_BATCH_EVENTS } from './batch-builder.ts';
import { Batcher, type Shipment } from './batcher.ts';
import { BufferPool } from './buffer-pool.ts';
import { connectFirst, sinkProblem } from './connect.ts';
import { buildersFor, checkReload, type Encoding, encodingFor } from './encodings.ts';
import { type CloseOptions, Outlet, type SinkStatus } from './outlet.ts';
import { SinkLog } from './sink-log.ts';
import type { SinkSpec } from './spec.ts';
import { endsSoon } from './waiting.ts';

const REMOVAL_TIMEOUT_MS = 10_000;

export interface DeliveryContext {
  readonly masters: readonly MasterInfo[];
  readonly clock: Clock;
  readonly log: Logger;
  /** Ends the wait for the sinks to connect; its reason is thrown. */
  readonly signal?: AbortSignal;
  /** See `SinkContext`. It does not hold for sinks that are added later. */
  readonly resuming?: boolean;
}

/** A sink with its encoding, which a reload replaces. */
interface Route {
  encoding: Encoding;
  readonly outlet: Outlet;
}

/** Takes the engine's events and gets them to every sink, with bounded memory and an account of each event. */
export class Delivery implements EventOutput {
  /** Resolves when generating is pointless: stdout's reader has gone, or no sink but a tap can take events. */
  readonly ended: Promise<void>;
  readonly #clock: Clock;
  readonly #log: Logger;
  readonly #closed = new AbortController();
  readonly #waiters = new Set<() => void>();
  readonly #changes = new Turns();
  readonly #removed: Outlet[] = [];
  readonly #pool = new BufferPool(BATCH_BUFFER_BYTES);
  #routes: Route[] = [];
  #masters: readonly MasterInfo[];
  #batcher: Batcher;
  #offered = 0;
  #resuming = false;
  #end = (): void => {};

  private constructor({ masters, clock, log }: DeliveryContext) {
    this.#masters = masters;
    this.#clock = clock;
    this.#log = log;
    this.#batcher = this.#newBatcher();
    this.ended = new Promise((resolve) => {
      this.#end = resolve;
    });
  }

  /** Connects all the sinks, or none. Throws an InputError that names the sink at fault. */
  static async open(specs: readonly SinkSpec[], context: DeliveryContext): Promise<Delivery> {
    const delivery = new Delivery(context);
    delivery.#resuming = context.resuming ?? false;
    await delivery.#attach(specs, context.signal);
    delivery.#resuming = false;
    return delivery;
  }

  accept(event: Event): boolean {
    const hasRoom = this.#batcher.add(event);
    if (this.#batcher.count === MAX_BATCH_EVENTS) this.flush();
    return hasRoom;
  }

  /** Hands what was accepted to the queues. */
  flush(): void {
    if (this.#batcher.count > 0) this.offer(this.#batcher.take());
  }

  /** Hands events that are already encoded to the queues. */
  offer({ counts, encodings }: Shipment): void {
    for (const { outlet, encoding } of this.#routes) outlet.offer(counts, encodings.get(encoding.key), this.#offered);
    for (const count of counts) this.#offered += count;
  }

  /** Resolves when no blocking queue is full, or when `signal` aborts. It always lets I/O run. */
  async room(signal?: AbortSignal): Promise<void> {
    await this.#clock.sleep(0);
    while (!signal?.aborted && this.#routes.some(({ outlet }) => outlet.blocks)) {
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          this.#waiters.delete(wake);
          signal?.removeEventListener('abort', wake);
          resolve();
        };
        this.#waiters.add(wake);
        signal?.addEventListener('abort', wake);
      });
    }
  }

  /** Tells the sinks that care, in order with the events. */
  sourceChanged(master: number, source: number, running: boolean): void {
    for (const { outlet, encoding } of this.#routes) {
      if (!outlet.sink.sourceChanged || !encoding.takes[master]) continue;
      this.flush();
      outlet.notify({ master, source, running });
    }
  }

  status(): SinkStatus[] {
    return this.#routes.map(({ outlet }) => outlet.status());
  }

  /** With the sinks that have been removed, for the closing report. */
  finalStatus(): SinkStatus[] {
    return [...this.status(), ...this.#removed.map((outlet) => outlet.status())];
  }

  /** How many accepted events, from the first, are settled in all sinks without a failure. It is never too high. */
  get acknowledged(): number {
    return Math.min(this.#offered, ...this.#accountable.map(({ position }) => position));
  }

  /** Whether events failed or are still pending, also in a sink since removed. Drops and taps do not count. */
  get undelivered(): boolean {
    return this.#accountable.some(({ hasLosses }) => hasLosses);
  }

  get #accountable(): Outlet[] {
    return [...this.#routes.map(({ outlet }) => outlet), ...this.#removed].filter(({ spec }) => !spec.type.tap);
  }

  /** Drains, flushes and closes every sink. What is undelivered at the limit counts as failed. */
  async close(options: CloseOptions): Promise<void> {
    this.flush();
    this.#closed.abort(new InputError('the run is ending'));
    await this.#changes.take(() => {});
    await Promise.all([...this.#routes.map(({ outlet }) => outlet), ...this.#removed].map((one) => one.close(options)));
  }

  /** Connects one more sink, which gets the events from now on. Throws an InputError. */
  add(spec: SinkSpec): Promise<void> {
    return this.#inTurn(() => this.#attach([spec], this.#closed.signal));
  }

  /** Drains and closes a sink, and returns its final counts. Throws an InputError if there is none of that name. */
  async remove(name: string, options: CloseOptions = { timeoutMs: REMOVAL_TIMEOUT_MS }): Promise<SinkStatus> {
    const outlet = await this.#inTurn(async () => {
      const names = this.#routes.map((route) => route.outlet.spec.name);
      const route = this.#routes[names.indexOf(name)];
      if (!route) throw new InputError(`there is no sink "${name}"${suggestion(name, names)}`);
      this.#rewire(() => {
        this.#routes = this.#routes.filter((other) => other !== route);
        this.#removed.push(route.outlet);
      });
      return route.outlet;
    });
    await outlet.close(options);
    return outlet.status();
  }

  /**
   * Switches to a reloaded schema's Masters: events accepted after this resolves must be of the new types. An index
   * keeps its meaning, so the list only grows. Throws an InputError, and changes nothing, if a sink cannot follow.
   */
  setMasters(masters: readonly MasterInfo[]): Promise<void> {
    return this.#inTurn(async () => {
      const encodings: Encoding[] = [];
      for (const route of this.#routes) {
        checkReload(route.encoding, masters);
        const encoding = await encodingFor(route.outlet.spec, masters, encodings, this.#closed.signal);
        // Creating a sink does no I/O, and shows whether it would take these Masters.
        this.#createSink({ encoding }, new SinkLog(encoding.spec, this.#log, this.#clock));
        encodings.push(encoding);
      }
      this.#rewire(() => {
        this.#masters = masters;
        for (const [i, route] of this.#routes.entries()) route.encoding = encodings[i];
      });
    });
  }

  /** Runs changes to the sinks and Masters one at a time. */
  #inTurn<T>(change: () => Promise<T>): Promise<T> {
    return this.#changes.take(() => {
      this.#closed.signal.throwIfAborted();
      return change();
    });
  }

  #rewire(change: () => void): void {
    this.flush();
    change();
    this.#batcher = this.#newBatcher();
    this.#wake();
  }

  #newBatcher(): Batcher {
    const listens = ({ outlet }: Route): boolean => outlet.isLive && !outlet.sink.idle;
    const isWanted = (key: string): boolean => this.#routes.some((one) => one.encoding.key === key && listens(one));
    const encodings = this.#routes.map(({ encoding }) => encoding);
    return new Batcher(buildersFor(encodings, this.#pool), this.#masters.length, isWanted);
  }

  #wake(): void {
    for (const wake of this.#waiters) wake();
  }

  #onChange(): void {
    this.#wake();
    const outlets = this.#routes.map(({ outlet }) => outlet).filter(({ spec }) => !spec.type.tap);
    const allEnded = outlets.length > 0 && outlets.every(({ isLive }) => !isLive);
    if (allEnded || outlets.some(({ hasQuit }) => hasQuit)) this.#end();
  }

  async #attach(specs: readonly SinkSpec[], signal?: AbortSignal): Promise<void> {
    const added: Route[] = [];
    for (const spec of specs) {
      const others = [...this.#routes, ...added].map(({ encoding }) => encoding);
      if (others.some((other) => other.spec.name === spec.name)) {
        throw new InputError(`there is already a sink named "${spec.name}"; choose another name`);
      }
      added.push(this.#createRoute(await encodingFor(spec, this.#masters, others, signal)));
    }

    const failure = new AbortController();
    const either = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
    const connect = ({ outlet: { sink, spec } }: Route): Promise<void> =>
      connectFirst(sink, spec, this.#clock, either).catch((error) => failure.abort(error));
    await Promise.all(added.map(connect));
    if (failure.signal.aborted) {
      await Promise.all(added.map(({ outlet }) => endsSoon(outlet.sink.close(), this.#clock)));
      throw failure.signal.reason;
    }
    this.#rewire(() => this.#routes.push(...added));
  }

  #createRoute(encoding: Encoding): Route {
    const current = { encoding };
    const log = new SinkLog(encoding.spec, this.#log, this.#clock);
    const outlet = new Outlet(encoding.spec, this.#createSink(current, log), {
      clock: this.#clock,
      log,
      takes: (master) => current.encoding.takes[master],
      onChange: () => this.#onChange(),
    });
    return Object.assign(current, { outlet });
  }

  #createSink(current: { readonly encoding: Encoding }, log: Logger): Sink {
    const { spec } = current.encoding;
    try {
      return spec.type.create(spec.options, {
        name: spec.name,
        masters: () => current.encoding.masters,
        takes: (master) => current.encoding.takes[master],
        format: spec.format,
        get encoder() {
          return current.encoding.encoder;
        },
        clock: this.#clock,
        log,
        resuming: this.#resuming,
      });
    } catch (error) {
      throw error instanceof InputError ? sinkProblem(spec, error) : error;
    }
  }
}
