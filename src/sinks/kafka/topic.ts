import type { ProducerId } from './records.ts';

const MURMUR_SEED = 0x9747b28c;
const MURMUR_FACTOR = 0x5bd1e995;
const SEQUENCE_LIMIT = 2 ** 31;

/** The 32-bit MurmurHash2 of `bytes[start .. end)`, with the seed of Kafka's Java client. */
function murmur2(bytes: Uint8Array, start: number, end: number): number {
  let hash = MURMUR_SEED ^ (end - start);
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    const mixed = Math.imul(word, MURMUR_FACTOR);
    hash = Math.imul(hash, MURMUR_FACTOR) ^ Math.imul(mixed ^ (mixed >>> 24), MURMUR_FACTOR);
  }
  if (at < end) {
    for (let shift = 0; at < end; at++, shift += 8) hash ^= bytes[at] << shift;
    hash = Math.imul(hash, MURMUR_FACTOR);
  }
  hash = Math.imul(hash ^ (hash >>> 13), MURMUR_FACTOR);
  return hash ^ (hash >>> 15);
}

/** What the producer remembers of one partition. */
export class Partition {
  readonly topic: Topic;
  readonly index: number;
  /** The id of the broker that leads it, or -1. */
  leader = -1;
  /** The connection that last took records for it. */
  lastConnection: object | undefined;
  /** The id under which its records are numbered. */
  producer: ProducerId | undefined;
  #sequence = 0;

  constructor(topic: Topic, index: number) {
    this.topic = topic;
    this.index = index;
  }

  /** The number of the next record. Under a new id, numbers start again. */
  sequenceUnder(producer: ProducerId | undefined): number {
    if (producer !== this.producer) this.#sequence = 0;
    this.producer = producer;
    return this.#sequence;
  }

  acknowledge(count: number): void {
    this.#sequence = (this.#sequence + count) % SEQUENCE_LIMIT;
  }
}

export class Topic {
  readonly name: string;
  partitions: Partition[] = [];
  /** The size at which batches are cut. It falls when the topic turns out to have a lower limit. */
  batchBytes: number;
  #turn = 0;

  constructor(name: string, batchBytes: number) {
    this.name = name;
    this.batchBytes = batchBytes;
  }

  setLeaders(leaders: readonly number[]): void {
    this.partitions = leaders.map((leader, index) => {
      const partition = this.partitions[index] ?? new Partition(this, index);
      partition.leader = leader;
      return partition;
    });
  }

  /** The partition that the Java client chooses for the key `bytes[start .. end)`. */
  partitionOfKey(bytes: Uint8Array, start: number, end: number): number {
    return (murmur2(bytes, start, end) & 0x7fffffff) % this.partitions.length;
  }

  /** Events without a key take turns. */
  nextPartition(): number {
    this.#turn = (this.#turn + 1) % this.partitions.length;
    return this.#turn;
  }
}

/** By `Batch.masters`. A Master whose events the sink does not take has none. */
export type TopicsByMaster = readonly (Topic | undefined)[];

export function distinctTopics(byMaster: TopicsByMaster): Topic[] {
  return [...new Set(byMaster)].filter((topic) => topic !== undefined);
}
