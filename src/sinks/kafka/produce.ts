// The Produce request, versions 3 to 8.
//
//   request: transactionalId acks:2 timeoutMs:4 [topic [partition:4 recordBatch]]
//   answer:  [topic [partition:4 code:2 baseOffset:8 appendTime:8 logStart:8 (from 5)
//            [recordIndex:4 message] message (from 8)]] throttleMs:4
import { SinkError } from '../../core/sink.ts';
import { Code } from './errors.ts';
import type { Connection } from './kafkajs.ts';
import { WireReader, WireWriter } from './wire.ts';

const OLDEST_VERSION = 3;
const NEWEST_VERSION = 8;
/** Before this version, the broker has already waited out the throttle time when it answers. */
const CLIENT_THROTTLES_FROM = 6;

interface Parcel {
  readonly topic: string;
  readonly partition: number;
  readonly bytes: Buffer;
}

export interface Outcome {
  readonly code: number;
  /** The positions of the records at fault, if the broker names them. None of the batch is stored. */
  readonly culprits: readonly number[];
}

function encodeRequest(parcels: readonly Parcel[], acks: number, timeoutMs: number): Uint8Array[] {
  const topics = new Set(parcels.map(({ topic }) => topic));
  const request = new WireWriter().string(null).int16(acks).int32(timeoutMs).int32(topics.size);
  for (const name of topics) {
    const own = parcels.filter(({ topic }) => topic === name);
    request.string(name).int32(own.length);
    for (const { partition, bytes } of own) request.int32(partition).bytes(bytes);
  }
  return request.end();
}

/** The outcomes by `topic/partition`. */
function decodeOutcomes(answer: WireReader, version: number): Map<string, Outcome> {
  const outcomes = new Map<string, Outcome>();
  const culprit = (): number => {
    const position = answer.int32();
    answer.skip(Math.max(0, answer.int16()));
    return position;
  };
  answer.array(() => {
    const topic = answer.string();
    answer.array(() => {
      const partition = answer.int32();
      const code = answer.int16();
      answer.skip(version >= 5 ? 24 : 16);
      outcomes.set(`${topic}/${partition}`, { code, culprits: version >= 8 ? answer.array(culprit) : [] });
      if (version >= 8) answer.string();
    });
  });
  return outcomes;
}

/** Sends one record batch for each of several partitions, and returns their outcomes in the same order. */
export async function produce(
  connection: Connection,
  parcels: readonly Parcel[],
  acks: number,
  timeoutMs: number,
): Promise<Outcome[]> {
  const version = Math.min(NEWEST_VERSION, connection.maxVersion('Produce'));
  if (version < OLDEST_VERSION) throw new SinkError('Kafka: this broker is too old; use version 1.0 or later', 'stop');
  const bytes = await connection.exchange('Produce', version, encodeRequest(parcels, acks, timeoutMs), acks !== 0);
  if (acks === 0) return parcels.map(() => ({ code: Code.NONE, culprits: [] }));

  const answer = new WireReader(bytes);
  const outcomes = decodeOutcomes(answer, version);
  if (version >= CLIENT_THROTTLES_FROM) connection.throttle(answer.int32());
  const unanswered = { code: Code.UNKNOWN_TOPIC_OR_PARTITION, culprits: [] };
  return parcels.map(({ topic, partition }) => outcomes.get(`${topic}/${partition}`) ?? unanswered);
}
