import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, inRepo } from '../support/cli.ts';
import { imported } from '../support/imported.ts';

const record = (fields, more = {}) => ({
  ...{ type: 'record', name: 'a.b.Thing', ...more },
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});
const hinted = (type, hints, more = {}) => ({ type, ...more, 'arg.properties': hints });
const run = (schema, rows = 200, settings = {}) => imported(JSON.stringify(schema, null, 1), { rows, ...settings });
const valuesOf = async (type, rows) => (await run(record({ x: type }), rows)).rows.map(({ x }) => x);
const distinct = (values) => [...new Set(values)].sort();

describe('types', () => {
  test('a commented schema of every type converts to one with the same events', async () => {
    const original = await imported({ path: inRepo('test/importers/fixtures/everything.avsc') }, { rows: 40 });
    expect([original.format, Object.keys(original.tables), original.warnings]).toEqual(['avro', ['Shipment'], []]);
    expect((await imported(original.yaml, { rows: 40 })).lines).toEqual(original.lines);
  });

  test('recursion ends after three levels', async () => {
    const depthOf = (node) => (node === null ? 0 : 1 + depthOf(node.next));
    expect(distinct((await run(record({ next: ['null', 'Thing'] }))).rows.map(depthOf))).toEqual([1, 2, 3]);
  });

  test('many types that all hold one another are cut short', async () => {
    const names = Array.from({ length: 9 }, (_, i) => `T${i}`);
    const define = (i) =>
      record(Object.fromEntries(names.slice(0, i + 2).map((name, j) => [name, ['null', j > i ? define(j) : name]])), {
        name: names[i],
      });
    expect((await run(define(0), 3)).rows).toHaveLength(3);
  });

  test('--nullable-ratio sets the share of nulls in a union', async () => {
    const { rows } = await run(record({ x: ['string', 'null'], y: 'int' }), 20, { nullableRatio: 1 });
    expect(rows.filter(({ x, y }) => x === null && y !== null)).toHaveLength(20);
  });

  test.each([
    [record({ self: 'Thing' }), /1:1: a record must always hold itself/],
    [record({ x: 'strin' }), /:7:12: no type "strin" is defined before this place; did you mean "string"/],
    [record({ x: 'array' }), /write it as an object/],
    [record({ x: { type: 'enum', name: 'E' } }), /the key "symbols" is missing/],
    [record({ x: { type: 'bytes', logicalType: 'decimal', precision: 2, scale: 3 } }), /a decimal needs a precision/],
    [record({ x: hinted('int', { range: { min: 5, max: 5 } }) }), /:9:23: range: min 5 must be below max 5/],
    [record({ x: hinted('int', { range: { max: 2 ** 40 } }) }), /range: expected -2147483648 to 2147483647/],
    [record({ x: hinted('int', { range: { least: 1 } }) }), /unknown key "least"/],
    [record({ x: hinted('int', { iteration: { start: 0, restart: 9, step: -1 } }) }), /never reaches 9/],
    [record({ x: hinted('int', { options: [1, 'two'] }) }), /options: expected a whole number .* found "two"/],
    [record({ x: hinted('string', { regex: 'a{3}', length: 5 }) }), /no match of "a\{3\}" has 5 to 5 characters/],
  ])('refuses %j', (schema, message) => expect(run(schema)).rejects.toThrow(message));
});

describe('hints', () => {
  test.each([
    ['int', { start: 3, restart: 0 }, [3, 2, 1, 3, 2]],
    ['long', { start: -50, restart: 100, step: 47, initial: 0 }, [0, 47, 94, -9, 38]],
    ['int', { start: 2 ** 31 - 3 }, [2147483645, 2147483646, 2147483645, 2147483646, 2147483645]],
    ['double', { start: 0, restart: 0.3, step: 0.1 }, [0, 0.1, 0.2, 0, 0.1]],
    ['boolean', { start: false }, [false, true, false, true, false]],
    ['string', { start: 8 }, ['8', '9', '10', '11', '12']],
  ])('iteration of %s %j', async (type, iteration, expected) => {
    expect(await valuesOf(hinted(type, { iteration }), 5)).toEqual(expected);
  });

  test('an iteration counts on through arrays and skips nulls', async () => {
    const counter = hinted('int', { iteration: { start: 1 } });
    expect(await valuesOf(hinted('array', { length: 2 }, { items: counter }), 2)).toEqual([
      [1, 2],
      [3, 4],
    ]);
    const pairs = (items) => hinted('array', { length: 2 }, { items });
    expect((await valuesOf(pairs(pairs(counter)), 2)).flat(2)).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
    const present = (await valuesOf(['null', counter], 40)).filter((value) => value !== null);
    expect(present).toEqual(present.map((_value, i) => i + 1));
  });

  test('upper bounds are excluded, and affixes do not count towards a length', async () => {
    expect(distinct(await valuesOf(hinted('int', { range: { min: 1, max: 4 } })))).toEqual([1, 2, 3]);
    const hints = { regex: 'x*', length: { min: 1, max: 3 }, prefix: "it's ", suffix: '${' };
    expect(distinct(await valuesOf(hinted('string', hints)))).toEqual(["it's x${", "it's xx${"]);
  });

  test('a map has as many keys as its length says', async () => {
    const maps = await valuesOf(hinted('map', { length: 3, keys: { options: [...'abcd'] } }, { values: 'int' }));
    expect(distinct(maps.map((map) => Object.keys(map).sort().join('')))).toEqual(['abc', 'abd', 'acd', 'bcd']);
  });

  test('hints beside the type apply to it, and to the branches of a union', async () => {
    const fields = [{ name: 'x', type: ['null', 'int'], 'arg.properties': { range: { min: 7, max: 8 } } }];
    const { rows } = await run({ type: 'record', name: 'R', fields });
    expect(distinct(rows.map(({ x }) => x))).toEqual([7, null]);
  });

  test('a hint without effect gets a warning', async () => {
    const { warnings } = await run(
      record({ x: hinted('string', { rgex: 'a' }), y: hinted('int', { options: [1], range: {} }) }),
    );
    expect(warnings).toEqual([
      'test:10:6: the hint "rgex" has no effect on string; did you mean "regex"?',
      expect.stringMatching(/^test:\d+:6: the hint "range" has no effect beside "options"$/),
    ]);
  });

  test('options come from a file of JSON values', async () => {
    const schema = record({
      x: hinted('array', { options: { file: 'test/schemas/x.json', encoding: 'json' } }, { items: 'string' }),
    });
    const folder = folderWith({ 'a.avsc': JSON.stringify(schema), 'x.json': '["a]"] ["b",\r\n "c"]\r\n' });
    const { rows } = await imported({ path: join(folder, 'a.avsc') }, { rows: 30 });
    expect(distinct(rows.map(({ x }) => x.join()))).toEqual(['a]', 'b,c']);
  });
});

describe("the connector's config", () => {
  const schema = JSON.stringify(record({ userid: hinted('int', { iteration: { start: 0 } }) }));
  const linesOf = async (name, text) => {
    const folder = folderWith({ [name]: text, 'users_schema.avro': schema });
    return (await imported({ path: join(folder, name) })).lines;
  };
  const expected = ['people "0" {"userid":0}', 'people "1" {"userid":1}'];
  const shared = { 'kafka.topic': 'people', iterations: '2', 'max.interval': 100 };

  test.each([
    { 'schema.string': schema, 'schema.keyfield': 'userid' },
    { 'schema.filename': '/opt/schemas/users_schema.avro', 'schema.keyfield': 'userid' },
    { quickstart: 'users' },
  ])('%j', async (config) => {
    expect(await linesOf('c.json', JSON.stringify({ name: 'c', config: { ...shared, ...config } }))).toEqual(expected);
  });

  test('as properties', async () => {
    const text = '# Users\nconnector.class=Datagen\nkafka.topic = people\niterations=2\nquickstart=users\n';
    expect(await linesOf('c.properties', text)).toEqual(expected);
  });

  test.each([
    [{ quickstart: 'orders' }, "save the connector's schema as orders.avro beside this file"],
    [{ quickstart: 'users', 'schema.keyfield': 'user_id' }, 'no key field "user_id"; did you mean "userid"?'],
    [{ quickstart: 'users', 'schema.string': schema }, 'expected exactly one of'],
  ])('refuses %j', (config, message) => expect(linesOf('c.json', JSON.stringify({ config }))).rejects.toThrow(message));
});
