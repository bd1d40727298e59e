import { joinRuns, runsOf } from '../core/batch-parts.ts';
import type { Clock } from '../core/clock.ts';
import { messageOf } from '../core/errors.ts';
import { type Sink, SinkError } from '../core/sink.ts';
import { formatDuration } from '../core/units.ts';
import { type Encoded, FULL_BATCH_BYTES } from './batch-builder.ts';
import { isTransient } from './connect.ts';
import { BatchReceipt, type Latency, Ledger } from './ledger.ts';
import { type Notice, type Parcel, Queue, weigh } from './queue.ts';
import type { SinkLog } from './sink-log.ts';
import type { SinkSpec } from './spec.ts';
import { backoffMs, endsSoon, endsWithin } from './waiting.ts';

/** Once a sink holds this many batches unacknowledged, small ones are gathered for a while, to keep receipts few. */
const MANY_HELD = 256;
const GATHER_MS = 1000;
const NOTICE_ROOM_BYTES = 4 * 2 ** 20;

/** `stopped` by an error, and `finished` because it wants no more; both are for good. */
export type SinkState = 'ready' | 'retrying' | 'stopped' | 'finished' | 'closed';

export interface SinkStatus {
  readonly name: string;
  readonly type: string;
  readonly state: SinkState;
  readonly offered: number;
  readonly delivered: number;
  readonly failed: number;
  readonly dropped: number;
  readonly pending: number;
  /** The encoded size of the delivered events, before compression. */
  readonly bytes: number;
  readonly queuedBytes: number;
  readonly lastError?: string;
  readonly latency: Latency;
  /** Without secrets. */
  readonly options: Readonly<Record<string, unknown>>;
  /** The port that it listens on, if it does. */
  readonly port?: number;
}

export interface CloseOptions {
  /** How long a sink may go without progress before what it has not delivered counts as failed. */
  readonly timeoutMs: number;
  /** Gives up at once. */
  readonly signal?: AbortSignal;
}

interface OutletContext {
  readonly clock: Clock;
  readonly log: SinkLog;
  takes(master: number): boolean;
  /** Called when the queue has shrunk or the sink has ended. */
  onChange(): void;
}

/** Drives one connected sink: its queue, retries and counts. */
export class Outlet {
  readonly spec: SinkSpec;
  readonly sink: Sink;
  /** The sink asks for the whole run to end. */
  hasQuit = false;
  readonly #context: OutletContext;
  readonly #ledger: Ledger;
  readonly #queue = new Queue();
  readonly #abort = new AbortController();
  #state: SinkState = 'ready';
  #stopReason = '';
  #writingBytes = 0;
  #pumping: Promise<void> | undefined;
  #gathering: AbortController | undefined;
  #closing: Promise<void> | undefined;
  #mustReconnect = false;
  #flushFailed = false;

  constructor(spec: SinkSpec, sink: Sink, context: OutletContext) {
    this.spec = spec;
    this.sink = sink;
    this.#context = context;
    this.#ledger = new Ledger(context.clock, (reason) => context.log.failure(reason));
  }

  get isLive(): boolean {
    return this.#state === 'ready' || this.#state === 'retrying';
  }

  get #queuedBytes(): number {
    return this.#queue.bytes + this.#writingBytes;
  }

  get blocks(): boolean {
    return this.spec.onFull === 'block' && this.isLive && this.#queuedBytes >= this.spec.queueBytes;
  }

  get hasLosses(): boolean {
    return this.#ledger.failed > 0 || this.#ledger.pending > 0 || this.#flushFailed;
  }

  /** No event before this position is pending or has failed. */
  get position(): number {
    return Math.min(this.#ledger.position, this.#queue.position ?? Number.POSITIVE_INFINITY);
  }

  status(): SinkStatus {
    const { offered, delivered, failed, dropped, pending, bytes, latency } = this.#ledger;
    return {
      name: this.spec.name,
      type: this.spec.scheme,
      state: this.#state,
      offered,
      delivered,
      failed,
      dropped,
      pending,
      bytes: Math.round(bytes),
      queuedBytes: this.#queuedBytes,
      lastError: this.#context.log.lastError,
      latency,
      options: this.spec.shown,
      port: this.sink.port,
    };
  }

  /** Takes its share of a shipment, which has `counts` events by Master and follows `position` others. */
  offer(counts: readonly number[], encoded: Encoded | undefined, position: number): void {
    const { takes, clock } = this.#context;
    const ledger = this.#ledger;
    const count = counts.reduce((sum, each, master) => (takes(master) ? sum + each : sum), 0);
    ledger.offered += count;
    if (!encoded || !this.isLive || this.sink.idle) {
      this.#turnAway(count, position);
      return;
    }
    let { batch, objectBytes, lease } = encoded;
    let kept = count;
    for (const rejection of encoded.rejections.filter(({ master }) => takes(master))) {
      ledger.fail(rejection.count, position, `cannot write an event as ${this.spec.format.name}: ${rejection.reason}`);
      kept -= rejection.count;
    }
    if (kept === 0) return;
    if (kept < batch.count) {
      objectBytes = Math.round((objectBytes * kept) / batch.count);
      batch = joinRuns(runsOf(batch, (index) => takes(encoded.batch.masters[index])));
      lease = undefined;
    }
    if (this.#enqueue({ batch, objectBytes, position, queuedAt: clock.now(), lease })) lease?.hold();
    else ledger.dropped += kept;
  }

  notify(notice: Notice): void {
    if (this.isLive) this.#enqueue(notice);
  }

  #turnAway(count: number, position: number): void {
    if (this.#state === 'stopped') this.#ledger.fail(count, position, this.#stopReason);
    else this.#ledger.dropped += count;
  }

  #enqueue(item: Parcel | Notice): boolean {
    const { onFull, queueBytes } = this.spec;
    // Notices are small and say what events cannot, so they have room of their own.
    const limit = 'batch' in item ? queueBytes : queueBytes + NOTICE_ROOM_BYTES;
    if (onFull === 'drop' && this.#queuedBytes > 0 && this.#queuedBytes + weigh(item) > limit) return false;
    this.#queue.push(item);
    if (this.#hasEnough) this.#gathering?.abort();
    this.#pumping ??= this.#pump();
    return true;
  }

  get #hasEnough(): boolean {
    return this.#queue.bytes >= Math.min(FULL_BATCH_BYTES, this.spec.queueBytes / 2);
  }

  async #pump(): Promise<void> {
    // The sink is not called from inside the engine's loop.
    await undefined;
    while (this.isLive && !this.#queue.isEmpty) {
      if (this.#ledger.open.size >= MANY_HELD && !this.#closing && !this.#hasEnough) {
        this.#gathering = new AbortController();
        await this.#context.clock.sleep(GATHER_MS, this.#gathering.signal);
      }
      const item = this.#queue.take(this.sink.batchBytes ?? FULL_BATCH_BYTES);
      if (item && 'batch' in item) await this.#write(item);
      else if (item) await this.#attempt(async () => this.sink.sourceChanged?.(item.master, item.source, item.running));
      this.#context.onChange();
    }
    this.#pumping = undefined;
  }

  async #write(parcel: Parcel): Promise<void> {
    const receipt = new BatchReceipt(this.#ledger, parcel);
    this.#writingBytes = weigh(parcel);
    const refusal = await this.#attempt((signal) => this.sink.write(parcel.batch, receipt, signal));
    if (refusal !== undefined) receipt.fail(refusal, 0, parcel.batch.count);
    else if (this.sink.borrowsBatches && this.isLive && receipt.pendingCount === 0) parcel.lease?.release();
    this.#writingBytes = 0;
  }

  /** Makes a call until it succeeds or cannot. Returns the reason if the sink refused this call alone. */
  async #attempt(call: (signal: AbortSignal) => Promise<void>): Promise<string | undefined> {
    const { clock, log } = this.#context;
    const { signal } = this.#abort;
    for (let failures = 0; this.isLive && !signal.aborted; ) {
      const settledBefore = this.#ledger.delivered + this.#ledger.failed;
      try {
        if (this.#mustReconnect) await this.#reconnect(signal);
        await call(signal);
        this.#ledger.noteProgress();
        if (this.#state === 'retrying') this.#state = 'ready';
        log.recovered();
        return undefined;
      } catch (error) {
        if (signal.aborted) break;
        if (!isTransient(error)) return this.#giveUp(error);
        this.#state = 'retrying';
        this.#mustReconnect ||= error.recovery === 'reconnect';
        log.retrying(error.message);
        failures = this.#ledger.delivered + this.#ledger.failed > settledBefore ? 1 : failures + 1;
        await clock.sleep(backoffMs(failures, error.retryAfterMs), signal);
      }
    }
    // Time has run out: `close` accounts for what is left.
    if (signal.aborted && this.isLive) this.#state = 'stopped';
    return undefined;
  }

  async #reconnect(signal: AbortSignal): Promise<void> {
    await this.sink.close();
    await this.sink.connect(signal);
    this.#mustReconnect = false;
  }

  #giveUp(error: unknown): string | undefined {
    const recovery = error instanceof SinkError ? error.recovery : 'stop';
    if (recovery === 'fail') {
      this.#state = 'ready';
      return messageOf(error);
    }
    this.hasQuit = recovery === 'quit';
    if (recovery === 'stop') this.#context.log.failure(messageOf(error));
    else this.#context.log[this.hasQuit ? 'debug' : 'info'](messageOf(error));
    this.#end(recovery === 'stop' ? 'stopped' : 'finished', messageOf(error));
    return undefined;
  }

  /** Settles every pending event: as failed if the sink has stopped, and else as dropped. */
  #end(state: 'stopped' | 'finished', reason: string): void {
    this.#state = state;
    this.#stopReason = reason;
    for (const receipt of this.#ledger.open) {
      if (state === 'stopped') receipt.fail(reason, 0, Number.POSITIVE_INFINITY);
      else receipt.drop(0, Number.POSITIVE_INFINITY);
    }
    for (let item = this.#queue.take(0); item; item = this.#queue.take(0)) {
      if ('batch' in item) this.#turnAway(item.batch.count, item.position);
    }
    this.#writingBytes = 0;
    this.#context.onChange();
  }

  /** Drains, flushes and closes the sink. Nothing is pending afterwards. */
  close(options: CloseOptions): Promise<void> {
    this.#closing ??= this.#close(options);
    return this.#closing;
  }

  async #close({ timeoutMs, signal }: CloseOptions): Promise<void> {
    const { clock, log } = this.#context;
    this.#gathering?.abort();
    this.#ledger.noteProgress();
    const draining = this.#drain();
    const timeLeftMs = (): number => this.#ledger.progressAt + timeoutMs - clock.now();
    let drained: boolean;
    do drained = await endsWithin(draining, timeLeftMs(), clock, signal);
    while (!drained && !signal?.aborted && timeLeftMs() > 0);

    if (!drained) {
      const why = signal?.aborted ? 'when interrupted' : `after ${formatDuration(timeoutMs)} without progress`;
      const cause = this.#state === 'retrying' ? `: ${log.lastError}` : '';
      this.#abort.abort();
      await endsSoon(draining, clock);
      if (this.spec.type.tap) this.#end('finished', '');
      else if (this.#ledger.pending > 0) this.#end('stopped', `gave up on the remaining events ${why}${cause}`);
    }
    const released = this.sink.close().catch((error) => log.warn(`could not close: ${messageOf(error)}`));
    await endsSoon(released, clock);
    if (this.isLive) this.#state = 'closed';
  }

  async #drain(): Promise<void> {
    await this.#pumping;
    if (!this.isLive) return;
    const refusal = await this.#attempt(async (signal) => this.sink.flush?.(signal));
    if (this.#abort.signal.aborted) return;
    if (refusal !== undefined || (this.isLive && this.#ledger.pending > 0)) {
      this.#end('stopped', refusal ?? 'the sink closed without acknowledging these events');
    }
    this.#flushFailed = this.#state === 'stopped';
  }
}
