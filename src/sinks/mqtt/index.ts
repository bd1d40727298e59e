import { randomBytes } from 'node:crypto';
import type { SecureContext } from 'node:tls';
import type { IClientPublishOptions } from 'mqtt';
import type { Batch } from '../../core/batch.ts';
import { groupBy } from '../../core/collections.ts';
import { InputError, messageOf } from '../../core/errors.ts';
import type { MasterInfo } from '../../core/event.ts';
import { defineSink, type Receipt, type Sink, type SinkContext, SinkError } from '../../core/sink.ts';
import { readTextFile } from '../../core/text.ts';
import { networkFailure, probePort } from '../network.ts';
import { type Message, pendingMessages, sendInLanes } from '../requests.ts';
import type { ConnectionSettings, Identity } from './connection.ts';
import { Device, type Publication } from './device.ts';
import { type Broker, brokerOf, type MqttOptions, mqttOptions, optionsFromUrl } from './options.ts';
import { compileTemplate, placeholdersOf, readsFields, type Template } from './template.ts';

const MAX_TOPIC_BYTES = 65_535;
/** The protocol's largest packet, less room for the topic and properties. */
const MAX_MESSAGE_BYTES = 255 * 2 ** 20;
const AWS_IOT_MESSAGE_BYTES = 128 * 1024;
/** How many sources may connect or wait for acknowledgements at once. */
const BUSY_DEVICES = 100;

interface Templates {
  readonly topic: Template;
  readonly clientId: Template;
  readonly willTopic?: Template;
}

async function loadCertificates({ ca_file, cert_file, key_file }: MqttOptions): Promise<SecureContext> {
  const [ca, cert, key] = [ca_file, cert_file, key_file].map((path) => (path ? readTextFile(path) : undefined));
  if (ca !== undefined && !ca.includes('-----BEGIN')) throw new SinkError(`${ca_file} is not a PEM file`, 'stop');
  const { createSecureContext } = await import('node:tls');
  try {
    return createSecureContext({ ca, cert, key });
  } catch (error) {
    const expected = 'expected a PEM certificate and its key, without a passphrase';
    throw new SinkError(`cannot use ${cert_file} with ${key_file}: ${messageOf(error)}; ${expected}`, 'stop');
  }
}

class MqttSink implements Sink {
  readonly #options: MqttOptions;
  readonly #context: SinkContext;
  readonly #broker: Broker;
  readonly #clientId: string;
  readonly #maxMessageBytes: number;
  /** A reload makes new Masters, whose topics may differ. */
  readonly #templates = new WeakMap<MasterInfo, Templates>();
  /** By client id. Sources of several Masters that yield the same id are one device. */
  readonly #devices = new Map<string, Device>();
  /** By Master and source. */
  readonly #identities = new Map<string, Identity>();
  /** Connections of stopped sources that are still being cut. */
  readonly #cuts = new Set<Promise<void>>();
  #settings!: ConnectionSettings;

  constructor(options: MqttOptions, context: SinkContext) {
    this.#options = options;
    this.#context = context;
    this.#broker = brokerOf(options);
    // Two connections with one id would throw each other off the broker.
    const id = options.client_id ?? `headwater-${randomBytes(4).toString('hex')}`;
    this.#clientId = options.connection_per_source && placeholdersOf(id).length === 0 ? `${id}-{master}-{source}` : id;
    const isAwsIot = /\.iot\.[\w-]+\.amazonaws\.com(\.cn)?$/.test(this.#broker.host);
    this.#maxMessageBytes = options.max_message_size ?? (isAwsIot ? AWS_IOT_MESSAGE_BYTES : MAX_MESSAGE_BYTES);
    for (const master of context.masters().keys()) if (context.takes(master)) this.#templatesOf(master);
  }

  #templatesOf(index: number): Templates {
    const master = this.#context.masters()[index];
    const { topic = master.topic, will_topic, connection_per_source } = this.#options;
    const templates = this.#templates.get(master) ?? {
      topic: compileTemplate(topic, master, 'topic'),
      clientId: connection_per_source ? compileTemplate(this.#clientId, master, 'client_id') : () => this.#clientId,
      willTopic: will_topic ? compileTemplate(will_topic, master, 'will_topic') : undefined,
    };
    this.#templates.set(master, templates);
    return templates;
  }

  async connect(signal: AbortSignal): Promise<void> {
    const [options, broker] = [this.#options, this.#broker];
    this.#settings ??= { options, broker, secureContext: broker.tls ? await loadCertificates(options) : undefined };
    if (!options.connection_per_source) {
      await this.#device({ clientId: this.#clientId, willTopic: options.will_topic }).connect(signal);
      return;
    }
    // No client id is known before the first event, and a broker may admit only the ids of its devices.
    await probePort(broker, options.request_timeout, signal).catch((error) => {
      throw networkFailure(error, broker.label, '') ?? new SinkError(`${broker.label}: ${messageOf(error)}`, 'retry');
    });
  }

  #device(identity: Identity): Device {
    const device = this.#devices.get(identity.clientId) ?? new Device(this.#settings, identity);
    this.#devices.set(identity.clientId, device);
    return device;
  }

  /** Until it stops, a source keeps the client id and will of its first event. Undefined past `max_connections`. */
  #deviceOf(batch: Batch, { index, master }: Message): Device | undefined {
    if (!this.#options.connection_per_source) return this.#devices.get(this.#clientId);
    const source = `${master}/${batch.sources[index]}`;
    const { clientId, willTopic } = this.#templatesOf(master);
    const identity = this.#identities.get(source) ?? {
      clientId: clientId(batch, index),
      willTopic: willTopic?.(batch, index),
    };
    if (this.#devices.size >= this.#options.max_connections && !this.#devices.has(identity.clientId)) return undefined;
    this.#identities.set(source, identity);
    return this.#device(identity);
  }

  #publishOptions({ headers }: Message): IClientPublishOptions {
    const { qos, retain, version } = this.#options;
    if (version !== 5) return { qos, retain };
    const userProperties = headers && Object.keys(headers).length > 0 ? { userProperties: headers } : {};
    return { qos, retain, properties: { contentType: this.#context.encoder.contentType, ...userProperties } };
  }

  #objection({ message, topic }: Publication): string | undefined {
    if (message.body.length > this.#maxMessageBytes) return `the event is larger than ${this.#maxMessageBytes} bytes`;
    if (topic === '' || Buffer.byteLength(topic) > MAX_TOPIC_BYTES) {
      return `the event's topic is empty, or longer than ${MAX_TOPIC_BYTES} bytes`;
    }
    const texts = this.#options.version === 5 ? Object.entries(message.headers ?? {}).flat() : [];
    const isLong = texts.some((part) => Buffer.byteLength(part) > MAX_TOPIC_BYTES);
    return isLong ? `a header of the event is longer than ${MAX_TOPIC_BYTES} bytes` : undefined;
  }

  async write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    // A will must not arrive after the events of a source that runs again.
    await Promise.all(this.#cuts);
    const publications = pendingMessages(batch, receipt).flatMap((message) => {
      const topic = this.#templatesOf(message.master).topic(batch, message.index);
      const publication = { message, topic, options: this.#publishOptions(message) };
      const objection = this.#objection(publication);
      if (objection) receipt.fail(objection, message.index);
      return objection ? [] : [publication];
    });
    const lanes = [...groupBy(publications, ({ message }) => this.#deviceOf(batch, message))].map((group) => [group]);
    await sendInLanes(lanes, { concurrency: BUSY_DEVICES, signal }, async ([device, own]) => {
      if (device) return device.send(own, receipt, signal);
      const reason = `the sources need more than ${this.#options.max_connections} connections; raise max_connections`;
      for (const { message } of own) receipt.fail(reason, message.index);
    });
  }

  sourceChanged(master: number, source: number, running: boolean): void {
    const identity = this.#identities.get(`${master}/${source}`);
    if (running || !identity) return;
    const device = this.#device(identity);
    this.#identities.delete(`${master}/${source}`);
    this.#devices.delete(identity.clientId);
    const cut = device.disconnect({ goodbye: false }).finally(() => this.#cuts.delete(cut));
    this.#cuts.add(cut);
  }

  async close(): Promise<void> {
    const goodbyes = [...this.#devices.values()].map((device) => device.disconnect({ goodbye: true }));
    await Promise.all([...this.#cuts, ...goodbyes]);
  }
}

export const mqtt = defineSink({
  name: 'mqtt',
  aliases: ['AWSIoT'],
  schemes: ['mqtt', 'mqtts'],
  summary: 'An MQTT broker, AWS IoT Core included',
  carrier: 'messages',
  options: mqttOptions,
  spellings: {
    host_name: 'host',
    url: 'host',
    key_filepath: 'key_file',
    cert_filepath: 'cert_file',
    ca_filepath: 'ca_file',
    clientId: 'client_id',
  },
  fromUrl: optionsFromUrl,
  // A topic with placeholders is no name for a registry's subject.
  topicOf: ({ topic }, master) => (topic && placeholdersOf(topic).length === 0 ? topic : master.topic),
  // Without a topic, a Master's own is the template, and that may read fields.
  needsValues: ({ topic, client_id = '', will_topic = '' }) =>
    !topic || [topic, client_id, will_topic].some(readsFields),
  create(options, context) {
    const { cert_file, key_file, username, password, client_id = '', will_topic = '' } = options;
    if (Boolean(cert_file) !== Boolean(key_file)) throw new InputError('give both cert_file and key_file, or neither');
    if (password !== undefined && username === undefined) throw new InputError('a password needs a username');
    if (!options.connection_per_source && placeholdersOf(client_id + will_topic).length > 0) {
      throw new InputError('placeholders in client_id and will_topic need connection_per_source: true');
    }
    return new MqttSink(options, context);
  },
});
