import { ByteWriter } from '../../core/byte-writer.ts';
import { writeVarint } from '../binary.ts';
import type { Compress } from '../codecs.ts';
import type { ColumnLayout } from './layout.ts';
import { PHYSICAL, VARIABLE } from './leaves.ts';
import { binary, i32, i64, list, serialize, struct, type ThriftValue } from './thrift.ts';

const DATA_PAGE = 0;
const PLAIN = 0;
const RLE = 3;

export interface Codec {
  /** Its number in parquet.thrift. */
  readonly id: number;
  readonly compress: Compress;
}

/** One column of a row group, ready for the file. */
interface Chunk {
  readonly pages: readonly Buffer[];
  readonly size: number;
  readonly uncompressedSize: number;
  /** Its ColumnChunk. */
  readonly metadata: ThriftValue;
}

/** Appends the bytes of `values` with `width` bits each, lowest first, filled up to a multiple of eight values. */
function packBits(out: ByteWriter, values: ByteWriter, width: number): void {
  const size = Math.ceil(values.length / 8) * width;
  out.reserve(size);
  const { bytes } = out;
  const { bytes: source, length: count } = values;
  bytes.fill(0, out.length, out.length + size);
  let at = out.length;
  let pending = 0;
  let bits = 0;
  for (let i = 0; i < count; i++) {
    pending |= source[i] << bits;
    bits += width;
    if (bits >= 8) {
      bytes[at++] = pending;
      pending >>= 8;
      bits -= 8;
    }
  }
  if (bits > 0) bytes[at] = pending;
  out.length += size;
}

/** Appends levels as their size and one bit-packed run. A column whose highest level is 0 has none. */
function writeLevels(out: ByteWriter, levels: ByteWriter, highest: number): void {
  if (highest === 0) return;
  out.reserve(4);
  out.length += 4;
  const start = out.length;
  writeVarint(out, Math.ceil(levels.length / 8) * 2 + 1);
  packBits(out, levels, 32 - Math.clz32(highest));
  out.view.setInt32(start - 4, out.length - start, true);
}

/** The least and the greatest of the 64-bit integers in `values`, compared without making bigints. */
function extremesOf({ view, length }: ByteWriter): [least: bigint, greatest: bigint] {
  const isLess = (a: number, b: number): boolean =>
    (view.getInt32(a + 4, true) - view.getInt32(b + 4, true) || view.getUint32(a, true) - view.getUint32(b, true)) < 0;
  let least = 0;
  let greatest = 0;
  for (let at = 8; at < length; at += 8) {
    if (isLess(greatest, at)) greatest = at;
    else if (isLess(at, least)) least = at;
  }
  return [view.getBigInt64(least, true), view.getBigInt64(greatest, true)];
}

/** Collects one column's entries into compressed pages, and those into a chunk for each row group. */
export class ColumnWriter {
  readonly #layout: ColumnLayout;
  readonly #codec: Codec;
  readonly #valueSize: number;
  readonly #highestDefinition: number;
  readonly #repetitions = new ByteWriter(64);
  readonly #definitions = new ByteWriter(64);
  readonly #values = new ByteWriter(64);
  #entriesInPage = 0;

  #pages: Buffer[] = [];
  #entries = 0;
  #nulls = 0;
  #uncompressedSize = 0;
  #extremes: bigint[] = [];

  constructor(layout: ColumnLayout, codec: Codec) {
    this.#layout = layout;
    this.#codec = codec;
    this.#valueSize = layout.leaf.size;
    this.#highestDefinition = layout.definition;
  }

  /** Takes the entry that has this `header` and whose value would be at `at`. Returns where the next one starts. */
  add(source: DataView, at: number, header: number): number {
    this.#entriesInPage++;
    if (this.#highestDefinition > 0) {
      const definition = (header >> 16) & 0xff;
      this.#definitions.byte(definition);
      this.#repetitions.byte(header >>> 24);
      if (definition < this.#highestDefinition) {
        this.#nulls++;
        return at;
      }
    }
    const size = this.#valueSize === VARIABLE ? 4 + source.getInt32(at, true) : this.#valueSize;
    const values = this.#values;
    values.reserve(size + 4);
    const { view, length } = values;
    let copied = 0;
    for (; copied < size; copied += 4) view.setInt32(length + copied, source.getInt32(at + copied, true), true);
    values.length = length + size;
    return at + copied;
  }

  /** `scratch` is a buffer that all columns share. */
  endPage(scratch: ByteWriter): void {
    if (this.#entriesInPage === 0) return;
    const { leaf, definition, repetition } = this.#layout;
    const values = this.#values;
    scratch.length = 0;
    writeLevels(scratch, this.#repetitions, repetition);
    writeLevels(scratch, this.#definitions, definition);
    if (leaf.physical === PHYSICAL.boolean) packBits(scratch, values, 1);
    else scratch.append(values.bytes.subarray(0, values.length));
    if (leaf.physical === PHYSICAL.int64 && values.length > 0) this.#extremes.push(...extremesOf(values));

    const plain = scratch.bytes.subarray(0, scratch.length);
    const body = this.#codec.compress(plain);
    const details = struct({ 1: i32(this.#entriesInPage), 2: i32(PLAIN), 3: i32(RLE), 4: i32(RLE) });
    const header = serialize(struct({ 1: i32(DATA_PAGE), 2: i32(scratch.length), 3: i32(body.length), 5: details }));
    this.#pages.push(header, body === plain ? Buffer.from(plain) : body);
    this.#uncompressedSize += header.length + scratch.length;
    this.#entries += this.#entriesInPage;
    this.#entriesInPage = 0;
    for (const written of [values, this.#definitions, this.#repetitions]) written.length = 0;
  }

  /** The pages that were ended since the last chunk. They will stand at `offset` in the file. */
  endChunk(offset: number): Chunk {
    const pages = this.#pages;
    const size = pages.reduce((sum, page) => sum + page.length, 0);
    const uncompressedSize = this.#uncompressedSize;
    const metadata = struct({
      1: i32(this.#layout.leaf.physical),
      2: list([i32(PLAIN), i32(RLE)]),
      3: list(this.#layout.path.map(binary)),
      4: i32(this.#codec.id),
      5: i64(this.#entries),
      6: i64(uncompressedSize),
      7: i64(size),
      9: i64(offset),
      12: this.#statistics(),
    });
    this.#pages = [];
    this.#extremes = [];
    this.#entries = this.#nulls = this.#uncompressedSize = 0;
    return { pages, size, uncompressedSize, metadata: struct({ 2: i64(0), 3: metadata }) };
  }

  #statistics(): ThriftValue {
    const sorted = BigInt64Array.from(this.#extremes).sort();
    const [least, greatest] = [sorted.at(0), sorted.at(-1)].map((value) => {
      if (value === undefined) return undefined;
      const bytes = Buffer.alloc(8);
      bytes.writeBigInt64LE(value);
      return binary(bytes);
    });
    return struct({ 3: i64(this.#nulls), 5: greatest, 6: least });
  }
}
