import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { STRING_FORMATS } from '../../../src/importers/json-schema/string-formats.ts';
import { ajvFor } from '../../support/ajv.ts';
import { folderWith } from '../../support/cli.ts';
import { imported } from '../../support/imported.ts';

const run = (schema, settings = {}) =>
  imported(JSON.stringify(schema, null, 1), { from: 'json-schema', rows: 200, ...settings });

/** The rows, once Ajv has accepted them and the converted schema has given the same. */
async function validRows(schema, settings = {}) {
  const { rows, lines, yaml } = await run(schema, settings);
  const isValid = ajvFor(schema);
  expect(rows.filter((row) => !isValid(row)).slice(0, 3)).toEqual([]);
  expect((await imported(yaml, { locale: settings.locale })).lines).toEqual(lines);
  return rows;
}

const object = (properties, more = {}) => ({ type: 'object', properties, required: Object.keys(properties), ...more });
const distinct = (values) => new Set(values.map((value) => JSON.stringify(value)));
const text = (more) => ({ type: 'string', ...more });

// biome-ignore format: a table
const VARIED = {
  'cents': [{ type: 'number', multipleOf: 0.01, minimum: 0, exclusiveMaximum: 5 }, 100],
  'two steps and a forbidden one': [{ allOf: [{ multipleOf: 4 }, { multipleOf: 6 }], not: { multipleOf: 5 }, minimum: 1, maximum: 100 }, 7],
  'a narrow open range': [{ type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 1e-6 }, 50],
  'numbers past 2^53': [{ type: 'integer', minimum: 1e20 }, 2],
  'a number that is not whole': [{ type: 'number', not: { type: 'integer' }, minimum: 1, maximum: 2 }, 50],
  'overlapping oneOf': [{ oneOf: [{ type: 'integer', maximum: 10 }, { type: 'integer', minimum: 5 }] }, 100],
  'a pattern with lengths': [text({ pattern: '^[a-z]+(-[a-z]+)*$', minLength: 10, maxLength: 12 }), 190],
  'an unanchored pattern with a length': [text({ pattern: '^SKU', minLength: 8 }), 190],
  'two patterns and a forbidden one': [text({ allOf: [{ pattern: '^a' }, { pattern: 'z$' }], not: { pattern: '\\d' } }), 150],
  'a password rule': [text({ pattern: '^(?=.*[A-Z])(?=.*\\d)(?=.*[!?])(?!.*\\s).{8,20}$' }), 190],
  'a format with a pattern': [text({ format: 'email', pattern: '@corp\\.test$' }), 150],
  'a short e-mail address': [text({ format: 'email', maxLength: 20 }), 100],
  'a very short e-mail address': [text({ format: 'email', maxLength: 10 }), 100],
  'either of two formats': [text({ oneOf: [{ format: 'ipv4' }, { format: 'ipv6' }] }), 190],
  'date bounds': [text({ format: 'date', formatMinimum: '2020-02-27', formatExclusiveMaximum: '2020-03-02' }), 4],
  'another script': [text({ pattern: '^\\p{Script=Greek}+$', not: { const: 'α' }, minLength: 1 }), 1],
  'all values of an enum, once each': [{ type: 'array', items: { enum: [1, 2, 3] }, uniqueItems: true, minItems: 3 }, 6],
  'a unique tuple': [{ type: 'array', prefixItems: [{ type: 'boolean' }, { type: 'boolean' }], items: false, minItems: 2, uniqueItems: true }, 2],
  'contains with counts': [{ type: 'array', items: { type: 'integer', minimum: 0, maximum: 9 }, contains: { const: 7 }, minContains: 2, maxContains: 2 }, 50],
  'a map': [{ type: 'object', propertyNames: { pattern: '^[A-Z]{2}$' }, additionalProperties: { type: 'integer' }, minProperties: 5 }, 190],
  'pattern properties only': [{ type: 'object', patternProperties: { '^x-': { type: 'boolean' } }, additionalProperties: false, minProperties: 1 }, 8],
  'one property of three': [{ type: 'object', properties: { a: { const: 1 }, b: { const: 1 }, c: { const: 1 } }, minProperties: 1, maxProperties: 1 }, 3],
  'unevaluated properties': [{ allOf: [object({ a: text() })], properties: { b: text() }, minProperties: 2, unevaluatedProperties: false }, 190],
  'awkward names': [object(Object.fromEntries(["it's", 'a.b', '${x}', '<<', 'x-y', '', '1', 'null', 'a: b\n'].map((name) => [name, { enum: [name, `${name}\\'"\``] }]))), 100],
};

test.each(Object.entries(VARIED))('%s', async (_name, [schema, atLeast]) => {
  expect(distinct(await validRows(schema)).size).toBeGreaterThanOrEqual(atLeast);
});

test('each format is valid, at its most realistic and at its widest', async () => {
  const entries = [...STRING_FORMATS].flatMap(([format, { safe }]) => [
    [format, text({ format })],
    ...safe.map((pattern, i) => [`${format} ${i}`, text({ pattern })]),
  ]);
  const { rows } = await run(object(Object.fromEntries(entries)));
  const isValid = ajvFor(object(Object.fromEntries(entries.map(([name]) => [name, { format: name.split(' ')[0] }]))));
  expect(rows.flatMap((row) => (isValid(row) ? [] : row[isValid.errors[0].instancePath.slice(1)]))).toEqual([]);
  for (const [format, { outline }] of STRING_FORMATS) expect(rows[0][format]).toMatch(new RegExp(outline, 'u'));
});

test('names suggest values, within the constraints', async () => {
  const schema = object({
    ...{ email: text(), createdAt: text({ format: 'date-time' }), price: { type: 'number' }, age: { type: 'integer' } },
    name: text({ minLength: 2, maxLength: 9 }),
  });
  for (const row of await validRows(schema, { locale: ['en', 'ja', 'de'] })) {
    expect(row.email).toMatch(/^.{2,52}@example\.(com|org|net)$/);
    expect(row.createdAt).toMatch(/^202[56]-/);
    expect(row.price).toBe(Number(row.price.toFixed(2)));
    expect(row.age).toSatisfy((age) => age >= 18 && age <= 90);
  }
});

test('both sides of a condition and of a dependency occur', async () => {
  const rows = await validRows({
    ...object({ country: { enum: ['US', 'CA', 'NL'] }, zip: text() }),
    ...JSON.parse(
      '{"if":{"properties":{"country":{"const":"US"}}},"then":{"properties":{"zip":{"pattern":"^\\\\d{5}$"}}}}',
    ),
    dependentRequired: { card: ['billing'] },
  });
  expect(distinct(rows.map(({ country, card }) => [country, card !== undefined])).size).toBe(6);
});

test('a variant of a oneOf does not get the properties of another', async () => {
  const rows = await validRows({ oneOf: [object({ iban: text() }), object({ card: text() })] });
  expect(distinct(rows.map(Object.keys))).toEqual(distinct([['iban'], ['card']]));
});

test('every variant of a wide union occurs', async () => {
  const oneOf = Array.from({ length: 70 }, (_, i) => object({ id: { type: 'integer' }, kind: { const: `k${i}` } }));
  expect(distinct((await validRows({ oneOf }, { rows: 1000 })).map(({ kind }) => kind)).size).toBe(70);
});

test('optional and nullable properties are sometimes absent and null', async () => {
  const schema = { type: 'object', properties: { a: { type: ['string', 'null'] }, b: text() }, required: ['a'] };
  const rows = await validRows(schema, { nullableRatio: 0.5 });
  expect(rows.filter(({ a }) => a === null).length / 200).toBeCloseTo(0.5, 0.7);
  expect(rows.filter(({ b }) => b === undefined).length / 200).toBeCloseTo(0.2, 0.7);
});

describe('references', () => {
  test('recursion is bounded', async () => {
    const rows = await validRows(
      object({ id: { type: 'integer' }, children: { type: 'array', items: { $ref: '#' } } }),
    );
    const depthOf = ({ children }) => 1 + Math.max(0, ...children.map(depthOf));
    expect(Math.max(...rows.map(depthOf))).toBe(4);
  });

  test('a schema that would expand to millions of fields is cut down, with a warning', async () => {
    const level = (n) => ({
      properties: Object.fromEntries([...'abcdefgh'].map((name) => [name, { $ref: `#/$defs/${n + 1}` }])),
    });
    const $defs = { ...Array.from({ length: 9 }, (_, n) => level(n)), 9: { const: 1 } };
    const { warnings } = await run({ $ref: '#/$defs/0', $defs }, { rows: 1 });
    expect(warnings).toEqual([expect.stringContaining('what is optional is left out below level 4')]);
  });

  test('other files are found by path and by $id', async () => {
    const folder = folderWith({
      'main.json': JSON.stringify(
        object({ a: { $ref: 'parts/a.json#/$defs/a' }, b: { $ref: 'https://example.com/b#it' } }),
      ),
      'parts/a.json': JSON.stringify({ $defs: { a: { $ref: 'c.json' } } }),
      'parts/c.json': '{ "const": 1 }',
      'other.json': JSON.stringify({ $id: 'https://example.com/b', $defs: { b: { $anchor: 'it', const: 2 } } }),
    });
    const path = join(folder, 'main.json');
    expect((await imported({ path }, { rows: 1 })).tables).toEqual({ main: [{ a: 1, b: 2 }] });
    await expect(imported({ path }, { mayReadFiles: false })).rejects.toThrow('cannot name a file');
  });
});

// biome-ignore format: a table
test.each([
  [object({ n: { type: 'integer', minimum: 1, maximum: 4, multipleOf: 5 } }), 'test:4:8: cannot generate valid data: no whole number from 1 to 4'],
  [object({ s: text({ pattern: '^a{3}$', minLength: 4 }) }), 'test:4:8: cannot generate valid data: no text satisfies'],
  [object({ s: text({ pattern: '^(a)\\1$' }) }), 'test:4:8: cannot generate valid data: cannot generate a backreference'],
  [{ type: 'array', items: { type: 'boolean' }, uniqueItems: true, minItems: 3 }, 'needs 3 items, and only 2'],
  [{ type: 'object', required: ['a'], additionalProperties: false }, 'the property "a" is required, and no value of it is allowed'],
  [object({ next: { $ref: '#' } }), 'test:5:12: cannot generate valid data: every value would have to contain another'],
  [{ allOf: [{ $ref: '#' }] }, 'test:4:12: this reference leads back to itself'],
  [{ $ref: '#/$defs/gone' }, 'test:2:10: "#/$defs/gone" names nothing'],
  [{ $ref: 'https://example.com/far.json' }, 'is not fetched'],
  [{ type: 'strng' }, 'test:2:10: unknown type "strng"; did you mean "string"?'],
  [{ minLength: -1 }, 'test:2:15: expected a whole number of at least 0, found -1'],
  [{ pattern: '(' }, 'test:2:13: "(" is not a regular expression'],
])('refuses %j', async (schema, message) => {
  await expect(run(schema)).rejects.toThrow(message);
});

test('what is ignored or left out is warned of', async () => {
  const properties = { a: text({ maxLenght: 3, format: 'colour' }), b: text({ pattern: '(?<=a)b' }), c: false };
  expect((await run({ type: 'object', properties })).warnings).toEqual([
    expect.stringMatching(/^test:6:4: .*did you mean "maxLength"/),
    expect.stringMatching(/^test:7:14: the format "colour" is unknown/),
    expect.stringMatching(/^test:9:8: cannot generate a lookbehind.*"b" is always left out/),
  ]);
});
