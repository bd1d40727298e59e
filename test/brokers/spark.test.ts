// SPARK_ROWS=10000000 runs this at the size that docs/scale.md reports.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { headwater, inRepo, MAIN } from '../support/cli.ts';
import { pythonWith } from './support/python.ts';

const ROWS = process.env.SPARK_ROWS ?? '200000';
const SCHEMA = `
customers: { count: 10000, emit: true, schema: { id: uuid() } }
orders:
  type: Master
  schema:
    id: $index
    customer: ref('customers').id
    total: { value: "lognormal(3, 1)", type: "decimal(10,2)", nulls: 5 }
    at: now()
    day: date()
    tags: { count: [0, 2], schema: { n: "int(1, 9)" } }
`;

test("two Spark executors make a single process's rows, typed, with keys that join, and a stream without gaps", async () => {
  const args = [
    'generate',
    's.yaml',
    '-m',
    'orders',
    '--rows',
    ROWS,
    '--seed',
    '1',
    '--start',
    '2026-01-01',
    '-o',
    'single.parquet',
  ];
  const [python, { cwd }] = await Promise.all([
    pythonWith(['pyspark==4.3.0', 'pyarrow==26.0.1']),
    headwater(args, { files: { 's.yaml': SCHEMA } }),
  ]);
  const script = [inRepo('test/brokers/support/spark_check.py'), `'${process.execPath}' '${MAIN}'`, cwd, ROWS];
  const { stdout } = await promisify(execFile)(python, script, { cwd, maxBuffer: 2 ** 26 });
  const { types, sharded, single, joined, streamed, failure } = JSON.parse(stdout.trim().split('\n').at(-1));
  expect(Object.fromEntries(types)).toEqual({
    ...{ id: 'bigint', customer: 'string', total: 'decimal(10,2)', at: 'timestamp', day: 'date' },
    ...{ tags: 'array<struct<n:bigint>>', eventtime: 'bigint' },
  });
  expect([sharded, sharded[0], joined, failure]).toEqual([single, ROWS, ROWS, null]);
  expect(streamed.length).toBeGreaterThan(1);
  expect(streamed).toEqual(streamed.map((_, index) => index));
}, 600_000);
