import { type Batch, HAS_KEY } from '../../core/batch.ts';
import type { ByteWriter } from '../../core/byte-writer.ts';
import type { Receipt } from '../../core/sink.ts';
import type { KafkaOptions } from './options.ts';
import { At, RecordSource } from './records.ts';
import { distinctTopics, type Partition, type TopicsByMaster } from './topic.ts';

/** A record batch that holds the first `count` events of its lane. */
export interface Sealed {
  readonly bytes: Buffer;
  readonly count: number;
  /** Its size before compression. */
  readonly plainBytes: number;
  /** How often it has gone out. */
  attempts: number;
}

/** The events of one batch that go to one partition. */
export interface Lane {
  readonly partition: Partition;
  /** Room for one record batch. */
  readonly buffer: Buffer;
  /** Those without an outcome, as indexes into the batch, in order. */
  events: Uint32Array;
  /** The most events in its next record batch. It falls during the search for one that is refused. */
  maxCount: number;
  /** Kept until the broker's word on it is certain, because only the same bytes may be sent under the same numbers. */
  sealed?: Sealed;
}

const NOWHERE = -1;

/** One batch on its way to Kafka, sorted by partition. It lasts through the retries of a write. */
export class Shipment {
  readonly source: RecordSource;
  readonly receipt: Receipt;
  readonly lanes: Lane[] = [];
  readonly #batch: Batch;
  #acknowledged: Uint32Array[] = [];

  /** The lanes' buffers lie in `memory`, so an earlier shipment must be over. */
  constructor(batch: Batch, receipt: Receipt, topics: TopicsByMaster, options: KafkaOptions, memory: ByteWriter) {
    this.#batch = batch;
    this.receipt = receipt;
    this.source = new RecordSource(batch);

    // Number the partitions of all topics as slots, and sort the events by slot, keeping their order.
    const partitions = distinctTopics(topics).flatMap((topic) => topic.partitions);
    const firstSlots = topics.map((topic) => (topic ? partitions.indexOf(topic.partitions[0]) : NOWHERE));
    const counts = new Uint32Array(partitions.length);
    const sizes = new Float64Array(partitions.length).fill(At.records);
    const slots = this.#assignSlots(topics, firstSlots, counts, sizes, options.timestamp === 'event');

    const used = [...counts.keys()].filter((slot) => counts[slot] > 0);
    const roomOf = (slot: number): number => Math.min(sizes[slot], options.max_message_bytes);
    memory.reserve(used.reduce((sum, slot) => sum + roomOf(slot), 0));
    const sorted = new Uint32Array(batch.count);
    const places = new Uint32Array(partitions.length);
    let place = 0;
    let byte = 0;
    for (const slot of used) {
      const events = sorted.subarray(place, place + counts[slot]);
      const buffer = memory.bytes.subarray(byte, byte + roomOf(slot));
      this.lanes.push({ partition: partitions[slot], buffer, events, maxCount: events.length });
      places[slot] = place;
      place += events.length;
      byte += buffer.length;
    }
    sortBySlot(slots, places, sorted);
  }

  /** Returns each event's slot, and adds it to that slot's count and size. */
  #assignSlots(
    topics: TopicsByMaster,
    firstSlots: readonly number[],
    counts: Uint32Array,
    sizes: Float64Array,
    usesEventTime: boolean,
  ): Int32Array {
    const { count, masters, flags, keyData, keyOffsets, times } = this.#batch;
    const { receipt, source } = this;
    const slots = new Int32Array(count).fill(NOWHERE);
    for (let i = 0; i < count; i++) {
      const topic = topics[masters[i]];
      if (!topic || !receipt.isPending(i)) continue;
      if (usesEventTime && !(times[i] >= 0)) {
        receipt.fail('Kafka has no timestamps before 1970; use timestamp=send or a later start', i);
        continue;
      }
      const partition =
        flags[i] & HAS_KEY ? topic.partitionOfKey(keyData, keyOffsets[i], keyOffsets[i + 1]) : topic.nextPartition();
      const slot = firstSlots[masters[i]] + partition;
      slots[i] = slot;
      counts[slot]++;
      sizes[slot] += source.sizeBound(i);
    }
    return slots;
  }

  get isComplete(): boolean {
    return this.lanes.every(({ events }) => events.length === 0);
  }

  /** Whether a partition that it needs is gone, because its topic was made anew. */
  get isMisrouted(): boolean {
    return this.lanes.some(({ partition }) => partition.topic.partitions[partition.index] !== partition);
  }

  /** The broker has stored the lane's first `count` events. */
  acknowledge(lane: Lane, count: number): void {
    lane.partition.acknowledge(count);
    this.#acknowledged.push(lane.events.subarray(0, count));
    lane.events = lane.events.subarray(count);
    lane.maxCount = Math.min(2 * lane.maxCount, this.#batch.count);
  }

  /** Fails the lane's events at these positions. */
  refuse(lane: Lane, positions: readonly number[], reason: string): void {
    for (const position of positions) this.receipt.fail(reason, lane.events[position]);
    const onlyFirst = positions.length === 1 && positions[0] === 0;
    lane.events = onlyFirst ? lane.events.subarray(1) : lane.events.filter((index) => this.receipt.isPending(index));
  }

  /** Tells the receipt what has been acknowledged. */
  report(): void {
    // Failures were reported as they came, and the first word on an event stands.
    if (this.isComplete) this.receipt.deliver(0, this.#batch.count);
    else for (const events of this.#acknowledged) for (const index of events) this.receipt.deliver(index);
    this.#acknowledged = [];
  }
}

function sortBySlot(slots: Int32Array, places: Uint32Array, sorted: Uint32Array): void {
  for (let i = 0; i < slots.length; i++) if (slots[i] !== NOWHERE) sorted[places[slots[i]]++] = i;
}
