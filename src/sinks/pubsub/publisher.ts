// Calls Pub/Sub through the SDK's generated client. Its Topic class is of no use here: it keeps a queue of its own,
// retries for ten minutes, and after a failure lets a key's later messages overtake the lost ones.
import type { protos, v1 } from '@google-cloud/pubsub';
import { InputError, messageOf } from '../../core/errors.ts';
import { type Recovery, SinkError } from '../../core/sink.ts';
import { type HostAddress, parseHostAddress } from '../address.ts';
import { networkFailure, unlessAborted } from '../network.ts';

export type PubsubMessage = protos.google.pubsub.v1.IPubsubMessage;

interface PublisherSettings {
  readonly project: string;
  readonly endpoint?: HostAddress;
  readonly key_file?: string;
  readonly request_timeout: number;
}

const PERMISSION_DENIED = 7;
const LOGIN = 'run "gcloud auth application-default login", or set GOOGLE_APPLICATION_CREDENTIALS or key_file';
const TLS_MEND = 'if the endpoint is an emulator, start it with http://';

/** By gRPC status code. */
const OUTCOMES: Readonly<Record<number, readonly [Recovery, mend?: string]>> = {
  1: ['reconnect'],
  2: ['retry'],
  3: ['fail'],
  4: ['reconnect', 'check the network, or raise request_timeout'],
  5: ['stop', 'create the topic, or check its name and the project'],
  [PERMISSION_DENIED]: ['stop', 'grant the role roles/pubsub.publisher on the topic'],
  8: ['retry', 'lower the rate, or raise the quota'],
  10: ['retry'],
  13: ['retry'],
  14: ['reconnect', 'check the network and the endpoint'],
  16: ['stop', LOGIN],
};

function failure(error: unknown, destination: string): SinkError {
  if (error instanceof SinkError) return error;
  const { code = -1, details } = error as { code?: number; details?: string };
  // What follows is a note on name resolution or the time, which would make each message a new one.
  const [detail] = (details || messageOf(error)).split(/\n|\. Resolution note| \(\d{4}-\d\d-\d\dT/);
  let [recovery, mend] = OUTCOMES[code] ?? ['stop'];
  // A login that has expired, and a TLS handshake that cannot succeed, come with the codes of passing trouble.
  if (/invalid_(grant|client|rapt)/.test(detail)) [recovery, mend] = ['stop', LOGIN];
  else if (/wrong version number|packet length too long/.test(detail)) [recovery, mend] = ['stop', TLS_MEND];
  const message = `${destination}: ${detail.trim().replace(/\.$/, '')}${mend ? `; ${mend}` : ''}`;
  return new SinkError(message, recovery, { cause: error });
}

/** Where to connect. An emulator is spoken to without TLS and gets no credentials. */
export function resolveEndpoint(
  endpoint: HostAddress | undefined,
  emulatorHost: string | undefined,
): { host: string; port: number; emulator: boolean } {
  const address = endpoint ?? parseHostAddress(emulatorHost || 'pubsub.googleapis.com');
  if (!address) throw new InputError('expected host:port', { file: 'PUBSUB_EMULATOR_HOST' });
  const { scheme, host, port } = address;
  const local = /^(localhost|127(\.\d+){3}|::1)$/.test(host);
  const emulator = (!endpoint && Boolean(emulatorHost)) || scheme === 'http' || (scheme === undefined && local);
  return { host: host.includes(':') ? `[${host}]` : host, port: port ?? (emulator ? 8085 : 443), emulator };
}

export class Publisher {
  readonly #client: v1.PublisherClient;
  readonly #settings: PublisherSettings;
  readonly #cancels = new Set<() => void>();

  private constructor(client: v1.PublisherClient, settings: PublisherSettings) {
    this.#client = client;
    this.#settings = settings;
  }

  /** Finds credentials, but does not connect yet. */
  static async open(settings: PublisherSettings, signal: AbortSignal): Promise<Publisher> {
    const { host, port, emulator } = resolveEndpoint(settings.endpoint, process.env.PUBSUB_EMULATOR_HOST);
    const { PubSub, v1 } = await import('@google-cloud/pubsub');
    const config = await new PubSub({
      projectId: settings.project,
      apiEndpoint: `${host}:${port}`,
      emulatorMode: emulator,
      // Without some credentials, even an emulator's client searches for them, as far as the metadata server.
      ...(emulator
        ? { credentials: { client_email: 'emulator', private_key: 'unused' } }
        : { keyFilename: settings.key_file }),
    }).getClientConfig();
    // A shared pool would hand a new client the old connection, and the old one's backoff.
    const channel = { servicePath: host, port, 'grpc.use_local_subchannel_pool': 1 };
    const client = new v1.PublisherClient({ ...(config as object), ...channel });
    try {
      await unlessAborted(client.initialize(), signal, 'Pub/Sub');
    } catch (error) {
      if (error instanceof SinkError) throw error;
      // A parser's message would quote the key file.
      const cause = error instanceof SyntaxError ? 'the key file is not JSON' : messageOf(error).split('. ')[0];
      const refusal = new SinkError(`Pub/Sub: no usable credentials: ${cause}; ${LOGIN}`, 'stop');
      throw networkFailure(error, 'Pub/Sub', TLS_MEND) ?? refusal;
    }
    return new Publisher(client, settings);
  }

  async checkTopic(topic: string, signal: AbortSignal): Promise<void> {
    await this.#call('getTopic', topic, {}, signal).catch((error: SinkError) => {
      // The publisher's role does not allow looking at the topic.
      if ((error.cause as { code?: number } | undefined)?.code === PERMISSION_DENIED) return;
      throw error.recovery === 'fail' ? new SinkError(error.message, 'stop', { cause: error }) : error;
    });
  }

  /** All or nothing. A refusal of the messages has the recovery `fail`. */
  publish(topic: string, messages: readonly PubsubMessage[], signal: AbortSignal): Promise<void> {
    return this.#call('publish', topic, { messages }, signal);
  }

  async #call(method: 'getTopic' | 'publish', name: string, request: object, signal: AbortSignal): Promise<void> {
    const topic = name.startsWith('projects/') ? name : `projects/${this.#settings.project}/topics/${name}`;
    const destination = `Pub/Sub topic ${topic}`;
    const headers = { 'x-goog-request-params': `topic=${encodeURIComponent(topic)}` };
    const options = { timeout: this.#settings.request_timeout, retry: null, isBundling: false, otherArgs: { headers } };
    // The client's own methods hide `cancel`, and a call that is not cancelled keeps its socket open.
    const call = this.#client.innerApiCalls[method]({ topic, ...request }, options);
    const cancel = (): void => call.cancel();
    this.#cancels.add(cancel);
    const answer = call.finally(() => this.#cancels.delete(cancel));
    await unlessAborted(answer, signal, destination).catch((error) => {
      throw failure(error, destination);
    });
  }

  async close(): Promise<void> {
    for (const cancel of this.#cancels) cancel();
    await this.#client.close();
  }
}
