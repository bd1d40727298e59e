import type { z } from 'zod';
import type { Batch } from './batch.ts';
import type { Clock } from './clock.ts';
import type { Carrier, Encoder, Format } from './encoder.ts';
import type { MasterInfo } from './event.ts';
import type { Logger } from './log.ts';

/** Takes a sink's word on each event of one batch. The first word on an event stands; later ones are ignored. */
export interface Receipt {
  isPending(index: number): boolean;
  /** The indexes of the events that have no outcome yet, in order. */
  pending(): number[];
  /** The destination acknowledged the events from `start` up to `end` (by default, that one event). */
  deliver(start: number, end?: number): void;
  /** They will never arrive. Each distinct reason is logged once, so it should not name the event. */
  fail(reason: string, start: number, end?: number): void;
  /** They were left out on purpose. */
  drop(start: number, end?: number): void;
}

/**
 * What delivery does after a sink's error:
 * - `retry`: back off, then write the same batch again;
 * - `reconnect`: the same, with `close` and `connect` first;
 * - `fail`: count the batch's pending events as failed, and go on with the next batch;
 * - `stop`: the sink can never work (credentials, a missing stream), so all that it is offered fails;
 * - `finish`: the sink has all that it wants (a file limit), so the rest is dropped;
 * - `quit`: the same, and the run ends too (a closed pipe).
 */
export type Recovery = 'retry' | 'reconnect' | 'fail' | 'stop' | 'finish' | 'quit';

/** The message names the destination, the cause and the mend, and holds no secret. Any other error means `stop`. */
export class SinkError extends Error {
  override readonly name = 'SinkError';
  readonly recovery: Recovery;
  /** The wait that the destination asked for. */
  readonly retryAfterMs: number | undefined;

  constructor(message: string, recovery: Recovery, details: { cause?: unknown; retryAfterMs?: number } = {}) {
    super(message, { cause: details.cause });
    this.recovery = recovery;
    this.retryAfterMs = details.retryAfterMs;
  }
}

/**
 * A destination. It only connects, writes and closes: queues, retries and counts belong to delivery, which makes one
 * call at a time. `signal` aborts when time has run out, and the call must then end soon.
 */
export interface Sink {
  /** Loads the client library and proves that the destination can be reached. */
  connect(signal: AbortSignal): Promise<void>;
  /**
   * Sends the batch's pending events and reports on each. After a retryable error it is called again with the same
   * two objects. If it resolves with events still pending, the sink holds them, in bounded memory, and reports on
   * them later, at the latest in `flush`.
   */
  write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void>;
  /** Completes what is held, at the end of the run. It is retried like `write`. */
  flush?(signal: AbortSignal): Promise<void>;
  /** Releases every socket, timer and file, in any state, without waiting for the destination. */
  close(): Promise<void>;
  /** Delivery joins waiting batches up to about this size. A sink still splits them to its service's limits. */
  readonly batchBytes?: number;
  /** Promises that `Batch.data` is not read once `write` has resolved with no event pending, so it can be reused. */
  readonly borrowsBatches?: boolean;
  /** While this is true nobody listens, so events are counted as dropped without being encoded. */
  readonly idle?: boolean;
  /** The port that the sink listens on, once connected. */
  readonly port?: number;
  /** Tells the sink that a source has stopped or runs again, in order with the events. */
  sourceChanged?(master: number, source: number, running: boolean): void;
}

export interface SinkContext {
  readonly name: string;
  /** The run's Masters, by `Batch.masters`. A reload may add to them; an index never changes its meaning. */
  masters(): readonly MasterInfo[];
  /** Whether this sink is offered that Master's events. The option `master` narrows them. */
  takes(master: number): boolean;
  readonly format: Format;
  /** A reload replaces it. */
  readonly encoder: Encoder;
  readonly clock: Clock;
  readonly log: Logger;
  /** The run goes on from a checkpoint, so what is at the destination is its own and must be kept. */
  readonly resuming?: boolean;
}

/** The one declaration of a kind of sink. */
export interface SinkType<Options extends z.ZodObject = z.ZodObject> {
  /** The `type` in a config file. */
  readonly name: string;
  /** Other accepted values of `type`, in any letter case. */
  readonly aliases?: readonly string[];
  /** URL schemes, without the colon. */
  readonly schemes: readonly string[];
  readonly summary: string;
  readonly carrier: Carrier;
  /** A side view of the run: it never slows it, keeps it going or changes its exit code. */
  readonly tap?: boolean;
  /** The default of `queue_bytes` under `on_full: block`, for a sink that has no outage to sit out. */
  readonly blockingQueueBytes?: number;
  /** A strict object with snake_case keys; each has an `OptionMeta`. */
  readonly options: Options;
  /** Other accepted names of options, mapped to ours. */
  readonly spellings?: Readonly<Record<string, string>>;
  /** The options that a URL states before its query. Throws an InputError that does not quote a password. */
  fromUrl(address: string): Record<string, unknown>;
  /** Set when a query's unknown keys belong to the address, as a webhook's do. They are passed to `fromUrl`. */
  readonly keepsQuery?: boolean;
  /** The topic that a Master's events go to, for a registry's subject. By default it is the Master's own. */
  topicOf?(options: z.output<Options>, master: MasterInfo): string;
  /** Whether the sink reads `Batch.values`. A sink of rows always gets them. */
  needsValues?(options: z.output<Options>): boolean;
  /** Does no I/O. Throws an InputError if the options do not fit the Masters or the format. */
  create(options: z.output<Options>, context: SinkContext): Sink;
}

export function defineSink<Options extends z.ZodObject>(type: SinkType<Options>): SinkType<Options> {
  return type;
}

/** The Masters whose events the sink takes; or just `one`, where a document holds only that. */
export function mastersOf(context: SinkContext, one?: number): number[] {
  return one === undefined ? [...context.masters().keys()].filter((master) => context.takes(master)) : [one];
}
