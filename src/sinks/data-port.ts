import { createServer, type Socket } from 'node:net';
import { z } from 'zod';
import { type Batch, isUnwritten } from '../core/batch.ts';
import { runsOf } from '../core/batch-parts.ts';
import type { DocumentWriter } from '../core/encoder.ts';
import { listen } from '../core/listen.ts';
import { text, wholeNumber } from '../core/options.ts';
import { defineSink, mastersOf, type Receipt, type Sink, type SinkContext } from '../core/sink.ts';

/** A client with this much unsent loses events until it has caught up. */
const CLIENT_BUFFER_BYTES = 2 * 2 ** 20;
/** How long a burst waits for the quickest client, and how long clients get to read the last events. */
const PATIENCE_MS = 500;

const options = z.strictObject({
  port: wholeNumber(0, 65_535).meta({ description: 'The port to listen on; 0 picks a free one' }),
  host: text.default('127.0.0.1').meta({ description: 'The address to listen on' }),
  max_clients: wholeNumber(1).default(32).meta({ description: 'Further connections are closed at once' }),
});

interface Client {
  readonly socket: Socket;
  /** Its own documents, so that it gets a header first: one per Master if the format needs that. */
  readonly documents: Map<number | undefined, DocumentWriter>;
  /** It was waited for in vain, and is not waited for again until it has caught up. */
  isLagging: boolean;
}

const hasRoom = ({ socket }: Client): boolean => socket.writable && socket.writableLength < CLIENT_BUFFER_BYTES;

/** An event counts as delivered when it was sent to every connected client, and else as dropped. */
class DataPort implements Sink {
  port: number | undefined;
  readonly #options: z.output<typeof options>;
  readonly #context: SinkContext;
  // A client such as `nc` may close its own side and go on reading.
  readonly #server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => this.#welcome(socket));
  readonly #clients = new Set<Client>();
  #onClientChange = (): void => {};

  constructor(portOptions: z.output<typeof options>, context: SinkContext) {
    this.#options = portOptions;
    this.#context = context;
    this.#server.maxConnections = portOptions.max_clients;
    this.#server.once('drop', () =>
      context.log.warn(`a client was turned away: the limit is ${portOptions.max_clients}`),
    );
  }

  get idle(): boolean {
    return this.#clients.size === 0;
  }

  async connect(): Promise<void> {
    const { port, host } = this.#options;
    this.port = await listen(this.#server, port, host, 'data', '--port');
    this.#server.on('error', (error) => this.#context.log.warn(`could not accept a client: ${error.message}`));
  }

  #welcome(socket: Socket): void {
    const client: Client = { socket, documents: new Map(), isLagging: false };
    this.#clients.add(client);
    socket.on('error', () => {}).resume();
    socket.on('drain', () => {
      client.isLagging = false;
      this.#onClientChange();
    });
    socket.on('close', () => {
      this.#clients.delete(client);
      this.#onClientChange();
    });
    this.#onClientChange();
  }

  /** Waits a little for `condition`, which must turn on what the clients do. */
  async #waitUntil(condition: () => boolean, signal: AbortSignal): Promise<void> {
    if (condition()) return;
    const met = new AbortController();
    const stop = (): void => met.abort();
    this.#onClientChange = () => condition() && stop();
    signal.addEventListener('abort', stop);
    await this.#context.clock.sleep(PATIENCE_MS, met.signal);
    signal.removeEventListener('abort', stop);
  }

  async write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    const all = (): Client[] => [...this.#clients];
    await this.#waitUntil(() => all().some(hasRoom) || all().every(({ isLagging }) => isLagging), signal);
    const ready = all().filter(hasRoom);
    for (const client of this.#clients) client.isLagging = !ready.includes(client);
    for (const { start, end } of runsOf(batch, (index) => !isUnwritten(batch, index))) {
      for (const client of ready) this.#send(client, batch, start, end);
      if (ready.length > 0 && ready.length === this.#clients.size) receipt.deliver(start, end);
    }
    receipt.drop(0, batch.count);
  }

  #send({ socket, documents }: Client, batch: Batch, from: number, to: number): void {
    const { format, encoder } = this.#context;
    const chunks: Uint8Array[] = [];
    for (let start = from, end = from; start < to; start = end) {
      const master = format.oneMasterPerDocument ? batch.masters[start] : undefined;
      while (end < to && (master === undefined || batch.masters[end] === master)) end++;
      const document = documents.get(master) ?? encoder.openDocument(mastersOf(this.#context, master));
      documents.set(master, document);
      for (const chunk of document.append(batch, start, end)) chunks.push(chunk);
    }
    socket.write(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  }

  async flush(signal: AbortSignal): Promise<void> {
    for (const { socket, documents } of this.#clients) {
      socket.end(Buffer.concat([...documents.values()].flatMap((document) => document.end())), () => socket.destroy());
    }
    await this.#waitUntil(() => this.idle, signal);
  }

  async close(): Promise<void> {
    this.#server.close();
    for (const { socket } of this.#clients) socket.destroy();
  }
}

export const dataPort = defineSink({
  name: 'data-port',
  schemes: [],
  summary: 'A TCP port where every client gets the live events',
  carrier: 'documents',
  tap: true,
  options,
  fromUrl: () => ({}),
  create: (portOptions, context) => new DataPort(portOptions, context),
});
