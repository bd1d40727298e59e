// Kafka's record batch, version 2.
//
//   batch:  baseOffset:8 length:4 leaderEpoch:4 magic:1 crc32c:4 attributes:2 lastOffsetDelta:4 baseTimestamp:8
//           maxTimestamp:8 producerId:8 producerEpoch:2 baseSequence:4 count:4 record...
//   record: length attributes:1 timestampDelta offsetDelta keyLength key valueLength value headerCount header...
//   header: nameLength name valueLength value
//
// Numbers without a size are zigzag varints. A length of -1 stands for null. Only the records are compressed.
import { crc32c } from '@node-rs/crc32';
import { type Batch, HAS_KEY, TOMBSTONE } from '../../core/batch.ts';
import { ByteWriter } from '../../core/byte-writer.ts';
import type { Headers } from '../../core/event.ts';

/** Where each field of a batch starts. */
export const At = {
  baseOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  records: 61,
} as const;

/** The most that a record takes beyond its key, value and headers. */
const MAX_RECORD_OVERHEAD = 32;

export interface ProducerId {
  readonly id: bigint;
  readonly epoch: number;
}

/** What `RecordSource.write` has put into a batch. */
export interface Records {
  readonly count: number;
  /** Where the last record ends. */
  readonly end: number;
  readonly baseTimestamp: number;
  readonly maxTimestamp: number;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function varintSize(value: number): number {
  if (value < 64 && value >= -64) return 1;
  let size = 2;
  for (let limit = 8192; value >= limit || value < -limit; limit *= 128) size++;
  return size;
}

/** Returns where the number ends. */
function putVarint(out: DataView, start: number, value: number): number {
  let at = start;
  let rest = value < 0 ? -2 * value - 1 : 2 * value;
  for (; rest > 0x7fffffff; rest = Math.floor(rest / 128)) out.setUint8(at++, (rest % 128) | 0x80);
  for (rest |= 0; rest > 0x7f; rest >>= 7) out.setUint8(at++, rest | 0x80);
  out.setUint8(at, rest);
  return at + 1;
}

/** Copies by words, because `set` would need a new view for each event. Returns where the copy ends. */
function putBytes(out: DataView, at: number, source: DataView, start: number, length: number): number {
  let i = 0;
  for (; i + 16 <= length; i += 16) {
    out.setInt32(at + i, source.getInt32(start + i, true), true);
    out.setInt32(at + i + 4, source.getInt32(start + i + 4, true), true);
    out.setInt32(at + i + 8, source.getInt32(start + i + 8, true), true);
    out.setInt32(at + i + 12, source.getInt32(start + i + 12, true), true);
  }
  for (; i + 4 <= length; i += 4) out.setInt32(at + i, source.getInt32(start + i, true), true);
  for (; i < length; i++) out.setUint8(at + i, source.getUint8(start + i));
  return at + length;
}

/** Each event's header count and headers, laid out like `Batch.data`. */
function encodeHeaders(all: readonly (Headers | undefined)[], count: number): { data: DataView; offsets: Uint32Array } {
  const out = new ByteWriter();
  const offsets = new Uint32Array(count + 1);
  const varint = (value: number): void => {
    out.reserve(5);
    out.length = putVarint(out.view, out.length, value);
  };
  const text = (value: string): void => {
    varint(Buffer.byteLength(value));
    out.text(value);
  };
  for (let i = 0; i < count; i++) {
    const headers = all[i];
    let headerCount = 0;
    for (const _name in headers) headerCount++;
    varint(headerCount);
    for (const name in headers) {
      text(name);
      text(headers[name]);
    }
    offsets[i + 1] = out.length;
  }
  return { data: out.view, offsets };
}

/** Turns the events of one batch into records. */
export class RecordSource {
  readonly #batch: Batch;
  readonly #values: DataView;
  readonly #keys: DataView;
  readonly #headers: ReturnType<typeof encodeHeaders> | undefined;

  constructor(batch: Batch) {
    this.#batch = batch;
    this.#values = viewOf(batch.data);
    this.#keys = viewOf(batch.keyData);
    this.#headers = batch.headers && encodeHeaders(batch.headers, batch.count);
  }

  /** No less than the size of event `index` as a record. */
  sizeBound(index: number): number {
    const { offsets, keyOffsets } = this.#batch;
    const headers = this.#headers?.offsets;
    const body = offsets[index + 1] - offsets[index] + keyOffsets[index + 1] - keyOffsets[index];
    return MAX_RECORD_OVERHEAD + body + (headers ? headers[index + 1] - headers[index] : 0);
  }

  /**
   * Writes `events` into `target`, after the room for a batch's header, until the batch would pass `limitBytes`. The
   * first may pass that, if it fits `target`. Records are stamped `sentAt`, or without it their event's time.
   */
  write(events: Uint32Array, target: Buffer, limitBytes: number, sentAt?: number): Records {
    const { offsets, keyOffsets, flags, times, terminatorBytes } = this.#batch;
    const values = this.#values;
    const keys = this.#keys;
    const headers = this.#headers;
    const out = viewOf(target);
    const baseTimestamp = Math.floor(sentAt ?? times[events[0]]);
    const limit = Math.min(limitBytes, target.length);
    let maxDelta = 0;
    let at: number = At.records;
    let count = 0;
    for (; count < events.length; count++) {
      const i = events[count];
      const keyStart = keyOffsets[i];
      const valueStart = offsets[i];
      const keyLength = flags[i] & HAS_KEY ? (keyOffsets[i + 1] - keyStart) | 0 : -1;
      const valueLength = flags[i] & TOMBSTONE ? -1 : Math.max(0, (offsets[i + 1] - valueStart - terminatorBytes) | 0);
      const headersLength = headers ? (headers.offsets[i + 1] - headers.offsets[i]) | 0 : 1;
      const delta = sentAt === undefined ? Math.floor(times[i]) - baseTimestamp : 0;
      const numbers = varintSize(delta) + varintSize(count) + varintSize(keyLength) + varintSize(valueLength);
      const length = 1 + numbers + Math.max(0, keyLength) + Math.max(0, valueLength) + headersLength;
      if (at + varintSize(length) + length > (count === 0 ? target.length : limit)) break;

      at = putVarint(out, at, length);
      out.setUint8(at, 0);
      at = putVarint(out, putVarint(out, at + 1, delta), count);
      at = putVarint(out, at, keyLength);
      if (keyLength > 0) at = putBytes(out, at, keys, keyStart, keyLength);
      at = putVarint(out, at, valueLength);
      if (valueLength > 0) at = putBytes(out, at, values, valueStart, valueLength);
      if (headers) at = putBytes(out, at, headers.data, headers.offsets[i], headersLength);
      else out.setUint8(at++, 0);
      if (delta > maxDelta) maxDelta = delta;
    }
    return { count, end: at, baseTimestamp, maxTimestamp: baseTimestamp + maxDelta };
  }
}

export function checksumOf(batch: Buffer): number {
  return crc32c(batch.subarray(At.attributes));
}

/** Fills in the header of `batch`, whose records are in place and compressed with codec number `codec`. */
export function sealBatch(batch: Buffer, records: Records, codec: number, producer?: ProducerId, sequence = 0): void {
  batch.writeBigInt64BE(0n, At.baseOffset);
  batch.writeInt32BE(batch.length - At.leaderEpoch, At.length);
  batch.writeInt32BE(-1, At.leaderEpoch);
  batch.writeInt8(2, At.magic);
  batch.writeInt16BE(codec, At.attributes);
  batch.writeInt32BE(records.count - 1, At.lastOffsetDelta);
  batch.writeBigInt64BE(BigInt(records.baseTimestamp), At.baseTimestamp);
  batch.writeBigInt64BE(BigInt(records.maxTimestamp), At.maxTimestamp);
  batch.writeBigInt64BE(producer?.id ?? -1n, At.producerId);
  batch.writeInt16BE(producer?.epoch ?? -1, At.producerEpoch);
  batch.writeInt32BE(producer ? sequence : -1, At.baseSequence);
  batch.writeInt32BE(records.count, At.count);
  batch.writeUInt32BE(checksumOf(batch), At.crc);
}
