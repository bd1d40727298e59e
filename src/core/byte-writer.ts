const MAX_BYTES = 2 ** 30;

/** A growing buffer that encoders write into. Hot paths call `reserve` once and then store into `bytes` or `view`. */
export class ByteWriter {
  bytes: Buffer;
  view: DataView;
  /** How many bytes are written. */
  length = 0;

  constructor(capacity = 4096) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Makes room for `count` more bytes. This may replace `bytes` and `view`. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.#grow(count);
  }

  #grow(count: number): void {
    if (this.length + count > MAX_BYTES) throw new RangeError('it is larger than 1 GiB');
    const larger = Buffer.allocUnsafeSlow(Math.max(this.bytes.length * 2, this.length + count));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Writes UTF-8. Short ASCII text is copied here, because a native call costs more than it saves. */
  text(value: string): void {
    const size = value.length;
    this.reserve(size * 3);
    if (size <= 48) {
      const { bytes, length } = this;
      let seen = 0;
      for (let i = 0; i < size; i++) {
        const code = value.charCodeAt(i);
        bytes[length + i] = code;
        seen |= code;
      }
      if (seen < 0x80) {
        this.length = length + size;
        return;
      }
    }
    this.length += this.bytes.write(value, this.length);
  }

  /** A copy of what is written, in a buffer of its own. The writer starts again from empty. */
  take(): Buffer {
    const copy = Buffer.allocUnsafeSlow(this.length);
    this.bytes.copy(copy, 0, 0, this.length);
    this.length = 0;
    return copy;
  }

  /** What is written, without a copy. The writer starts again in `next`, which must not be part of a larger buffer. */
  swap(next: Buffer): Buffer {
    const written = this.bytes.subarray(0, this.length);
    this.bytes = next;
    this.view = new DataView(next.buffer);
    this.length = 0;
    return written;
  }
}
