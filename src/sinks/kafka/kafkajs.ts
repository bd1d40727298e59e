// The only file that knows kafkajs's internals; the package's version is pinned for its sake. It lends its framing,
// SASL and administrative messages. Its producer and cluster are left out: their retries can lose or double records.
import { createRequire } from 'node:module';
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { connect as connectTls, type SecureContext } from 'node:tls';
import type { AuthenticationProviderArgs, Authenticator } from 'kafkajs';
import type { Clock } from '../../core/clock.ts';
import { messageOf } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { formatDuration } from '../../core/units.ts';
import { type CodeInfo, connectionFailure, PEER_SPEAKS_TLS, type Stage } from './errors.ts';
import type { Address, KafkaOptions } from './options.ts';
import { mechanismOf } from './security.ts';
import { bearerToken } from './tokens.ts';
import { WireWriter } from './wire.ts';

type Versions = Record<number, { apiKey: number; maxVersion: number }>;
type Definition = { protocol(choice: { version: number }): (params?: object) => Exchange };

interface Exchange {
  request: { apiVersion: number };
  response: { decode(bytes: Buffer): Promise<unknown>; parse(decoded: unknown): Promise<unknown> };
}

interface LibraryConnection {
  connect(): Promise<void>;
  authenticate(): Promise<void>;
  send<T>(exchange: Exchange): Promise<T>;
  setVersions(versions: Versions): void;
  setSupportAuthenticationProtocol(supported: boolean): void;
  nextCorrelationId(): number;
  requestQueue: {
    pending: unknown[];
    push(request: object): void;
    destroy(): void;
    scheduleCheckPendingRequests(): void;
  };
}

const load = createRequire(import.meta.url);
const LibraryConnection: new (settings: object) => LibraryConnection = load('kafkajs/src/network/connection');
const apiKeys: Record<string, number> = load('kafkajs/src/protocol/requests/apiKeys');
const { errorCodes }: { errorCodes: CodeInfo[] } = load('kafkajs/src/protocol/error');
const protocol: {
  requests: Record<string, Definition>;
  lookup(versions: Versions): (apiKey: number, definition: Definition) => (params: object) => Exchange;
} = load('kafkajs/src/protocol/requests');

/** The answers to the requests that kafkajs encodes and decodes for us, as far as they are read. */
interface Answers {
  Metadata: {
    brokers: (Address & { nodeId: number })[];
    controllerId: number;
    topicMetadata: {
      topic: string;
      topicErrorCode: number;
      partitionMetadata: { partitionId: number; leader: number }[];
    }[];
  };
  CreateTopics: { topicErrors: { errorCode: number; errorMessage?: string | null }[] };
  InitProducerId: { errorCode: number; producerId: string; producerEpoch: number };
  ListOffsets: { responses: { partitions: { errorCode: number; offset: string }[] }[] };
}

type OwnApi = 'Produce' | 'Fetch';

const OPEN_LIMIT_MS = 10_000;
const KEEP_ALIVE_MS = 60_000;
const TLS_ALERT = 0x15;
const THROTTLING_QUOTA_EXCEEDED = 89;
/** How kafkajs words a lost socket, also inside its login errors. */
const LOST_SOCKET = /Closed connection|Not connected|Connection (error|closed)/;
const noLog = { debug() {}, info() {}, warn() {}, error() {}, namespace: () => noLog };

export function codeInfo(code: number): CodeInfo {
  const retriable = code === THROTTLING_QUOTA_EXCEEDED;
  return errorCodes.find((info) => info.code === code) ?? { code, type: `code ${code}`, message: 'error', retriable };
}

export interface ConnectionSettings {
  readonly options: KafkaOptions;
  readonly tls: SecureContext | undefined;
  readonly clock: Clock;
}

/** One socket to one broker. Every failure is a SinkError and closes it for good; a new one takes its place. */
export class Connection {
  /** Settles when the connection is ready for requests. */
  readonly opened: Promise<void>;
  readonly #settings: ConnectionSettings;
  readonly #destination: string;
  readonly #library: LibraryConnection;
  readonly #closing = new AbortController();
  #socket: Socket | undefined;
  #versions: Versions = {};
  #stage: Stage = 'dialling';
  #failure: SinkError | undefined;
  #throttledUntil = 0;

  /** `destination` opens each error's message. */
  constructor(address: Address, destination: string, settings: ConnectionSettings) {
    this.#settings = settings;
    this.#destination = destination;
    this.#library = new LibraryConnection({
      ...address,
      clientId: settings.options.client_id,
      sasl: this.#sasl(),
      logger: noLog,
      socketFactory: ({ onConnect }: { onConnect(): void }) => this.#dial(address, onConnect),
      // Time limits are kept here, on the injected clock. kafkajs would poll for them ten times a second.
      enforceRequestTimeout: false,
      connectionTimeout: 2 * OPEN_LIMIT_MS,
    });
    // Left alone, the queue re-arms a 1 ms timer for ever after its first answer.
    const queue = this.#library.requestQueue;
    const scheduleCheck = queue.scheduleCheckPendingRequests.bind(queue);
    queue.scheduleCheckPendingRequests = () => queue.pending.length > 0 && scheduleCheck();
    this.opened = this.#guard(() => this.#open(), Math.min(OPEN_LIMIT_MS, settings.options.request_timeout));
  }

  get isClosed(): boolean {
    return this.#failure !== undefined;
  }

  /** The newest version of a request that the broker takes, or -1. */
  maxVersion(api: keyof Answers | OwnApi): number {
    return this.#versions[apiKeys[api]]?.maxVersion ?? -1;
  }

  /** Error codes are left in the answer: kafkajs would throw the first and lose the rest. */
  ask<Api extends keyof Answers>(api: Api, params: object): Promise<Answers[Api]> {
    return this.#request(() => {
      const { request, response } = protocol.lookup(this.#versions)(apiKeys[api], protocol.requests[api])(params);
      // Version 4 has the layout of 3, and lets the broker choose partitions and replicas.
      if (api === 'CreateTopics' && this.maxVersion(api) >= 4) request.apiVersion = 4;
      return this.#library.send({ request, response: { decode: response.decode, parse: async (answer) => answer } });
    });
  }

  /**
   * Sends a request that is already encoded, without the two copies that kafkajs would make, and returns the answer's
   * body. If none is expected, it resolves with no bytes once the system has taken the request.
   */
  exchange(api: OwnApi, version: number, body: readonly Uint8Array[], expectsAnswer = true): Promise<Buffer> {
    return this.#request(async () => {
      await this.#library.authenticate();
      const correlationId = this.#library.nextCorrelationId();
      const header = new WireWriter().int16(apiKeys[api]).int16(version).int32(correlationId);
      const chunks = [...header.string(this.#settings.options.client_id).end(), ...body];
      const size = new WireWriter().int32(chunks.reduce((sum, { length }) => sum + length, 0)).end();
      if (!expectsAnswer) return this.#write([...size, ...chunks]).then(() => Buffer.alloc(0));
      const { payload } = await new Promise<{ payload: Buffer }>((resolve, reject) => {
        const sendRequest = (): unknown => this.#write([...size, ...chunks]).catch(reject);
        const entry = { apiKey: apiKeys[api], apiName: api, apiVersion: version, correlationId, resolve, reject };
        this.#library.requestQueue.push({ entry, expectResponse: true, sendRequest });
      });
      return payload;
    });
  }

  /** Holds back further requests, as a broker asks of a client that is over its quota. */
  throttle(ms: number): void {
    this.#throttledUntil = this.#settings.clock.now() + ms;
  }

  /** Drops the socket at once. Requests under way reject. */
  close(): void {
    this.#fail(new SinkError(`${this.#destination}: the request was cancelled`, 'retry'));
    this.#closing.abort();
    this.#library.requestQueue.destroy();
    // The error makes kafkajs clear its timers.
    this.#socket?.destroy(this.#failure);
  }

  #fail(error: unknown): SinkError {
    this.#failure ??= connectionFailure(error, this.#destination, this.#stage, this.#settings.options);
    return this.#failure;
  }

  #dial({ host, port }: Address, onConnect: () => void): Socket {
    const secureContext = this.#settings.tls;
    const socket = secureContext
      ? connectTls({ host, port, secureContext, servername: isIP(host) ? undefined : host }, onConnect)
      : connectTcp({ host, port }, onConnect);
    const failWith = (code: string): unknown => this.#fail(Object.assign(new Error(code), { code }));
    this.#socket = socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
    return socket
      .prependOnceListener('connect', () => {
        this.#stage = secureContext ? 'tls' : 'greeting';
      })
      .once('data', (bytes: Buffer) => bytes[0] === TLS_ALERT && failWith(PEER_SPEAKS_TLS))
      .on('error', (error) => this.#fail(error))
      .on('end', () => failWith('ECONNRESET'))
      .on('close', () => this.close());
  }

  async #open(): Promise<void> {
    await this.#library.connect();
    this.#stage = 'greeting';
    const greeting = protocol.requests.ApiVersions.protocol({ version: 0 })();
    const { apiVersions } = await this.#library.send<{ apiVersions: Versions[number][] }>(greeting);
    this.#versions = Object.fromEntries(apiVersions.map((range) => [range.apiKey, range]));
    this.#library.setVersions(this.#versions);
    this.#library.setSupportAuthenticationProtocol(apiKeys.SaslAuthenticate in this.#versions);
    this.#stage = 'login';
    await this.#library.authenticate();
    this.#stage = 'first request';
  }

  #sasl(): object | undefined {
    const { options } = this.#settings;
    const mechanism = mechanismOf(options);
    if (mechanism !== 'oauthbearer' && mechanism !== 'msk-iam') {
      return mechanism && { mechanism, username: options.username, password: options.password };
    }
    // kafkajs's own OAUTHBEARER does not read the answer, and so takes a refusal for a success.
    const authenticationProvider = ({ saslAuthenticate }: AuthenticationProviderArgs): Authenticator => ({
      authenticate: async () => {
        const token = await bearerToken(options, this.#closing.signal);
        const message = ['n,,', `auth=Bearer ${token}`, ...(options.oauth_extensions ?? []), '', ''].join('\x01');
        const refusal = await saslAuthenticate({
          request: { encode: () => Buffer.concat(new WireWriter().bytes(Buffer.from(message)).end()) },
          response: { decode: (bytes) => bytes, parse: (bytes) => bytes.toString('utf8', 4) },
        });
        if (refusal) throw new Error(refusal);
      },
    });
    return { mechanism: 'oauthbearer', authenticationProvider };
  }

  #write(chunks: readonly Uint8Array[]): Promise<void> {
    return new Promise((resolve, reject) => {
      const done = (error?: Error | null): void => (error ? reject(error) : resolve());
      this.#socket?.cork();
      for (const [i, chunk] of chunks.entries()) this.#socket?.write(chunk, i === chunks.length - 1 ? done : undefined);
      this.#socket?.uncork();
    });
  }

  async #request<T>(send: () => Promise<T>): Promise<T> {
    const { clock, options } = this.#settings;
    const pauseMs = this.#throttledUntil - clock.now();
    if (pauseMs > 0) await clock.sleep(pauseMs, this.#closing.signal);
    const answer = await this.#guard(send, options.request_timeout);
    this.#stage = 'working';
    return answer;
  }

  /** Settles as `work` does, unless the connection closes or time runs out first. */
  async #guard<T>(work: () => Promise<T>, limitMs: number): Promise<T> {
    if (this.#failure) throw this.#failure;
    const wait = new AbortController();
    const stopWaiting = (): void => wait.abort();
    this.#closing.signal.addEventListener('abort', stopWaiting);
    const limit = this.#settings.clock.sleep(limitMs, wait.signal).then(() => {
      const mend = this.#stage === 'working' ? '' : '; check the address, the firewall and that the broker runs';
      throw (
        this.#failure ?? new SinkError(`${this.#destination}: no answer in ${formatDuration(limitMs)}${mend}`, 'retry')
      );
    });
    try {
      return await Promise.race([work(), limit]);
    } catch (error) {
      // A refused login is answered and then hung up on; the answer says more.
      if (this.#stage === 'login' && !LOST_SOCKET.test(messageOf(error))) this.#failure = undefined;
      const failure = this.#fail(error);
      this.close();
      throw failure;
    } finally {
      this.#closing.signal.removeEventListener('abort', stopWaiting);
      stopWaiting();
    }
  }
}
