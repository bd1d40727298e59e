import { type Clock, systemClock } from '../../core/clock.ts';
import { InputError, show } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { Cluster, topicError } from './cluster.ts';
import { Code } from './errors.ts';
import { decodeBatches, fetchBatches, type Range, READ_COMMITTED, type TopicRecord } from './fetch.ts';
import type { Connection, ConnectionSettings } from './kafkajs.ts';
import type { KafkaOptions } from './options.ts';
import { checkSecurity, loadTls } from './security.ts';

/** The timestamps that ask for the two ends of a partition. */
const EARLIEST = -2;
const LATEST = -1;
const RETRY_PAUSE_MS = 500;

/** Makes requests to the leaders of one topic's partitions, and follows them when they move. */
class TopicClient {
  readonly #topic: string;
  readonly #settings: ConnectionSettings;
  readonly #cluster: Cluster;
  #leaders: number[] | undefined;

  constructor(topic: string, settings: ConnectionSettings) {
    this.#topic = topic;
    this.#settings = settings;
    this.#cluster = new Cluster(settings);
  }

  async leaders(): Promise<number[]> {
    this.#leaders ??= (await this.#cluster.leadersOf([this.#topic])).get(this.#topic);
    if (!this.#leaders) throw new SinkError(`Kafka has no topic ${show(this.#topic)}; check its name`, 'stop');
    return this.#leaders;
  }

  /** Errors that may pass are retried for as long as the request timeout. */
  async ask<T>(partition: number, request: (leader: Connection) => Promise<T>): Promise<T> {
    const { clock, options } = this.#settings;
    const deadline = clock.now() + options.request_timeout;
    for (;;) {
      try {
        return await request(await this.#cluster.leader(this.#topic, (await this.leaders())[partition]));
      } catch (error) {
        if (!(error instanceof SinkError) || error.recovery !== 'retry' || clock.now() >= deadline) throw error;
        this.#leaders = undefined;
        await clock.sleep(RETRY_PAUSE_MS);
      }
    }
  }

  close(): void {
    this.#cluster.close();
  }
}

async function findRanges(topic: string, client: TopicClient): Promise<Range[]> {
  const offsetAt = (partition: number, timestamp: number): Promise<number> =>
    client.ask(partition, async (leader) => {
      const topics = [{ topic, partitions: [{ partition, timestamp }] }];
      const { responses } = await leader.ask('ListOffsets', { replicaId: -1, isolationLevel: READ_COMMITTED, topics });
      const [{ errorCode, offset }] = responses[0].partitions;
      if (errorCode !== Code.NONE) throw topicError(topic, errorCode);
      return Number(offset);
    });
  try {
    const ranges: Range[] = [];
    for (const partition of (await client.leaders()).keys()) {
      const end = await offsetAt(partition, LATEST);
      ranges.push({ topic, partition, offset: await offsetAt(partition, EARLIEST), end });
    }
    return ranges;
  } finally {
    client.close();
  }
}

async function* readRanges(found: Promise<Range[]>, client: TopicClient): AsyncGenerator<TopicRecord[]> {
  const unread = (range: Range): boolean => range.offset < range.end;
  try {
    for (let ranges = (await found).filter(unread); ranges.length > 0; ranges = ranges.filter(unread)) {
      for (const range of ranges) {
        const fetched = await client.ask(range.partition, (leader) => fetchBatches(leader, range));
        yield* decodeBatches(fetched, range);
      }
    }
  } finally {
    client.close();
  }
}

/**
 * Reads `options.topic` from its earliest offsets to its end offsets as they are now, without a consumer group.
 * Partitions take turns, each in its own order. Records of aborted transactions are left out. Keys and values are views
 * of a buffer of a few megabytes, so copy what you keep. Bad options throw an InputError, and the broker a SinkError.
 */
export function readTopic(options: KafkaOptions, clock: Clock = systemClock): AsyncIterable<TopicRecord[]> {
  const { topic } = options;
  if (!topic) throw new InputError('name the topic to read, as in kafka://localhost:9092/events');
  checkSecurity(options);
  const settings = { options, tls: loadTls(options), clock };
  const ranges = findRanges(topic, new TopicClient(topic, settings));
  // A failure is thrown by the first read, and must not end the process before then.
  ranges.catch(() => {});
  return readRanges(ranges, new TopicClient(topic, settings));
}
