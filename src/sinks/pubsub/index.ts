import { z } from 'zod';
import type { Batch } from '../../core/batch.ts';
import { groupBy } from '../../core/collections.ts';
import type { Headers, MasterInfo } from '../../core/event.ts';
import { flag, parsed, text, wholeNumber } from '../../core/options.ts';
import { defineSink, type Receipt, type Sink, type SinkContext } from '../../core/sink.ts';
import { parseHostAddress, splitAddress } from '../address.ts';
import { requestTimeout } from '../network.ts';
import {
  cutToLimits,
  destinationsOf,
  type Message,
  pendingMessages,
  sendInLanes,
  sendIsolatingRefusals,
} from '../requests.ts';
import { Publisher, type PubsubMessage } from './publisher.ts';

const MAX_MESSAGES = 1000;
/** The service takes 10 MB, the topic's name and the request's framing included. */
const MAX_BYTES = 9_990_000;
const MAX_ATTRIBUTES = 100;
const MAX_NAME_BYTES = 256;
const MAX_VALUE_BYTES = 1024;
const FRAMING_BYTES = 16;
const TOPIC = /^(projects\/[^/\s]+\/topics\/)?[a-z][\w.~+%-]{2,254}$/i;

function isAttributeName(name: string): boolean {
  return name !== '' && !name.startsWith('goog') && Buffer.byteLength(name) <= MAX_NAME_BYTES;
}

const options = z.strictObject({
  project: parsed('a project id such as my-project', (value) => /^[\w.:-]+$/.exec(String(value))?.[0]).meta({
    description: 'The id of the Google Cloud project.',
  }),
  topic: parsed('a topic name of 3 to 255 characters that starts with a letter', (value) => TOPIC.exec(`${value}`)?.[0])
    .optional()
    .meta({ description: "The topic's name, or its full path. By default each Master's topic." }),
  endpoint: parsed('host:port, or a URL such as http://localhost:8085', (value) => {
    const address = parseHostAddress(String(value));
    return address && /^(https?)?$/.test(address.scheme ?? '') ? address : undefined;
  })
    .optional()
    .meta({ description: 'A regional endpoint or an emulator. By default PUBSUB_EMULATOR_HOST, if that is set.' }),
  key_file: text.optional().meta({
    description: "A service account's key file, in place of the application default credentials.",
    localFile: true,
  }),
  key_attribute: parsed('an attribute name that does not start with "goog"', (value) =>
    value === '' || isAttributeName(String(value)) ? String(value) : undefined,
  )
    .default('key')
    .meta({ description: "The attribute that holds the event's key. Empty text leaves the key out." }),
  ordering: flag
    .default(false)
    .meta({ description: 'Send the key as the ordering key. Each key needs its own request.' }),
  concurrency: wholeNumber(1, 1000).default(64).meta({ description: 'How many requests may be in flight.' }),
  request_timeout: requestTimeout,
});
type Options = z.output<typeof options>;

function topicOf({ topic }: Options, master: MasterInfo): string {
  return topic ?? master.topic;
}

class PubsubSink implements Sink {
  readonly batchBytes = 2 ** 20;
  readonly #options: Options;
  readonly #context: SinkContext;
  #publisher!: Publisher;

  constructor(options: Options, context: SinkContext) {
    this.#options = options;
    this.#context = context;
  }

  async connect(signal: AbortSignal): Promise<void> {
    this.#publisher = await Publisher.open(this.#options, signal);
    for (const topic of destinationsOf(this.#context, (master) => topicOf(this.#options, master))) {
      await this.#publisher.checkTopic(topic, signal);
    }
  }

  #attributesOf({ key, headers }: Message): Headers {
    const name = this.#options.key_attribute;
    return key === undefined || name === '' ? (headers ?? {}) : { [name]: key, ...headers };
  }

  #orderingKeyOf({ key }: Message): string {
    return this.#options.ordering ? (key ?? '') : '';
  }

  #bytesOf(message: Message): number {
    const texts = [this.#orderingKeyOf(message), ...Object.entries(this.#attributesOf(message)).flat()];
    return texts.reduce((sum, part) => sum + Buffer.byteLength(part) + FRAMING_BYTES, message.body.length);
  }

  /** The service refuses a whole request for one such message, and its emulator lets most of them through. */
  #objection(message: Message): string | undefined {
    const attributes = Object.entries(this.#attributesOf(message));
    if (message.body.length === 0 && attributes.length === 0) return 'Pub/Sub takes no empty event without attributes';
    if (attributes.length > MAX_ATTRIBUTES) return `Pub/Sub allows ${MAX_ATTRIBUTES} attributes, the key included`;
    if (!attributes.every(([name]) => isAttributeName(name))) {
      return `Pub/Sub needs header names of 1 to ${MAX_NAME_BYTES} bytes that do not start with "goog"`;
    }
    const values = [this.#orderingKeyOf(message), ...attributes.map(([, value]) => value)];
    if (values.some((value) => Buffer.byteLength(value) > MAX_VALUE_BYTES)) {
      return `the key or a header is longer than the ${MAX_VALUE_BYTES} bytes that Pub/Sub allows`;
    }
    return this.#bytesOf(message) > MAX_BYTES ? "the event is larger than Pub/Sub's limit of 10 MB" : undefined;
  }

  async write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    const topics = this.#context.masters().map((master) => topicOf(this.#options, master));
    const limits = { count: MAX_MESSAGES, bytes: MAX_BYTES, bytesOf: (message: Message) => this.#bytesOf(message) };
    const pending = pendingMessages(batch, receipt, (message) => this.#objection(message));
    // A request may hold only one ordering key. Requests without one need not wait for each other.
    const groups = groupBy(pending, (message) => `${topics[message.master]} ${this.#orderingKeyOf(message)}`);
    const lanes = [...groups.values()].flatMap((messages) => {
      const requests = cutToLimits(messages, limits);
      return this.#orderingKeyOf(messages[0]) === '' ? requests.map((request) => [request]) : [requests];
    });
    const toPubsub = (message: Message): PubsubMessage => ({
      data: message.body,
      attributes: this.#attributesOf(message),
      orderingKey: this.#orderingKeyOf(message),
    });
    const publish = (messages: readonly Message[]): Promise<void> =>
      this.#publisher.publish(topics[messages[0].master], messages.map(toPubsub), signal);
    await sendInLanes(lanes, { concurrency: this.#options.concurrency, signal }, (request) =>
      sendIsolatingRefusals(request, receipt, publish),
    );
  }

  async close(): Promise<void> {
    await this.#publisher?.close();
  }
}

export const pubsub = defineSink({
  name: 'pubsub',
  aliases: ['GooglePubSub', 'GCPPubSub'],
  schemes: ['pubsub'],
  summary: 'Google Cloud Pub/Sub',
  carrier: 'messages',
  options,
  spellings: { projectId: 'project', project_id: 'project', topicName: 'topic', keyFilename: 'key_file' },
  fromUrl(address) {
    const { authority, path } = splitAddress(address);
    return { ...(authority && { project: authority }), ...(path && { topic: path }) };
  },
  topicOf: (options, master) => topicOf(options, master).replace(/^projects\/.*\//, ''),
  create: (options, context) => new PubsubSink(options, context),
});
