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
interface Records {
  readonly count: number;
  /** Where the last record ends. */
  readonly end: number;
  readonly baseTimestamp: number;
  readonly maxTimestamp: number;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The size of a varint that fits 32 bits. */
function varintSize(value: number): number {
  return ((38 - Math.clz32((value << 1) ^ (value >> 31))) / 7) | 0 || 1;
}

/** Writes a varint that fits 32 bits, and returns where it ends. */
function putVarint(out: Uint8Array, start: number, value: number): number {
  let at = start;
  let rest = (value << 1) ^ (value >> 31);
  for (; rest & ~0x7f; rest >>>= 7) out[at++] = rest | 0x80;
  out[at] = rest;
  return at + 1;
}

/** Writes a varint of any size, more slowly. */
function putVarlong(out: Uint8Array, start: number, value: number): number {
  let at = start;
  let rest = value < 0 ? -2 * value - 1 : 2 * value;
  for (; rest > 0x7f; rest = Math.floor(rest / 128)) out[at++] = (rest % 128) | 0x80;
  out[at] = rest;
  return at + 1;
}

/**
 * Copies a word at a time, which is several times as fast as `set` with a new view for each event. Floats are the widest
 * words that need no allocation. Returns where the copy ends.
 */
function putBytes(out: DataView, at: number, source: DataView, start: number, length: number): number {
  // The last block overlaps the one before it, so that no bytes are left over.
  const lastBlock = length - 16;
  let done = 0;
  while (done < length && lastBlock >= 0) {
    const i = Math.min(done, lastBlock);
    const first = source.getFloat64(start + i, true);
    const second = source.getFloat64(start + i + 8, true);
    // An engine may change the bits of a NaN.
    if (Number.isNaN(first + second)) break;
    out.setFloat64(at + i, first, true);
    out.setFloat64(at + i + 8, second, true);
    done += 16;
  }
  for (; done + 4 <= length; done += 4) out.setInt32(at + done, source.getInt32(start + done, true), true);
  for (; done < length; done++) out.setUint8(at + done, source.getUint8(start + done));
  return at + length;
}

/** Each event's header count and headers, laid out like `Batch.data`. */
function encodeHeaders(all: readonly (Headers | undefined)[], count: number): { data: DataView; offsets: Uint32Array } {
  const out = new ByteWriter();
  const offsets = new Uint32Array(count + 1);
  const varint = (value: number): void => {
    out.reserve(5);
    out.length = putVarint(out.bytes, out.length, value);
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
    const scratch = new Uint8Array(8);
    let maxDelta = 0;
    let at: number = At.records;
    let count = 0;
    for (; count < events.length; count++) {
      const i = events[count] | 0;
      const keyStart = keyOffsets[i] | 0;
      const valueStart = offsets[i] | 0;
      const keyLength = flags[i] & HAS_KEY ? (keyOffsets[i + 1] - keyStart) | 0 : -1;
      const valueLength = flags[i] & TOMBSTONE ? -1 : Math.max(0, (offsets[i + 1] - valueStart - terminatorBytes) | 0);
      const headersLength = headers ? (headers.offsets[i + 1] - headers.offsets[i]) | 0 : 1;
      const delta = sentAt === undefined ? Math.floor(times[i]) - baseTimestamp : 0;
      const deltaSize = delta === 0 ? 1 : putVarlong(scratch, 0, delta);
      const numbers = deltaSize + varintSize(count) + varintSize(keyLength) + varintSize(valueLength);
      const length = 1 + numbers + Math.max(0, keyLength) + Math.max(0, valueLength) + headersLength;
      if (at + varintSize(length) + length > (count === 0 ? target.length : limit)) break;

      at = putVarint(target, at, length);
      target[at++] = 0;
      if (delta === 0) target[at++] = 0;
      else at = putVarlong(target, at, delta);
      at = putVarint(target, at, count);
      at = putVarint(target, at, keyLength);
      if (keyLength > 0) at = putBytes(out, at, keys, keyStart, keyLength);
      at = putVarint(target, at, valueLength);
      if (valueLength > 0) at = putBytes(out, at, values, valueStart, valueLength);
      if (headers) at = putBytes(out, at, headers.data, headers.offsets[i], headersLength);
      else target[at++] = 0;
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
