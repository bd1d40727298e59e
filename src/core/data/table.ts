import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { InputError, type Place, show } from '../errors.ts';
import { readTextFile } from '../text.ts';
import { binaryFormatOf, isJson, SIGNATURE_BYTES } from './content.ts';
import { detectDialect, extentOf } from './csv-dialect.ts';
import { CsvSplitter } from './csv-splitter.ts';
import { CsvTable } from './csv-table.ts';
import { JsonSplitter } from './json-splitter.ts';
import type { DataRecord } from './records.ts';
import { isRecord, setField } from './restore.ts';

/** The largest file that `readRows` holds in memory. */
export const MAX_TABLE_BYTES = 64 * 2 ** 20;

export interface CellRow {
  /** Where the row starts, from 1. */
  readonly line: number;
  /** Without padding or quotes. A row may have more or fewer cells than the header. */
  readonly cells: string[];
}

/** The untyped rows of CSV text, the header first. A title above the header and empty rows are left out. */
export function parseCsvCells(text: string, file: string): CellRow[] {
  const { delimiter, header } = detectDialect(text, file);
  return new CsvSplitter(file, delimiter)
    .push(text, true)
    .filter((row) => row.line >= header.line && extentOf(row) > 0)
    .map(({ line, cells }) => ({ line, cells: cells.map((cell) => cell ?? '') }));
}

/** The first bytes of a plain file. There are none if it cannot be read, which `readTextFile` then words. */
function signatureOf(path: string): Uint8Array {
  const bytes = new Uint8Array(SIGNATURE_BYTES);
  let descriptor: number | undefined;
  try {
    if (statSync(path).isFile()) descriptor = openSync(path, 'r');
    return bytes.subarray(0, descriptor === undefined ? 0 : readSync(descriptor, bytes));
  } catch {
    return bytes.subarray(0, 0);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function csvRecords(text: string, file: string): DataRecord[] {
  const table = new CsvTable(file, text);
  const rows = table.splitter().push(text, true);
  table.survey(rows);
  return table.reader()(rows);
}

/** Gives a field one type of number: where one record needs a bigint, all whole numbers become one. */
function widenIntegers(records: readonly Record<string, unknown>[]): void {
  const holders = new Map<string, Record<string, unknown>[]>();
  for (const record of records) {
    for (const name of Object.keys(record)) {
      if (!holders.get(name)?.push(record)) holders.set(name, [record]);
    }
  }
  for (const [name, owners] of holders) {
    const values = owners.map((owner) => owner[name]);
    widenIntegers(values.flat().filter(isRecord));
    if (!values.some((value) => typeof value === 'bigint')) continue;
    const widen = values.every((value) => typeof value !== 'number' || Number.isSafeInteger(value)) ? BigInt : Number;
    values.forEach((value, i) => {
      if (typeof value === 'number' || typeof value === 'bigint') setField(owners[i], name, widen(value));
    });
  }
}

/** All rows of a CSV, TSV, JSON or NDJSON file. `namedAt` is where the user named it. */
export function readRows(path: string, namedAt?: Place): Record<string, unknown>[] {
  const binary = binaryFormatOf(signatureOf(path), path);
  if (binary) throw new InputError(`${path} is a ${binary} file; expected CSV, JSON or NDJSON as plain text`, namedAt);
  const text = readTextFile(path, namedAt, MAX_TABLE_BYTES);
  const json = isJson(text, path);
  const records = json ? new JsonSplitter(path, text).push(text, true) : csvRecords(text, path);
  if (records.length === 0) throw new InputError(`${path} has no rows`, namedAt);
  const rows = records.map(({ line, value }) => {
    if (isRecord(value)) return value;
    throw new InputError(`expected a record with named fields, found ${show(value)}`, { file: path, line });
  });
  if (json) widenIntegers(rows);
  return rows;
}
