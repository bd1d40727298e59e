import { describe, expect, test } from 'vitest';
import { imported } from '../support/imported.ts';

const run = (value, settings = {}) => imported({ value, name: 'spec.json' }, { rows: 1000, ...settings });
const share = (rows, test) => rows.filter(test).length / rows.length;
const int = (min, max) => ({ method: 'integers', kwargs: { min, max } });

describe('methods of one column', () => {
  test.each([
    ['integers', { min: -1, max: 1, int_type: 'int8' }, /^(-1|0|1)$/],
    ['integers', [3_000_000_000, 3_000_000_001], /^300000000[01]$/],
    ['int_zfilled', { length: 3 }, /^"\d{3}"$/],
    ['floats', { min: 0.25, max: 0.75, round: 1 }, /^0\.[3-7]$/],
    ['floats', [1, 2], /^[12](\.\d\d?)?$/],
    ['floats_normal', { mean: 55, std: 0.5, decimals: 1 }, /^5\d(\.\d)?$/],
    ['booleans', { true_prob: 1 }, /^true$/],
    ['distincts', { distincts: ["it's", 'uuid()'] }, /^"(it's|uuid\(\))"$/],
    ['unix_timestamps', { start: '01-01-1970', end: '02-01-1970', format: '%d-%m-%Y' }, /^[1-8]?\d{1,4}$/],
    ['dates', { start: '28/02/2024', end: '01/03/2024', date_format: '%d/%m/%Y' }, /^"2[89]\/02\/2024"$/],
    ['dates', { start: '2024-01-01', end: '2024-01-02', date_format: '%d.%m. %H' }, /^"01\.01\. \d\d"$/],
    ['uuid4', {}, /^"[0-9a-f-]{14}4/],
    ['unique_ids', { strategy: 'uuid1' }, /^"[0-9a-f-]{14}1/],
    ['exponential', { scale: 2 }, /^\d+(\.\d\d?)?$/],
    ['lognormal', { decimals: 0 }, /^\d+$/],
    ['poisson', { lam: 3 }, /^\d+$/],
    ['zipf', { a: 2 }, /^[1-9]\d*$/],
    ['constant', { value: 'x' }, /^"x"$/],
    ['pk', { start: 10, step: 10, format: 'K-{:06d}' }, /^"K-0\d{4}0"$/],
    ['fk', { parent: { method: 'pk', kwargs: { start: 1, step: 2 } }, parent_size: 3, skew: 1 }, /^[135]$/],
  ])('%s %j', async (method, given, pattern) => {
    const { rows, format, warnings } = await run({ x: { method, [Array.isArray(given) ? 'args' : 'kwargs']: given } });
    expect([format, warnings]).toEqual(['rand-engine', []]);
    expect(rows.map(({ x }) => JSON.stringify(x)).filter((text) => !pattern.test(text))).toEqual([]);
  });

  test('unique ids do not repeat', async () => {
    const { rows } = await run({ x: { method: 'unique_ids', kwargs: { strategy: 'zint', length: 3 } } });
    expect(new Set(rows.map(({ x }) => x)).size).toBe(1000);
  });

  test('weighted keys keep the type that YAML gives them', async () => {
    const { rows } = await imported('x: { method: distincts_prop, kwargs: { distincts: { 200: 9, "404": 1 } } }', {
      rows: 1000,
    });
    expect(new Set(rows.map(({ x }) => x))).toEqual(new Set([200, '404']));
    expect(share(rows, ({ x }) => x === 200)).toBeCloseTo(0.9, 1);
  });

  test('a pattern is filled from its templates, and its text stays text', async () => {
    const templates = [{ method: 'distincts', parms: { distincts: ['a'] } }, int(5, 5)];
    const { rows } = await run({ x: { method: 'complex_distincts', kwargs: { pattern: '`$x${1}\\x', templates } } });
    expect(rows[0].x).toBe('`$a${1}\\5');
  });
});

describe('methods of several columns', () => {
  const mapped = async (method, cols, distincts) => (await run({ both: { method, cols, kwargs: { distincts } } })).rows;

  test('distincts_map is even over the pairs', async () => {
    const rows = await mapped('distincts_map', ['the kind', 'os'], { phone: ['a'], desk: ['b', 'c', 'd'], none: [] });
    expect(new Set(rows.map((row) => Object.values(row).join()))).toEqual(
      new Set(['phone,a', 'desk,b', 'desk,c', 'desk,d']),
    );
    expect(share(rows, ({ os }) => os === 'a')).toBeCloseTo(0.25, 1);
  });

  test('the weights of distincts_map_prop compete across keys', async () => {
    const rows = await mapped('distincts_map_prop', ['k', 'v'], {
      a: [
        ['x', 6],
        ['y', 2],
      ],
      b: [['z', 2]],
    });
    expect(share(rows, ({ k, v }) => k + v === 'ax')).toBeCloseTo(0.6, 1);
    expect(share(rows, ({ k, v }) => k + v === 'bz')).toBeCloseTo(0.2, 1);
  });

  test('distincts_multi_map is even over the combinations', async () => {
    const rows = await mapped('distincts_multi_map', ['k', 'v', 'w'], {
      a: [
        ['x', 'y'],
        [1, 2],
      ],
      b: [['z'], [3]],
    });
    expect(new Set(rows.map(({ k, v, w }) => k + v + w))).toEqual(new Set(['ax1', 'ax2', 'ay1', 'ay2', 'bz3']));
    expect(share(rows, ({ k }) => k === 'b')).toBeCloseTo(0.2, 1);
  });
});

describe('constraints', () => {
  const key = (tipo, fields) => ({ constraints: { key: { name: 'shop_key', tipo, fields } } });
  const sales = { amount: int(1, 9), ...key('FK', ['shop_zone', 'shop_id']) };

  test('a foreign key takes all its columns from one row of its parent', async () => {
    const shops = { zone: int(1, 1e6), id: int(1, 1e6), ...key('PK', ['zone INT', 'id INT']) };
    const { tables } = await run({ sales, shops }, { rows: 50 });
    const keys = new Set(tables.shops.map(({ zone, id }) => `${zone} ${id}`));
    expect(tables.sales.filter((row) => keys.has(`${row.shop_zone} ${row.shop_id}`))).toHaveLength(50);
  });

  test('without its parent it gets a warning', async () => {
    expect((await run(sales)).warnings).toEqual([expect.stringContaining('--ref shop_key=FILE')]);
  });
});

test.each([
  ['x: { method: integer }', 'test:1:14: unknown method "integer"; did you mean "integers"?'],
  ['x: { method: integers, kwargs: { min: 1 } }', 'test:1:32: max is missing; expected a number'],
  ['x: { method: integers, args: [0, 300, int8] }', 'test:1:4: the range 0 to 300 does not fit int8'],
  ['x: { method: booleans, args: [1], kwargs: {} }', 'not both'],
  ['x: { method: distincts_map, kwargs: { distincts: { a: [b] } } }', '"a" fills 2 columns, and "cols" names 1'],
  ['x: { method: complex_distincts, args: [x-x, x, []] }', 'the pattern has 2 of "x", and there are 0 templates'],
  ['x: { method: dates, args: [31-02-2024, 01-03-2024, "%d-%m-%Y"] }', 'test:1:4: '],
])('%s is refused', async (text, message) => {
  await expect(imported(text)).rejects.toThrow(message);
});

test('transformers get a warning', async () => {
  const { warnings } = await imported('x: { method: uuid4, transformers: ["lambda x: x"] }');
  expect(warnings).toEqual([expect.stringContaining('test:1:4: x: transformers are Python code')]);
});
