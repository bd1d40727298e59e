import type { EventData, EventDataBatch, EventHubProducerClient } from '@azure/event-hubs';
import { z } from 'zod';
import type { Batch } from '../../core/batch.ts';
import { groupBy } from '../../core/collections.ts';
import { InputError, show } from '../../core/errors.ts';
import type { MasterInfo } from '../../core/event.ts';
import { flag, parsed, text, wholeNumber } from '../../core/options.ts';
import { defineSink, type Receipt, type Sink, type SinkContext } from '../../core/sink.ts';
import { parseHostAddress, splitAddress } from '../address.ts';
import { requestTimeout } from '../network.ts';
import { destinationsOf, type Message, pendingMessages, sendInLanes, sendIsolatingRefusals } from '../requests.ts';
import { Producer } from './producer.ts';

const MAX_KEY_CHARACTERS = 128;
const HOST_NAME = /^(?:sb:\/\/)?([a-z\d][a-z\d.-]*)\/?$/i;

/** The value of a part of a connection string. */
function partOf(connectionString: string | undefined, name: string): string | undefined {
  return new RegExp(`(?:^|;)\\s*${name}\\s*=([^;]*)`).exec(connectionString ?? '')?.[1].trim() || undefined;
}

/** The SDK would find the same faults, but its messages quote the key. */
function isConnectionString(value: string): boolean {
  const has = (name: string): boolean => partOf(value, name) !== undefined;
  const isPairs = value.split(';').every((part) => part.trim() === '' || /^\s*\w+\s*=/.test(part));
  const key = [has('SharedAccessKeyName'), has('SharedAccessKey')];
  const hasLogin = has('SharedAccessSignature') ? !key.includes(true) : !key.includes(false);
  return isPairs && hasLogin && parseHostAddress(partOf(value, 'Endpoint') ?? '')?.scheme !== undefined;
}

const options = z.strictObject({
  connection_string: text
    .refine(isConnectionString, {
      error: 'expected Endpoint=sb://NAMESPACE.servicebus.windows.net/;SharedAccessKeyName=NAME;SharedAccessKey=KEY',
    })
    .optional()
    .meta({ description: "A namespace's or a hub's connection string.", secret: true }),
  namespace: parsed('a namespace, or its host name', (value) => HOST_NAME.exec(String(value))?.[1])
    .optional()
    .meta({ description: 'The namespace, when there is no connection string and "az login" or the like is used.' }),
  hub: parsed('a hub name (letters, digits, "_", "." and "-")', (value) => /^[\w.-]{1,256}$/.exec(String(value))?.[0])
    .optional()
    .meta({ description: "The hub. By default the connection string's EntityPath, or else each Master's topic." }),
  endpoint: parsed('a URL such as sb://gateway.example.com:5671', (value) =>
    parseHostAddress(String(value))?.scheme ? String(value) : undefined,
  )
    .optional()
    .meta({ description: 'A gateway through which the namespace is reached.' }),
  partition_keys: flag.default(true).meta({
    description: 'Send the key as the partition key, which keeps the order per key. Each key needs its own request.',
  }),
  concurrency: wholeNumber(1, 1000).default(100).meta({ description: 'How many requests may be in flight.' }),
  request_timeout: requestTimeout,
});
type Options = z.output<typeof options>;

function hubOf({ hub, connection_string }: Options, master: MasterInfo): string {
  return hub ?? partOf(connection_string, 'EntityPath') ?? master.topic;
}

async function createClient(options: Options, hub: string): Promise<EventHubProducerClient> {
  const { EventHubProducerClient } = await import('@azure/event-hubs');
  const { connection_string, namespace = '', endpoint, request_timeout } = options;
  const settings = { customEndpointAddress: endpoint, retryOptions: { maxRetries: 0, timeoutInMs: request_timeout } };
  if (connection_string) return new EventHubProducerClient(connection_string, hub, settings);
  const { DefaultAzureCredential } = await import('@azure/identity');
  const host = namespace.includes('.') ? namespace : `${namespace}.servicebus.windows.net`;
  return new EventHubProducerClient(host, hub, new DefaultAzureCredential(), settings);
}

class EventHubsSink implements Sink {
  readonly batchBytes = 2 ** 20;
  readonly #options: Options;
  readonly #context: SinkContext;
  readonly #producers = new Map<string, Producer>();

  constructor(options: Options, context: SinkContext) {
    this.#options = options;
    this.#context = context;
  }

  async connect(signal: AbortSignal): Promise<void> {
    for (const hub of destinationsOf(this.#context, (master) => hubOf(this.#options, master))) {
      await this.#producerOf(hub, signal);
    }
  }

  async #producerOf(hub: string, signal: AbortSignal): Promise<Producer> {
    let producer = this.#producers.get(hub);
    if (!producer) {
      producer = new Producer(await createClient(this.#options, hub));
      this.#producers.set(hub, producer);
      await producer.createBatch(undefined, signal);
    }
    return producer;
  }

  #keyOf({ key }: Message): string | undefined {
    return (this.#options.partition_keys && key) || undefined;
  }

  async write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    const pending = pendingMessages(batch, receipt, (message) =>
      (this.#keyOf(message)?.length ?? 0) > MAX_KEY_CHARACTERS
        ? `the key is longer than the ${MAX_KEY_CHARACTERS} characters that Event Hubs allows`
        : undefined,
    );
    const hubs = this.#context.masters().map((master) => hubOf(this.#options, master));
    for (const [hub, messages] of groupBy(pending, ({ master }) => hubs[master])) {
      const producer = await this.#producerOf(hub, signal);
      const lanes = [...groupBy(messages, (message) => this.#keyOf(message)).values()].map((lane) => [lane]);
      await sendInLanes(lanes, { concurrency: this.#options.concurrency, signal }, (lane) =>
        this.#sendKey(producer, lane, receipt, signal),
      );
    }
  }

  /** Sends the messages of one key, in as few requests as the hub's limit allows. */
  async #sendKey(producer: Producer, messages: Message[], receipt: Receipt, signal: AbortSignal): Promise<void> {
    const { contentType } = this.#context.encoder;
    // The body must be bytes: the SDK would encode text as JSON a second time.
    const toEvent = ({ body, headers }: Message): EventData => ({ body, properties: headers, contentType });
    const pack = async (from: readonly Message[]): Promise<EventDataBatch> => {
      const packed = await producer.createBatch(this.#keyOf(from[0]), signal);
      for (const message of from) if (!packed.tryAdd(toEvent(message))) break;
      return packed;
    };
    for (let rest = messages; rest.length > 0; ) {
      const packed = await pack(rest);
      if (packed.count === 0) {
        receipt.fail(`the event is larger than the hub's limit of ${packed.maxSizeInBytes} bytes`, rest[0].index);
      } else {
        await sendIsolatingRefusals(rest.slice(0, packed.count), receipt, async (part) =>
          producer.send(part.length === packed.count ? packed : await pack(part), signal),
        );
      }
      rest = rest.slice(Math.max(packed.count, 1));
    }
  }

  async close(): Promise<void> {
    for (const producer of this.#producers.values()) producer.close();
    this.#producers.clear();
  }
}

export const eventhubs = defineSink({
  name: 'eventhubs',
  aliases: ['eventhub', 'EventsHub', 'AzureEventHubs'],
  schemes: ['eventhubs'],
  summary: 'Azure Event Hubs',
  carrier: 'messages',
  options,
  spellings: {
    eventshubConnectionString: 'connection_string',
    connectionString: 'connection_string',
    eventshubName: 'hub',
    topic: 'hub',
  },
  fromUrl(address) {
    const { authority, path } = splitAddress(address);
    if (/[=@]/.test(`${authority}${path}`)) {
      throw new InputError('expected eventhubs://NAMESPACE/HUB; a key belongs in the option connection_string');
    }
    return { ...(authority && { namespace: authority }), ...(path && { hub: path }) };
  },
  topicOf: hubOf,
  create(options, context) {
    const { connection_string, namespace, hub } = options;
    if (!connection_string && !namespace) {
      throw new InputError('give a connection_string, or a namespace to use "az login"');
    }
    const entity = partOf(connection_string, 'EntityPath');
    if (hub && entity && hub !== entity) {
      throw new InputError(`hub is ${show(hub)}, but the connection string is for ${show(entity)}; remove one of them`);
    }
    return new EventHubsSink(options, context);
  },
});
