import type { Batch } from '../core/batch.ts';
import type { DocumentWriter } from '../core/encoder.ts';

/** The encoded bytes of the events from `start` up to `end`, without a copy. */
export function bytesOf(batch: Batch, start: number, end: number): Uint8Array {
  return batch.data.subarray(batch.offsets[start], batch.offsets[end]);
}

/** A document that is its events back to back, between an optional head and tail. */
export function framedDocument(head = '', tail = ''): DocumentWriter {
  let unwritten = head === '' ? [] : [Buffer.from(head)];
  const afterHead = (bytes: Uint8Array): Uint8Array[] => {
    const chunks = bytes.length > 0 ? [...unwritten, bytes] : unwritten;
    unwritten = [];
    return chunks;
  };
  return {
    append: (batch, start, end) => afterHead(bytesOf(batch, start, end)),
    end: () => afterHead(Buffer.from(tail)),
  };
}
