// One MQTT connection, used once. The client's own reconnecting is off: it queues without bound while offline, and
// sends a message for which the broker hangs up again on every new connection.
import { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import type { IClientOptions, IClientPublishOptions, IConnackPacket, MqttClient } from 'mqtt';
import { messageOf } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { formatDuration } from '../../core/units.ts';
import { codeOf, networkFailure, unlessAborted } from '../network.ts';
import type { Broker, MqttOptions } from './options.ts';

/** How long a closing socket gets to hand its last bytes to the system. */
const FLUSH_MS = 500;
/** CONNACK's codes for a broker that is unavailable, busy or over a quota. */
const PASSING_REFUSALS = ['3', '128', '136', '137', '151', '159'];
const LOGIN_MEND = 'check username, password and the client certificate';
const REFUSAL_MENDS: Readonly<Record<string, string>> = {
  1: 'set version to 3.1.1',
  2: 'choose another client_id',
  4: LOGIN_MEND,
  5: LOGIN_MEND,
  129: 'check that this is an MQTT port',
  132: 'set version to 3.1.1',
  133: 'choose another client_id',
  134: LOGIN_MEND,
  135: LOGIN_MEND,
  154: 'turn retain off',
  155: 'lower qos',
};

export interface ConnectionSettings {
  readonly options: MqttOptions;
  readonly broker: Broker;
  readonly secureContext?: SecureContext;
}

export interface Identity {
  readonly clientId: string;
  readonly willTopic?: string;
}

/** The connection ended. `hungUp` tells the broker's own doing from a timeout. */
export class ConnectionLost extends SinkError {
  readonly hungUp: boolean;

  constructor({ broker, options }: ConnectionSettings, reason: string, hungUp: boolean) {
    // A reconnect would end the connections of all the other sources too.
    super(`${broker.label}: ${reason}`, options.connection_per_source ? 'retry' : 'reconnect');
    this.hungUp = hungUp;
  }
}

function refusalOf(error: unknown, { broker }: ConnectionSettings): SinkError {
  const network = networkFailure(error, broker.label, 'check ca_file, cert_file, key_file and the port');
  if (network) return network;
  const code = codeOf(error);
  const mend = REFUSAL_MENDS[code];
  const final = /^\d+$/.test(code) && !PASSING_REFUSALS.includes(code);
  return new SinkError(`${broker.label}: ${messageOf(error)}${mend ? `; ${mend}` : ''}`, final ? 'stop' : 'retry');
}

function clientOptions({ options, broker, secureContext }: ConnectionSettings, identity: Identity): IClientOptions {
  const { version, username, password, qos, retain, keepalive, will_payload, request_timeout } = options;
  return {
    protocol: broker.tls ? 'mqtts' : 'mqtt',
    host: broker.host,
    port: broker.port,
    protocolVersion: version,
    clientId: identity.clientId,
    username,
    password,
    keepalive: Math.ceil(keepalive / 1000),
    connectTimeout: request_timeout,
    reconnectPeriod: 0,
    queueQoSZero: false,
    ...(secureContext && { secureContext }),
    ...(identity.willTopic && { will: { topic: identity.willTopic, payload: Buffer.from(will_payload), qos, retain } }),
  };
}

export class Connection {
  readonly #client: MqttClient;
  readonly #settings: ConnectionSettings;
  readonly #waiting = new Set<(error: ConnectionLost) => void>();
  #lost: ConnectionLost | undefined;
  #silence: NodeJS.Timeout | undefined;
  /** How many messages may be unacknowledged. The client itself ignores the broker's Receive Maximum. */
  readonly window: number;

  private constructor(client: MqttClient, settings: ConnectionSettings, { properties }: IConnackPacket) {
    this.#client = client;
    this.#settings = settings;
    // Beyond 20 at QoS 2, Mosquitto acknowledges a 3.1.1 client's messages and discards them.
    const { qos, max_in_flight = qos === 2 ? 20 : 100 } = settings.options;
    this.window = Math.min(max_in_flight, properties?.receiveMaximum ?? max_in_flight);
    const lose = (): void => this.#lose('the connection was lost', true);
    client.on('close', lose).on('disconnect', lose);
    client.on('error', (error) => this.#lose(`the connection was lost: ${error.message}`, codeOf(error) !== ''));
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);
  }

  static async open(settings: ConnectionSettings, identity: Identity, signal: AbortSignal): Promise<Connection> {
    const { broker, options } = settings;
    const { default: mqtt } = await import('mqtt');
    const client = mqtt.connect(clientOptions(settings, identity));
    const accepted = new Promise<IConnackPacket>((resolve, reject) => {
      const closed = new Error('it closed the connection unanswered; check the port, TLS and the client id');
      client.on('connect', resolve).on('error', reject);
      client.on('close', () => reject(closed));
    });
    try {
      const connack = await unlessAborted(accepted, signal, broker.label);
      const { maximumQoS = 2, retainAvailable = true } = connack.properties ?? {};
      if (options.qos > maximumQoS) throw new SinkError(`${broker.label} allows no qos above ${maximumQoS}`, 'stop');
      if (options.retain && !retainAvailable) throw new SinkError(`${broker.label} does not allow retain`, 'stop');
      return new Connection(client, settings, connack);
    } catch (error) {
      client.end(true);
      throw error instanceof SinkError ? error : refusalOf(error, settings);
    }
  }

  get isOpen(): boolean {
    return this.#lost === undefined;
  }

  /** Calls `done` once: without an error when acknowledged, with a ConnectionLost, or with the broker's refusal. */
  publish(topic: string, body: Buffer, options: IClientPublishOptions, done: (error?: Error) => void): void {
    if (this.#lost) {
      queueMicrotask(() => done(this.#lost));
      return;
    }
    const settle = (error?: Error | null): void => {
      if (!this.#waiting.delete(settle)) return;
      this.#silence?.refresh();
      queueMicrotask(() => done(error ?? undefined));
    };
    if (this.#waiting.size === 0) this.#watch();
    this.#waiting.add(settle);
    this.#client.publish(topic, body, options, (error) => {
      // The client fails what is in flight, with an error that has no code, before it says that it has closed.
      if (error?.message === 'Connection closed') this.#lose('the connection was lost', false);
      else settle(error);
    });
  }

  #watch(): void {
    const timeoutMs = this.#settings.options.request_timeout;
    this.#silence ??= setTimeout(() => {
      if (this.#waiting.size > 0) this.#lose(`no acknowledgement within ${formatDuration(timeoutMs)}`, false);
    }, timeoutMs);
    this.#silence.refresh();
  }

  /** Fails what is in flight. False if the connection had already ended. */
  #end(reason: string, hungUp: boolean): boolean {
    if (this.#lost) return false;
    this.#lost = new ConnectionLost(this.#settings, reason, hungUp);
    for (const settle of this.#waiting) settle(this.#lost);
    clearTimeout(this.#silence);
    return true;
  }

  #lose(reason: string, hungUp: boolean): void {
    if (this.#end(reason, hungUp)) this.#client.end(true);
  }

  /** Ends the connection. Unless it says `goodbye`, the broker publishes the last will. */
  async close({ goodbye }: { readonly goodbye: boolean }): Promise<void> {
    if (!this.#end('the connection was closed', false)) return;
    const { stream } = this.#client;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, FLUSH_MS);
      // The client's own DISCONNECT would wait for every acknowledgement. These two bytes are one, in both versions.
      stream.end(goodbye ? Uint8Array.of(0xe0, 0) : new Uint8Array(), () => {
        clearTimeout(timer);
        resolve();
      });
    });
    this.#client.end(true);
  }
}
