import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MAX_TABLE_BYTES, parseCsvCells, readRows } from '../../../src/core/data/table.ts';
import { scratchFolder } from '../../support/sink-contract.ts';

function fileOf(content, name = 'data.csv') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

const read = (content, name) => readRows(fileOf(content, name));
const column = (...cells) => read(`id\tx\n${cells.map((cell, i) => `${i}\t${cell}\n`).join('')}`).map(({ x }) => x);

const CLEAN = 'id,name,price,active\n1,Zoë,1.5,true\n2,"Lee, ""Al""",-20,false\n';
const ROWS = [
  { id: 1, name: 'Zoë', price: 1.5, active: true },
  { id: 2, name: 'Lee, "Al"', price: -20, active: false },
];
const delimitedBy = (delimiter) => CLEAN.replace(/,(?! )/g, delimiter);

describe('a table as people save it', () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      'a byte-order mark': `\uFEFF${CLEAN}`,
      'UTF-16LE': Buffer.from(`\uFEFF${CLEAN}`, 'utf16le'),
      'UTF-16BE': Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16(),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      'no last line break': CLEAN.trimEnd(),
      tabs: delimitedBy('\t'),
      pipes: delimitedBy('|'),
      'semicolons and decimal commas': delimitedBy(';').replace('1.5', '1,5'),
      'a sep= line': `sep=^\n${delimitedBy('^')}`,
      'a title': `Prices\n${CLEAN}`,
      'a title with a comma': `Prices, spring\n\n${CLEAN}`,
      'a title as wide as the table': `Prices,,,\n,,,\n${CLEAN}`,
      'a comment': `# made by a, b, c\n${CLEAN}`,
      'empty rows': CLEAN.replaceAll('\n', '\n\n,,,\n'),
      padding: delimitedBy(' , '),
      'a delimiter after each row': CLEAN.replaceAll('\n', ',\n'),
      'other letter case': CLEAN.replace('true', 'TRUE').replace('false', 'False'),
      'a repeated header': CLEAN.replace('\n2', '\nid,name,price,active\n2'),
      'a JSON array': JSON.stringify(ROWS, null, 2),
      NDJSON: ROWS.map((row) => JSON.stringify(row)).join('\r\n\r\n'),
      'JSON records that span lines': ROWS.map((row) => JSON.stringify(row, null, 2)).join('\n'),
    }),
  )('%s', (_name, content) => expect(read(content)).toEqual(ROWS));

  test('one JSON record', () => expect(read('{"a": {"b": [1]}}')).toEqual([{ a: { b: [1] } }]));

  test('one column', () =>
    expect(read('name\nAnn\nBo;b\nCy\n')).toEqual([{ name: 'Ann' }, { name: 'Bo;b' }, { name: 'Cy' }]));

  test('years as column names', () => expect(read('land,2020\nNA,1\n')).toEqual([{ land: 'NA', 2020: 1 }]));

  test('rows that leave out their empty ends', () => {
    expect(read('a,b\n1\n2,x\n3\n').map(({ b }) => b)).toEqual([null, 'x', null]);
  });

  test('empty text is not null, unless everything is quoted', () => {
    expect(column('""', '', 'a')).toEqual(['', null, 'a']);
    expect(read('"a","b"\n"1",""\n"","x"\n')).toEqual([
      { a: 1, b: null },
      { a: null, b: 'x' },
    ]);
  });

  test('__proto__ is a column like any other', () => {
    expect(Object.entries(read('__proto__,b\n"{""a"":1}",2\n')[0])).toEqual([
      ['__proto__', { a: 1 }],
      ['b', 2],
    ]);
  });
});

describe('a column has one type', () => {
  test.each([
    [
      ['007', '12'],
      ['007', '12'],
    ],
    [
      ['1', 'x', 'NA'],
      ['1', 'x', 'NA'],
    ],
    [
      ['1', 'N/A', 'null', '#DIV/0!'],
      [1, null, null, null],
    ],
    [
      ['1', '9223372036854775807'],
      [1n, 2n ** 63n - 1n],
    ],
    [
      ['1', '9223372036854775808'],
      ['1', '9223372036854775808'],
    ],
    [
      ['1e3', '+2', '−3', '.5', '(4)', '5.5-', '１２'],
      [1000, 2, -3, 0.5, -4, -5.5, 12],
    ],
    [
      ['1,234.5', '1,234'],
      [1234.5, 1234],
    ],
    [
      ['1.234,5', '1.234'],
      [1234.5, 1234],
    ],
    [['1.234'], [1.234]],
    [['+4930123456'], ['+4930123456']],
    [['555 123 456'], ['555 123 456']],
    [['(212)'], ['(212)']],
    [['192.168.100.200'], ['192.168.100.200']],
    [
      ['true', '1'],
      ['true', '1'],
    ],
    [
      ['[1]', '[]'],
      [[1], []],
    ],
    [
      ['01/02/2024', '13/02/2024'],
      ['2024-02-01', '2024-02-13'],
    ],
    [
      ['1/2/2024', '2/13/2024'],
      ['2024-01-02', '2024-02-13'],
    ],
    [['1.2.2024', '2024/2/1', '1 Feb 2024', 'February 1, 2024', '01-FEB-2024'], Array(5).fill('2024-02-01')],
    [['2023-02-29'], ['2023-02-29']],
    [['2024-04-31T00:00:00Z'], ['2024-04-31T00:00:00Z']],
    [['2024-02-29T00:00:00Z'], [new Date('2024-02-29Z')]],
    [
      [
        '2024-02-01',
        '2024-02-01 00:00',
        '2024-02-01T01:00:00+01:00',
        'Feb 1, 2024 12:00 AM',
        'Thu, 01 Feb 2024 00:00:00 GMT',
      ],
      Array(5).fill(new Date('2024-02-01Z')),
    ],
  ])('%j', (cells, values) => expect(column(...cells)).toEqual(values));

  test('another column settles a doubt', () => {
    expect(read('a,b,c,d\n01/02/2024,1/31/2024,"1,234",0.5\n')).toEqual([
      { a: '2024-01-02', b: '2024-01-31', c: 1234, d: 0.5 },
    ]);
    expect(read('a;b\nx;1,234\n')).toEqual([{ a: 'x', b: 1.234 }]);
  });

  test('in JSON too', () => {
    const text = '{"o":{"n":-9007199254740993},"s":": 9007199254740993"}\n{"o":{"n":1},"s":"x"}';
    expect(read(text)).toEqual([
      { o: { n: -9007199254740993n }, s: ': 9007199254740993' },
      { o: { n: 1n }, s: 'x' },
    ]);
  });
});

describe('what cannot be read names the place, the value and the mend', () => {
  test.each([
    ['a,b\nx,05/05/2024\nx,01/02/2024\n', ':3:1: "01/02/2024" in the column "b" may have the day or the month first'],
    ['a,b\nx,"1,234"\n', ':2:1: "1,234" in the column "b" may be 1234 or 1.234; write numbers with a decimal point'],
    ['a,b\n1,"x\ny"\n2,y,z\n3,z\n', ':4:1: expected 2 cells as on line 1, found 3 in "2,y,z"; put a cell'],
    ['a,b,c\n1,2,3\n4,5', ':3:1: expected 3 cells as on line 1, found 2'],
    ['price\n1,5\n2,5\n', ':2:1: expected 1 cells as on line 1'],
    ['a,b\n1,"open\n2,x\n', ':2:1: the quote that opens "\\"open" is never closed'],
    ['a,b\n1,"x"y\n', 'is closed before the end of its cell'],
    ['a,a\n1,2\n', ':1:1: two columns are named "a"'],
    ['1,Ann\n2,Bob\n', ':1:1: expected column names, found the value "1"; add a header row'],
    ['id,n\n1,5\n2,6\nTotal,11\n', ':4:1: the row "Total" sums up the others'],
    ['id,t\n,°C\n1,5\n2,6\n', ':2:1: the row ",°C" holds units'],
    ['a,b\n', 'has no rows'],
    ['', 'the file is empty'],
    ['[{"a":1},\n{"a":2}\n', 'expected "]", found the end of the file'],
    ['[{"a":1},\n]', ':2:1: invalid JSON: expected an item'],
    ['[\n{"a":1,\n"b":2,}]', ':3:1: invalid JSON'],
    ['{"a":1}\n{"a":\n{"a":3}\n', ':2:1: invalid JSON'],
    ['[{"a":1}, 2]', 'expected a record with named fields, found 2'],
    [`{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`, 'nested more than 200 levels deep'],
    ['<?xml version="1.0"?>', 'this is XML or HTML'],
    [Buffer.from('a,b\n1,Zoë\n', 'latin1'), ':2:5: this is not valid UTF-8 text'],
    [Buffer.from('PK\x03\x04'), 'save the table as CSV'],
    [gzipSync(CLEAN), 'is a gzip file'],
  ])('case %#', (content, message) => expect(() => read(content)).toThrow(message));

  test('a file that is missing or too large, where it was named', () => {
    const path = fileOf('');
    const place = { file: 'schema.yaml', line: 3, column: 9 };
    expect(() => readRows(`${path}x`, place)).toThrow(/^schema.yaml:3:9: .*there is no such file/);
    truncateSync(path, MAX_TABLE_BYTES + 1);
    expect(() => readRows(path, place)).toThrow(`the limit is ${MAX_TABLE_BYTES}`);
  });
});

test('parseCsvCells gives untyped cells with their lines', () => {
  expect(parseCsvCells('Spec\n\na; b ;c\n007;"x\ny";\n\n1;2\n', 'spec.csv')).toEqual([
    { line: 3, cells: ['a', 'b', 'c'] },
    { line: 4, cells: ['007', 'x\ny', ''] },
    { line: 7, cells: ['1', '2'] },
  ]);
});
