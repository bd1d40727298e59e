// Other people's readers, and the events that they must read back.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { toJson } from '../../../src/core/json.ts';
import {
  ANY,
  arrayOf,
  BOOLEAN,
  BYTES,
  DATE,
  FLOAT,
  INT,
  INT64,
  objectOf,
  orNull,
  STRING,
  TIMESTAMP,
} from '../../../src/core/types.ts';
import { pythonWith } from './python.ts';

const SCRIPT = fileURLToPath(new URL('read_formats.py', import.meta.url));
const PACKAGES = [
  'confluent-kafka[avro,json,protobuf,schemaregistry]==2.16.1',
  'duckdb==1.5.6',
  'fastavro==1.13.1',
  'cramjam==2.14.0',
  'grpcio-tools==1.85.1',
  'psycopg[binary]==3.3.9',
  'pyarrow==26.0.1',
  'pymysql==1.2.4',
];

export const installReaders = () => pythonWith(PACKAGES);

/** Each call is the name of a function in read_formats.py and its arguments. All run in one process. */
export async function readAll(calls) {
  const running = promisify(execFile)(await installReaders(), [SCRIPT], { maxBuffer: 2 ** 28 });
  running.child.stdin.end(JSON.stringify(calls));
  return JSON.parse((await running).stdout);
}

export async function read(...call) {
  return (await readAll([call]))[0];
}

/** A decimal of up to 15 digits with all its places, worked out without the product's code. */
export function withScale(value, scale) {
  const places = { minimumFractionDigits: scale, maximumFractionDigits: scale };
  return new Intl.NumberFormat('en', { ...places, useGrouping: false, signDisplay: 'negative' }).format(String(value));
}

const TAGS = {
  boolean: (value) => value,
  float: (value) => value,
  int: (value) => `int:${value}`,
  int64: (value) => `int:${value}`,
  decimal: (value, { scale }) => `decimal:${withScale(value, scale)}`,
  string: (value) => `str:${value}`,
  date: (value) => `date:${value}`,
  bytes: (value) => `bytes:${value}`,
  timestamp: (value) => `timestamp:${value.toISOString()}`,
  any: (value) => `str:${toJson(value)}`,
  array: (value, { items }, tag) => value.map((item) => tag(items, item)),
  object: (value, { fields }, tag) => fields.map(({ name, type }) => tag(type, value[name])),
};

/** Gives what read_formats.py prints for a value of a type. `differences` are where a format departs from `TAGS`. */
export function tagger(differences = {}) {
  const tags = { ...TAGS, ...differences };
  const tag = (type, value) => (value === null || value === undefined ? null : tags[type.kind](value, type, tag));
  return tag;
}

export const SAMPLE_TYPE = objectOf({
  n: INT,
  text: orNull(STRING),
  big: INT64,
  ratio: FLOAT,
  price: { kind: 'decimal', precision: 10, scale: 2 },
  wide: { kind: 'decimal', precision: 30, scale: 10 },
  ok: BOOLEAN,
  at: TIMESTAMP,
  day: DATE,
  blob: BYTES,
  tags: arrayOf(STRING),
  extra: ANY,
  'o\'d "name`; --': orNull(INT),
  source: objectOf({ id: INT, place: objectOf({ city: STRING }) }),
});

const TEXTS = [
  'she said "hi", it\'s; fine',
  'two\nlines\r\nand\rmore\t',
  '😀 größe 日本語',
  '',
  null,
  ' back\\slash\\',
  "'); DROP TABLE events; --",
  '<a b="c">&amp;]]>',
  '\\.',
  'NULL',
  'x'.repeat(20_000),
];

export const SAMPLE = TEXTS.map((text, n) => ({
  n,
  text,
  big: [2n ** 63n - 1n, -(2n ** 63n), 2n ** 53n + 1n][n % 3],
  ratio: [0.1, -1.5e-7, 1.25e21, 1234.5678][n % 4],
  price: [19.9, -0.05, 99_999_999.99, 0][n % 4],
  wide: [-12_345.000_000_000_1, 1e19, 0.1][n % 3],
  ok: n % 2 === 0,
  at: new Date(['2024-02-29T23:59:59.999Z', '1969-12-31T23:59:59.001Z', '2100-01-01T00:00:00Z'][n % 3]),
  day: ['2024-02-29', '1901-01-01'][n % 2],
  blob: ['AP8nXA==', 'YQ=='][n % 2],
  tags: text === null || n === 0 ? [] : [text.slice(0, 50), ''],
  extra: [{ a: [1, 'b"\\'] }, 'text', null][n % 3],
  'o\'d "name`; --': n % 2 === 0 ? null : 2 ** 53 - 1,
  source: { id: -n, place: { city: 'Zürich' } },
}));
