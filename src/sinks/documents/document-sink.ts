import type { Batch } from '../../core/batch.ts';
import { mastersOf, type Receipt, type Sink, type SinkContext, SinkError } from '../../core/sink.ts';
import { Turns } from '../../core/turns.ts';
import { OpenDocument, type Step } from './open-document.ts';
import type { Rotation } from './rotation.ts';
import { type Share, settle, sharesOf } from './share.ts';
import type { Store } from './store.ts';

/** The wait before trying again to complete a document that is old enough. */
const AGED_RETRY_MS = 1000;

/** The documents of one Master, or of all. */
interface Series {
  readonly master: number | undefined;
  completed: number;
  open?: { readonly document: OpenDocument; readonly ageTimer: AbortController };
}

/** Writes events as documents into a store, starting a new one whenever the rotation says so. */
export class DocumentSink implements Sink {
  readonly borrowsBatches = true;
  readonly #store: Store;
  readonly #rotation: Rotation;
  readonly #context: SinkContext;
  readonly #series = new Map<number | undefined, Series>();
  readonly #closed = new AbortController();
  /** Unfinished work, in order. After an error it goes on from `#step`. */
  readonly #plans: Iterator<Step, void>[] = [];
  #step: Step | undefined;
  readonly #turns = new Turns();
  #fatal: unknown;
  #planned: Receipt | undefined;

  constructor(store: Store, rotation: Rotation, context: SinkContext) {
    this.#store = store;
    this.#rotation = rotation;
    this.#context = context;
  }

  connect(signal: AbortSignal): Promise<void> {
    return this.#store.connect(signal);
  }

  async write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    if (receipt !== this.#planned) {
      this.#planned = receipt;
      for (const share of sharesOf(batch, receipt, this.#store.splitsMasters)) this.#plans.push(this.#append(share));
    }
    await this.#work(signal);
    const { maxFiles } = this.#rotation;
    if (this.#allSeries().every(({ completed }) => completed >= maxFiles)) {
      throw new SinkError(`the limit of ${maxFiles} files is reached, so this sink takes no more events`, 'finish');
    }
  }

  flush(signal: AbortSignal): Promise<void> {
    this.#plans.push(this.#completeAll());
    return this.#work(signal);
  }

  async close(): Promise<void> {
    // Delivery also closes a sink between attempts to connect, and that must leave it usable.
    if (this.#series.size > 0) this.#closed.abort();
    const unfinished = [...this.#series.values()].flatMap(({ open }) => open ?? []);
    for (const { ageTimer } of unfinished) ageTimer.abort();
    await Promise.all(unfinished.map(({ document }) => document.target.abandon()));
    this.#store.close();
  }

  /** Does all unfinished work. The age timers call it too, so calls wait for each other. */
  #work(signal: AbortSignal): Promise<void> {
    return this.#turns.take(async () => {
      if (this.#fatal) throw this.#fatal;
      try {
        while (this.#plans.length > 0) await this.#advance(signal);
      } catch (error) {
        if (!(error instanceof SinkError && error.recovery === 'retry')) this.#fatal = error;
        throw error;
      }
    });
  }

  async #advance(signal: AbortSignal): Promise<void> {
    this.#step ??= this.#plans[0].next().value ?? undefined;
    if (!this.#step) {
      this.#plans.shift();
      return;
    }
    signal.throwIfAborted();
    await this.#step(signal);
    this.#step = undefined;
  }

  #seriesOf(master: number | undefined): Series {
    const series = this.#series.get(master) ?? { master, completed: this.#store.firstNumber?.(master) ?? 0 };
    this.#series.set(master, series);
    return series;
  }

  #allSeries(): Series[] {
    return (this.#store.splitsMasters ? mastersOf(this.#context) : [undefined]).map((one) => this.#seriesOf(one));
  }

  *#append(share: Share): Generator<Step> {
    const { batch } = share;
    const series = this.#seriesOf(share.master);
    let start = 0;
    while (start < batch.count && series.completed < this.#rotation.maxFiles) {
      const document = series.open?.document ?? this.#open(series);
      const end = document.endOfPiece(batch, start);
      if (end > start) yield* document.append(share, start, end);
      if (end === start || document.isFull) yield* this.#complete(series, document);
      start = end;
    }
    if (start < batch.count) settle(share.claim(start, batch.count), 'drop');
  }

  #open(series: Series): OpenDocument {
    const { gzip, maxBytes, maxAgeMs, maxRecords } = this.#rotation;
    const masters = mastersOf(this.#context, series.master);
    const document = new OpenDocument(this.#store.create(series.master, series.completed), {
      encoder: this.#context.encoder,
      masters,
      gzip,
      maxBytes,
      maxRecords: maxRecords(series.completed, masters.length),
    });
    series.open = { document, ageTimer: new AbortController() };
    if (maxAgeMs !== undefined) this.#completeAfter(maxAgeMs, series, document, series.open.ageTimer.signal);
    return document;
  }

  *#complete(series: Series, document: OpenDocument): Generator<Step> {
    if (series.open?.document !== document) return;
    yield* document.complete();
    series.open.ageTimer.abort();
    series.open = undefined;
    series.completed++;
  }

  /** A run without events still leaves its one document, which is valid and empty. */
  *#completeAll(): Generator<Step> {
    for (const series of this.#allSeries()) {
      if (!series.open && series.completed === 0 && !this.#rotation.numbered) this.#open(series);
      if (series.open) yield* this.#complete(series, series.open.document);
    }
  }

  /** An error here is met again by the next write or flush, which reports it. */
  async #completeAfter(ms: number, series: Series, document: OpenDocument, cancelled: AbortSignal): Promise<void> {
    await this.#context.clock.sleep(ms, cancelled);
    if (!cancelled.aborted) this.#plans.push(this.#complete(series, document));
    while (!cancelled.aborted && !this.#fatal) {
      await this.#work(this.#closed.signal).catch(() => this.#context.clock.sleep(AGED_RETRY_MS, cancelled));
    }
  }
}
