// Reads the Parquet files that DuckDB writes.
import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { readData } from '../../src/analysis/read-data.ts';
import { scratchFolder } from '../support/sink-contract.ts';

const ROWS = 10_000;
const QUERY = `SELECT i AS n, 9007199254740993 AS big, 12.34::DECIMAL(9,2) AS price, 'é😀' AS text, NULL::TEXT AS gap,
  DATE '2024-02-29' AS day, TIMESTAMPTZ '2024-01-01 00:00:00.123Z' AS time, '\\x00\\xFF'::BLOB AS raw,
  {'tags': [i, NULL], 'none': []::INT[]} AS nested FROM range(${ROWS}) numbers(i)`;

const rowAt = (n) => ({
  n,
  big: 9007199254740993n,
  price: 12.34,
  text: 'é😀',
  gap: null,
  day: '2024-02-29',
  time: new Date('2024-01-01T00:00:00.123Z'),
  raw: 'AP8=',
  nested: { tags: [n, null], none: [] },
});

test.each([
  ['snappy', (path) => readData(path)],
  ['zstd', (path) => readData('-', { stdin: createReadStream(path) })],
  ['gzip', (path) => readData('-', { stdin: Readable.from([gzipSync(readFileSync(path))]) })],
])('Parquet with %s reads back equal, across row groups', async (codec, read) => {
  const path = join(scratchFolder(), 'data');
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  await connection.run(`COPY (${QUERY}) TO '${path}' (FORMAT parquet, COMPRESSION ${codec}, ROW_GROUP_SIZE 2048)`);
  connection.closeSync();
  instance.closeSync();

  const chunks = [];
  for await (const chunk of read(path)) chunks.push(chunk);
  expect(chunks.flatMap(({ values }) => values)).toEqual(Array.from({ length: ROWS }, (_, n) => rowAt(n)));
  expect(chunks.at(-1).lines.at(-1)).toBe(ROWS);
});
