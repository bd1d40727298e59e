import { randomUUID } from 'node:crypto';
import type { CompletedPart, S3 } from '@aws-sdk/client-s3';
import { SinkError } from '../../core/sink.ts';
import { awsFailure } from '../aws.ts';
import { OVERWRITE_MEND, type Target } from './store.ts';

/** An upload has at most 10,000 parts, so parts grow by this much after each thousand. That allows 430 GiB. */
const PART_BYTES = 8 * 2 ** 20;
const PARTS_PER_SIZE = 1000;
const ABANDON_TIMEOUT_MS = 1000;
/** Small writes are merged, since each chunk costs more memory than a few events. */
const MOST_CHUNKS = 1024;

export const S3_MENDS = {
  NoSuchBucket: 'create the bucket, or check its name',
  PermanentRedirect: "set the option region to the bucket's region",
};

interface S3Object {
  readonly bucket: string;
  readonly key: string;
  readonly contentType: string;
  readonly overwrite: boolean;
}

/** One object: a single request if it is small, and else a multipart upload, so that memory holds only one part. */
export class S3Target implements Target {
  readonly isReadableEarly = false;
  readonly #client: S3;
  readonly #object: S3Object;
  readonly #where: { Bucket: string; Key: string };
  /** Stored with the object, to recognise it when the answer to a request that succeeded was lost. */
  readonly #token = randomUUID();
  readonly #parts: CompletedPart[] = [];
  readonly #unsent: Uint8Array[] = [];
  #merged = 0;
  #unsentBytes = 0;
  #uploadId: string | undefined;

  constructor(client: S3, object: S3Object) {
    this.#client = client;
    this.#object = object;
    this.#where = { Bucket: object.bucket, Key: object.key };
  }

  async write(chunks: readonly Uint8Array[], signal: AbortSignal): Promise<void> {
    for (const chunk of chunks) {
      this.#unsent.push(chunk);
      this.#unsentBytes += chunk.length;
    }
    if (this.#unsent.length - this.#merged >= MOST_CHUNKS) {
      this.#merged = this.#unsent.push(Buffer.concat(this.#unsent.splice(this.#merged)));
    }
    if (this.#unsentBytes < PART_BYTES * (1 + Math.floor(this.#parts.length / PARTS_PER_SIZE))) return;
    await this.#sendPart(signal).catch((error) => Promise.reject(this.#failure(error)));
  }

  get #properties() {
    return { ...this.#where, ContentType: this.#object.contentType, Metadata: { upload: this.#token } };
  }

  /** The SDK sends a Buffer as it is, but frames a stream in a way that some servers store unremoved. */
  #body(): Uint8Array {
    if (this.#unsent.length !== 1) this.#merged = this.#unsent.push(Buffer.concat(this.#unsent.splice(0)));
    return this.#unsent[0];
  }

  async #sendPart(abortSignal: AbortSignal): Promise<void> {
    this.#uploadId ??= (await this.#client.createMultipartUpload(this.#properties, { abortSignal })).UploadId;
    const PartNumber = this.#parts.length + 1;
    const part = { ...this.#where, UploadId: this.#uploadId, PartNumber, Body: this.#body() };
    const { ETag } = await this.#client.uploadPart(part, { abortSignal });
    this.#parts.push({ ETag, PartNumber });
    this.#unsent.length = 0;
    this.#merged = 0;
    this.#unsentBytes = 0;
  }

  async complete(abortSignal: AbortSignal): Promise<void> {
    const IfNoneMatch = this.#object.overwrite ? undefined : '*';
    try {
      if (this.#uploadId === undefined) {
        await this.#client.putObject({ ...this.#properties, IfNoneMatch, Body: this.#body() }, { abortSignal });
        return;
      }
      if (this.#unsentBytes > 0) await this.#sendPart(abortSignal);
      const upload = { ...this.#where, IfNoneMatch, UploadId: this.#uploadId, MultipartUpload: { Parts: this.#parts } };
      await this.#client.completeMultipartUpload(upload, { abortSignal });
    } catch (error) {
      const mayBeDone = ['PreconditionFailed', 'NoSuchUpload'].includes((error as Error).name);
      if (!mayBeDone || !(await this.#isStored(abortSignal))) throw this.#failure(error);
    }
  }

  async #isStored(abortSignal: AbortSignal): Promise<boolean> {
    try {
      return (await this.#client.headObject(this.#where, { abortSignal })).Metadata?.upload === this.#token;
    } catch (error) {
      const failure = this.#failure(error);
      if (failure.recovery === 'retry') throw failure;
      return false;
    }
  }

  /** Parts that are left behind are billed, so one short attempt is made to remove them. */
  async abandon(): Promise<void> {
    if (this.#uploadId === undefined) return;
    const abortSignal = AbortSignal.timeout(ABANDON_TIMEOUT_MS);
    const upload = { ...this.#where, UploadId: this.#uploadId };
    await this.#client.abortMultipartUpload(upload, { abortSignal }).catch(() => {});
  }

  #failure(error: unknown): SinkError {
    const url = `s3://${this.#object.bucket}/${this.#object.key}`;
    const { name } = error as Error;
    if (name === 'PreconditionFailed') return new SinkError(`${url} exists already; ${OVERWRITE_MEND}`, 'stop');
    if (name === 'ConditionalRequestConflict') return new SinkError(`${url} is being written by another`, 'retry');
    return awsFailure(error, url, S3_MENDS);
  }
}
