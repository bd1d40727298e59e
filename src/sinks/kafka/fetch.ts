// The Fetch request, version 10, for one partition and without a session; and the record batches that it returns.
//
//   request: replica:4 maxWaitMs:4 minBytes:4 maxBytes:4 isolation:1 session:4 sessionEpoch:4
//            [topic [partition:4 leaderEpoch:4 offset:8 logStart:8 maxBytes:4]] [forgotten]
//   answer:  throttleMs:4 code:2 session:4
//            [topic [partition:4 code:2 highWatermark:8 lastStable:8 logStart:8 [producer:8 firstOffset:8] batches]]
import { show } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { topicError } from './cluster.ts';
import { COMPRESSIONS, loadCodec } from './codecs.ts';
import { Code } from './errors.ts';
import type { Connection } from './kafkajs.ts';
import { At, checksumOf } from './records.ts';
import { WireReader, WireWriter } from './wire.ts';

export const READ_COMMITTED = 1;

const VERSION = 10;
const FETCH_BYTES = 2 * 2 ** 20;
const MAX_WAIT_MS = 500;
const CODEC_BITS = 0x07;
const TRANSACTIONAL = 0x10;
const CONTROL = 0x20;

export interface TopicRecord {
  readonly partition: number;
  readonly key: Buffer | null;
  /** Null for a tombstone. */
  readonly value: Buffer | null;
}

/** The part of a partition that is still to be read. */
export interface Range {
  readonly topic: string;
  readonly partition: number;
  offset: number;
  readonly end: number;
}

interface Fetched {
  /** Whole record batches, perhaps followed by the start of another. */
  readonly bytes: Buffer;
  /** The transactions in `bytes` that were rolled back. Each lasts until its producer's next control batch. */
  readonly aborted: { readonly producer: number; readonly firstOffset: number }[];
}

export async function fetchBatches(connection: Connection, { topic, partition, offset }: Range): Promise<Fetched> {
  if (connection.maxVersion('Fetch') < VERSION)
    throw new SinkError('Kafka: reading needs version 2.1 or later', 'stop');
  const request = new WireWriter().int32(-1).int32(MAX_WAIT_MS).int32(1).int32(FETCH_BYTES).int8(READ_COMMITTED);
  request.int32(0).int32(-1).int32(1).string(topic);
  request.int32(1).int32(partition).int32(-1).int64(offset).int64(-1).int32(FETCH_BYTES).int32(0);

  const answer = new WireReader(await connection.exchange('Fetch', VERSION, request.end()));
  const checkCode = (): void => {
    const code = answer.int16();
    if (code === Code.OFFSET_OUT_OF_RANGE) throw topicError(topic, code, 'records were deleted while it was read');
    if (code !== Code.NONE) throw topicError(topic, code);
  };
  connection.throttle(answer.int32());
  checkCode();
  answer.skip(4);
  // A throttled answer names no topic.
  if (answer.int32() === 0) return { bytes: Buffer.alloc(0), aborted: [] };
  answer.string();
  answer.skip(8);
  checkCode();
  answer.skip(24);
  const aborted = answer.array(() => ({ producer: answer.int64(), firstOffset: answer.int64() }));
  const bytes = answer.bytes(answer.int32());
  if (bytes?.length) return { aborted, bytes };
  // A new leader may need a moment to show them again.
  throw new SinkError(`Kafka topic ${show(topic)}: partition ${partition} no longer reaches offset ${offset}`, 'retry');
}

function decodeRecords(bytes: Buffer, baseOffset: number, { partition, offset, end }: Range): TopicRecord[] {
  const records: TopicRecord[] = [];
  const reader = new WireReader(bytes);
  while (!reader.atEnd) {
    const recordEnd = reader.varint() + reader.position;
    reader.skip(1);
    reader.varint();
    const own = baseOffset + reader.varint();
    if (own >= offset && own < end) {
      records.push({ partition, key: reader.bytes(reader.varint()), value: reader.bytes(reader.varint()) });
    }
    reader.skip(recordEnd - reader.position);
  }
  return records;
}

/** Yields the committed records within `range`, a batch at a time, and moves `range.offset` past them. */
export async function* decodeBatches({ bytes, aborted }: Fetched, range: Range): AsyncGenerator<TopicRecord[]> {
  for (let rest = bytes; rest.length >= At.records && range.offset < range.end; ) {
    const size = At.leaderEpoch + rest.readInt32BE(At.length);
    if (size > rest.length) return;
    const batch = rest.subarray(0, size);
    rest = rest.subarray(size);

    const baseOffset = Number(batch.readBigInt64BE(At.baseOffset));
    const attributes = batch.readInt16BE(At.attributes);
    const compression = COMPRESSIONS[attributes & CODEC_BITS];
    if (batch[At.magic] !== 2 || batch.readUInt32BE(At.crc) !== checksumOf(batch) || !compression) {
      const place = `partition ${range.partition}, offset ${baseOffset}`;
      throw topicError(range.topic, Code.INVALID_RECORD, `the batch at ${place} is damaged or in an unknown format`);
    }
    const producer = Number(batch.readBigInt64BE(At.producerId));
    const rollback = aborted.findIndex((one) => one.producer === producer && one.firstOffset <= baseOffset);
    if (attributes & CONTROL) {
      if (rollback >= 0) aborted.splice(rollback, 1);
    } else if (!(attributes & TRANSACTIONAL) || rollback < 0) {
      const body = batch.subarray(At.records);
      const codec = await loadCodec(compression);
      const records = decodeRecords(codec ? await codec.decompress(body) : body, baseOffset, range);
      if (records.length > 0) yield records;
    }
    range.offset = baseOffset + batch.readInt32BE(At.lastOffsetDelta) + 1;
  }
}
