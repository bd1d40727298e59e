import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { columnsOf, valueAt } from '../../src/core/columns.ts';
import { toJson, toText } from '../../src/core/json.ts';
import { INT, objectOf } from '../../src/core/types.ts';
import { documentOf, eventOf, textOf } from '../support/encoding.ts';
import { masterNamed } from '../support/events.ts';
import { folderWith } from '../support/own-schemas.ts';
import { installReaders, read, readAll, SAMPLE, SAMPLE_TYPE, tagger, withScale } from './support/format-readers.ts';
import { startPostgres } from './support/postgres.ts';
import { freePort, startProcess } from './support/process.ts';
import { pythonWith } from './support/python.ts';

const COLUMNS = columnsOf(SAMPLE_TYPE);
const ODD_NAME = 'o\'d "name`; --';

beforeAll(installReaders);

const sampleFile = async (format, options) =>
  folderWith({ file: await documentOf(format, SAMPLE_TYPE, SAMPLE, options) })('file');
const rowsBy = (cell) => SAMPLE.map((value) => COLUMNS.map(({ path, type }) => cell(type, valueAt(value, path))));
const jsonText = (value) => `str:${toJson(value)}`;

/** What Python makes of JSON, where a whole number is an int whatever its type was. */
function tagJson(value) {
  if (value === null || typeof value === 'boolean') return value;
  if (typeof value === 'string' || value instanceof Date) return `str:${toText(value)}`;
  if (typeof value === 'object') return Object.values(value).map(tagJson);
  return /^-?\d+$/.test(String(value)) ? `int:${value}` : value;
}

test('Python reads back NDJSON, and JSON arrays plain and pretty', async () => {
  const results = await readAll([
    ['python_json', await sampleFile('ndjson'), true],
    ['python_json', await sampleFile('json'), false],
    ['python_json', await sampleFile('json', { pretty: true }), false],
  ]);
  expect(results).toEqual(Array(3).fill(tagJson(SAMPLE)));
});

describe('CSV', () => {
  test.each([',', ';', '\t'])("Python's csv reads back cells between %j", async (delimiter) => {
    const cell = (type, value) => (type.kind === 'decimal' ? withScale(value, type.scale) : toText(value ?? ''));
    const [names, ...rows] = await read('python_csv', await sampleFile('csv', { delimiter }), delimiter);
    expect(names.slice(-3)).toEqual([ODD_NAME, 'source.id', 'source.place.city']);
    expect(rows).toEqual(rowsBy(cell));
  });

  test('pyarrow and DuckDB find the types, and tell null from empty text', async () => {
    const path = await sampleFile('csv');
    const types = "{'price': 'DECIMAL(10,2)', 'wide': 'DECIMAL(30,10)'}";
    const [arrow, duck] = await readAll([
      ['arrow_csv', path],
      ['duckdb_query', `FROM read_csv('${path}', allow_quoted_nulls = false, types = ${types})`],
    ]);
    const asText = { array: jsonText, any: (value) => `str:${toText(value)}`, bytes: (value) => `str:${value}` };
    expect(duck.rows).toEqual(rowsBy(tagger(asText)));
    expect(arrow.rows).toEqual(rowsBy(tagger({ ...asText, decimal: (value) => value })));
  });
});

describe('SQL', () => {
  const masters = [masterNamed('my "events`', { type: SAMPLE_TYPE })];
  const scriptFor = (dialect) => textOf('sql', masters, SAMPLE, { dialect, transaction: true });
  const QUERY = 'SELECT * FROM "my ""events`" ORDER BY n';

  test.each(['on', 'off'])('PostgreSQL loads it with standard_conforming_strings %s', async (setting) => {
    const postgres = await startPostgres();
    onTestFinished(postgres.close);
    await postgres.psql('postgres', `ALTER DATABASE postgres SET standard_conforming_strings = ${setting}`);
    await postgres.psql('postgres', `\\i ${folderWith({ script: await scriptFor('postgresql') })('script')}`);
    const { names, rows } = await read('postgresql', postgres.url('postgres'), QUERY);
    expect(names.slice(-3)).toEqual([ODD_NAME, 'source_id', 'source_place_city']);
    expect(rows).toEqual(rowsBy(tagger({ array: tagJson, any: tagJson })));
  });

  test('MariaDB loads the MySQL dialect', async () => {
    const [pathOf, port] = [folderWith(), await freePort()];
    mkdirSync(pathOf('data'));
    const places = [`--datadir=${pathOf('data')}`, `--socket=${pathOf('socket')}`, `--port=${port}`];
    const settings = ['--bind-address=127.0.0.1', '--skip-grant-tables', '--user=root', '--innodb-log-file-size=4M'];
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    const server = await startProcess('mariadbd', ['--no-defaults', ...places, ...settings], { port, env });
    onTestFinished(() => server.stop());
    const { rows } = await read('mysql', port, await scriptFor('mysql'), 'SELECT * FROM `my "events``` ORDER BY n');
    expect(rows).toEqual(rowsBy(tagger({ array: jsonText, boolean: (value) => `int:${Number(value)}` })));
  });

  test('SQLite loads it', async () => {
    const { rows } = await read('sqlite', await scriptFor('sqlite'), QUERY);
    const stored = {
      array: jsonText,
      boolean: (value) => `int:${Number(value)}`,
      decimal: (value) => (Number.isSafeInteger(value) ? `int:${value}` : value),
      timestamp: tagJson,
      date: tagJson,
    };
    expect(rows).toEqual(rowsBy(tagger(stored)));
  });
});

test('an XML parser reads back elements and attributes', async () => {
  const nil = { '{http://www.w3.org/2001/XMLSchema-instance}nil': 'true' };
  const element = (tag, value) => {
    if (value === null) return [tag, nil, ''];
    if (typeof value !== 'object' || value instanceof Date) return [tag, {}, toText(value)];
    const children = Object.entries(value).map(([name, inner]) => element(Array.isArray(value) ? 'item' : name, inner));
    return [tag, {}, children.length > 0 ? children : ''];
  };
  const rows = SAMPLE.map(({ n, text, ...rest }) => {
    const fields = { ...rest, price: withScale(rest.price, 2), wide: withScale(rest.wide, 10) };
    const children = Object.entries(fields).map(([name, value]) =>
      element(name === ODD_NAME ? 'o_d__name___--' : name, value),
    );
    return ['row', text === null ? { n: String(n) } : { n: String(n), text }, children];
  });
  const [withAttributes, plain] = await readAll([
    ['xml', await sampleFile('xml', { root_tag: 'data', row_tag: 'row', attributes: 'n,text' })],
    ['xml', await sampleFile('xml')],
  ]);
  expect(withAttributes).toEqual(['data', {}, rows]);
  expect(plain[2].map(([, , children]) => children[1])).toEqual(SAMPLE.map(({ text }) => element('text', text)));
});

test('an XML parser accepts a name made from any character', async () => {
  const names = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code).repeat(2));
  const value = { extra: Object.fromEntries([...names, 'xmlns', '😀', ''].map((name) => [name, name])) };
  const path = folderWith({ file: await documentOf('xml', objectOf({}), [value]) })('file');
  const [, , [[, , [[, , children]]]]] = await read('xml', path);
  expect(new Set(children.map(([tag]) => tag)).size).toBe(names.length + 3);
});

test('target-jsonl validates and stores each Singer stream, and passes on the last state', async () => {
  const target = join(dirname(await pythonWith(['target-jsonl==0.1.4'])), 'target-jsonl');
  const pathOf = folderWith({ 'config.json': '{"do_timestamp_file": false}' });
  const masters = [
    masterNamed('events', { type: SAMPLE_TYPE, keyFields: ['n'] }),
    masterNamed('counts', { type: INT }),
  ];
  const input = await documentOf('singer', masters, [...SAMPLE, eventOf(7, { master: 1 })]);
  const state = execFileSync(target, ['--config', 'config.json'], { input, cwd: pathOf('.') });
  expect(JSON.parse(state)).toEqual({ bookmarks: { events: { records: SAMPLE.length }, counts: { records: 1 } } });
  expect(await read('python_json', pathOf('events.jsonl'), true)).toEqual(tagJson(SAMPLE));
  expect(JSON.parse(readFileSync(pathOf('counts.jsonl')))).toEqual({ value: 7 });
});
