import { columnsOf, fieldOf, hasFields, SCALAR_FIELD } from '../core/columns.ts';
import { isJson } from '../core/data/content.ts';
import { dialectWithHeader, HEAD_LENGTH } from '../core/data/csv-dialect.ts';
import { CsvTable } from '../core/data/csv-table.ts';
import { JsonSplitter } from '../core/data/json-splitter.ts';
import type { DataRecord, ReadOptions } from '../core/data/records.ts';
import { restore } from '../core/data/restore.ts';
import type { DataType } from '../core/types.ts';
import { type Bytes, DataInput, decode, peek } from './read-data-input.ts';

export interface ReadDataOptions extends ReadOptions {
  /** What the path `-` reads; by default, standard input. */
  readonly stdin?: Bytes;
}

type DataFormat = 'csv' | 'json' | 'parquet';

interface DataChunk {
  /** At least one. */
  readonly values: unknown[];
  /** The line on which each value starts, or its row number in a Parquet file; from 1. */
  readonly lines: number[];
  readonly format: DataFormat;
}

async function* restored(
  chunks: AsyncIterable<DataRecord[]>,
  type: DataType | undefined,
  unwrap = (value: unknown): unknown => value,
): AsyncIterable<DataRecord[]> {
  for await (const records of chunks) {
    yield type ? records.map(({ line, value }) => ({ line, value: restore(unwrap(value), type) })) : records;
  }
}

function holdsJson(head: string, file: string, type: DataType | undefined): boolean {
  if (!type) return isJson(head, file);
  if (
    dialectWithHeader(
      head,
      columnsOf(type).map(({ name }) => name),
    )
  )
    return false;
  return !hasFields(type) || isJson(head, file);
}

async function* readRecords(
  input: DataInput,
  options: ReadOptions,
  tell: (format: DataFormat) => void,
): AsyncIterable<DataRecord[]> {
  const { name } = input;
  const { type } = options;
  const { bytes, isParquet, isPacked } = await input.open();
  if (isParquet) {
    tell('parquet');
    const { readParquet } = await import('./read-data-parquet.ts');
    const handle = await input.keep(bytes, isPacked);
    const unwrap = type && !hasFields(type) ? (row: unknown) => fieldOf(row, SCALAR_FIELD) : undefined;
    yield* restored(readParquet(handle, name), type, unwrap);
    return;
  }

  const { head: pieces, all: text } = await peek(decode(bytes, name), HEAD_LENGTH);
  const head = pieces.join('');
  if (holdsJson(head, name, type)) {
    tell('json');
    yield* restored(new JsonSplitter(name, head, options).split(text), type);
    return;
  }

  const table = new CsvTable(name, head, options);
  await input.keep(text);
  const pass = async () => table.splitter().split(decode((await input.open()).bytes, name));
  for await (const rows of await pass()) table.survey(rows);
  const read = table.reader();
  for await (const rows of await pass()) yield read(rows);
}

/**
 * Streams the records of a CSV, TSV, JSON, NDJSON or Parquet file, gzipped or not, in bounded memory. CSV is read
 * twice, so that each column has one type; from a pipe, CSV and Parquet go through a temporary file.
 */
export async function* readData(pathOrDash: string, options: ReadDataOptions = {}): AsyncIterable<DataChunk> {
  const input = new DataInput(pathOrDash, options.stdin);
  let format: DataFormat = 'csv';
  const tell = (found: DataFormat): void => {
    format = found;
  };
  try {
    for await (const records of readRecords(input, options, tell)) {
      if (records.length === 0) continue;
      yield { values: records.map(({ value }) => value), lines: records.map(({ line }) => line), format };
    }
  } finally {
    await input.close();
  }
}
