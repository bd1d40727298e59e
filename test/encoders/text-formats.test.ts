import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { columnsOf } from '../../src/core/columns.ts';
import { toJson } from '../../src/core/json.ts';
import { ANY, arrayOf, FLOAT, INT, objectOf, orNull, STRING } from '../../src/core/types.ts';
import { documentOf, eventOf, messagesOf, textOf } from '../support/encoding.ts';
import { masterNamed } from '../support/events.ts';
import { typedValues } from '../support/typed-values.ts';

const PRICE = { kind: 'decimal', precision: 6, scale: 2 };
const ORDER = objectOf({
  id: INT,
  note: orNull(STRING),
  price: PRICE,
  to: objectOf({ city: STRING }),
  tags: arrayOf(STRING),
});
const ORDERS = [
  { id: 1, note: '', price: 2.5, to: { city: 'Köln' }, tags: ['a'] },
  { id: 20, note: null, price: -10, to: { city: '東京' }, tags: [] },
];
const FAULTY = eventOf({ id: 'one', price: 1.234, to: 7, tags: null, surplus: true }, { irregular: true });

describe('JSON', () => {
  test('an irregular event is written as it is, and a tombstone is the line null', async () => {
    const text = await textOf('ndjson', ORDER, [FAULTY, eventOf(null, { tombstone: true })]);
    expect(text).toBe(`${toJson(FAULTY.value)}\nnull\n`);
  });

  test('a file is one array, laid out as JSON.stringify would, and a message is one value', async () => {
    expect(JSON.parse(await textOf('json', ORDER, ORDERS, {}, 1))).toEqual(ORDERS);
    expect(await textOf('json', ORDER, [])).toBe('[]\n');
    expect(await textOf('json', ORDER, ORDERS, { pretty: true }, 1)).toBe(`${JSON.stringify(ORDERS, null, 2)}\n`);
    expect((await messagesOf('json', ORDER, ORDERS)).map(String)).toEqual(ORDERS.map(toJson));
    expect(String(await messagesOf('json', ORDER, [ORDERS[0]], { pretty: true }))).toBe(
      JSON.stringify(ORDERS[0], null, 2),
    );
  });

  test('pretty holds the same values for every type', () =>
    fc.assert(
      fc.asyncProperty(typedValues(), async ({ type, values }) => {
        expect(JSON.parse(await textOf('json', type, values, { pretty: true }))).toEqual(JSON.parse(toJson(values)));
      }),
      { seed: 1, numRuns: 100 },
    ));
});

describe('CSV', () => {
  test('has dotted columns, arrays as JSON, decimals at their scale, and null apart from empty text', async () => {
    expect(await textOf('csv', ORDER, [...ORDERS, FAULTY])).toBe(
      'id,note,price,to.city,tags\n1,"",2.50,Köln,"[""a""]"\n20,,-10.00,東京,[]\none,,1.234,,\n',
    );
  });

  test('has a header in files, unless told otherwise, and never in messages', async () => {
    expect(await textOf('csv', INT, [])).toBe('value\n');
    expect(await textOf('tsv', ORDER, [ORDERS[1]], { header: 'false' })).toBe('20\t\t-10.00\t東京\t[]\n');
    expect(String(await messagesOf('csv', ORDER, [ORDERS[1]], { delimiter: ';' }))).toBe('20;;-10.00;東京;[]');
  });

  test('escape_formulas keeps text and names as text, and leaves numbers alone', async () => {
    const values = ['=1+1', '+1', '-x', '@a', '\tb', ' =c', 'a=b', -5].map((value) => ({ '=name': value }));
    const text = await textOf('csv', objectOf({ '=name': ANY }), values, { escape_formulas: true });
    expect(text.split('\n')).toEqual(["'=name", "'=1+1", "'+1", "'-x", "'@a", "'\tb", "' =c", 'a=b', '-5', '']);
  });

  test.each(['', '::', '"', '\n', '1', '.', 'T'])('refuses the delimiter %j', (delimiter) =>
    expect(textOf('csv', INT, [], { delimiter })).rejects.toThrow('one character'),
  );

  test('a dotted name does not collide with a nested field', () => {
    const type = objectOf({ a: objectOf({ b: INT }), 'a.b': INT, 'a.b_2': INT });
    expect(columnsOf(type).map(({ name }) => name)).toEqual(['a.b', 'a.b_3', 'a.b_2']);
  });
});

describe('SQL', () => {
  test('creates the table and inserts a row a statement', async () => {
    expect(await textOf('sql', objectOf({ a: PRICE, A: STRING }), [{ a: 1, A: "it's" }], { dialect: 'sqlite' })).toBe(
      'CREATE TABLE IF NOT EXISTS "events" (\n  "a" DECIMAL(6,2),\n  "A_2" TEXT\n);\n' +
        `INSERT INTO "events" ("a", "A_2") VALUES (1.00, 'it''s');\n`,
    );
  });

  test.each([
    ['postgresql', ["'NaN'", "'-Infinity'"]],
    ['mysql', ['NULL', 'NULL']],
    ['sqlite', ['NULL', '-9e999']],
  ])('%s gets literals that it can parse for numbers that are not finite', async (dialect, literals) => {
    const messages = await messagesOf('sql', FLOAT, [Number.NaN, Number.NEGATIVE_INFINITY], { dialect });
    expect(messages.map((message) => /VALUES \((.*)\)/.exec(message)[1])).toEqual(literals);
  });

  test('text that PostgreSQL cannot store fails its event, not the script', async () => {
    await expect(textOf('sql', STRING, ['a\0'])).rejects.toThrow('event failed: the column "value"');
    await expect(textOf('sql', ANY, [['\0']])).rejects.toThrow('event failed');
    expect(await textOf('sql', ANY, [['\\u0000']])).toContain('u0000');
  });
});

describe('XML', () => {
  test('a message declares its own namespace, and nested fields can be attributes', async () => {
    expect(String(await messagesOf('xml', ORDER, [ORDERS[1]], { attributes: ['id', 'to.city'] }))).toBe(
      '<event xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" id="20">' +
        '<note xsi:nil="true"/><price>-10.00</price><to city="東京"/><tags/></event>',
    );
  });

  test('an irregular event keeps its shape', async () => {
    expect(await textOf('xml', ORDER, [FAULTY])).toContain('<to>7</to><tags xsi:nil="true"/><surplus>true</surplus>');
  });

  test('refuses a bad tag and an unknown attribute', async () => {
    await expect(textOf('xml', ORDER, [], { row_tag: 'a b' })).rejects.toThrow('an XML name');
    await expect(textOf('xml', ORDER, [], { attributes: 'prise' })).rejects.toThrow('did you mean "price"?');
  });
});

describe('table', () => {
  test('aligns numbers right and text by its width on screen', async () => {
    expect((await textOf('table', ORDER, ORDERS)).split('\n')).toEqual([
      'id  note   price  to.city  tags',
      '--  ----  ------  -------  -----',
      ' 1          2.50  Köln     ["a"]',
      '20  null  -10.00  東京     []',
      '',
    ]);
  });

  test('shows control characters, and repeats the header when a column grows', async () => {
    const text = await textOf('table', STRING, ['a', 'b', '\x1b[2J\n'], {}, 1);
    expect(text).toBe('value\n-----\na\nb\n\nvalue\n-----------\n\\u001b[2J\\n\n');
  });
});

test('Singer has each schema first, and a state after every 10,000 records and at the end', async () => {
  const masters = [masterNamed('orders', { type: ORDER, keyFields: ['id'] }), masterNamed('counts', { type: INT })];
  const events = [ORDERS[0], ...Array.from({ length: 10_000 }, (_, n) => eventOf(n, { master: 1 }))];
  const lines = String(await documentOf('singer', masters, events, {}, 3000))
    .trimEnd()
    .split('\n');
  const messages = lines.map((line) => JSON.parse(line));
  const state = (records) => ({ type: 'STATE', value: { bookmarks: { orders: { records: 1 }, counts: { records } } } });
  expect(messages.slice(0, 3)).toMatchObject([
    { type: 'SCHEMA', stream: 'orders', key_properties: ['id'] },
    { type: 'SCHEMA', stream: 'counts', key_properties: [] },
    { type: 'RECORD', stream: 'orders', record: ORDERS[0] },
  ]);
  expect(messages.slice(-3)).toEqual([
    state(9999),
    { type: 'RECORD', stream: 'counts', record: { value: 9999 } },
    state(10_000),
  ]);
});
