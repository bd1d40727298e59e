import type { Headers } from './event.ts';

/** Bits of `Batch.flags`. */
export const HAS_KEY = 1;
export const TOMBSTONE = 2;

/**
 * Events in one format, in order, as columns. Apart from `headers` and `values` it holds only typed arrays, so it can
 * be transferred between threads. Sinks share batches and must not change them.
 */
export interface Batch {
  readonly count: number;
  /** The encoded events, back to back. Event i is `data[offsets[i] .. offsets[i + 1])`; `offsets[0]` is 0. */
  readonly data: Uint8Array;
  readonly offsets: Uint32Array;
  /** How many bytes at the end of each event are a line break, which a message leaves out. */
  readonly terminatorBytes: number;
  /** The keys as UTF-8, laid out like `data`. */
  readonly keyData: Uint8Array;
  readonly keyOffsets: Uint32Array;
  readonly flags: Uint8Array;
  readonly masters: Uint16Array;
  readonly sources: Uint32Array;
  readonly seqs: Float64Array;
  readonly times: Float64Array;
  /** Absent when no event in the batch has any. */
  readonly headers?: readonly (Headers | undefined)[];
  /** The events as objects. Present only when the sink asks for them. */
  readonly values?: readonly unknown[];
}

/** A view of `bytes[start .. end)` as a Buffer, without a copy. */
export function bufferOf(bytes: Uint8Array, start = 0, end = bytes.length): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start);
}

/** Event `index` as the body of a message. */
export function payloadAt(batch: Batch, index: number): Buffer {
  const start = batch.offsets[index];
  return bufferOf(batch.data, start, Math.max(start, batch.offsets[index + 1] - batch.terminatorBytes));
}

export function keyAt(batch: Batch, index: number): string | undefined {
  if ((batch.flags[index] & HAS_KEY) === 0) return undefined;
  return bufferOf(batch.keyData, batch.keyOffsets[index], batch.keyOffsets[index + 1]).toString();
}

export function isTombstone(batch: Batch, index: number): boolean {
  return (batch.flags[index] & TOMBSTONE) !== 0;
}

/** Whether this is a tombstone that the format has no way to write. */
export function isUnwritten(batch: Batch, index: number): boolean {
  return isTombstone(batch, index) && batch.offsets[index] === batch.offsets[index + 1];
}
