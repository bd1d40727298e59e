import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { importSchema } from '../../src/importers/index.ts';
import { folderWith, inRepo } from '../support/cli.ts';
import { imported } from '../support/imported.ts';

const fixture = (name) => readFileSync(inRepo(`test/importers/fixtures/${name}`), 'utf8');
const run = (ddl, rows = 100, settings = {}) => imported(ddl, { rows, ...settings });
const valuesOf = async (column, rows) => (await run(`CREATE TABLE t (x ${column})`, rows)).rows.map(({ x }) => x);
const distinct = (values) => [...new Set(values)].sort();

describe('scripts', () => {
  test.each(['shop.postgresql.sql', 'forum.mysql.sql'])(
    '%s converts to a schema with the same events',
    async (name) => {
      const original = await run(fixture(name), 20);
      expect((await run(original.yaml, 20)).lines).toEqual(original.lines);
    },
  );

  test('a file from Windows reads like a clean one', async () => {
    const text = fixture('forum.mysql.sql');
    const folder = folderWith({ 'a.sql': Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le') });
    expect((await run({ path: join(folder, 'a.sql') }, 5)).lines).toEqual((await run(text, 5)).lines);
  });

  test('migrations are played in order, past data and client commands', async () => {
    const { rows, warnings, masters } = await run(
      `\\connect shop
      create table old (id int primary key, gone int unique, key varchar(2), size int constraint tiny check (size = 1))
      create table other (x int);
      /*!40101 SET NAMES utf8 */;
      COPY old (id) FROM stdin;\nit's; not SQL\n\\.
      insert into old values ('a;b');
      drop table other;
      alter table old drop column gone, drop constraint tiny, rename column size to n, add check (n = 7), add check (key = 'k');
      alter table old rename to store.new;`,
      1,
    );
    expect([rows, warnings, masters[0].topic]).toEqual([[{ id: 1, key: 'k', n: 7 }], [], 'store.new']);
  });

  test.each([
    ['CREATE TABLE t (a int,\n b text', 'test:1:16: this "(" is never closed'],
    ["CREATE TABLE t (a text DEFAULT 'x)", 'test:1:32: this quote never ends'],
    [
      'CREATE TABLE t (name text, PRIMARY KEY (nam))',
      'test:1:28: the table t has no column "nam"; did you mean "name"?',
    ],
    ['CREATE TABLE t (a int CHECK (a > 5) CHECK (a < 6))', 'test:1:17: a: no value meets all its constraints'],
    ['CREATE TABLE p (a int); CREATE TABLE t (a int REFERENCES p)', 'refers to a primary key of 0 in p'],
    ['CREATE TABLE t (a int, b int, CHECK (a < b AND b < a))', /test:1:31: .*none of 200000 values/],
    ["CREATE TABLE t (a int COMMENT 'faker.number.int(eval(1))')", '"eval(1)" is never run'],
  ])('refuses %s', (ddl, message) => expect(run(ddl)).rejects.toThrow(message));

  test('refuses arrays nested without end', () =>
    expect(run(`create table a (x ${'array<'.repeat(40_000)}int);`)).rejects.toThrow('at most 20 arrays'));

  test.each([
    ['(a int CHECK (is_prime(a)))', 'test:1:23: the check (is_prime(a)) is not honoured: is_prime() is not understood'],
    ['(a geometry)', 'test:1:19: the type "geometry" is not known, so a is always null'],
    ['(a int REFERENCES elsewhere)', 'the table "elsewhere" is not in this file'],
    ['(a int b int)', '"b int" in the column a is not understood and has no effect; is a comma missing?'],
    ['(a int, EXCLUDE USING gist (a WITH =))', 'is not honoured'],
    ['(a int); CREATE UNIQUE INDEX ON t ((a + 1))', 'the unique key ((a + 1)) is not honoured'],
    ['(a int); CRATE TABLE u (a int)', 'the statement "CRATE TABLE u (a int)" is not understood'],
  ])('warns of %s', async (rest, message) => {
    expect((await run(`CREATE TABLE t ${rest}`, 1)).warnings).toEqual([expect.stringContaining(message)]);
  });

  test('a damaged script gives a result or a clear error', async () => {
    const words = (fixture('shop.postgresql.sql') + fixture('forum.mysql.sql'))
      .split(';')
      .map((it) => it.split(/(?<=[ ,(])/));
    const damaged = fc
      .constantFrom(...words)
      .chain((all) => fc.subarray(all, { minLength: Math.max(0, all.length - 3) }));
    const property = fc.asyncProperty(damaged, async (kept) => {
      const outcome = await importSchema({ text: kept.join(''), name: 'test' }, { from: 'sql' }).catch(
        (error) => error,
      );
      if (outcome instanceof Error) expect(outcome.name, outcome.stack).toBe('InputError');
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe('columns', () => {
  test.each([
    ['numeric(2,1) CHECK (x > 9.65)', [9.7, 9.8, 9.9]],
    ['tinyint CHECK (x < -126)', [-127, -128]],
    ['int CHECK (x BETWEEN 1 AND 20 AND x % 6 = 0 AND NOT x = 12)', [18, 6]],
    ["varchar(2) CHECK (((x)::text = ANY ((ARRAY['a'::character varying, 'abc', 'b'])::text[])))", ['a', 'b']],
    ["date CHECK (x > '2024-02-28' AND x < '2024-03-01 12:00')", ['2024-02-29', '2024-03-01']],
    ["text CHECK (x SIMILAR TO '(a|b).')", ['a.', 'b.']],
    ['boolean CHECK (NOT x)', [false]],
    ["text CHECK (x = 'a' OR length(x) > 99)", ['a']],
    ['varchar(3) COMMENT \'faker.helpers.arrayElement(["a,b}c", 7])\'', ['7', 'a,b']],
    ["int CHECK (x > 1) COMMENT 'faker.datatype.number(3)'", [2, 3]],
  ])('%s', async (column, expected) => expect(distinct(await valuesOf(column))).toEqual(expected));

  test('only --nullable-ratio makes nulls, and only where they are allowed', async () => {
    const ddl = 'CREATE TABLE t (a int PRIMARY KEY, b int NOT NULL, c int CHECK (c IS NOT NULL), d int)';
    const nullsAt = async (nullableRatio) =>
      Object.values((await run(ddl, 1, { nullableRatio })).rows[0]).map((it) => it === null);
    expect([await nullsAt(undefined), await nullsAt(1)]).toEqual([Array(4).fill(false), [false, false, false, true]]);
  });

  test('a key whose nulls are not distinct gets none', async () => {
    const ddl = `CREATE TABLE t (a int UNIQUE NULLS NOT DISTINCT, b int, c int, d int UNIQUE, UNIQUE NULLS NOT DISTINCT (b));
      CREATE UNIQUE INDEX ON t (c) NULLS NOT DISTINCT`;
    const { rows, warnings } = await run(ddl, 1, { nullableRatio: 1 });
    expect([Object.values(rows[0]).map((it) => it === null), warnings]).toEqual([[false, false, false, true], []]);
  });

  test('rows fit a partition, and its keys', async () => {
    const { tables, warnings } = await run(`
      CREATE TABLE shops (id int PRIMARY KEY CHECK (id > 5000));
      CREATE TABLE sales (shop int, day date) PARTITION BY RANGE (day);
      CREATE TABLE early PARTITION OF sales FOR VALUES FROM ('2001-01-01') TO ('2001-01-03');
      CREATE TABLE late (shop int, day date);
      ALTER TABLE ONLY sales ATTACH PARTITION late FOR VALUES FROM ('2001-02-01') TO ('2001-02-02');
      ALTER TABLE late ADD FOREIGN KEY (shop) REFERENCES shops;`);
    expect([Object.keys(tables), warnings, tables.sales.filter(({ shop }) => shop <= 5000)]).toEqual([
      ['shops', 'sales'],
      [],
      [],
    ]);
    expect(distinct(tables.sales.map(({ day }) => day))).toEqual(['2001-01-01', '2001-01-02', '2001-02-01']);
  });

  test('a parent may come from a file', async () => {
    const ref = [`p=${join(folderWith({ 'p.csv': 'a,b\n1,x\n2,y\n' }), 'p.csv')}`];
    const ddl =
      'CREATE TABLE p (a int, b text, PRIMARY KEY (a, b)); CREATE TABLE c (a int, b text, FOREIGN KEY (a, b) REFERENCES p)';
    expect(distinct((await run(ddl, 30, { ref })).rows.map(({ a, b }) => a + b))).toEqual(['1x', '2y']);
  });
});
