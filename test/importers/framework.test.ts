import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toNode, toPlain } from '../../src/core/document.ts';
import { parseYaml } from '../../src/core/yaml.ts';
import { literal } from '../../src/importers/expr.ts';
import { guessExpression } from '../../src/importers/guess.ts';
import { importSchema } from '../../src/importers/index.ts';
import { printYaml } from '../../src/importers/print.ts';
import { generate } from '../../src/index.ts';
import { folderWith, headwater, inRepo, parseLines } from '../support/cli.ts';
import { imported } from '../support/imported.ts';
import { column } from '../support/simulate.ts';

const SHOP = JSON.stringify({
  $defs: {
    customer: {
      type: 'object',
      properties: { id: { type: 'integer', sql: {} }, email: { type: 'string', format: 'email' } },
    },
    order: {
      type: 'object',
      properties: {
        buyer: { type: 'integer', sql: { key: 'foreign', reference: 'customer.id' } },
        note: { type: ['string', 'null'] },
        lines: { type: 'array', items: { type: 'object', properties: { sku: { type: 'string' } } } },
      },
    },
  },
});
const counts = ({ tables }) => Object.entries(tables).map(([name, rows]) => [name, rows.length]);
const anyValue = fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 }).map((value) => JSON.parse(JSON.stringify(value)));
const trickyText = fc.string({
  unit: fc.constantFrom(...'\\\'"`${}\n\r\t #:-<,[]&*!|>%@a1 ', 'null', '\u2028', '\u0085'),
});

test('any value survives being quoted into an expression', () => {
  const property = fc.property(fc.oneof(anyValue, trickyText), (value) => {
    expect(column(literal(value).text, 1)).toEqual([value]);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('any document reads back as it was printed', () => {
  const property = fc.property(fc.dictionary(trickyText, fc.oneof(anyValue, trickyText)), (value) => {
    expect(toPlain(parseYaml(printYaml(toNode(value, { file: 'in' })), 'out'))).toEqual({ ...value });
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test.each([
  ['Customer E-Mail', 'string', {}, /@example\.(com|org|net)$/],
  ['homepage', 'string', {}, /^https:\/\/example\.com\//],
  ['firstName', 'string', { min: 4, max: 5 }, /^.{4,5}$/],
  ['unit_price', 'float', { max: 5 }, /^[1-5](\.\d\d?)?$/],
  ['birthDate', 'date', {}, /^(19|200)/],
])('a guess for %s fits its name and bounds', (name, type, bounds, pattern) => {
  for (const value of column(guessExpression(name, type, bounds).text, 50)) expect(String(value)).toMatch(pattern);
});

test('nothing is guessed that would not fit', () => {
  expect(guessExpression('email', 'string', { max: 10 })).toBeUndefined();
  expect(guessExpression('age', 'int', { min: 200 })).toBeUndefined();
  expect(guessExpression('page', 'int')).toBeUndefined();
});

describe('recognizing a format', () => {
  const formatOf = async (text, options) => (await importSchema({ text, name: 'test' }, options)).format;

  test('every bundled schema is native', async () => {
    for (const name of readdirSync(inRepo('schemas')).filter((file) => file.endsWith('.yaml'))) {
      expect(await formatOf(readFileSync(inRepo(`schemas/${name}`), 'utf8')), name).toBe('native');
    }
  });

  test.each([
    ['properties:\n  schema:\n    - { name: type, value: uuid() }', 'native'],
    ['type: { schema: { id: uuid() } }\nMaster: { schema: { a: 1 } }', 'native'],
    ['records:\n  type: { type: Master, schema: { a: 1 } }', 'native'],
    ['{ "type": "object", "properties": { "schema": { "type": "string" }, "records": {} } }', 'json-schema'],
    ['{ "type": "object", "properties": { "method": { "type": "string" } } }', 'json-schema'],
    ['{ "properties": { "type": { "type": "boolean" } } }', 'json-schema'],
    ['{ "$schema": "http://json-schema.org/draft-07/schema#", "default": { "schema": [] } }', 'json-schema'],
    ['{ "type": "array", "items": { "type": "string" } }', 'json-schema'],
    ['type: object\nrequired: [a]\nproperties: { a: { type: integer } }', 'json-schema'],
  ])('%j is %s', async (text, format) => {
    expect(await formatOf(text)).toBe(format);
  });

  test('--from overrides the content, and is checked', async () => {
    expect(await formatOf('{}', { from: 'JSON-Schema' })).toBe('json-schema');
    await expect(formatOf('{}', { from: 'jsonschema' })).rejects.toThrow(
      '--from: unknown schema format "jsonschema"; did',
    );
    await expect(formatOf('records: []', { scale: 2 })).rejects.toThrow('--scale: is for imported schemas');
  });
});

describe('tables', () => {
  test('parents come first, and rows and scale apply to each table', async () => {
    expect(counts(await imported(SHOP))).toEqual([
      ['customer', 10],
      ['order', 10],
    ]);
    expect(counts(await imported(SHOP, { rows: 30, scale: 0.5 }))).toEqual([
      ['customer', 15],
      ['order', 15],
    ]);
    expect(counts(await imported(SHOP, { rows: 0 }))).toEqual([]);
  });

  test('a converted schema follows --rows as its original does', async () => {
    const { yaml } = await imported(SHOP);
    expect((await imported(yaml, { rows: 50 })).lines).toEqual((await imported(SHOP, { rows: 50 })).lines);
  });

  test('--ref takes a parent from a file, and does not send it', async () => {
    const file = join(folderWith({ 'known.csv': 'id,name\n7,a\n9,b\n' }), 'known.csv');
    const { tables } = await imported(SHOP, { ref: [`customer=${file}`], rows: 40 });
    expect(Object.keys(tables)).toEqual(['order']);
    expect(new Set(tables.order.map(({ buyer }) => buyer))).toEqual(new Set([7, 9]));
    await expect(imported(SHOP, { ref: ['costumer=x'] })).rejects.toThrow('did you mean "customer"');
  });

  test('an override of a field beats one of its format, which beats one of its type', async () => {
    const text = `fields: { order.lines.sku: "'S'", emial: 1 }\nformats: { email: "'E'" }\ntypes: { String: "'T'" }`;
    const overrides = join(folderWith({ 'o.yaml': text }), 'o.yaml');
    const { tables, warnings } = await imported(SHOP, { overrides, nullableRatio: 0.5 });
    expect(tables.customer[0].email).toBe('E');
    expect(tables.order[0].lines[0].sku).toBe('S');
    expect(new Set(tables.order.map(({ note }) => note))).toEqual(new Set(['T', null]));
    expect(warnings).toEqual([expect.stringMatching(/o\.yaml:1:42: .*"emial"; did you mean "email"/)]);
  });

  test('an error in an override names its place', async () => {
    const overrides = join(folderWith({ 'o.yaml': 'fields:\n  note: nonsense()' }), 'o.yaml');
    await expect(imported(SHOP, { overrides })).rejects.toThrow(/o\.yaml:2:9: unknown function nonsense/);
  });
});

test('convert writes a schema that gives the same bytes, and replaces no file unasked', async () => {
  const cwd = folderWith({ 'shop.json': SHOP });
  const convert = () => headwater(['convert', 'shop.json', '--nullable-ratio', '40%', '-o', 'shop.yaml'], { cwd });
  expect((await convert()).code).toBe(0);
  const same = ['--seed', '3', '--start', '2026-01-01', '--rows', '20'];
  const [original, converted, again] = await Promise.all([
    headwater(['generate', 'shop.json', '--nullable-ratio', '0.4', ...same], { cwd }),
    headwater(['generate', 'shop.yaml', ...same], { cwd }),
    convert(),
  ]);
  expect(parseLines(original.stdout)).toHaveLength(40);
  expect(converted.stdout).toBe(original.stdout);
  expect([again.code, ...again.errors()]).toEqual([2, expect.stringContaining('add --overwrite')]);
});

test('the library takes a foreign schema as an object', async () => {
  expect(await generate({ const: 4 }, { from: 'json-schema', rows: 2 }).toArray()).toEqual([4, 4]);
});
