import type { Batch } from '../../core/batch.ts';
import { ByteWriter } from '../../core/byte-writer.ts';
import type { DocumentWriter } from '../../core/encoder.ts';
import { writeInt32 } from '../binary.ts';
import { type Codec, ColumnWriter } from './column.ts';
import type { Layout } from './layout.ts';
import { binary, frozen, i32, i64, list, struct, type ThriftValue } from './thrift.ts';

const MAGIC = 'PAR1';
/** Both limits count encoded events, over all columns. They do not depend on batches, so neither does the file. */
const PAGE_BYTES = 2 ** 20;
const ROW_GROUP_BYTES = 32 * 2 ** 20;

/** A Parquet file. It holds one row group, compressed, and a few bytes for each earlier one. */
export class ParquetFile implements DocumentWriter {
  readonly #layout: Layout;
  readonly #columns: readonly ColumnWriter[];
  readonly #rowsPerGroup: number;
  readonly #scratch = new ByteWriter();
  readonly #rowGroups: ThriftValue[] = [];
  readonly #ready: Uint8Array[] = [Buffer.from(MAGIC)];
  #offset = MAGIC.length;
  #rows = 0;
  #rowsInGroup = 0;
  #bytesInGroup = 0;
  #bytesInPage = 0;

  constructor(layout: Layout, codec: Codec, rowsPerGroup: number) {
    this.#layout = layout;
    this.#columns = layout.columns.map((column) => new ColumnWriter(column, codec));
    this.#rowsPerGroup = rowsPerGroup;
  }

  append({ data, offsets }: Batch, start: number, end: number): Uint8Array[] {
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const columns = this.#columns;
    for (let row = start; row < end; row++) {
      const rowEnd = offsets[row + 1];
      for (let at = offsets[row]; at < rowEnd; ) {
        const header = view.getInt32(at, true);
        at = columns[header & 0xffff].add(view, at + 4, header);
      }
      this.#bytesInPage += rowEnd - offsets[row];
      if (this.#bytesInPage >= PAGE_BYTES) this.#endPages();
      if (++this.#rowsInGroup === this.#rowsPerGroup || this.#bytesInGroup >= ROW_GROUP_BYTES) this.#endRowGroup();
    }
    return this.#ready.splice(0);
  }

  end(): Uint8Array[] {
    if (this.#rowsInGroup > 0) this.#endRowGroup();
    const footer = new ByteWriter();
    struct({
      1: i32(1),
      2: list(this.#layout.elements),
      3: i64(this.#rows),
      4: list(this.#rowGroups),
      6: binary('headwater'),
      // Readers trust statistics only if each column says that it is ordered by its type.
      7: list(this.#columns.map(() => struct({ 1: struct() }))),
    }).write(footer);
    writeInt32(footer, footer.length);
    footer.text(MAGIC);
    return [...this.#ready.splice(0), footer.take()];
  }

  #endPages(): void {
    for (const column of this.#columns) column.endPage(this.#scratch);
    this.#bytesInGroup += this.#bytesInPage;
    this.#bytesInPage = 0;
  }

  #endRowGroup(): void {
    this.#endPages();
    let uncompressedSize = 0;
    const chunks = this.#columns.map((column) => {
      const chunk = column.endChunk(this.#offset);
      this.#ready.push(...chunk.pages);
      this.#offset += chunk.size;
      uncompressedSize += chunk.uncompressedSize;
      return chunk.metadata;
    });
    this.#rowGroups.push(frozen(struct({ 1: list(chunks), 2: i64(uncompressedSize), 3: i64(this.#rowsInGroup) })));
    this.#rows += this.#rowsInGroup;
    this.#rowsInGroup = this.#bytesInGroup = 0;
  }
}
