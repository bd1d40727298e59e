// fastavro reads what an imported schema writes, and validates the JSON events against the original.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { folderWith, inRepo } from '../support/cli.ts';
import { documentOf } from '../support/encoding.ts';
import { imported } from '../support/imported.ts';
import { installReaders } from './support/format-readers.ts';

const ROWS = 300;
const JUDGE = `
import base64, fastavro, json, sys
with open(sys.argv[1], "rb") as file:
    reader = fastavro.reader(file)
    records = list(reader)
schema = json.loads(reader.metadata["avro.schema"])
assert all(fastavro.validate(record, fastavro.parse_schema(schema)) for record in records)
plain = lambda value: base64.b64encode(value).decode() if isinstance(value, bytes) else str(value)
print(json.dumps({"schema": schema, "records": records}, default=plain))
`;

let python;
beforeAll(async () => {
  python = await installReaders();
});

async function readBack(schema) {
  const { masters, events, rows } = await imported(schema, { rows: ROWS });
  const values = events.map(({ value }) => value);
  const folder = folderWith({ 'out.avro': await documentOf('avro', masters, values) });
  const output = execFileSync(python, ['-c', JUDGE, join(folder, 'out.avro')], { maxBuffer: 2 ** 28 });
  return { rows, ...JSON.parse(String(output)) };
}

const fixture = (name) => ({ path: inRepo(`test/importers/fixtures/${name}`) });
const only = (names) => (row) => names.map((name) => row[name]);

test('every kind of type is read back as it was generated', async () => {
  const { rows, records, schema } = await readBack(fixture('everything.avsc'));
  expect(schema).toMatchObject({ name: 'Shipment', namespace: 'depot', doc: 'See https://example.com/a//b' });
  const plain = only([
    'id',
    'email',
    'earlier',
    'seal',
    'sealOrState',
    'label',
    'transit',
    'reading',
    'payment',
    'box',
  ]);
  expect(records.map(plain)).toEqual(rows.map(plain));
  expect(records.map(({ price, mass }) => [Number(price), Number(mass)])).toEqual(rows.map(only(['price', 'mass'])));
  expect(records.map(({ day }) => Date.parse(day) / 86_400_000)).toEqual(rows.map(({ day }) => day));
  expect(records.map(({ sentAt }) => sentAt && Date.parse(sentAt))).toEqual(rows.map(({ sentAt }) => sentAt));
});

test('hints hold in the file, which has the original schema', async () => {
  const { path } = fixture('hinted.avsc');
  const { rows, records, schema } = await readBack({ path });
  expect(schema).toEqual(JSON.parse(readFileSync(path, 'utf8')));
  const plain = only(['serial', 'wide', 'text', 'magic', 'part', 'counts']);
  expect(records.map(plain)).toEqual(rows.map(plain));
  expect(new Set(records.map(({ cost }) => cost))).toEqual(new Set(['9.97', '9.98', '9.99']));
  expect(new Set(records.map(({ magic }) => Buffer.from(magic, 'base64').toString('hex')))).toEqual(
    new Set(['cafe', '0001']),
  );
});

test.each([
  '["null", "boolean", "long", "double", "string"]',
  '{ "type": "map", "values": ["bytes", "int"] }',
  '{ "type": "array", "items": { "type": "enum", "name": "E", "symbols": ["A", "B"] } }',
  '{ "type": "boolean", "arg.properties": { "odds": 0.75 } }',
])('an event that is no record: %s', async (schema) => {
  const { rows, records } = await readBack(schema);
  expect(records).toEqual(rows);
});
