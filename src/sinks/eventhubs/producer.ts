import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import type { EventDataBatch, EventHubProducerClient } from '@azure/event-hubs';
import { SinkError } from '../../core/sink.ts';
import { unlessAborted } from '../network.ts';
import { eventHubsFailure } from './errors.ts';

/**
 * The parts of the client that it does not publish. Its `close` waits a minute for a service that does not answer,
 * and sends in flight wait out their timeout when the connection is lost.
 */
interface Internals {
  readonly connection: {
    once(event: 'disconnected', listener: (context: { error?: unknown }) => void): void;
    readonly _connection: { readonly socket?: Socket; abort_socket(socket: Socket): void };
  };
  readonly senders: Readonly<Record<string, { isOpen(): boolean; readonly authLoop?: { stop(): void } }>>;
}

/** One connection to one hub. Once that is lost, every call asks for a reconnect. */
export class Producer {
  readonly #client: EventHubProducerClient;
  readonly #internals: Internals;
  readonly #destination: string;
  readonly #ended = new AbortController();

  constructor(client: EventHubProducerClient) {
    this.#client = client;
    this.#internals = Reflect.get(client, '_context');
    this.#destination = `Event Hub ${client.fullyQualifiedNamespace}/${client.eventHubName}`;
    setMaxListeners(0, this.#ended.signal);
    this.#internals.connection.once('disconnected', ({ error }) => this.#end(error));
  }

  #end(cause?: unknown): void {
    this.#ended.abort(cause ?? new SinkError(`${this.#destination}: the connection was lost`, 'reconnect'));
  }

  async #call<T>(signal: AbortSignal, start: (abortSignal: AbortSignal) => Promise<T>): Promise<T> {
    const ended = this.#ended.signal;
    if (signal.aborted) throw new SinkError(`${this.#destination}: time ran out`, 'retry');
    try {
      ended.throwIfAborted();
      return await unlessAborted(start(ended), signal, this.#destination);
    } catch (error) {
      throw eventHubsFailure(ended.aborted ? ended.reason : error, this.#destination);
    }
  }

  /** An empty batch, with the size limit that the hub announces. The first call connects and logs in. */
  createBatch(partitionKey: string | undefined, signal: AbortSignal): Promise<EventDataBatch> {
    // When the SDK reopens a link, it forgets the timer that renews the old link's token.
    for (const sender of Object.values(this.#internals.senders)) if (!sender.isOpen()) sender.authLoop?.stop();
    return this.#call(signal, (abortSignal) => this.#client.createBatch({ partitionKey, abortSignal }));
  }

  /** All or nothing. A refusal of the events has the recovery `fail`. */
  send(batch: EventDataBatch, signal: AbortSignal): Promise<void> {
    return this.#call(signal, (abortSignal) => this.#client.sendBatch(batch, { abortSignal }));
  }

  close(): void {
    this.#end();
    for (const sender of Object.values(this.#internals.senders)) sender.authLoop?.stop();
    const connection = this.#internals.connection._connection;
    if (connection.socket) connection.abort_socket(connection.socket);
  }
}
