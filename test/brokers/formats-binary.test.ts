import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { toJson } from '../../src/core/json.ts';
import { arrayOf, INT, objectOf, orNull, STRING } from '../../src/core/types.ts';
import { documentOf, messagesOf } from '../support/encoding.ts';
import { startFakeRegistry } from '../support/fake-registry.ts';
import { folderWith, ownAvro, ownProto } from '../support/own-schemas.ts';
import { typedValues } from '../support/typed-values.ts';
import { installReaders, read, readAll, SAMPLE, SAMPLE_TYPE, tagger, withScale } from './support/format-readers.ts';

const tag = tagger();
const TAGGED_SAMPLE = SAMPLE.map((value) => tag(SAMPLE_TYPE, value));
const CASES = [
  { type: SAMPLE_TYPE, values: SAMPLE },
  { type: SAMPLE_TYPE, values: [] },
  ...fc.sample(typedValues({ portable: true }), { seed: 4, numRuns: 200 }),
];

beforeAll(installReaders);

/** Writes each case to a file, and gives what `callFor(path)` reads from it. */
async function readCases(format, callFor, optionsFor = () => ({})) {
  const pathOf = folderWith();
  const paths = CASES.map((_case, i) => pathOf(`case${i}`));
  for (const [i, { type, values }] of CASES.entries()) {
    writeFileSync(paths[i], await documentOf(format, type, values, optionsFor(paths[i])));
  }
  return readAll(paths.map(callFor));
}

const fileWith = (bytes) => folderWith({ file: bytes })('file');
const base64 = (messages) => messages.map((message) => message.toString('base64'));

describe('Parquet', () => {
  test('pyarrow reads back values of every type', async () => {
    const tagField = tagger({
      object: (value, { fields }, inner) =>
        fields.length > 0 ? fields.map(({ name, type }) => inner(type, value[name])) : 'str:{}',
    });
    const rowOf = (type, value) =>
      type.fields?.length > 0
        ? type.fields.map((field) => tagField(field.type, value?.[field.name]))
        : [tagField(type, value)];
    const tables = await readCases('parquet', (path) => ['parquet', path]);
    for (const [i, { type, values }] of CASES.entries())
      expect(tables[i].rows).toEqual(values.map((value) => rowOf(type, value)));
    expect(tables[0].names).toEqual(SAMPLE_TYPE.fields.map(({ name }) => name));
  });

  test.each(['snappy', 'gzip', 'none'])('DuckDB reads back a file compressed with %s', async (codec) => {
    const path = fileWith(await documentOf('parquet', SAMPLE_TYPE, SAMPLE, { codec }));
    expect((await read('duckdb_query', `FROM read_parquet('${path}')`)).rows).toEqual(TAGGED_SAMPLE);
  });

  test('many pages and row groups hold every row, and their statistics are true', async () => {
    const type = objectOf({ n: orNull(INT), words: arrayOf(orNull(STRING)) });
    const values = Array.from({ length: 100_000 }, (_, i) => ({
      n: i % 10 === 9 ? null : (i - 50_000) * 2 ** 20,
      words: [`word ${i}`, null, 'é'].slice(0, i % 4),
    }));
    const path = fileWith(await documentOf('parquet', type, values, { row_group_size: 60_000 }));
    const [table, groups, found] = await readAll([
      ['parquet', path],
      ['parquet_groups', path],
      ['duckdb_query', `SELECT words FROM read_parquet('${path}') WHERE n = ${values[99_997].n}`],
    ]);
    expect(JSON.stringify(table.rows) === JSON.stringify(values.map((value) => tag(type, value)))).toBe(true);
    expect(groups).toEqual([
      [60_000, 'SNAPPY', values[0].n, values[59_998].n, 6000],
      [40_000, 'SNAPPY', values[60_000].n, values[99_998].n, 4000],
    ]);
    expect(found.rows).toEqual([[['str:word 99997']]]);
  });
});

describe('Avro', () => {
  test('fastavro reads back values of every type', async () => {
    const files = await readCases('avro', (path) => ['avro', path]);
    for (const [i, { type, values }] of CASES.entries())
      expect(files[i]).toEqual(values.map((value) => tag(type, value)));
  });

  test.each(['snappy', 'deflate', 'none'])('fastavro reads many blocks compressed with %s', async (codec) => {
    const path = fileWith(await documentOf('avro', SAMPLE_TYPE, Array(20).fill(SAMPLE).flat(), { codec }));
    expect(await read('avro', path)).toEqual(Array(20).fill(TAGGED_SAMPLE).flat());
  });

  test("values are fitted to a user's unions, enums, maps, fixed and logical types", async () => {
    const schema_file = fileWith(ownAvro.text);
    const rows = await read('avro', fileWith(await documentOf('avro', ownAvro.type, ownAvro.values, { schema_file })));
    expect(rows.map((row) => row[3])).toEqual(['int:5', `int:${2 ** 40}`, 1.5, 'str:five', null]);
    expect(rows[4][9]).toBeNull();
    expect(rows[0]).toEqual([
      'str:PAID',
      'uuid:0f8fad5b-d9cb-469f-a165-70867728950e',
      'int:-3',
      'int:5',
      0.1,
      'decimal:-19.90',
      'bytes:AP8=',
      'timestamp:2400-02-29T23:59:59.999Z',
      'time:08:30:00.250000',
      'date:1969-12-31',
      ['int:1', 'int:9223372036854775807'],
      ['str:root', [['str:leaf', []]]],
      'str:web',
      null,
    ]);
  });

  test('a bare message is read with the saved schema', async () => {
    const save_schema = folderWith()('events.avsc');
    const [message] = await messagesOf('avro', SAMPLE_TYPE, [SAMPLE[1]], { save_schema });
    expect(await read('bare_avro', fileWith(message), save_schema)).toEqual(TAGGED_SAMPLE[1]);
  });

  test("Confluent's deserializer reads the wire format", async () => {
    const { url } = await startFakeRegistry();
    const messages = await messagesOf('avro', SAMPLE_TYPE, SAMPLE, { registry: url });
    expect(await read('confluent', 'avro', url, base64(messages))).toEqual(TAGGED_SAMPLE);
  });
});

describe('Protobuf', () => {
  const tagScalar = tagger({
    decimal: (value, { scale }) => `str:${withScale(value, scale)}`,
    date: (value) => `str:${value}`,
  });
  // A value that Protobuf cannot hold where it stands is the one field of a message.
  const tagMessage = (type, value) =>
    type.kind === 'object' && !type.nullable
      ? type.fields.map((field) =>
          tagField(field.optional ? { ...field.type, nullable: true } : field.type, value[field.name]),
        )
      : [tagField(type, value)];
  const tagSingle = (type, value) =>
    ['array', 'object'].includes(type.kind) ? tagMessage({ ...type, nullable: false }, value) : tagScalar(type, value);
  const tagItem = (type, item) => {
    if (type.kind === 'any') return `str:${toJson(item)}`;
    return type.nullable ? tagMessage(type, item) : tagSingle(type, item);
  };
  const tagField = (type, value) => {
    if (value === null || value === undefined) return null;
    return type.kind === 'array' && !type.nullable
      ? value.map((item) => tagItem(type.items, item))
      : tagSingle(type, value);
  };

  test("protoc accepts the schema of every type, and Python's protobuf reads back its values", async () => {
    const files = await readCases(
      'protobuf',
      (path) => ['protobuf', path, `${path}.proto`, 'headwater.Events'],
      (path) => ({ save_schema: `${path}.proto` }),
    );
    for (const [i, { type, values }] of CASES.entries())
      expect(files[i]).toEqual(values.map((value) => tagMessage(type, value)));
  });

  test("Confluent's deserializer reads a nested message of a user's schema, with its import", async () => {
    const pathOf = folderWith(ownProto.files);
    const { url } = await startFakeRegistry();
    const options = { registry: url, schema_file: pathOf('shop/order.proto'), message_type: 'Order' };
    const messages = base64(await messagesOf('protobuf', ownProto.type, [ownProto.value], options));
    expect(
      await read('confluent', 'protobuf', url, messages, pathOf('.'), 'shop/order.proto', 'shop.Shop.Order'),
    ).toEqual([
      {
        userId: 'ü1',
        state: 'PAID',
        total: { currency: 'EUR', cents: '-9007199254740991' },
        deltas: [-1, 300],
        codes: [4294967295],
        names: { '-4': 'four' },
        placed: '1969-12-31T23:59:59.999Z',
        note: '',
        account: '9223372036854775807',
        weight: 0.5,
        offset: '-1099511627777',
        tree: { label: 'root', children: [{ label: 'leaf' }] },
      },
    ]);
  });
});

test("Confluent's deserializer finds JSON messages valid under their registered schema", async () => {
  const { url } = await startFakeRegistry();
  const messages = await messagesOf('json-schema', SAMPLE_TYPE, SAMPLE, { registry: url });
  const broken = Buffer.from(String.fromCharCode(...messages[0]).replace('"n":0', '"n":0.5'), 'latin1');
  const rows = await read('confluent', 'json-schema', url, base64(messages));
  expect(rows.map((row) => row.slice(0, 4))).toEqual(TAGGED_SAMPLE.map((row) => row.slice(0, 4)));
  await expect(read('confluent', 'json-schema', url, base64([broken]))).rejects.toThrow("is not of type 'integer'");
});
