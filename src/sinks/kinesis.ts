import type * as Sdk from '@aws-sdk/client-kinesis';
import { z } from 'zod';
import type { Batch } from '../core/batch.ts';
import { groupBy } from '../core/collections.ts';
import type { MasterInfo } from '../core/event.ts';
import { flag, parsed, wholeNumber } from '../core/options.ts';
import { defineSink, type Receipt, type Sink, type SinkContext, SinkError } from '../core/sink.ts';
import { splitAddress } from './address.ts';
import { awsClientConfig, awsCredentials, awsFailure, awsOptions } from './aws.ts';
import { unlessAborted } from './network.ts';
import { cutToLimits, dealByKey, destinationsOf, type Message, pendingMessages, sendInLanes } from './requests.ts';

const MIB = 2 ** 20;
const MAX_KEY_CHARACTERS = 256;
/** Room for the key that an unkeyed event is given. */
const SPREAD_KEY_BYTES = 32;
const STREAM = /^(arn:aws[\w-]*:kinesis:[\w-]+:\d{12}:stream\/)?[\w.-]{1,128}$/;

function recordBytes({ key, body }: Message): number {
  return body.length + (key ? Buffer.byteLength(key) : SPREAD_KEY_BYTES);
}

// Kinesis takes 10 MiB, but its stand-ins take 5 MB, or 7 MiB after base64.
const REQUEST_LIMITS = { count: 500, bytes: 4.5 * MIB, bytesOf: recordBytes };

const options = z.strictObject({
  stream: parsed('a stream name (letters, digits, "_", "." and "-") or ARN', (value) => STREAM.exec(String(value))?.[0])
    .optional()
    .meta({ description: "The stream's name or ARN. By default each Master's topic." }),
  ordering: flag
    .default(false)
    .meta({ description: 'Keep the order per key, by sending one record of a key at a time.' }),
  concurrency: wholeNumber(1, 50).default(1).meta({ description: 'How many requests may be in flight.' }),
  ...awsOptions,
});
type Options = z.output<typeof options>;

function streamOf({ stream }: Options, master: MasterInfo): string {
  return stream ?? master.topic;
}

function addressOf(stream: string): { StreamARN: string } | { StreamName: string } {
  return stream.startsWith('arn:') ? { StreamARN: stream } : { StreamName: stream };
}

function failure(error: unknown, stream: string): SinkError {
  return awsFailure(error, `Kinesis stream ${stream}`, {
    ResourceNotFoundException: 'create the stream, or check its name and the region',
    AccessDeniedException: 'allow kinesis:PutRecords on the stream',
  });
}

/** Splits messages so that no part holds a key twice. PutRecords keeps no order within a request. */
function roundsOf(messages: readonly Message[]): Message[][] {
  const seen = new Map<string, number>();
  const rounds = groupBy(messages, ({ key }) => {
    if (!key) return 0;
    const round = seen.get(key) ?? 0;
    seen.set(key, round + 1);
    return round;
  });
  return [...rounds.values()];
}

class KinesisSink implements Sink {
  readonly batchBytes = MIB;
  readonly #options: Options;
  readonly #context: SinkContext;
  /** For streams that state their own limit. */
  readonly #maxRecordBytes = new Map<string, number>();
  #client!: Sdk.Kinesis;

  constructor(options: Options, context: SinkContext) {
    this.#options = options;
    this.#context = context;
  }

  #streamOf(master: number): string {
    return streamOf(this.#options, this.#context.masters()[master]);
  }

  async connect(signal: AbortSignal): Promise<void> {
    const config = await awsClientConfig(this.#options);
    const { Kinesis } = await import('@aws-sdk/client-kinesis');
    this.#client = new Kinesis(config);
    for (const stream of destinationsOf(this.#context, (master) => streamOf(this.#options, master))) {
      // The search for credentials does not listen to the signal.
      await unlessAborted(this.#describe(stream, signal), signal, `Kinesis stream ${stream}`);
    }
  }

  async #describe(stream: string, abortSignal: AbortSignal): Promise<void> {
    try {
      const reply = await this.#client.describeStreamSummary(addressOf(stream), { abortSignal });
      const { StreamStatus, MaxRecordSizeInKiB } = reply.StreamDescriptionSummary ?? {};
      if (StreamStatus === 'CREATING') throw new SinkError(`Kinesis stream ${stream} is still being created`, 'retry');
      if (MaxRecordSizeInKiB) this.#maxRecordBytes.set(stream, MaxRecordSizeInKiB * 1024);
    } catch (error) {
      // A producer's policy often allows nothing but PutRecords.
      if (!(error instanceof Error && error.name === 'AccessDeniedException')) throw failure(error, stream);
    }
  }

  #objection(message: Message): string | undefined {
    if (message.key && message.key.length > MAX_KEY_CHARACTERS) {
      return `the key is longer than the ${MAX_KEY_CHARACTERS} characters that Kinesis allows`;
    }
    const limit = this.#maxRecordBytes.get(this.#streamOf(message.master)) ?? MIB;
    return recordBytes(message) > limit ? `the event is larger than the stream's limit of ${limit} bytes` : undefined;
  }

  async write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    const { concurrency, ordering } = this.#options;
    const pending = pendingMessages(batch, receipt, (message) => this.#objection(message));
    const lanes = [...groupBy(pending, ({ master }) => this.#streamOf(master)).values()]
      .flatMap((messages) =>
        dealByKey(messages, Math.min(concurrency, Math.ceil(messages.length / REQUEST_LIMITS.count))),
      )
      .map((lane) => (ordering ? roundsOf(lane) : [lane]).flatMap((round) => cutToLimits(round, REQUEST_LIMITS)));
    await sendInLanes(lanes, { concurrency, signal }, (messages) => this.#put(messages, batch, receipt, signal));
  }

  async #put(messages: readonly Message[], batch: Batch, receipt: Receipt, abortSignal: AbortSignal): Promise<void> {
    const stream = this.#streamOf(messages[0].master);
    const Records = messages.map(({ index, master, key, body }) => ({
      Data: body,
      // Kinesis demands a key that is not empty. This one spreads events over the shards.
      PartitionKey: key || `${master}/${batch.sources[index]}/${batch.seqs[index]}`,
    }));
    const reply = await this.#client.putRecords({ ...addressOf(stream), Records }, { abortSignal }).catch((error) => {
      throw failure(error, stream);
    });
    // Records fail one by one in a reply that reports success. They stay pending, so only they are sent again.
    let problem: string | undefined;
    for (const [i, { index }] of messages.entries()) {
      const result = reply.Records?.[i];
      if (result?.SequenceNumber && !result.ErrorCode) receipt.deliver(index);
      else problem ??= result?.ErrorCode ?? 'no result';
    }
    if (problem === undefined) return;
    const mend = problem.includes('Throughput') ? '; add shards or lower the rate' : '';
    throw new SinkError(`Kinesis stream ${stream} did not take some records (${problem})${mend}`, 'retry');
  }

  async close(): Promise<void> {
    this.#client?.destroy();
  }
}

export const kinesis = defineSink({
  name: 'kinesis',
  aliases: ['AWSKinesis'],
  schemes: ['kinesis'],
  summary: 'Amazon Kinesis Data Streams',
  carrier: 'messages',
  options,
  spellings: { streamName: 'stream', stream_name: 'stream', topic: 'stream' },
  fromUrl(address) {
    const { authority, path } = splitAddress(address);
    return authority ? { stream: path ? `${authority}/${path}` : authority } : {};
  },
  topicOf: (options, master) => streamOf(options, master).replace(/^arn:.*\//, ''),
  create(options, context) {
    awsCredentials(options);
    return new KinesisSink(options, context);
  },
});
