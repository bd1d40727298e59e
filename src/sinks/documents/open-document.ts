import type { Batch } from '../../core/batch.ts';
import type { DocumentWriter, Encoder } from '../../core/encoder.ts';
import { Gzip } from './gzip.ts';
import { type Claim, type Share, settle } from './share.ts';
import type { Target } from './store.ts';

/** A piece of work that is done again after a retryable error. What must happen only once happens between steps. */
export type Step = (signal: AbortSignal) => Promise<void>;

interface DocumentSettings {
  readonly encoder: Encoder;
  /** The Masters whose events it is for. */
  readonly masters: readonly number[];
  readonly gzip: boolean;
  readonly maxRecords: number;
  readonly maxBytes: number;
}

/** The end of the longest run from `start`, up to `end`, whose bytes are within `maxBytes`. */
function endWithin({ offsets }: Batch, start: number, end: number, maxBytes: number): number {
  if (offsets[end] - offsets[start] <= maxBytes) return end;
  let fitting = start;
  while (offsets[fitting + 1] - offsets[start] <= maxBytes) fitting++;
  return fitting;
}

/** One file, object or stream being written. Its events are delivered when a reader could get them. */
export class OpenDocument {
  readonly target: Target;
  readonly #settings: DocumentSettings;
  readonly #writer: DocumentWriter;
  readonly #gzip: Gzip | undefined;
  readonly #deliversEarly: boolean;
  readonly #held: Claim[] = [];
  #records = 0;
  #bytes = 0;

  constructor(target: Target, settings: DocumentSettings) {
    const { encoder, masters, gzip } = settings;
    this.target = target;
    this.#settings = settings;
    this.#writer = encoder.openDocument(masters);
    // Without a tail, this takes only the header, which the target has.
    if (target.isBegun) this.#writer.end();
    this.#gzip = gzip ? new Gzip() : undefined;
    this.#deliversEarly = target.isReadableEarly && !gzip && !encoder.readableOnlyWhenEnded;
  }

  get isFull(): boolean {
    return this.#records >= this.#settings.maxRecords || this.#bytes >= this.#settings.maxBytes;
  }

  /** Where the next piece from `start` ends. It is empty if the next event belongs in another document. */
  endOfPiece(batch: Batch, start: number): number {
    const { maxRecords, maxBytes } = this.#settings;
    const end = Math.min(batch.count, start + maxRecords - this.#records);
    const fitting = endWithin(batch, start, end, maxBytes - this.#bytes);
    if (fitting === start && this.#records > 0) return start;
    return Math.max(start + 1, endWithin(batch, start, fitting, this.target.pieceBytes ?? maxBytes));
  }

  *append(share: Share, start: number, end: number): Generator<Step> {
    const { batch } = share;
    const chunks = this.#writer.append(batch, start, end);
    this.#records += end - start;
    this.#bytes += batch.offsets[end] - batch.offsets[start];
    yield* this.#send(chunks, false);
    if (this.#deliversEarly) settle(share.claim(start, end), 'deliver');
    else this.#held.push(share.claim(start, end));
  }

  *complete(): Generator<Step> {
    yield* this.#send(this.#writer.end(), true);
    yield (signal) => this.target.complete(signal);
    for (const claim of this.#held.splice(0)) settle(claim, 'deliver');
  }

  *#send(plain: Uint8Array[], isLast: boolean): Generator<Step> {
    const gzip = this.#gzip;
    let unsent = plain;
    if (gzip) {
      yield async () => {
        unsent = await gzip.add(plain, isLast);
      };
    }
    yield (signal) => {
      const chunks = unsent;
      unsent = [];
      return this.target.write(chunks, signal);
    };
  }
}
