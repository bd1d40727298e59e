import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/cli.ts';
import { imported } from '../support/imported.ts';

const HEADER = 'index,name,type,functionExpr\n';
const one = (type, expression) => imported(`${HEADER}1,x,${type},${expression}`, { rows: 500 });

test.each([
  ['int', 'range(1|4|0)', [1, 2, 3]],
  ['long', 'range(0 | 3)', [0, 1, 2]],
  ['double', 'range(0.1|0.4|1)', [0.1, 0.2, 0.3]],
  ['string', 'range(0|2|0)', ['0.0', '1.0']],
  ['decimal', 'range(1|1.4|1)', [1]],
  ['string', 'list(a|  b| ||c(d)||)', ['a', 'b', null, 'c(d)']],
  ['int', 'list(1|2.9)', [1, 2]],
  ['boolean', 'list(yes|0)', [true, false]],
  ['date', 'const(2024-03-01)', ['2024-03-01']],
  ['string', 'const( a|b, [5%] )', ['a|b, [5%]']],
  ['int', 'bool()', [0, 1]],
  ['string', 'bool()[100%]', [null]],
  ['string', 'date(30/12/2024 | 01/01/2025 | dd/MM/yyyy)', ['30/12/2024', '31/12/2024']],
  ['string', 'date(Jan 1, 2024|Jan 2, 2024|MMM d, yyyy)', ['Jan 1, 2024']],
  ['int', 'date(20240101|20240103|yyyyMMdd)', [20240101, 20240102]],
  ['timestamp', 'date(2024-01-01 10:00|2024-01-01 10:01|yyyy-MM-dd HH:mm)', ['2024-01-01T10:00:00.000Z']],
])('a %s from %s', async (type, expression, expected) => {
  const { rows, format, warnings } = await one(type, expression);
  expect([format, warnings]).toEqual(['spark-fluff', []]);
  expect(new Set(rows.map(({ x }) => x))).toEqual(new Set(expected));
});

test('[N%] is the chance of null', async () => {
  const { rows } = await one('string', 'uuid()[20%]');
  expect(rows.filter(({ x }) => x === null).length / 500).toBeCloseTo(0.2, 1);
});

describe('however the file is saved', () => {
  const clean = `${HEADER}10,b,string,list(p|q|r|s|t|u)\n2,a,int,range(0|99|0)\n`;

  test('columns go by their index', async () => {
    expect(Object.keys((await imported(clean)).rows[0])).toEqual(['a', 'b']);
  });

  test.each([
    ['without a header', clean.slice(HEADER.length)],
    ['with a title and empty rows', `My columns\n\n${clean},,,\n`],
    ['with semicolons', clean.replaceAll(',', ';')],
    ['with tabs, a BOM and CRLF', `\uFEFF${clean.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`],
    ['with a delimiter of two characters', clean.replaceAll(',', '::')],
    ['with bars for both', clean.replaceAll(',', '|')],
    ['with another argument delimiter', clean.replaceAll('|', ';')],
    ['with the function first', clean.replace(/^(.*),(.*)$/gm, '$2,$1')],
    ['in quotes', clean.replace(/[^,\n]+/g, '"$&"')],
    [
      'as a Markdown table',
      clean.replace(/.+/g, (line) => `| ${line.replaceAll(',', ' | ')} |`).replace('\n', '\n|---|---|---|---|\n'),
    ],
    ['with its columns in another order', clean.replace(/^(\w+),(\w+)/gm, '$2,$1')],
  ])('%s', async (_how, text) => {
    expect((await imported(text)).lines).toEqual((await imported(clean)).lines);
  });
});

describe('named functions', () => {
  function pathsOf(files) {
    const folder = folderWith(files);
    return (name) => join(folder, name);
  }
  const columns = `${HEADER}1,a,int,$n\n2,b,int,$n\n`;
  const functions = (expression) => `functionName,functionExpr\nn,${expression}\n`;

  test('come from the file beside it, and columns that share one draw apart', async () => {
    const pathOf = pathsOf({
      'columns7.csv': columns,
      'functions7.csv': functions('range(0|1000000|0)[50%]'),
      'functions.csv': functions('const(1)'),
    });
    const { rows } = await imported({ path: pathOf('columns7.csv') }, { rows: 100 });
    expect(rows.some(({ a, b }) => a === null && b > 1)).toBe(true);
    expect(rows.some(({ a, b }) => a === b && a !== null)).toBe(false);
    await expect(imported({ path: pathOf('functions.csv') })).rejects.toThrow('give the columns file');
  });

  test('or from --functions, and a mistake there is reported there', async () => {
    const pathOf = pathsOf({ 'c.csv': columns, 'good.csv': functions('const(4)'), 'bad.csv': functions('range(a|b)') });
    const run = (name) => imported({ path: pathOf('c.csv') }, { functions: name && pathOf(name) });
    expect((await run('good.csv')).rows[0]).toEqual({ a: 4, b: 4 });
    await expect(run('bad.csv')).rejects.toThrow('bad.csv:2:1: expected range(min|max|precision)');
    await expect(run()).rejects.toThrow('c.csv:2:1: $name needs a functions file');
  });
});

test.each([
  ['string', 'rnage(0|1)', 'unknown function "rnage"; did you mean "range"?'],
  ['strng', 'uuid()', 'unknown type "strng"; did you mean "string"?'],
  ['int', 'uuid()', 'a UUID cannot become int'],
  ['byte', 'range(0|300|0)', '0 to 300 does not fit the type'],
  ['string', 'uuid()[150%]', 'expected a null rate from [0%] to [100%]'],
  ['string', 'date(2024-01-01|yyyy-MM-dd)', 'expected date(start|end|format)'],
])('a %s from %s is refused', async (type, expression, message) => {
  await expect(one(type, expression)).rejects.toThrow(`test:2:1: ${message}`);
});

test('an item that cannot be cast is null, with a warning', async () => {
  expect((await one('int', 'list(1|two)')).warnings).toEqual([
    'test:2:1: "two" is not of type int, so it becomes null',
  ]);
});
