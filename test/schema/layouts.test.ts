import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../src/index.ts';
import { folderWith } from '../support/cli.ts';
import { read, rows, START } from '../support/simulate.ts';

const fromFiles = (files, name = 'main.yaml') =>
  generate(join(folderWith(files), name), { seed: 1, start: START }).toArray();

const SHORT = `
records:
  - { type: Ref, name: shop, count: 4, schema: { city: address.city() } }
  - type: Source
    count: 3
    schema:
      id: { value: "datatype.number({ min: 1, max: 99 })", unique: true }
  - type: Master
    schema:
      shop: ref('shop')
      day: date.past(5, '01-01-2017')
`;

test("both of Fibber's layouts and the short form give the same events", () => {
  const shop = 'count: 4, schema: [{ name: city, namespace: address, function: city }]';
  const source =
    'count: 3, schema: [{ name: id, namespace: datatype, function: number, unique: true, args: [{ min: 1, max: 99 }] }]';
  const events = `schema: [{ name: shop, namespace: ref, function: shop }, { name: day, namespace: date, function: past, args: ["5", "01-01-2017"] }]`;
  const expected = rows(SHORT);
  expect(Object.keys(expected[0])).toEqual(['shop', 'day', 'eventtime', 'source']);
  expect(
    rows(`records: [{ type: Ref, name: shop, ${shop} }, { type: Source, ${source} }, { type: Master, ${events} }]`),
  ).toEqual(expected);
  expect(rows(`shop: { ${shop} }\nSource: { ${source} }\nMaster: { ${events} }`)).toEqual(expected);
});

test.each([
  ['UTF-8 with a mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
])('a file saved as %s reads like a clean one', async (_name, save) => {
  expect(await fromFiles({ 'main.yaml': save(SHORT) })).toEqual(await fromFiles({ 'main.yaml': SHORT }));
});

test('a legacy code page is refused at its line', async () => {
  const file = Buffer.from('Master:\n  schema:\n    a: { const: Köln }', 'latin1');
  await expect(fromFiles({ 'main.yaml': file })).rejects.toThrow(/main.yaml:3:18: .*save the file as UTF-8/);
});

test('anchors and merges work', () => {
  const schema = 'x-base: &base { a: 1, b: 2 }\nMaster:\n  eventtime: false\n  schema: { <<: *base, b: 3, c: a + b }';
  expect(rows(schema, 1)).toEqual([{ a: 1, b: 3, c: 4 }]);
});

const INCLUDING = {
  'lib/base.yaml': `groups: { tag: { kind: { const: base } } }
records:
  - { type: Ref, name: city, file: cities.csv }
  - type: Master
    use: tag
    eventtime: false
    schema:
      - { name: a, value: 1.26, hidden: true }
      - { name: inner, schema: { x: 1, y: 2.55 } }
      - { name: city, value: "row('city', 1)" }`,
  'lib/cities.csv': 'name;zip;seen\nUlm;089;2026-01-01T00:00:00Z\nGera;07545;2026-01-02T00:00:00Z\n',
  'main.yaml': `include: lib/base.yaml
Master:
  count: 1
  schema: { a: { const: 7 }, inner: { schema: { y: { round: 1 }, z: a } }, next: city.seen + 1 }`,
};

test('an included file is merged deeply, and its own paths are relative to it', async () => {
  const city = { name: 'Gera', zip: '07545', seen: new Date('2026-01-02') };
  expect(await fromFiles(INCLUDING)).toEqual([
    { kind: 'base', inner: { x: 1, y: 2.6, z: 7 }, city, next: new Date(+city.seen + 1) },
  ]);
});

test('the resolved schema needs no file and gives the same events', () => {
  const folder = folderWith(INCLUDING);
  const main = INCLUDING['main.yaml'].replace('lib/', `${folder}/lib/`);
  const { resolved } = read(main).schema;
  expect(JSON.stringify(resolved)).not.toContain(folder);
  expect(rows(resolved)).toEqual(rows(main));
});

test('an include cycle is named at its place', async () => {
  const files = { 'main.yaml': 'include: b.yaml\nMaster: { schema: { a: 1 } }', 'b.yaml': '\ninclude: main.yaml' };
  await expect(fromFiles(files)).rejects.toThrow(/b.yaml:2:10: "main.yaml" includes this file in turn/);
});
