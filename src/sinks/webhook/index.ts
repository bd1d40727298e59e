import { z } from 'zod';
import { type Batch, isUnwritten } from '../../core/batch.ts';
import { groupBy } from '../../core/collections.ts';
import { InputError, show } from '../../core/errors.ts';
import type { Headers } from '../../core/event.ts';
import { byteSize, parsed, text, wholeNumber } from '../../core/options.ts';
import { defineSink, mastersOf, type Receipt, type Sink, type SinkContext } from '../../core/sink.ts';
import { closest } from '../../core/suggest.ts';
import { requestTimeout } from '../network.ts';
import {
  cutToLimits,
  dealByKey,
  type Message,
  pendingMessages,
  sendInLanes,
  sendIsolatingRefusals,
} from '../requests.ts';
import { WebhookClient } from './client.ts';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const CONTROL_CHARACTER = /[^\t -~\u0080-\uffff]/;
/** These frame the request, so nothing else may set them. */
const FRAMING_HEADER = /^(content-length|transfer-encoding|connection|upgrade|expect|trailer)$/i;

function isHeader([name, value]: readonly [string, string]): boolean {
  return HEADER_NAME.test(name) && !FRAMING_HEADER.test(name) && !CONTROL_CHARACTER.test(value);
}

/** Names in lower case, so that a later header replaces an earlier one. Node writes Latin-1, so this yields UTF-8. */
function onTheWire(headers: Headers = {}): Headers {
  const entries = Object.entries(headers);
  return Object.fromEntries(
    entries.map(([name, value]) => [name.toLowerCase(), Buffer.from(value).toString('latin1')]),
  );
}

function isWebUrl(url: string): boolean {
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) return false;
  const { username, password } = new URL(url);
  try {
    return decodeURIComponent(username + password) !== undefined;
  } catch {
    return false;
  }
}

/** A URL's query can hold no mapping, so `Name: value` is read as one. */
function readHeaderLine(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const [, name = '', rest = ''] = /^([^:]*):(.*)$/s.exec(value) ?? [];
  return { [name.trim()]: rest.trim() };
}

// The messages about secret options do not quote what was found.
const options = z.strictObject({
  url: text
    .refine(isWebUrl, { error: 'expected a URL that starts with http:// or https://, with a password percent-encoded' })
    .meta({ description: 'Where to send. A user and password in it become basic authentication.', secret: true }),
  method: parsed('POST, PUT or PATCH', (value) => /^(POST|PUT|PATCH)$/.exec(String(value).toUpperCase())?.[0])
    .default('POST')
    .meta({ description: 'POST, PUT or PATCH.' }),
  headers: z
    .preprocess(readHeaderLine, z.record(z.string(), text, { error: 'expected a mapping, or "Name: value"' }))
    .refine((headers) => Object.entries(headers).every(isHeader), {
      error:
        'expected header names with one line of text each, and none that frames the request, as Content-Length does',
    })
    .optional()
    .meta({ description: 'Headers of every request: a mapping, or one "Name: value".', secret: true }),
  bearer_token: text
    .refine((token) => /^[!-~]+$/.test(token), { error: 'expected a token without spaces or line breaks' })
    .optional()
    .meta({ description: 'Sent as "Authorization: Bearer ...".', secret: true }),
  batch_size: wholeNumber(1, 100_000).default(1).meta({
    description: "The most events in a request. Above 1, the body is a document in the sink's format.",
  }),
  max_request_size: byteSize.prefault('1MiB').meta({ description: 'The most bytes of events in a batched request.' }),
  concurrency: wholeNumber(1, 256).default(8).meta({ description: 'How many requests may be in flight.' }),
  request_timeout: requestTimeout,
});
type Options = z.output<typeof options>;

class WebhookSink implements Sink {
  readonly #options: Options;
  readonly #context: SinkContext;
  readonly #client: WebhookClient;
  readonly #headers: Headers;

  constructor(options: Options, context: SinkContext) {
    this.#options = options;
    this.#context = context;
    this.#client = new WebhookClient(options, context.clock);
    const isLines = options.batch_size > 1 && context.format.name === 'ndjson';
    this.#headers = {
      'user-agent': 'headwater',
      'content-type': isLines ? 'application/x-ndjson' : context.encoder.contentType,
      ...(options.bearer_token && { authorization: `Bearer ${options.bearer_token}` }),
      ...onTheWire(options.headers),
    };
  }

  connect(signal: AbortSignal): Promise<void> {
    return this.#client.connect(signal);
  }

  write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    return this.#options.batch_size > 1
      ? this.#writeBatched(batch, receipt, signal)
      : this.#writeSingly(batch, receipt, signal);
  }

  #writeSingly(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    const { concurrency } = this.#options;
    const pending = pendingMessages(batch, receipt, ({ headers = {} }) =>
      Object.entries(headers).every(isHeader)
        ? undefined
        : 'a header of the event has a name or value that HTTP forbids',
    );
    const send = ([{ key, headers, body }]: readonly Message[]): Promise<void> => {
      const keyHeader = key === undefined ? {} : { 'headwater-key': encodeURIComponent(key) };
      return this.#client.send(body, { ...keyHeader, ...onTheWire(headers), ...this.#headers }, signal);
    };
    return sendInLanes(dealByKey(pending, concurrency), { concurrency, signal }, (message) =>
      sendIsolatingRefusals([message], receipt, send),
    );
  }

  async #writeBatched(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    const { batch_size, max_request_size, concurrency } = this.#options;
    const { encoder, format } = this.#context;
    const bytesOf = ({ index }: Message): number => batch.offsets[index + 1] - batch.offsets[index];
    const limits = { count: batch_size, bytes: max_request_size, bytesOf };
    for (const index of receipt.pending()) if (isUnwritten(batch, index)) receipt.drop(index);
    const byMaster = groupBy(pendingMessages(batch, receipt), ({ master }) =>
      format.oneMasterPerDocument ? master : undefined,
    );
    for (const [master, pending] of byMaster) {
      const send = (messages: readonly Message[]): Promise<void> => {
        const document = encoder.openDocument(mastersOf(this.#context, master));
        const chunks = messages.flatMap(({ index }) => document.append(batch, index, index + 1));
        return this.#client.send(Buffer.concat([...chunks, ...document.end()]), this.#headers, signal);
      };
      const lanes = dealByKey(pending, Math.min(concurrency, Math.ceil(pending.length / batch_size)));
      const requests = lanes.map((lane) => cutToLimits(lane, limits));
      await sendInLanes(requests, { concurrency, signal }, (request) => sendIsolatingRefusals(request, receipt, send));
    }
  }

  async close(): Promise<void> {
    this.#client.close();
  }
}

/** A query's unknown keys go to the endpoint, so one that is nearly an option would be lost there. */
function warnOfTypos({ url }: Options, { log }: SinkContext): void {
  const names = Object.keys(options.shape).filter((name) => name !== 'url');
  for (const key of new URL(url).searchParams.keys()) {
    const option = closest(key, names);
    if (option && option !== key) log.warn(`${show(key)} is sent in the URL; did you mean the option "${option}"?`);
  }
}

export const webhook = defineSink({
  name: 'webhook',
  aliases: ['http', 'https'],
  schemes: ['http', 'https'],
  summary: 'An HTTP endpoint, with one event or many in a request',
  carrier: 'messages',
  options,
  spellings: { batchSize: 'batch_size', header: 'headers' },
  keepsQuery: true,
  fromUrl: (address) => ({ url: address }),
  create(options, context) {
    warnOfTypos(options, context);
    // Nothing would show where one binary event ends and the next begins.
    if (options.batch_size > 1 && context.encoder.terminatorBytes === 0) {
      throw new InputError(`format ${show(context.format.name)} cannot be batched; use batch_size 1, json or ndjson`);
    }
    return new WebhookSink(options, context);
  },
});
