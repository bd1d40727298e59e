import type { S3 } from '@aws-sdk/client-s3';
import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { flag, parsed, text } from '../core/options.ts';
import { defineSink, type SinkContext } from '../core/sink.ts';
import { awsClientConfig, awsCredentials, awsFailure, awsOptions } from './aws.ts';
import { DocumentSink } from './documents/document-sink.ts';
import { Naming, splitExtension } from './documents/naming.ts';
import { hasLimit, type Rotation, rotationOf, rotationOptions } from './documents/rotation.ts';
import { S3_MENDS, S3Target } from './documents/s3-target.ts';
import { checkOverwrite, type Store, type Target } from './documents/store.ts';

/** An object cannot be read before it is complete, so a prefix rotates even when nobody asked. */
const PREFIX_ROTATION = { max_bytes: 64 * 2 ** 20, max_age: 5 * 60_000 };

const bucket = parsed("a bucket's name", (value) => (/^[\w.-]+$/.test(String(value)) ? String(value) : undefined));

const options = z.strictObject({
  bucket: bucket.meta({ description: 'The bucket, which must exist' }),
  path: text.default('').meta({ description: "An object's key with its extension, or the start of the keys" }),
  path_style: flag
    .optional()
    .meta({ description: "Put the bucket in the URL's path, not its host; the default with an endpoint" }),
  ...awsOptions,
  ...rotationOptions,
});

type Options = z.output<typeof options>;

class S3Store implements Store {
  readonly #options: Options;
  readonly #rotation: Rotation;
  readonly #context: SinkContext;
  readonly #naming: Naming;
  #client: S3 | undefined;
  /** On a resume: all the keys under the prefix. */
  readonly #earlierKeys: string[] = [];

  constructor(s3Options: Options, rotation: Rotation, context: SinkContext) {
    this.#options = s3Options;
    this.#rotation = rotation;
    this.#context = context;
    this.#naming = new Naming(s3Options.path, rotation, context);
  }

  get splitsMasters(): boolean {
    return this.#naming.splitsMasters;
  }

  async connect(signal: AbortSignal): Promise<void> {
    const { bucket, endpoint, path_style: pathStyle, overwrite } = this.#options;
    const { log } = this.#context;
    const [{ S3 }, config] = await Promise.all([import('@aws-sdk/client-s3'), awsClientConfig(this.#options)]);
    const hasEndpoint = Boolean(endpoint ?? process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL);
    let existing: string[] = [];
    try {
      this.#client = new S3({
        ...config,
        forcePathStyle: pathStyle ?? hasEndpoint,
        // Many servers that copy S3 know neither its newer checksums nor `Expect: 100-continue`.
        requestChecksumCalculation: 'WHEN_REQUIRED',
        expectContinueHeader: false,
      });
      existing = await this.#findExisting(this.#client, signal);
    } catch (error) {
      const destination = `s3://${bucket}${endpoint ? ` at ${new URL(endpoint).host}` : ''}`;
      if ((error as Error).name !== 'AccessDenied' || this.#context.resuming)
        throw awsFailure(error, destination, S3_MENDS);
      log.warn(`may not list ${destination}, so existing objects and the right to write show only at the first upload`);
    }
    checkOverwrite(existing, overwrite, this.#rotation.numbered, log);
  }

  /** Stops at the first page that has any. */
  async #findExisting(client: S3, abortSignal: AbortSignal): Promise<string[]> {
    const { bucket } = this.#options;
    const query = { Bucket: bucket, Prefix: this.#naming.prefix, Delimiter: '/' };
    for (let ContinuationToken: string | undefined; ; ) {
      const page = await client.listObjectsV2({ ...query, ContinuationToken }, { abortSignal });
      const listed = (page.Contents ?? []).flatMap(({ Key }) => Key ?? []);
      if (this.#context.resuming) this.#earlierKeys.push(...listed);
      const keys = this.#context.resuming ? [] : listed.filter((key) => this.#naming.includes(key));
      ContinuationToken = page.NextContinuationToken;
      if (keys.length > 0 || !ContinuationToken) return keys.map((key) => `s3://${bucket}/${key}`);
    }
  }

  firstNumber(master: number | undefined): number {
    return this.#naming.numberAfter(master, this.#earlierKeys);
  }

  create(master: number | undefined, number: number): Target {
    if (!this.#client) throw new Error('the S3 sink is not connected');
    const { bucket, overwrite } = this.#options;
    const contentType = this.#rotation.gzip ? 'application/gzip' : this.#context.encoder.contentType;
    return new S3Target(this.#client, { bucket, key: this.#naming.nameOf(master, number), contentType, overwrite });
  }

  close(): void {
    this.#client?.destroy();
  }
}

export const s3 = defineSink({
  name: 's3',
  schemes: ['s3'],
  summary: 'Objects in Amazon S3 or a compatible store, with rotation and gzip',
  carrier: 'documents',
  options,
  fromUrl(address) {
    const match = /^s3:\/\/([^/@:]+)(?:\/(.*))?$/s.exec(address);
    if (!match) throw new InputError('expected s3://BUCKET/PREFIX; credentials and an endpoint go after a "?"');
    return { bucket: match[1], path: match[2] };
  },
  create(s3Options, context) {
    awsCredentials(s3Options);
    const isBounded = hasLimit(s3Options) || s3Options.files !== undefined;
    const isPrefix = splitExtension(s3Options.path).extension === '';
    const rotation = rotationOf(isPrefix && !isBounded ? { ...s3Options, ...PREFIX_ROTATION } : s3Options);
    return new DocumentSink(new S3Store(s3Options, rotation, context), rotation, context);
  },
});
