import { type Batch, HAS_KEY, TOMBSTONE } from '../core/batch.ts';
import { ByteWriter } from '../core/byte-writer.ts';
import type { Encoder } from '../core/encoder.ts';
import { messageOf } from '../core/errors.ts';
import type { Event, Headers } from '../core/event.ts';
import { toJson } from '../core/json.ts';
import type { BufferPool, Lease } from './buffer-pool.ts';

export const FULL_BATCH_BYTES = 2 ** 20;
/** With room for the event that makes a batch full. */
export const BATCH_BUFFER_BYTES = FULL_BATCH_BYTES + 2 ** 16;
export const MAX_BATCH_EVENTS = 32_768;

/** Objects cannot be weighed, so some are measured as JSON, and taken to be this many times larger. */
const HEAP_PER_JSON_BYTE = 4;
const WEIGH_ONE_IN = 64;
const HEADERS_BYTES = 256;

/** What the sinks that share an encoding need of each event, besides its bytes. */
interface Needs {
  readonly keys: boolean;
  readonly values: boolean;
  /** By Master: whether any of them takes its events. */
  readonly masters: readonly boolean[];
}

/** The events of one Master that the encoder threw on. */
export interface Rejection {
  readonly master: number;
  readonly reason: string;
  count: number;
}

export interface Encoded {
  readonly batch: Batch;
  /** An estimate of the memory that `batch.values` and `batch.headers` hold. */
  readonly objectBytes: number;
  readonly rejections: readonly Rejection[];
  /** Set when `batch.data` lies in a buffer that can be used again. */
  readonly lease?: Lease;
}

/** Encodes events into the columns of a batch. The caller takes the batch at `MAX_BATCH_EVENTS` at the latest. */
export class BatchBuilder {
  readonly #encoder: Encoder;
  readonly #needs: Needs;
  readonly #pool: BufferPool | undefined;
  readonly #data = new ByteWriter(2 ** 16);
  readonly #keys = new ByteWriter();
  readonly #offsets = new Uint32Array(MAX_BATCH_EVENTS + 1);
  readonly #keyOffsets = new Uint32Array(MAX_BATCH_EVENTS + 1);
  readonly #flags = new Uint8Array(MAX_BATCH_EVENTS);
  readonly #masters = new Uint16Array(MAX_BATCH_EVENTS);
  readonly #sources = new Uint32Array(MAX_BATCH_EVENTS);
  readonly #seqs = new Float64Array(MAX_BATCH_EVENTS);
  readonly #times = new Float64Array(MAX_BATCH_EVENTS);
  readonly #valueBytesByMaster: number[] = [];
  #headers: (Headers | undefined)[] | undefined;
  #values: unknown[] = [];
  #rejections: Rejection[] = [];
  #objectBytes = 0;
  #count = 0;

  /** Without a pool, what it builds is plain data that another thread can be given. */
  constructor(encoder: Encoder, needs: Needs, pool?: BufferPool) {
    this.#pool = pool;
    this.#encoder = encoder;
    this.#needs = needs;
  }

  get count(): number {
    return this.#count;
  }

  /** Returns false once the batch is full. */
  add(event: Event): boolean {
    const needs = this.#needs;
    if (!needs.masters[event.master]) return true;
    const hasBytes = !event.tombstone || this.#encoder.encodesTombstones;
    if (hasBytes && !this.#encode(event)) return true;

    const index = this.#count++;
    let flags = event.tombstone ? TOMBSTONE : 0;
    if (needs.keys) {
      if (event.key !== null) {
        flags |= HAS_KEY;
        this.#writeKey(event.key);
      }
      this.#keyOffsets[index + 1] = this.#keys.length;
      if (event.headers) this.#keepHeaders(index, event.headers);
    }
    if (needs.values) this.#keepValue(index, event);
    this.#offsets[index + 1] = this.#data.length;
    this.#flags[index] = flags;
    this.#masters[index] = event.master;
    this.#sources[index] = event.source;
    this.#seqs[index] = event.seq;
    this.#times[index] = event.time;
    return this.#data.length + this.#keys.length + this.#objectBytes / HEAP_PER_JSON_BYTE < FULL_BATCH_BYTES;
  }

  #encode(event: Event): boolean {
    const start = this.#data.length;
    try {
      this.#encoder.encode(event, this.#data);
    } catch (error) {
      this.#data.length = start;
      this.#reject(event.master, error);
      return false;
    }
    if (event.keptFraction < 1) this.#cutShort(start, event.keptFraction);
    return true;
  }

  #reject(master: number, error: unknown): void {
    const known = this.#rejections.find((rejection) => rejection.master === master);
    if (known) known.count++;
    else this.#rejections.push({ master, reason: messageOf(error), count: 1 });
  }

  /** Keeps at least one byte and the line break, so that the damaged event is still there to be found. */
  #cutShort(start: number, fraction: number): void {
    const data = this.#data;
    const bodyEnd = data.length - this.#encoder.terminatorBytes;
    if (bodyEnd <= start) return;
    const keptEnd = start + Math.max(1, Math.floor((bodyEnd - start) * fraction));
    data.bytes.copyWithin(keptEnd, bodyEnd, data.length);
    data.length -= bodyEnd - keptEnd;
  }

  #writeKey(key: string | number): void {
    const keys = this.#keys;
    if (typeof key === 'string' || (key | 0) !== key || key < 0) {
      keys.text(String(key));
      return;
    }
    let digits = 1;
    for (let bound = 10; bound <= key; bound *= 10) digits++;
    keys.reserve(digits);
    for (let at = keys.length + digits - 1, rest = key; at >= keys.length; at--, rest = (rest / 10) | 0) {
      keys.bytes[at] = 0x30 + (rest % 10);
    }
    keys.length += digits;
  }

  #keepHeaders(index: number, headers: Headers): void {
    this.#headers ??= [];
    while (this.#headers.length < index) this.#headers.push(undefined);
    this.#headers.push(headers);
    this.#objectBytes += HEADERS_BYTES;
  }

  #keepValue(index: number, { master, value }: Event): void {
    const sizes = this.#valueBytesByMaster;
    if (value !== null && (index % WEIGH_ONE_IN === 0 || sizes[master] === undefined)) {
      sizes[master] = toJson(value).length * HEAP_PER_JSON_BYTE;
    }
    this.#values.push(value);
    this.#objectBytes += sizes[master] ?? 0;
  }

  /** What was added since the last call, in buffers of its own. */
  take(): Encoded {
    const count = this.#count;
    if (this.#headers) this.#headers.length = count;
    // A small batch is copied, so that it does not hold a large buffer while it waits.
    const pool = this.#data.length >= FULL_BATCH_BYTES / 2 ? this.#pool : undefined;
    const lease = pool?.lease(this.#data.bytes);
    const batch: Batch = {
      count,
      data: pool ? this.#data.swap(pool.take()) : this.#data.take(),
      offsets: this.#offsets.slice(0, count + 1),
      terminatorBytes: this.#encoder.terminatorBytes,
      keyData: this.#keys.take(),
      keyOffsets: this.#keyOffsets.slice(0, count + 1),
      flags: this.#flags.slice(0, count),
      masters: this.#masters.slice(0, count),
      sources: this.#sources.slice(0, count),
      seqs: this.#seqs.slice(0, count),
      times: this.#times.slice(0, count),
      headers: this.#headers,
      values: this.#needs.values ? this.#values : undefined,
    };
    const encoded = { batch, objectBytes: this.#objectBytes, rejections: this.#rejections, lease };
    this.#headers = undefined;
    this.#values = [];
    this.#rejections = [];
    this.#objectBytes = 0;
    this.#count = 0;
    return encoded;
  }
}
