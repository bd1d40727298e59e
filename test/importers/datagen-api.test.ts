import { expect, test } from 'vitest';
import { toFieldNode } from '../../src/control/http/fields.ts';
import { toPlain } from '../../src/core/document.ts';
import { importDatagenRequest } from '../../src/importers/datagen-api/index.ts';
import { generate } from '../../src/index.ts';

const NOW = Date.UTC(2026, 0);
const imported = (schema) => toPlain(importDatagenRequest(toFieldNode({ schema }), NOW));
const records = async (schema, rows = 300) =>
  JSON.parse(JSON.stringify(await generate(imported(schema), { rows, seed: 1 }).toArray()));
const values = async (field, rows) => (await records({ a: field }, rows)).map(({ a }) => a);
const distinct = async (field, rows) => [...new Set(await values(field, rows))].sort();
const reserved = (reservedType, more = {}) => ({ type: 'string', reservedType, ...more });
const YEAR = { yearMin: 2023, yearMax: 2023 };

test.each([
  [{ type: 'bool' }, [false, true]],
  [{ type: 'int', min: -1, max: 1 }, [-1, 0, 1]],
  [{ type: 'int', min: 1, max: 2, allowNull: true }, [1, 2, null]],
  [{ type: 'float', min: 1.01, max: 1.3, precision: 1 }, [1.1, 1.2, 1.3]],
  [
    { type: 'date', ...YEAR, monthMin: 1, monthMax: 4, dayMin: 30 },
    ['2023-01-30', '2023-01-31', '2023-03-30', '2023-03-31', '2023-04-30'],
  ],
  [
    { type: 'date', yearMin: 1896, yearMax: 1904, monthMin: 2, monthMax: 2, dayMin: 29, format: 'MM/dd/yyyy' },
    ['02/29/1896', '02/29/1904'],
  ],
  [{ type: 'date', yearMin: 1, yearMax: 1, monthMax: 1, dayMax: 1 }, ['0001-01-01']],
  [
    { type: 'dateTime', ...YEAR, monthMax: 1, dayMax: 1, hourMin: 23, minuteMax: 0, secondMin: 58 },
    ['2023-01-01T23:00:58.000Z', '2023-01-01T23:00:59.000Z'],
  ],
  [{ type: 'dateTime', ...YEAR, hourMin: 22, minuteMin: 59, format: 'YYYY hh:mm' }, ['2023 22:59', '2023 23:59']],
  [{ type: 'dateTime', ...YEAR, hourMin: 23, format: "h a 'h'" }, ['11 PM h']],
  [reserved('country'), ['US']],
])('%j gives exactly %j', async (field, expected) => {
  expect(await distinct(field)).toEqual(expected);
});

test.each([
  [{ type: 'int', min: -9007199254740991, max: 9007199254740991 }, /^-?\d{10,16}$/],
  [{ type: 'float', min: -9007199254740991, max: 9007199254740991, precision: 14 }, /^-?[\d.]{10,}$/],
  [{ type: 'float', min: 100, max: 200, precision: 14 }, /^1\d\d\.\d{9,14}$/],
  [{ type: 'uuid1' }, /^\w{8}-\w{4}-1\w{3}-[89ab]\w{3}-\w{12}$/],
  [{ type: 'uuid4' }, /^\w{8}-\w{4}-4\w{3}-[89ab]\w{3}-\w{12}$/],
  [{ type: 'string', minLength: 3, maxLength: 5 }, /^[A-Za-z0-9]{3,5}$/],
  [reserved('varchar', { minLength: 9, maxLength: 9 }), /^[A-Za-z0-9]{9}$/],
  [reserved('firstName', { maxLength: 3 }), /^[A-Z].{1,2}$/],
  [reserved('lastName', { maxLength: 50 }), /^[A-Z]\S+$/],
  [reserved('middleName', { maxLength: 50 }), /^[A-Z]\S*$/],
  [reserved('fullName', { maxLength: 80 }), /^\S+( \S+){1,2}$/],
  [reserved('businessName', { maxLength: 12 }), /^\w.{5,11}$/],
  [reserved('address1', { maxLength: 25 }), /^(?=.{5,25}$)\d+ \w/],
  [reserved('address2', { maxLength: 25 }), /^(Apt\.|Suite) \d+$/],
  [reserved('state'), /^[A-Z]{2}$/],
  [reserved('zip'), /^\d{5}$/],
  [reserved('phone'), /^\d{3}-\d{3}-\d{4}$/],
  [reserved('phone', { format: `(###) *#? \\ "'` }), /^\(\d{3}\) \*\d\? \\ "'$/],
  [reserved('url'), /^https:\/\/www\.[a-z0-9]+\.com$/],
  [reserved('email'), /^[\w.-]+@[\w.]+$/],
  [reserved('imageUrl'), /^https:\/\/dummyimage\.com\/\d+\.png$/],
  [reserved('searchable', { minWords: 2, maxWords: 4, maxLength: 120 }), /^\S+( \S+){1,3}$/],
  [reserved('searchable', { minWords: 25_000, maxWords: 25_000, maxLength: 20 }), /^.{18,19}\S$/],
])('%j matches %s', async (field, pattern) => {
  const found = await distinct(field);
  expect(found.length).toBeGreaterThan(20);
  expect(found.filter((value) => !pattern.test(String(value)))).toEqual([]);
});

test('the longest texts can be made', async () => {
  const [words] = await values(reserved('searchable', { minWords: 25_000, maxWords: 25_000, maxLength: 50_000 }), 1);
  expect(words.length).toBeGreaterThan(49_998);
  expect((await values({ type: 'string', minLength: 50_000, maxLength: 50_000 }, 1))[0]).toHaveLength(50_000);
});

test('the fields of a record agree, whatever they are called', async () => {
  const zipcodes = (await import('zipcodes')).default;
  const address = {
    _place: reserved('city'),
    'the state': reserved('state'),
    name: reserved('stateName'),
    zip: reserved('zip'),
  };
  const schema = {
    ...{ site: reserved('url'), firm: reserved('businessName', { maxLength: 15 }), ...address },
    ...{ first: reserved('firstName'), full: reserved('fullName'), partner: reserved('firstName') },
    branches: { type: 'array', dataType: 'custom', minElements: 2, maxElements: 2, _definition_: address },
  };
  const made = await records(schema);
  for (const record of made) {
    expect(Object.keys(record)).toEqual(Object.keys(schema));
    expect(record.site).toBe(`https://www.${record.firm.toLowerCase().replace(/\W/g, '')}.com`);
    expect(record.full.startsWith(`${record.first} `)).toBe(true);
    for (const one of [record, ...record.branches]) {
      expect(zipcodes.lookup(one.zip)).toMatchObject({ city: one._place, state: one['the state'] });
      expect(zipcodes.states.full[one.name.toUpperCase()]).toBe(one['the state']);
    }
  }
  expect(made.filter(({ first, partner }) => first === partner).length).toBeLessThan(10);
  expect(made.filter(({ branches: [a, b] }) => a.zip === b.zip).length).toBeLessThan(10);
});

test('arrays keep their bounds, and can do without duplicates', async () => {
  const lengths = async (field) =>
    [...new Set((await values({ type: 'array', ...field })).map((list) => list && new Set(list).size))].sort();
  expect(await lengths({ dataType: 'uuid4', minElements: 0, maxElements: 2, allowNull: true })).toEqual([
    0,
    1,
    2,
    null,
  ]);
  const three = { dataType: 'int', min: 1, max: 3, minElements: 3, maxElements: 9 };
  expect(await lengths({ ...three, duplicates: true })).toContain(2);
  expect(await lengths({ ...three, duplicates: false })).toEqual([3]);
  expect(await lengths({ ...three, dataType: 'float', min: 0.1, max: 0.3, precision: 1, duplicates: false })).toEqual([
    3,
  ]);
  const words = { minWords: 1, maxWords: 1, maxLength: 2, minElements: 20, maxElements: 20, duplicates: false };
  expect(await lengths({ dataType: 'searchable', ...words })).toEqual([20]);
  expect(await lengths({ dataType: 'string', reservedType: 'searchable', ...words })).toEqual([20]);
});

test.each([
  [{ type: 'itn' }, 'a.type: unknown type "itn"; did you mean "int"?'],
  [{}, 'a: type is missing'],
  [5, 'a: expected a field'],
  [reserved('zap'), 'a.reservedType: unknown reserved type "zap"; did you mean "zip"?'],
  [{ type: 'int', min: 5, max: 5 }, 'a.min: min: expected less than max'],
  [{ type: 'int', min: 1, max: 2.5 }, 'a.max: max: expected a whole number'],
  [{ type: 'bool', alowNull: true }, 'did you mean "allowNull"?'],
  [{ type: 'float', min: 1, max: 2, precision: 15 }, 'a.precision: precision: expected a whole number from 1 to 14'],
  [{ type: 'float', min: 1.11, max: 1.12, precision: 1 }, 'no number from 1.11 to 1.12'],
  [{ type: 'date', yearMin: 1, yearMax: 2227 }, 'from 1 to 2226'],
  [{ type: 'date', ...YEAR, monthMin: 2, monthMax: 2, dayMin: 29 }, 'none of these months has a day 29'],
  [{ type: 'date', ...YEAR, dayMin: 9, dayMax: 3 }, 'a.dayMin: dayMin: expected at most dayMax'],
  [{ type: 'string', minLength: 1, maxLength: 50_001 }, 'from 1 to 50000'],
  [reserved('address1', { maxLength: 24 }), 'from 25 to 8000'],
  [{ type: 'custom', _definition_: { b: { type: 'bool' } } }, 'a.type: unknown type "custom"'],
  [{ type: 'array', dataType: 'array' }, 'a.dataType: unknown type "array"'],
  [{ type: 'array', dataType: 'custom' }, '_definition_ is missing'],
  [{ type: 'array', dataType: 'custom', _definition_: { b: { type: 'int' } } }, 'a._definition_.b: min is missing'],
  [{ type: 'array', dataType: 'bool', minElements: 3, duplicates: false }, 'only 2 values'],
])('%j is refused', (a, message) => {
  expect(() => imported({ a })).toThrow(message);
});
