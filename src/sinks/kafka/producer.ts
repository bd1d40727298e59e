// The idempotent producer. Each partition has one record batch in flight. A batch whose fate is in doubt is sent again
// byte for byte, and the broker, which knows its producer id and sequence numbers, stores it once.

import type { Clock } from '../../core/clock.ts';
import { show } from '../../core/errors.ts';
import type { Logger } from '../../core/log.ts';
import type { SinkError } from '../../core/sink.ts';
import { graver } from '../requests.ts';
import { type Cluster, topicError } from './cluster.ts';
import { COMPRESSIONS, type Codec } from './codecs.ts';
import { BrokerError, Code } from './errors.ts';
import { type Connection, codeInfo } from './kafkajs.ts';
import type { KafkaOptions } from './options.ts';
import { type Outcome, produce } from './produce.ts';
import { At, type ProducerId, sealBatch } from './records.ts';
import type { Lane, Sealed, Shipment } from './shipment.ts';

const TOO_LARGE = "it is larger than the topic's max.message.bytes";
const INVALID = "it is not valid there; a compacted topic needs a key, so set the Master's key";

/** Why a broker refuses a record. It then stores none of the batch, and its sequence numbers stay free. */
const REFUSALS: Readonly<Record<number, string>> = {
  [Code.MESSAGE_TOO_LARGE]: TOO_LARGE,
  [Code.RECORD_LIST_TOO_LARGE]: TOO_LARGE,
  [Code.INVALID_RECORD]: INVALID,
  [Code.INVALID_TIMESTAMP]: "its timestamp is too far from the broker's time; use timestamp=send",
};

/** The broker has lost track of our numbers, and has not stored the batch. */
const NUMBERING_LOST: readonly number[] = [
  Code.OUT_OF_ORDER_SEQUENCE_NUMBER,
  Code.INVALID_PRODUCER_EPOCH,
  Code.UNKNOWN_PRODUCER_ID,
];

/** The share of the request timeout that a broker may wait for replicas, so that its answer still comes in time. */
const REPLICATION_SHARE = 0.8;

export class Producer {
  readonly #options: KafkaOptions;
  readonly #codec: Codec | undefined;
  readonly #clock: Clock;
  readonly #log: Logger;
  #idempotent: boolean;
  #id: ProducerId | undefined;

  constructor(options: KafkaOptions, codec: Codec | undefined, clock: Clock, log: Logger) {
    this.#options = options;
    this.#codec = codec;
    this.#clock = clock;
    this.#log = log;
    this.#idempotent = options.acks === 'all';
  }

  /** Takes a producer id, if one is needed and the service gives one. */
  async identify(cluster: Cluster): Promise<void> {
    if (!this.#idempotent || this.#id) return;
    const answer = await cluster.anyBroker(async (broker) =>
      broker.maxVersion('InitProducerId') < 0
        ? undefined
        : broker.ask('InitProducerId', { transactionalId: null, transactionTimeout: 60_000 }),
    );
    if (answer?.errorCode === Code.NONE) {
      this.#id = { id: BigInt(answer.producerId), epoch: answer.producerEpoch };
      return;
    }
    const refusal = answer && codeInfo(answer.errorCode);
    if (refusal?.retriable) throw new BrokerError('producer id', refusal);
    this.#idempotent = false;
    const reason = refusal?.type ?? 'not supported';
    this.#log.warn(`Kafka gives no producer id (${reason}); going on without one, so a retry may store events twice`);
  }

  /**
   * Gives up the batches in doubt. The broker may hold them, and would then acknowledge other records under their
   * numbers without storing them, so the id is given up too.
   */
  abandon(lanes: readonly Lane[]): void {
    for (const lane of lanes) {
      if (lane.sealed && lane.partition.producer === this.#id) this.#id = undefined;
      lane.sealed = undefined;
    }
  }

  /** Sends to all leaders at once. A partition's error holds up no other; the gravest is thrown at the end. */
  async send(cluster: Cluster, shipment: Shipment): Promise<void> {
    await this.identify(cluster);
    const id = this.#id;
    const errors: unknown[] = [];
    const lanes = shipment.lanes.filter(({ events }) => events.length > 0);
    const drain = async (leader: number): Promise<void> => {
      let open = lanes.filter(({ partition }) => partition.leader === leader);
      while (open.length > 0) open = await this.#request(cluster, shipment, open, id, errors);
    };
    const leaders = new Set(lanes.map(({ partition }) => partition.leader));
    await Promise.all([...leaders].map((leader) => drain(leader).catch((error) => errors.push(error))));
    if (errors.length > 0) throw errors.reduce(graver);
  }

  /** Sends the next batch of each of one leader's lanes, and returns the lanes that can go on. */
  async #request(
    cluster: Cluster,
    shipment: Shipment,
    lanes: readonly Lane[],
    id: ProducerId | undefined,
    errors: unknown[],
  ): Promise<Lane[]> {
    const connection = await cluster.leader(lanes[0].partition.topic.name, lanes[0].partition.leader);
    await Promise.all(lanes.map((lane) => lane.sealed ?? this.#seal(shipment, lane, id)));
    const parcels = lanes.flatMap((lane) => {
      const { sealed, partition } = lane;
      return sealed
        ? [{ lane, sealed, topic: partition.topic.name, partition: partition.index, bytes: sealed.bytes }]
        : [];
    });
    if (parcels.length === 0) return [];

    for (const { sealed } of parcels) sealed.attempts++;
    const timeoutMs = Math.ceil(this.#options.request_timeout * REPLICATION_SHARE);
    const outcomes = await produce(connection, parcels, this.#acksFor(lanes, connection), timeoutMs);
    return parcels.flatMap(({ lane, sealed }, i) => {
      const error = this.#settle(shipment, lane, sealed, outcomes[i]);
      if (error) errors.push(error);
      lane.partition.lastConnection = error ? undefined : connection;
      return error || lane.events.length === 0 ? [] : [lane];
    });
  }

  #acksFor(lanes: readonly Lane[], connection: Connection): number {
    const { acks } = this.#options;
    if (acks === 'all') return -1;
    // With acks=0 a broker that is not the leader only hangs up, so each connection has to prove itself first.
    return acks === '0' && lanes.every(({ partition }) => partition.lastConnection === connection) ? 0 : 1;
  }

  /** Makes the lane's next record batch, unless all that it has left is too large. */
  async #seal(shipment: Shipment, lane: Lane, id: ProducerId | undefined): Promise<void> {
    const { compression, timestamp, max_message_bytes: maxBytes } = this.#options;
    const { partition, buffer } = lane;
    const sentAt = timestamp === 'send' ? this.#clock.now() : undefined;
    while (lane.events.length > 0) {
      const events = lane.events.subarray(0, lane.maxCount);
      const records = shipment.source.write(events, buffer, partition.topic.batchBytes, sentAt);
      if (records.count === 0) {
        const mend = "raise it and the topic's max.message.bytes";
        shipment.refuse(lane, [0], `an event is larger than Kafka's max_message_bytes (${maxBytes}); ${mend}`);
        continue;
      }
      let bytes = buffer.subarray(0, records.end);
      if (this.#codec) {
        bytes = Buffer.concat([bytes.subarray(0, At.records), await this.#codec.compress(bytes.subarray(At.records))]);
      }
      sealBatch(bytes, records, COMPRESSIONS.indexOf(compression), id, partition.sequenceUnder(id));
      lane.sealed = { bytes, count: records.count, plainBytes: records.end, attempts: 0 };
      return;
    }
  }

  /** Acts on the broker's word on one batch. Returns an error if the lane has to wait. */
  #settle(shipment: Shipment, lane: Lane, sealed: Sealed, { code, culprits }: Outcome): SinkError | undefined {
    const { topic } = lane.partition;
    if (code === Code.NONE || code === Code.DUPLICATE_SEQUENCE_NUMBER) {
      lane.sealed = undefined;
      shipment.acknowledge(lane, sealed.count);
      return undefined;
    }
    const refusal = REFUSALS[code];
    // A refusal says nothing about an earlier attempt, so those numbers may be taken after all.
    if (NUMBERING_LOST.includes(code) || (refusal && sealed.attempts > 1)) {
      this.abandon([lane]);
      return new BrokerError(`topic ${show(topic.name)}`, { ...codeInfo(code), retriable: true });
    }
    if (!refusal) return topicError(topic.name, code);

    lane.sealed = undefined;
    const known = sealed.count === 1 ? [0] : culprits.filter((position) => position >= 0 && position < sealed.count);
    if (known.length > 0) shipment.refuse(lane, known, `Kafka topic ${show(topic.name)} refused an event: ${refusal}`);
    else if (refusal === TOO_LARGE) topic.batchBytes = Math.min(topic.batchBytes, sealed.plainBytes >> 1);
    else lane.maxCount = sealed.count >> 1;
    return undefined;
  }
}
