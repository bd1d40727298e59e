// The primitive types of Kafka's protocol: big-endian, with a length before each string, byte run and array.
import { ByteWriter } from '../../core/byte-writer.ts';

/** Builds a request as a list of chunks, so that record batches need not be copied into it. */
export class WireWriter {
  readonly #chunks: Uint8Array[] = [];
  readonly #out = new ByteWriter(128);

  int8(value: number): this {
    this.#out.byte(value);
    return this;
  }

  int16(value: number): this {
    return this.int8(value >> 8).int8(value);
  }

  int32(value: number): this {
    return this.int16(value >> 16).int16(value);
  }

  int64(value: number): this {
    return this.int32(Math.floor(value / 2 ** 32)).int32(value);
  }

  string(value: string | null): this {
    this.int16(value === null ? -1 : Buffer.byteLength(value));
    this.#out.text(value ?? '');
    return this;
  }

  /** `value` must not change until the request is sent. */
  bytes(value: Uint8Array): this {
    this.int32(value.length);
    this.#chunks.push(this.#out.take(), value);
    return this;
  }

  end(): Uint8Array[] {
    return this.#out.length > 0 ? [...this.#chunks, this.#out.take()] : this.#chunks;
  }
}

/** Reads an answer. Reading past its end throws a RangeError. */
export class WireReader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get atEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  get position(): number {
    return this.#at;
  }

  /** Moves on by `count` bytes, and returns where they start. */
  skip(count: number): number {
    this.#at += count;
    if (this.#at > this.#bytes.length) throw new RangeError('a message from Kafka ends too soon');
    return this.#at - count;
  }

  int16(): number {
    return this.#bytes.readInt16BE(this.skip(2));
  }

  int32(): number {
    return this.#bytes.readInt32BE(this.skip(4));
  }

  int64(): number {
    return Number(this.#bytes.readBigInt64BE(this.skip(8)));
  }

  /** A zigzag number, in groups of 7 bits with the lowest first. */
  varint(): number {
    let zigzag = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.#bytes[this.skip(1)];
      zigzag += (byte & 0x7f) * weight;
      if (byte < 0x80) return zigzag & 1 ? -(zigzag + 1) / 2 : zigzag / 2;
    }
  }

  /** A view of the next `length` bytes. A length of -1 stands for null. */
  bytes(length: number): Buffer | null {
    return length < 0 ? null : this.#bytes.subarray(this.skip(length), this.#at);
  }

  string(): string | null {
    return this.bytes(this.int16())?.toString() ?? null;
  }

  array<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = this.int32(); left > 0; left--) items.push(item());
    return items;
  }
}
