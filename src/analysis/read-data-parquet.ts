import type { FileHandle } from 'node:fs/promises';
import { type AsyncBuffer, type ParquetParsers, parquetMetadataAsync, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { parseExactJson } from '../core/data/exact-json.ts';
import type { DataRecord } from '../core/data/records.ts';
import { isRecord, setField } from '../core/data/restore.ts';
import { InputError, messageOf } from '../core/errors.ts';
import { DAY_MS } from '../core/units.ts';

const ROWS_PER_CHUNK = 4096;

const parsers: Partial<ParquetParsers> = {
  dateFromDays: (days) => new Date(days * DAY_MS).toISOString().split('T')[0],
  jsonFromBytes: (bytes) => bytes && parseExactJson(Buffer.from(bytes).toString()),
};

/** Gives values the forms that the text formats give them: base64 for bytes, and a bigint only where it is needed. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value)) return value.map(plain);
  if (isRecord(value)) for (const name of Object.keys(value)) setField(value, name, plain(value[name]));
  return value ?? null;
}

async function bufferOver(handle: FileHandle): Promise<AsyncBuffer> {
  const { size } = await handle.stat();
  return {
    byteLength: size,
    async slice(start, end = size) {
      const bytes = new Uint8Array(Math.min(end, size) - start);
      await handle.read(bytes, 0, bytes.length, start);
      return bytes.buffer;
    },
  };
}

/** The rows of a Parquet file, numbered from 1. One row group is in memory at a time. */
export async function* readParquet(handle: FileHandle, name: string): AsyncIterable<DataRecord[]> {
  const refuse = (error: unknown): never => {
    throw new InputError(`this Parquet file is damaged, cut short or not supported: ${messageOf(error)}`, {
      file: name,
    });
  };
  const file = await bufferOver(handle);
  const metadata = await parquetMetadataAsync(file).catch(refuse);
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    const options = { file, metadata, rowStart, rowEnd, compressors, parsers, utf8: false };
    const rows = await parquetReadObjects(options).catch(refuse);
    for (let at = 0; at < rows.length; at += ROWS_PER_CHUNK) {
      yield rows.slice(at, at + ROWS_PER_CHUNK).map((row, i) => ({ line: rowStart + at + i + 1, value: plain(row) }));
    }
    rowStart = rowEnd;
  }
}
