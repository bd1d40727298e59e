import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type FileHandle, open, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { binaryFormatOf, SIGNATURE_BYTES } from '../core/data/content.ts';
import { countLineBreaks } from '../core/data/splitter.ts';
import { InputError, messageOf } from '../core/errors.ts';
import { describeFileError, detectEncoding } from '../core/text.ts';

export type Bytes = AsyncIterable<Uint8Array>;

const PIECE_BYTES = 2 ** 16;

export function nameOfInput(pathOrDash: string): string {
  return pathOrDash === '-' ? 'stdin' : pathOrDash;
}

/** Reads at least `length` from the start of `pieces`, if there is that much. `all` still yields every piece. */
export async function peek<Piece extends { length: number }>(
  pieces: AsyncIterable<Piece>,
  length: number,
): Promise<{ head: Piece[]; all: AsyncIterable<Piece> }> {
  const iterator = pieces[Symbol.asyncIterator]();
  const head: Piece[] = [];
  for (let size = 0; size < length; ) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
    size += next.value.length;
  }
  async function* all(): AsyncIterable<Piece> {
    try {
      yield* head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head, all: all() };
}

async function* gunzip(bytes: Bytes, file: string): Bytes {
  const unpacked = createGunzip({ chunkSize: PIECE_BYTES });
  // A failure of either stream destroys `unpacked` with it, and so surfaces below.
  pipeline(bytes, unpacked).catch(() => {});
  try {
    yield* unpacked;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`the gzip data is damaged or cut short: ${messageOf(error)}`, { file });
  }
}

/** Text without a byte-order mark. Line ends stay as they are, because a quoted CSV cell may hold any of them. */
export async function* decode(bytes: Bytes, file: string): AsyncIterable<string> {
  const { head, all } = await peek(bytes, 2);
  const encoding = detectEncoding(Buffer.concat(head));
  const decoder = new TextDecoder(encoding, { fatal: true });
  let line = 1;
  let afterReturn = false;
  const decodePiece = (piece?: Uint8Array): string => {
    try {
      return decoder.decode(piece, { stream: piece !== undefined });
    } catch {
      const [valid] = new TextDecoder(encoding)
        .decode(piece)
        .replace(/^\uFFFD+/, '')
        .split('\uFFFD', 1);
      const place = { file, line: line + countLineBreaks(valid) };
      throw new InputError(`this is not valid ${encoding.toUpperCase()} text; save the file as UTF-8`, place);
    }
  };
  for await (const piece of all) {
    const text = decodePiece(piece);
    line += countLineBreaks(text) - (afterReturn && text.startsWith('\n') ? 1 : 0);
    afterReturn = text.endsWith('\r');
    yield text;
  }
  yield decodePiece();
}

async function* bytesOf(handle: FileHandle): Bytes {
  for (let position = 0; ; ) {
    const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(PIECE_BYTES), 0, PIECE_BYTES, position);
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

/** A file or a pipe, unpacked if it is gzip. */
export class DataInput {
  /** What messages call it. */
  readonly name: string;
  readonly #path: string;
  readonly #stdin: Bytes | undefined;
  #stream: Readable | undefined;
  #handle: FileHandle | undefined;

  constructor(path: string, stdin?: Bytes) {
    this.name = nameOfInput(path);
    this.#path = path;
    this.#stdin = path === '-' ? (stdin ?? process.stdin) : undefined;
  }

  async *#raw(): Bytes {
    try {
      if (this.#handle) return yield* bytesOf(this.#handle);
      this.#stream = this.#stdin ? Readable.from(this.#stdin) : createReadStream(this.#path);
      yield* this.#stream;
    } catch (error) {
      throw new InputError(`cannot read ${this.name}: ${describeFileError(error)}`);
    }
  }

  /** Starts a pass over the input. Any pass after the first needs `keep`. */
  async open(): Promise<{ bytes: Bytes; isParquet: boolean; isPacked: boolean }> {
    let { head, all } = await peek(this.#raw(), SIGNATURE_BYTES);
    const isPacked = binaryFormatOf(Buffer.concat(head), this.name) === 'gzip';
    if (isPacked) ({ head, all } = await peek(gunzip(all, this.name), SIGNATURE_BYTES));
    return { bytes: all, isParquet: binaryFormatOf(Buffer.concat(head), this.name) === 'parquet', isPacked };
  }

  /** Holds the input open until `close`. For a pipe, or with `mustCopy`, a temporary copy of `content` stands in. */
  async keep(content: AsyncIterable<Uint8Array | string>, mustCopy = false): Promise<FileHandle> {
    if (!mustCopy && !this.#stdin && (await stat(this.#path)).isFile()) {
      this.#handle = await open(this.#path);
      return this.#handle;
    }
    try {
      const path = join(tmpdir(), `headwater-${randomUUID()}`);
      this.#handle = await open(path, 'wx+', 0o600);
      // Without a name, the copy goes with the process, however that ends.
      await rm(path);
      await writeFile(this.#handle, content);
      return this.#handle;
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`cannot copy ${this.name} to ${tmpdir()}: ${describeFileError(error)}`);
    }
  }

  async close(): Promise<void> {
    this.#stream?.destroy();
    await this.#handle?.close();
  }
}
