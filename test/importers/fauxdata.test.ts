import { describe, expect, test } from 'vitest';
import { Frame } from '../../src/compiler/frame.ts';
import { readDocument, Simulation } from '../../src/engine/simulation.ts';
import { PRESETS } from '../../src/importers/fauxdata/presets.ts';
import { importSchema } from '../../src/importers/index.ts';
import { imported } from '../support/imported.ts';

const schema = (columns, rest = {}) => ({ name: 'test', value: { name: 'sample', columns, ...rest } });
const presets = (...names) => Object.fromEntries(names.map((preset) => [preset, { type: 'string', preset }]));
const distinct = (rows, ...names) => new Set(rows.map((row) => JSON.stringify(names.map((name) => row[name])))).size;

describe('columns', () => {
  test.each([
    [{ type: 'int', min: 3, max: 5 }, /^[3-5]$/],
    [{ type: 'int', values: ['7', 9] }, /^[79]$/],
    [{ type: 'float', min: 0.001, max: 0.999, precision: 2 }, /^0\.\d\d?$/],
    [{ type: 'bool' }, /^(true|false)$/],
    [{ type: 'date', min: '2024-02-28', max: '29.02.2024' }, /^"2024-02-2[89]"$/],
    [
      { type: 'datetime', min: '2024-01-01 23:59:58', max: '2024-01-02' },
      /^"2024-01-0(1T23:59:5[89]|2T00:00:00)\.000Z"$/,
    ],
    [{ type: 'string' }, /^"[a-zA-Z0-9]{1,20}"$/],
    [{ type: 'string', min_length: 30 }, /^"\w{30}"$/],
    [{ type: 'string', values: [1, 'uuid()'] }, /^"(1|uuid\(\))"$/],
    [{ type: 'string', pattern: '^[A-C]+-\\d$', max_length: 4 }, /^"[A-C]{1,2}-\d"$/],
    [{ type: 'int', min: 1, max: 1, nullable: true }, /^1$/],
  ])('%j', async (x, pattern) => {
    const { rows, format, warnings } = await imported(schema({ x }));
    expect([format, rows.length, warnings]).toEqual(['fauxdata', 100, []]);
    for (const row of rows) expect(JSON.stringify(row.x)).toMatch(pattern);
  });

  test('an int without bounds spans 64 bits', async () => {
    expect((await imported(schema({ x: { type: 'int' } }))).lines.join()).toMatch(/:-\d{19}\}/);
  });

  test('null_probability is the null rate', async () => {
    const { rows } = await imported(schema({ x: { type: 'bool', null_probability: 0.3 } }, { rows: 2000 }));
    expect(rows.filter(({ x }) => x === null).length / 2000).toBeCloseTo(0.3, 1);
  });

  test('the seed and the output come from the file', async () => {
    const input = schema({ x: { type: 'float' } }, { seed: 5, output: { format: 'jsonlines', path: 'out/a.jsonl' } });
    const { rows, output } = await imported(input, { seed: undefined });
    expect(rows).toEqual((await imported(input, { seed: 5 })).rows);
    expect(output).toEqual({ format: 'jsonl', path: 'out/a.jsonl' });
  });
});

describe('presets', () => {
  test.each(['US', 'ITA', 'jp'])('each gives text in %s', async (locale) => {
    const { rows } = await imported(schema(presets(...Object.keys(PRESETS)), { locale, rows: 20 }));
    expect(Object.keys(rows[0])).toEqual(Object.keys(PRESETS));
    expect(rows.flatMap(Object.values).filter((value) => typeof value !== 'string' || /^$|null/.test(value))).toEqual(
      [],
    );
  });

  test('a row agrees with itself and with its country', async () => {
    const names = ['name', 'name_full', 'first_name', 'email', 'user_name', 'address', 'city', 'postcode'];
    const columns = { ...presets(...names, 'country_code_3', 'phone_number', 'iban'), who: { type: 'bool' } };
    for (const row of (await imported(schema(columns, { locale: 'DE' }))).rows) {
      expect(row.name).toContain(row.first_name);
      expect(row.name_full).toContain(row.name);
      expect(row.email).toMatch(new RegExp(`^${row.user_name}@example\\.(com|net|org)$`));
      expect(row.address).toContain(`${row.postcode} ${row.city}`);
      expect([row.country_code_3, row.phone_number.slice(0, 3), row.iban.slice(0, 2)]).toEqual(['DEU', '+49', 'DE']);
    }
  });

  test('unique presets still agree with the rest of the row', async () => {
    const columns = presets('first_name', 'last_name', 'name', 'email');
    for (const name of ['first_name', 'last_name']) columns[name].unique = true;
    const { rows } = await imported(schema(columns, { rows: 300 }));
    expect([distinct(rows, 'first_name'), distinct(rows, 'last_name')]).toEqual([300, 300]);
    expect(rows.every((row) => row.name === `${row.first_name} ${row.last_name}`)).toBe(true);
  });
});

describe('validation', () => {
  const small = { type: 'int', min: 1, max: 12 };

  test('rows_distinct holds for a column, for overlapping sets and for the whole row', async () => {
    const one = await imported(
      schema({ a: small }, { rows: 12, validation: [{ rule: 'rows_distinct', column: 'a' }] }),
    );
    expect(distinct(one.rows, 'a')).toBe(12);
    const validation = ['ab', 'bc'].map((names) => ({ rule: 'rows_distinct', columns: [...names] }));
    const two = await imported(schema({ a: small, b: small, c: small }, { rows: 60, validation }));
    expect([distinct(two.rows, 'a', 'b'), distinct(two.rows, 'b', 'c')]).toEqual([60, 60]);
    const all = await imported(
      schema({ ...presets('state'), b: { type: 'bool' } }, { rows: 80, validation: [{ rule: 'rows_distinct' }] }),
    );
    expect(distinct(all.rows, 'state', 'b')).toBe(80);
    expect((await imported(all.yaml)).lines).toEqual(all.lines);
  });

  test.each([
    [{ rule: 'col_vals_between', min: 2, max: 4 }, 'int', [2, 4, null], [1, 5]],
    [{ rule: 'col_vals_gt', min: 2 }, 'float', [2.1], [2]],
    [{ rule: 'col_vals_le', max: '2024-01-31' }, 'date', ['2024-01-31'], ['2024-02-01']],
    [{ rule: 'col_vals_lt', max: '2024-01-31' }, 'datetime', [new Date('2024-01-30')], [new Date('2024-01-31')]],
    [{ rule: 'col_vals_regex', pattern: '^[^@]+@' }, 'string', ['a@b'], ['@b']],
    [{ rule: 'col_vals_in_set', values: [1, 'b'] }, 'string', ['1', 'b'], ['c']],
    [{ rule: 'col_vals_str_len', max: 2 }, 'string', ['ab'], ['abc']],
    [{ rule: 'col_vals_not_null' }, 'bool', [false], [null]],
  ])('%j judges a row', async (rule, type, good, bad) => {
    const column = { type, null_probability: 0.1, ...(type === 'int' && { min: 0, max: 9 }) };
    const { document } = await importSchema(schema({ 'a b': column }, { validation: [{ ...rule, column: 'a b' }] }));
    const [master] = new Simulation(readDocument(document, true), { seed: 1, startMs: 0 }).program.masters;
    const judge = (value) => master.rules.get(`${rule.rule}(a b)`)(new Frame(), { 'a b': value });
    expect([good.map(judge), bad.map(judge)]).toEqual([good.map(() => true), bad.map(() => false)]);
  });
});

describe('what cannot be honoured names its place', () => {
  const text = (column, rest = '') => `name: t\ncolumns:\n  x: ${column}\n${rest}`;

  test.each([
    [text('{ type: integer }'), 'test:3:14: unknown type "integer"'],
    [text('{ type: string, preset: emial }'), 'test:3:30: unknown preset "emial"; did you mean "email"?'],
    [text('{ type: date, min: 01/02/2024 }'), 'test:3:6: expected a date such as 2024-03-01'],
    [text('{ type: int, min: 1, max: 9, unique: true }'), 'test:3:6: there are only 9 unique values for 100'],
    [
      text('{ type: bool }', 'validation: [{ rule: col_exists, column: y }]'),
      'test:4:14: col_exists: there is no column "y"',
    ],
    [text('{ type: int }', 'validation: [{ rule: col_vals_gt, column: x }]'), 'col_vals_gt needs "min"'],
    [text('{ type: bool }', 'locale: XX'), 'test:4:9: unknown locale "XX"'],
  ])('%j is refused', async (written, message) => {
    await expect(imported(written)).rejects.toThrow(message);
  });

  test.each([
    [text('{ type: bool, unique: true }'), 'test:3:6: x has 2 values for 100 rows, so it cannot be unique'],
    [text('{ type: string, preset: word, max_length: 3 }'), 'test:3:48: x: max_length has no effect beside preset'],
    [text('{ type: string, preset: state }', 'locale: FR'), "test:3:6: a state fits the row's city only in US, DE, CH"],
  ])('%j gets a warning', async (written, message) => {
    expect((await imported(written)).warnings).toEqual([message]);
  });
});
