import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { imported } from '../support/imported.ts';

const contract = (...schema) => JSON.stringify({ apiVersion: 'v3.1.0', kind: 'DataContract', schema });
const table = (name, properties, more = {}) => ({
  ...{ name, ...more },
  properties: Object.entries(properties).map(([key, property]) => ({ name: key, ...property })),
});
const typed = (logicalType, logicalTypeOptions, more = {}) => ({
  logicalType,
  logicalTypeOptions,
  required: true,
  ...more,
});
const run = (tables, rows = 200, settings = {}) => imported(contract(...tables), { rows, ...settings });
const valuesOf = async (x, rows) => (await run([table('t', { x })], rows)).rows.map((row) => row.x);
const distinct = (values) => [...new Set(values)].sort();

describe('constraints', () => {
  test.each([
    [typed('integer', { exclusiveMinimum: 3, maximum: 12, multipleOf: 3 }, { maximum: 100 }), [12, 6, 9]],
    [typed('integer', { minimum: 1, maximum: 3, exclusiveMinimum: true, exclusiveMaximum: false }), [2, 3]],
    [typed('integer', { format: 'u8', minimum: 254 }), [254, 255]],
    [typed('number', {}, { minimum: 0.1, exclusive_maximum: 0.4, multipleOf: 0.1 }), [0.1, 0.2, 0.3]],
    [typed('number', { minimum: 7.5, multipleOf: 0.5 }, { physicalType: 'decimal(1,0)' }), [8, 9]],
    [typed('string', { pattern: '^a+$', minLength: 2 }, { physicalType: 'varchar[3]' }), ['aa', 'aaa']],
    [typed('string', { maxLength: 2 }, { examples: ['ab', 'abc', 7] }), ['7', 'ab']],
    [
      typed('date', { exclusiveMinimum: '2020-02-28', maximum: '2020-03-01', format: 'dd.MM.yy' }),
      ['01.03.20', '29.02.20'],
    ],
    [
      typed('timestamp', {
        minimum: '2020-01-01 10:00:01',
        maximum: '2020-01-01T00:02:00Z',
        format: 'yyyy-MM-ddTHH:mmZ',
        defaultTimezone: 'Australia/Brisbane',
      }),
      ['2020-01-01T10:01+1000', '2020-01-01T10:02+1000'],
    ],
    [typed('integer', { minimum: 2 }, { enum: [{ value: 1 }, { value: 2, label: 'two' }, 3] }), [2, 3]],
    [typed('time', { exclusiveMinimum: '23:59:57' }), ['23:59:58', '23:59:59']],
    [typed('date', {}, { examples: ['2022-10-03'] }), ['2022-10-03']],
  ])('%j', async (property, expected) => expect(distinct(await valuesOf(property))).toEqual(expected));

  test.each([
    [{ format: 'email', maxLength: 12 }, /^(?=.{1,12}$)[a-z]+@[a-z.]+\.test$/],
    [{ format: 'email', pattern: '@acme\\.test$' }, /^[a-z]+@acme\.test$/],
    [{ format: 'uuid', pattern: '^a' }, /^a[\da-f-]{35}$/],
    [{ format: 'uri', minLength: 40 }, /^(?=.{40})https?:\/\/[a-z./]+$/],
    [{ pattern: '^ID', minLength: 6 }, /^ID.{4}/],
  ])('unique text with %j', async (options, pattern) => {
    const values = await valuesOf(typed('string', options, { unique: true }), 100);
    expect(distinct(values.filter((value) => pattern.test(value)))).toHaveLength(100);
  });

  test('numbers meet any bounds and step that some number meets', async () => {
    const cents = fc.integer({ min: -1e7, max: 1e7 });
    const property = fc.asyncProperty(
      cents,
      fc.integer({ min: 1, max: 500 }),
      fc.constantFrom('both', 'min', 'max'),
      async (low, step, sides) => {
        const high = low + 2 * step;
        const bounds = {
          ...(sides !== 'max' && { exclusiveMinimum: low / 100 }),
          ...(sides !== 'min' && { exclusiveMaximum: high / 100 }),
        };
        for (const value of await valuesOf(typed('number', { ...bounds, multipleOf: step / 100 }), 10)) {
          expect(value > (bounds.exclusiveMinimum ?? -Infinity) && value < (bounds.exclusiveMaximum ?? Infinity)).toBe(
            true,
          );
          expect([Math.abs(Math.round(value * 100) % step), Number(value.toFixed(2))]).toEqual([0, value]);
        }
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('multiples beyond 2^53 are exact', async () => {
    const { lines } = await run(
      [table('t', { x: typed('integer', { minimum: 0, maximum: 1e30, multipleOf: 9973 }) })],
      20,
    );
    expect(distinct(lines.map((line) => BigInt(/\d+/.exec(line)[0]) % 9973n))).toEqual([0n]);
  });

  test('arrays and objects', async () => {
    const lists = await valuesOf(
      typed('array', { minItems: 2, uniqueItems: true }, { items: { logicalType: 'boolean' } }),
    );
    expect(distinct(lists.map(String))).toEqual(['false,true', 'true,false']);
    const { properties } = table('', { a: { logicalType: 'integer' }, b: { logicalType: 'integer' } });
    const object = typed('object', { required: ['b', 'c'], maxProperties: 2 }, { properties });
    expect(
      distinct(
        (await valuesOf(object)).map((it) =>
          Object.keys(it)
            .filter((key) => it[key] !== null)
            .join(),
        ),
      ),
    ).toEqual(['b,c']);
  });

  test('maps', async () => {
    const map = { key: typed('string', {}, { enum: ['a', 'b'] }), value: typed('integer', { minimum: 4, maximum: 4 }) };
    expect(await valuesOf(typed('map', { minProperties: 2 }, { map }), 1)).toEqual([{ a: 4, b: 4 }]);
  });

  test('--nullable-ratio reaches all but required properties, keys and items', async () => {
    const nested = typed('object', {}, { properties: [{ name: 'n', logicalType: 'string' }] });
    const list = typed('array', { minItems: 1, maxItems: 1 }, { items: { logicalType: 'integer', examples: [5] } });
    const tables = [
      table('t', { id: { logicalType: 'integer', primaryKey: true, required: false }, a: {}, nested, list }),
    ];
    expect((await run(tables, 1, { nullableRatio: 1 })).rows).toEqual([
      { id: 1, a: null, nested: { n: null }, list: [5] },
    ]);
    const share = (await run(tables, 1000)).rows.filter(({ a }) => a === null).length / 1000;
    expect(share).toBeCloseTo(0.1, 1);
  });

  test.each([
    [typed('integer', { minimum: 5, maximum: 4 }), 'x: no value meets all its constraints'],
    [typed('date', { minimum: 'yesterday' }), 'minimum: expected a date in ISO 8601, found "yesterday"'],
    [typed('string', { format: 'uuid', maxLength: 20 }), 'a UUID has 36 characters'],
    [typed('timestamp', { defaultTimezone: 'Mars' }), 'expected a time zone'],
    [{ required: 'perhaps' }, 'required: expected true or false'],
  ])('refuses %j', (property, message) => expect(valuesOf(property)).rejects.toThrow(message));

  test.each([
    [typed('string', { minLenght: 2 }), '"minLenght" has no effect on this text; did you mean "minLength"?'],
    [typed('integer', {}, { pattern: 'a' }), '"pattern" has no effect on this number'],
    [typed('string', { format: 'emial' }), 'the format "emial" has no effect; did you mean "email"?'],
    [typed('strng'), 'the type "strng" is not known; did you mean "string"?'],
    [typed('string', {}, { unique: true, examples: ['a'] }), 'too few examples for a key'],
  ])('warns of %j', async (x, message) => {
    expect((await run([table('t', { x })], 5)).warnings).toEqual([expect.stringContaining(message)]);
  });
});

describe('relationships', () => {
  const key = (more) => typed('string', {}, { primaryKey: true, ...more });

  test('composite, by id, to itself, in a cycle and from inside an array', async () => {
    const to = (target) => ({ relationships: [{ to: target }] });
    const orders = table(
      'orders',
      {
        number: key(),
        shop: typed('string'),
        region: typed('string', { maxLength: 2 }),
        follows: { logicalType: 'string', ...to('orders.number') },
        seen: typed('array', { minItems: 1 }, { items: { logicalType: 'string', ...to('#/schema/s1/properties/p1') } }),
      },
      { relationships: [{ from: ['orders.shop', 'orders.region'], to: ['shops.code', 'shops.region'] }] },
    );
    const shops = table(
      'shops',
      { code: key({ id: 'p1' }), region: key(), best: typed('string', {}, to('orders.number')) },
      { id: 's1' },
    );
    const { tables, warnings, yaml, lines } = await run([orders, shops], 50);
    const outside = (values, known) => values.filter((value) => value !== null && !known.includes(value));
    const numbers = tables.orders.map(({ number }) => number);
    expect([
      warnings,
      outside(
        tables.orders.map((it) => it.shop + it.region),
        tables.shops.map((it) => it.code + it.region),
      ),
      outside([...tables.orders.map((it) => it.follows), ...tables.shops.map((it) => it.best)], numbers),
      outside(
        tables.orders.flatMap((it) => it.seen),
        tables.shops.map((it) => it.code),
      ),
      tables.shops.filter(({ region, best }) => region.length > 2 || best === null),
    ]).toEqual(Array(5).fill([]));
    expect((await imported(yaml, { rows: 50 })).lines).toEqual(lines);
  });

  test('older layouts are read too', async () => {
    const second =
      'kind: DataContract\ndataset:\n- table: t\n  columns:\n  - { column: id, logicalType: integer, isPrimary: true }';
    expect((await imported(second, { rows: 1 })).lines).toEqual(['t "1" {"id":1}']);
    const models = `dataContractSpecification: 1.1.0
definitions: { id: { type: text, enum: [a] } }
models:
  c: { fields: { p: { type: text, required: true, references: p.id } } }
  p: { fields: { id: { $ref: '#/definitions/id' } } }`;
    expect((await imported(models, { rows: 1 })).lines).toEqual(['p null {"id":"a"}', 'c null {"p":"a"}']);
  });
});

describe('quality rules', () => {
  test('counts of faulty rows are kept at zero', async () => {
    const rule = (metric, args) => ({ metric, arguments: args, mustBeLessThan: 1 });
    const properties = {
      a: {
        logicalType: 'string',
        quality: [
          rule('invalidValues', { validValues: ['x', 'y', 'n/a'] }),
          rule('missingValues', { missingValues: [null, 'n/a'] }),
        ],
      },
      b: {
        logicalType: 'integer',
        maximum: 20,
        quality: [
          { type: 'sql', query: 'SELECT COUNT(*) FROM ${table} WHERE ${column} < 18', mustBe: 0 },
          rule('nullValues'),
        ],
      },
    };
    const quality = [rule('duplicateValues', { properties: ['a', 'b'] }), { metric: 'rowCount', mustBe: 6 }];
    const { rows, warnings } = await imported(contract(table('t', properties, { quality })));
    expect([rows.map(({ a, b }) => a + b).sort(), warnings]).toEqual([['x18', 'x19', 'x20', 'y18', 'y19', 'y20'], []]);
  });

  test.each([
    [{ metric: 'nullValues', mustBeGreaterThan: 0 }, 'it asks for faulty rows'],
    [{ metric: 'rowCount', mustBeBetween: [10, 20] }, 't gets 5 rows; set --rows'],
    [{ type: 'sql', query: 'SELECT AVG(x) FROM t', mustBe: 0 }, 'of queries, only'],
    [{ type: 'custom', engine: 'soda' }, 'it is of the type custom'],
  ])('warns of %j', async (rule, reason) => {
    const { warnings } = await run([table('t', { x: { quality: [rule] } })], 5);
    expect(warnings).toEqual([expect.stringContaining(`this quality rule is not honoured: ${reason}`)]);
  });
});
