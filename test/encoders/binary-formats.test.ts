import { readFileSync } from 'node:fs';
import avsc from 'avsc';
import { parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { ANY, arrayOf, FLOAT, INT, objectOf, orNull, STRING } from '../../src/core/types.ts';
import { BatchBuilder } from '../../src/delivery/batch-builder.ts';
import { findFormat } from '../../src/encoders/index.ts';
import { documentOf, eventOf, messagesOf } from '../support/encoding.ts';
import { MASTERS, masterNamed, numberedValues } from '../support/events.ts';
import { folderWith, ownAvro, ownProto } from '../support/own-schemas.ts';

const record = (fields) => JSON.stringify({ type: 'record', name: 'Row', fields });
const withFile = (name, content) => ({ schema_file: folderWith({ [name]: content })(name) });
const asSavedOnWindows = (text) =>
  Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n').replaceAll('  ', '\t')}`, 'utf16le');

describe('Avro', () => {
  test('forbidden names are mapped without collisions, and an absent field is null', async () => {
    const fields = ['a-b', 'a_b', '1st'].map((name) => ({ name, type: INT, optional: true }));
    const save_schema = folderWith()('events.avsc');
    const [message] = await messagesOf('avro', { kind: 'object', fields }, [{ 'a-b': 1, a_b: 2 }], { save_schema });
    const read = avsc.Type.forSchema(JSON.parse(readFileSync(save_schema))).fromBuffer(message);
    expect({ ...read }).toEqual({ a_b_2: 1, a_b: 2, _1st: null });
  });

  test('an imported schema is used, and gains the fields that Headwater adds', async () => {
    const avroSchema = record([{ name: 'n', type: 'float' }]);
    const masters = [masterNamed('events', { type: objectOf({ _id: STRING, n: INT }), avroSchema })];
    expect((await messagesOf('avro', masters, [{ _id: 'x', n: 1 }]))[0].toString('hex')).toBe('0000803f0278');
  });

  test('every mismatch of types is an error at load', async () => {
    const fields = Object.entries({ a: 'long', b: 'string', c: ['null', 'boolean', 'int'], needed: 'int' });
    const options = withFile('row.avsc', record(fields.map(([name, type]) => ({ name, type }))));
    const type = objectOf({ a: FLOAT, b: orNull(STRING), c: STRING, neded: INT, eventtime: INT });
    const { problems } = await messagesOf('avro', type, [], options).catch((error) => error);
    expect(problems.map(({ message }) => message)).toEqual([
      'events.a has the type float, and the schema expects a whole number of 64 bits',
      "events.b may be null or absent, and the schema's string cannot be",
      'events.c has the type string, and the schema expects null or boolean or int',
      'events has no field "needed", and the schema gives it no default',
      'events has the field "neded", which the schema lacks; did you mean "needed"?',
      'events has the field "eventtime", which the schema lacks; add it there, or set eventtime: false on the Master',
    ]);
    expect(problems[0].place.file).toBe(options.schema_file);
  });

  test.each([
    ['state', 'LOST', 'one of: OPEN, PAID'],
    ['quantity', 2 ** 31, '32 bits'],
    ['price', 1e8, 'decimal(10,2)'],
    ['hash', 'AA==', '2 bytes'],
    ['amount', true, 'null or int or long'],
    ['tree', { label: 'x', other: 1 }, 'the record shop.Tree'],
  ])('a value of %s that does not fit fails its event', async (name, value, expected) => {
    const sending = messagesOf(
      'avro',
      ownAvro.type,
      [{ ...ownAvro.values[0], [name]: value }],
      withFile('a', ownAvro.text),
    );
    await expect(sending).rejects.toThrow(`event failed: a value of events.${name} `);
    await expect(sending).rejects.toThrow(expected);
  });

  test.each([
    ['{\n"type": "record"\n"name": "x"}', /row\.avsc:\d+:\d+: /],
    [record([{ name: 'a', type: 'lung' }]), 'invalid Avro schema: undefined type name: lung'],
    ['', 'expected an Avro schema in JSON'],
  ])('a broken schema file is named', (text, expected) =>
    expect(messagesOf('avro', INT, [], withFile('row.avsc', text))).rejects.toThrow(expected),
  );

  test('a schema saved on Windows reads like a clean one', async () => {
    const encode = (content) => messagesOf('avro', ownAvro.type, ownAvro.values, withFile('a', content));
    expect(await encode(asSavedOnWindows(ownAvro.text))).toEqual(await encode(ownAvro.text));
  });
});

describe('Protobuf', () => {
  const proto = (body) => withFile('row.proto', `syntax = "proto3";\n${body}\n`);

  test('the message named like the Master is used, also from a file saved on Windows', async () => {
    const text = 'syntax = "proto3";\nmessage Other { int32 n = 1; }\nmessage Event {\n  int32 n = 2;\n}\n';
    const [message] = await messagesOf(
      'protobuf',
      objectOf({ n: INT }),
      [{ n: 150 }],
      withFile('a', asSavedOnWindows(text)),
    );
    expect(message.toString('hex')).toBe('109601');
  });

  test.each([
    [
      objectOf({ n: FLOAT }),
      'message Row { int64 n = 1; }',
      'events.n has the type float, and the schema expects int64',
    ],
    [objectOf({ n: orNull(INT) }), 'message Row { int64 n = 1; }', 'must mark n as optional'],
    [objectOf({ n: arrayOf(orNull(INT)) }), 'message Row { repeated int64 n = 1; }', 'events.n[] has the type int?'],
    [objectOf({ m: INT }), 'message Row { int64 n = 1; }', 'has the field "m", which the schema lacks'],
    [INT, 'message Row { int64 n = ; }', 'row.proto:2:1: invalid Protobuf schema'],
    [INT, 'message Row { Lost n = 1; }', "no such Type or Enum 'Lost'"],
    [INT, 'import "no-such-file.proto";', 'cannot find the imported file'],
    [INT, 'import "row.proto";', 'leads back to this file'],
    [INT, '', 'expected a message'],
  ])('a mismatch or a broken file is an error at load (%#)', (type, body, expected) =>
    expect(messagesOf('protobuf', type, [], proto(body))).rejects.toThrow(expected),
  );

  test.each([{ card: 'and an account' }, { state: 'LOST' }, { account: -1n }, { deltas: [2 ** 31] }])(
    'a value that does not fit fails its event (%#)',
    async (change) => {
      const options = { schema_file: folderWith(ownProto.files)('shop/order.proto'), message_type: 'shop.Shop.Order' };
      const sending = messagesOf('protobuf', ownProto.type, [{ ...ownProto.value, ...change }], options);
      await expect(sending).rejects.toThrow('event failed: a value of events');
    },
  );
});

describe('Parquet', () => {
  test('is read back by hyparquet', async () => {
    const type = objectOf({ a: orNull(FLOAT), b: arrayOf(objectOf({ c: STRING })), d: ANY });
    const values = [
      { a: 1.5, b: [{ c: 'é' }, { c: '' }], d: { e: 1 } },
      { a: null, b: [], d: null },
    ];
    const file = new Uint8Array(await documentOf('parquet', type, values)).buffer;
    expect(await parquetReadObjects({ file })).toEqual(values);
  });

  test('a decimal beyond its precision fails its event', () =>
    expect(documentOf('parquet', { kind: 'decimal', precision: 3, scale: 1 }, [100])).rejects.toThrow('event failed'));

  test('each row group leaves as soon as it is full', async () => {
    const format = findFormat('parquet');
    const encoder = await format.create(format.options.parse({ row_group_size: 100 }), { masters: MASTERS });
    const builder = new BatchBuilder(encoder, { masters: [true] });
    for (const value of numberedValues(100)) builder.add(eventOf(value));
    const { batch } = builder.take();
    const document = encoder.openDocument([0]);
    expect(String(Buffer.concat(document.append(batch, 0, 99)))).toBe('PAR1');
    expect(Buffer.concat(document.append(batch, 99, 100)).length).toBeGreaterThan(500);
  });
});
