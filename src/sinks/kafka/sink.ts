import type { Batch } from '../../core/batch.ts';
import { ByteWriter } from '../../core/byte-writer.ts';
import { show } from '../../core/errors.ts';
import type { Receipt, SinkContext } from '../../core/sink.ts';
import { Cluster, topicError } from './cluster.ts';
import type { Codec } from './codecs.ts';
import { Code } from './errors.ts';
import type { ConnectionSettings } from './kafkajs.ts';
import type { KafkaOptions } from './options.ts';
import { Producer } from './producer.ts';
import { loadTls } from './security.ts';
import { Shipment } from './shipment.ts';
import { distinctTopics, Topic, type TopicsByMaster } from './topic.ts';

/** Partitions that are added to a topic are in use after this long at most, as with the Java client. */
const METADATA_MAX_AGE_MS = 300_000;

/** Keeps topics, leaders and the batch under way across lost connections, so that a retry stores nothing twice. */
export class KafkaSink {
  readonly #options: KafkaOptions;
  readonly #context: SinkContext;
  readonly #settings: ConnectionSettings;
  readonly #producer: Producer;
  readonly #topics = new Map<string, Topic>();
  readonly #memory = new ByteWriter();
  #cluster: Cluster | undefined;
  #shipment: Shipment | undefined;
  #metadataExpiresAt = 0;

  constructor(options: KafkaOptions, context: SinkContext, codec: Codec | undefined) {
    this.#options = options;
    this.#context = context;
    this.#settings = { options, tls: loadTls(options), clock: context.clock };
    this.#producer = new Producer(options, codec, context.clock, context.log);
  }

  connect(signal: AbortSignal): Promise<void> {
    return this.#attempt(signal, async (cluster) => {
      const [topic] = distinctTopics(await this.#topicsByMaster(cluster));
      await this.#producer.identify(cluster);
      // The address that was given may work while those that the cluster advertises do not.
      if (topic) await cluster.leader(topic.name, topic.partitions[0].leader);
    });
  }

  write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    return this.#attempt(signal, async (cluster) => {
      const topics = await this.#topicsByMaster(cluster);
      if (this.#shipment?.receipt !== receipt || this.#shipment.isMisrouted) {
        this.#producer.abandon(this.#shipment?.lanes ?? []);
        this.#shipment = new Shipment(batch, receipt, topics, this.#options, this.#memory);
      }
      try {
        await this.#producer.send(cluster, this.#shipment);
      } finally {
        this.#shipment.report();
      }
      this.#shipment = undefined;
    });
  }

  close(): void {
    this.#cluster?.close();
  }

  async #attempt(signal: AbortSignal, step: (cluster: Cluster) => Promise<void>): Promise<void> {
    if (!this.#cluster || this.#cluster.isClosed) {
      this.#cluster = new Cluster(this.#settings);
      this.#metadataExpiresAt = 0;
    }
    const cluster = this.#cluster;
    const cancel = (): void => cluster.close();
    if (signal.aborted) cancel();
    signal.addEventListener('abort', cancel);
    try {
      await cluster.patiently(() =>
        step(cluster).catch((error) => {
          this.#metadataExpiresAt = 0;
          throw error;
        }),
      );
    } finally {
      signal.removeEventListener('abort', cancel);
    }
  }

  async #topicsByMaster(cluster: Cluster): Promise<TopicsByMaster> {
    const context = this.#context;
    const byMaster = context
      .masters()
      .map((master, i) => (context.takes(i) ? this.#topicNamed(this.#options.topic ?? master.topic) : undefined));
    const topics = distinctTopics(byMaster);
    if (context.clock.now() >= this.#metadataExpiresAt || topics.some(({ partitions }) => partitions.length === 0)) {
      await this.#refresh(cluster, topics);
      this.#metadataExpiresAt = context.clock.now() + METADATA_MAX_AGE_MS;
    }
    return byMaster;
  }

  #topicNamed(name: string): Topic {
    const topic = this.#topics.get(name) ?? new Topic(name, this.#options.max_message_bytes);
    this.#topics.set(name, topic);
    return topic;
  }

  /** Finds each partition's leader. Missing topics are created, and a retryable error then asks for another look. */
  async #refresh(cluster: Cluster, topics: readonly Topic[]): Promise<void> {
    const { log } = this.#context;
    const wanted = this.#options.partitions;
    const found = await cluster.leadersOf(topics.map(({ name }) => name));
    for (const topic of topics) {
      const leaders = found.get(topic.name);
      if (!leaders) {
        if (await cluster.createTopic(topic.name)) log.info(`created the Kafka topic ${show(topic.name)}`);
        continue;
      }
      if (topic.partitions.length === 0 && wanted !== undefined && wanted !== leaders.length) {
        log.warn(
          `the Kafka topic ${show(topic.name)} exists and keeps its partitions: ${leaders.length}, not ${wanted}`,
        );
      }
      topic.setLeaders(leaders);
    }
    const missing = topics.find(({ name }) => !found.has(name));
    if (missing) throw topicError(missing.name, Code.UNKNOWN_TOPIC_OR_PARTITION, 'it does not exist yet');
  }
}
