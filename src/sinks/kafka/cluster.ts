import { show } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { BrokerError, Code } from './errors.ts';
import { Connection, type ConnectionSettings, codeInfo } from './kafkajs.ts';
import { type Address, formatAddress } from './options.ts';

/** The pauses of `patiently`, about three seconds in all. */
const SETTLING_PAUSES_MS = [20, 50, 100, 100, 200, 200, 400, 400, 800, 800];

export function topicError(topic: string, code: number, detail?: string | null): BrokerError {
  return new BrokerError(`topic ${show(topic)}`, codeInfo(code), detail);
}

/** The brokers of one cluster, with a connection to each that is opened on first use and replaced when lost. */
export class Cluster {
  readonly #settings: ConnectionSettings;
  readonly #connections = new Map<string, Connection>();
  readonly #closing = new AbortController();
  #nodes = new Map<number, Address>();
  #controllerId = -1;

  constructor(settings: ConnectionSettings) {
    this.#settings = settings;
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** Ends all requests, and refuses new ones. */
  close(): void {
    this.#closing.abort();
    for (const connection of this.#connections.values()) connection.close();
  }

  /**
   * Repeats `step` for a few seconds while brokers answer "not yet". They do so after every start, new topic and change
   * of leader, which is no outage to warn of.
   */
  async patiently<T>(step: () => Promise<T>): Promise<T> {
    for (const pauseMs of SETTLING_PAUSES_MS) {
      try {
        return await step();
      } catch (error) {
        if (!(error instanceof BrokerError) || error.recovery !== 'retry') throw error;
        await this.#settings.clock.sleep(pauseMs, this.#closing.signal);
      }
    }
    return step();
  }

  async #connect(address: Address): Promise<Connection> {
    if (this.isClosed) throw new SinkError('Kafka: the request was cancelled', 'retry');
    const name = formatAddress(address);
    let connection = this.#connections.get(name);
    if (!connection || connection.isClosed) {
      const given = this.#settings.options.brokers.some((broker) => formatAddress(broker) === name);
      const destination = `Kafka at ${name}${given ? '' : " (an address from the cluster's advertised.listeners)"}`;
      connection = new Connection(address, destination, this.#settings);
      this.#connections.set(name, connection);
    }
    await connection.opened;
    return connection;
  }

  /** The connection to a partition's leader. */
  async leader(topic: string, nodeId: number): Promise<Connection> {
    const address = this.#nodes.get(nodeId);
    if (!address) throw topicError(topic, Code.LEADER_NOT_AVAILABLE);
    return this.#connect(address);
  }

  /** Runs `request` on the first broker that answers: connected ones first, then those given, then the rest. */
  async anyBroker<T>(request: (connection: Connection) => Promise<T>): Promise<T> {
    const all = [...this.#settings.options.brokers, ...this.#nodes.values()];
    const connected = all.filter((address) => this.#connections.get(formatAddress(address))?.isClosed === false);
    let firstError: unknown;
    for (const address of new Map([...connected, ...all].map((one) => [formatAddress(one), one])).values()) {
      try {
        return await request(await this.#connect(address));
      } catch (error) {
        if (!(error instanceof SinkError) || error.recovery !== 'retry') throw error;
        firstError ??= error;
      }
    }
    throw firstError;
  }

  /** For each topic that exists, the id of each partition's leader, or -1 where there is none. */
  async leadersOf(topics: readonly string[], allowAutoTopicCreation = false): Promise<Map<string, number[]>> {
    const metadata = await this.anyBroker((broker) => broker.ask('Metadata', { topics, allowAutoTopicCreation }));
    this.#nodes = new Map(metadata.brokers.map(({ nodeId, host, port }) => [nodeId, { host, port }]));
    this.#controllerId = metadata.controllerId;
    const found = new Map<string, number[]>();
    for (const { topic, topicErrorCode, partitionMetadata } of metadata.topicMetadata) {
      if (topicErrorCode === Code.UNKNOWN_TOPIC_OR_PARTITION) continue;
      if (topicErrorCode !== Code.NONE) throw topicError(topic, topicErrorCode);
      const inOrder = partitionMetadata.toSorted((a, b) => a.partitionId - b.partitionId);
      if (inOrder.length > 0)
        found.set(
          topic,
          inOrder.map(({ leader }) => leader),
        );
    }
    return found;
  }

  /** Asks for a topic as the options describe it. True if this call made it. */
  async createTopic(topic: string): Promise<boolean> {
    const { partitions, replication, request_timeout: timeout } = this.#settings.options;
    const known = this.#nodes.has(this.#controllerId);
    const controller = await (known ? this.leader(topic, this.#controllerId) : this.anyBroker(async (any) => any));
    if (controller.maxVersion('CreateTopics') < 0) {
      // A service without this request may still make topics on first use.
      return (await this.leadersOf([topic], true)).has(topic);
    }
    const topics = [{ topic, numPartitions: partitions, replicationFactor: replication }];
    const [{ errorCode, errorMessage }] = (await controller.ask('CreateTopics', { topics, timeout })).topicErrors;
    if (errorCode === Code.NONE || errorCode === Code.TOPIC_ALREADY_EXISTS) return errorCode === Code.NONE;
    const { message, retriable } = codeInfo(errorCode);
    const error = topicError(
      topic,
      errorCode,
      `it does not exist and could not be created: ${errorMessage ?? message}`,
    );
    throw retriable ? error : new SinkError(error.message, 'stop');
  }
}
