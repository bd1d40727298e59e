import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { exportDialect } from '../../src/importers/index.ts';
import { folderWith } from '../support/cli.ts';
import { imported } from '../support/imported.ts';
import { HEADER, SHOP, spec } from '../support/snowflake-spec.ts';

const setOf = (rows, name) => new Set(rows.map((row) => row[name]));
const sizes = (rows) => Object.fromEntries(Object.keys(rows[0]).map((name) => [name, setOf(rows, name).size]));

function expectKeysToJoin({ line, basket, article, buyer }) {
  const links = [
    ['basket_id', basket, 'id'],
    ['article', article, 'code'],
    ['buyer_key', buyer, 'login'],
  ];
  for (const [column, parent, key] of links) {
    const keys = setOf(parent, key);
    expect(keys.size).toBe(parent.length);
    expect(line.filter((row) => !keys.has(row[column]))).toEqual([]);
  }
}

describe('data', () => {
  test('cardinalities and null counts are exact, keys join, and parents come first', async () => {
    const { tables, format, warnings, yaml, lines } = await imported(SHOP);
    expect([format, warnings, Object.keys(tables).at(-1)]).toEqual(['snowflake', [], 'line']);
    expect(sizes(tables.line)).toMatchObject({ id: 2000, basket_id: 400, article: 50, buyer_key: 100, price: 77 });
    expect(sizes(tables.basket)).toEqual({ id: 400, day: 30, seen: 90, paid: 2, note: 1 });
    expect(tables.line.filter(({ units }) => units === null)).toHaveLength(500);
    expectKeysToJoin(tables);
    expect((await imported(yaml)).lines).toEqual(lines);
  });

  test('values have the shape of their type', async () => {
    const { basket, article, buyer, line } = (await imported(SHOP)).tables;
    expect([article[0].code, article[49].code]).toEqual(['1abcdefg', '50abcdef']);
    expect(buyer.every(({ login }) => /^[a-z0-9]{4,12}$/i.test(login))).toBe(true);
    expect([...setOf(basket, 'day')].sort().filter((_day, i) => i % 29 === 0)).toEqual(['2026-01-02', '2026-01-31']);
    expect([...setOf(basket, 'seen')].sort().at(-1)).toBe('2026-01-01T00:01:30.000Z');
    expect(line.filter(({ weight }) => weight >= 21 && weight <= 41).length / 2000).toBeCloseTo(0.7, 1);
  });

  test('dates count from the start of the run, however long it is', async () => {
    const { rows } = await imported(spec('s,t,day,3,100000,date,,'));
    expect(setOf(rows, 'day').size).toBe(3);
  });

  test('--scale changes rows, keys and null counts, and no other cardinality', async () => {
    const { tables } = await imported(SHOP, { scale: 0.1 });
    expect(sizes(tables.line)).toMatchObject({ id: 200, basket_id: 40, article: 5, buyer_key: 10, price: 77 });
    expect(tables.line.filter(({ units }) => units === null)).toHaveLength(50);
    expectKeysToJoin(tables);
  });

  test.each([{ rows: 7 }, { rows: 1000 }, { rows: 100, scale: 0.5 }, { scale: 1e-6 }])(
    'keys join under %j',
    async (settings) => {
      expectKeysToJoin((await imported(SHOP, settings)).tables);
    },
  );

  test('the native form follows --rows like the spec itself', async () => {
    const { yaml } = await imported(SHOP);
    expect((await imported(yaml, { rows: 30 })).lines).toEqual((await imported(SHOP, { rows: 30 })).lines);
  });

  test('--ref gives the keys of a parent', async () => {
    const folder = folderWith({ 'articles.csv': 'code\nAX\nBY\n' });
    const { tables } = await imported(SHOP, { ref: [`article=${join(folder, 'articles.csv')}`] });
    expect(setOf(tables.line, 'article')).toEqual(new Set(['AX', 'BY']));
  });

  test('tables of one name in two schemas stay apart', async () => {
    expect(Object.keys((await imported(spec('a,t,x,1,1,bigint,,', 'b,t,x,1,2,date,,'))).tables)).toEqual([
      'a_t',
      'b_t',
    ]);
  });
});

describe('however the file is saved', () => {
  const clean = spec('s,t,id,1000,1000,bigint,,', 's,t,tag,5,1000,varchar,9,2');

  test.each([
    ['without a header', clean.slice(HEADER.length)],
    ['with a title', `Shop spec,,,\r\n${clean}`],
    ['with semicolons and grouped digits', clean.replaceAll(',', ';').replaceAll('1000', '1.000')],
    ['with numbers as a spreadsheet shows them', clean.replace('1000', '"1,000"').replace('1000', '1E+03')],
    ['without TableName', clean.replace('TableName,', '').replaceAll('s,t,', 't,')],
    ['with other headings', clean.replace(HEADER, 'a,b,c,d,e,f,g,h')],
    ['with its columns in another order', clean.replace(/^([^,\n]*),([^,]*)/gm, '$2,$1')],
  ])('%s', async (_how, text) => {
    expect((await imported(text)).lines).toEqual((await imported(clean)).lines);
  });
});

test.each([
  ['s,t,b,many,5,bigint,,', 'test:4:1: Column Cardinality: expected a whole number, found "many"'],
  ['s,t,b,5,5,varchar,,', 'test:4:1: Length: expected a whole number'],
  ['s,t,b,5,5,number,2,2', 'test:4:1: a number needs'],
  ['s,t,A,5,5,date,,', 'test:4:1: t has the column "A" twice'],
])('%s is refused', async (row, message) => {
  await expect(imported(spec('s,t,a,5,5,bigint,,', row))).rejects.toThrow(message);
});

test.each([
  ['s,t,b,5,5,variant,,', 'test:4:1: "b" has the unknown type "variant", and is left out'],
  ['s,t,b,2,6,date,,', 'test:4:1: t has 5 rows above and 6 here; the last counts'],
  ['s,t,b,20,5,char,1,', 'test:4:1: the type of b holds 9 values, not 20'],
  ['s,t,b,3,5,char,4,,,,,,Y', 'test:4:1: b is marked as a foreign key'],
])('%s gets a warning', async (row, message) => {
  expect((await imported(spec('s,t,a,5,5,bigint,,', row))).warnings).toEqual([expect.stringContaining(message)]);
});

test('the SQL quotes every name, and follows --scale', async () => {
  const text = spec('s,order,"a""; drop",1000,1000,bigint,,', 's,other,order_id,1000,5000,integer,,');
  const sql = (await exportDialect({ text, name: 'test' }, 'snowflake', { scale: 0.1 })).text;
  for (const part of ['TABLE "S"."ORDER" AS', 'AS "a""; drop"', 'ROWCOUNT => 500)', 'UNIFORM(1, 100, ']) {
    expect(sql).toContain(part);
  }
});
