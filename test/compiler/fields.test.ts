import { describe, expect, test } from 'vitest';
import { describeType } from '../../src/core/types.ts';
import { column, master, rows, START, simulate } from '../support/simulate.ts';
import { pearson } from '../support/statistics.ts';

const share = (values, is) => values.filter(is).length / values.length;
const typeOf = (field) => describeType(simulate(master({ x: field })).simulation.masters[0].type.fields[0].type);

describe('expressions', () => {
  test.each([
    ['`n=${$index + 1}/${null}`', 'n=1/null', 'string'],
    ['7 / 2', 3.5, 'float'],
    ['2 ** 10 + $index', 1024, 'int'],
    ["when($index > 0, 'a')", null, 'string?'],
    ['$index > 0 ? 1 : 2.5', 2.5, 'float'],
    ["$index > 0 ? 1 : 'a'", 'a', 'any'],
    ['({ a: [1, $index] }).a[1]', 0, 'int?'],
    ['[1, 2][$index + 5]', null, 'int?'],
    ['[{ n: 1 }, { n: $index }].n', [1, 0], 'int[]'],
    ['$prev.x ?? 4', 4, 'int'],
    ['now() + 1500', new Date(START + 1500).toJSON(), 'timestamp'],
    ['now() - (now() - 5)', 5, 'int'],
    ["now() > '2025-12-31' && now() == now()", true, 'boolean'],
    ['upper(when($index > 0, "a"))', null, 'string?'],
    [{ value: '12.345', type: 'decimal(5,2)' }, 12.35, 'decimal(5,2)'],
    [{ value: "'12'", type: 'int' }, 12, 'int'],
    [{ value: '$time', type: 'date' }, '2026-01-01', 'date'],
    [{ value: '17.26 + $index', round: 1, max: 17.25 }, 17.25, 'float'],
    [{ value: '1234.5 + $index', round: -2 }, 1200, 'int'],
    [{ tuple: [1, "'a'"] }, [1, 'a'], 'any[]'],
    [
      { count: '$index + 2', value: { count: 2, value: '$item' } },
      [
        [0, 1],
        [0, 1],
      ],
      'int[][]',
    ],
  ])('%j is %j, of type %s', (field, value, type) => {
    expect([column(field, 1)[0], typeOf(field)]).toEqual([value, type]);
  });

  test('64-bit integers and decimals stay exact', () => {
    const price = { value: '0.1', type: 'decimal(4,2)' };
    const [{ value }] = simulate(master({ id: '9007199254740993 + $index + 2', price, total: 'price * 3' }), {
      rows: 1,
    }).to();
    expect(value).toEqual({ id: 9007199254740995n, price: 0.1, total: 0.3 });
  });

  test('a name is a sibling in any order, else a field of an enclosing object', () => {
    const fields = {
      inner: { schema: { id: 'id + 1', sum: 'id + class' } },
      id: 10,
      class: "$this['a-b']",
      'a-b': { value: 5, hidden: true },
    };
    expect(rows(master(fields), 1)).toEqual([{ inner: { id: 11, sum: 16 }, id: 10, class: 5 }]);
  });

  test('only the chosen branch is worked out', () => {
    expect(column('pick([1 + $index * 0, sqrt($index - 99)], [1, 0]) + when(true, 0, log($index - 99))', 3)).toEqual([
      1, 1, 1,
    ]);
  });

  test('a failure in a running expression names the field and its place', () => {
    expect(() => rows('Master:\n  schema:\n    a: 1\n    b: int(0, 2 - $index)')).toThrow(
      'test.yaml:4:8: events.b: min 0 is above max -1',
    );
  });

  test('an array whose count is an expression has a limit too', () => {
    expect(() => column({ count: '1e9 + $index', value: 1 })).toThrow('past 1000000 values');
  });

  test('the texts of one event have a limit together, which starts afresh at each event', () => {
    expect(() => column({ count: 100, value: 'filler(1000000)' })).toThrow('over 67108864 characters');
    expect(column({ count: 40, value: 'filler(1000000)' }, 3).map((texts) => texts.length)).toEqual([40, 40, 40]);
  });
});

describe('the host is out of reach', () => {
  test.each(['constructor', '__proto__', 'toString', 'length'])('%s is no member of a value', (name) => {
    const any = 'fromJson(\'{"a": 1}\')';
    const fields = {
      key: { const: name },
      a: `${any}.${name}`,
      b: `${any}[when(true && $index < 9, key)]`,
      c: `({ n: $index })[key + slice('', $index)]`,
    };
    expect(rows(master(fields), 1)).toEqual([{ key: name, a: null, b: null, c: null }]);
    expect(() => column(`({ n: $index }).${name}`)).toThrow('unknown field');
  });

  test('names and text stay data', () => {
    const names = [
      '__proto__',
      'constructor',
      'a"b',
      "a'b",
      '`${process.exit(1)}`',
      '*/',
      '\\',
      '\u2028',
      '',
      'f',
      'hi',
      'v0',
      'c0',
    ];
    const fields = Object.fromEntries(names.map((name) => [name, { const: name }]));
    const [{ value }] = simulate(master(fields), { rows: 1 }).to();
    expect(Object.entries(value)).toEqual(names.map((name) => [name, name]));
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  });

  test.each([
    'process',
    'globalThis',
    'this',
    'require("fs")',
    'eval("1")',
    'process.exit()',
    'constructor.constructor("1")',
    'import("fs")',
  ])('%s is refused', (text) => expect(() => column(text)).toThrow(/^test.yaml:1:\d+: /));
});

describe('random streams', () => {
  const fleet = (fields) => ({ Source: { count: 5, schema: { id: 'uuid()' } }, Master: { schema: fields } });
  const fields = {
    a: 'normal()',
    b: 'person.lastName()',
    c: { count: [1, 3], value: 'int(1, 99)', nulls: 20 },
    d: 'walk(0, 1)',
  };

  test('adding, or moving, a field changes no other', () => {
    const more = rows(
      fleet({ z: 'float(0, 1)', ...Object.fromEntries(Object.entries(fields).reverse()), y: 'lorem.word()' }),
      200,
    );
    expect(more.map(({ z: _z, y: _y, ...rest }) => rest)).toEqual(rows(fleet(fields), 200));
  });

  test('another seed gives other values', () => {
    expect(rows(fleet(fields), 5, { seed: 2 })).not.toEqual(rows(fleet(fields), 5));
  });

  test('fields, calls, array elements and sources are uncorrelated', () => {
    const x = 'float(0, 1)';
    const events = rows(
      {
        Source: { count: 2, schema: {} },
        Master: { schema: { a: x, b: x, calls: `[${x}, ${x}]`, list: { count: 2, value: x } } },
      },
      40_000,
    );
    const columns = [
      (e) => e.a,
      (e) => e.b,
      (e) => e.calls[0],
      (e) => e.calls[1],
      (e) => e.list[0],
      (e) => e.list[1],
    ].map((get) => events.map(get));
    const bySource = [0, 1].map((source) => columns[0].filter((_, i) => i % 2 === source));
    const pairs = [...columns.flatMap((one, i) => columns.slice(0, i).map((other) => [one, other])), bySource];
    for (const pair of pairs) expect(Math.abs(pearson(...pair))).toBeLessThan(0.025);
  });
});

describe('modifiers', () => {
  test('nulls and omit have their rates, apart from each other', () => {
    const values = column({ value: 1, nulls: '30%', omit: 20 }, 20_000);
    expect(share(values, (x) => x === undefined)).toBeCloseTo(0.2, 1.7);
    expect(share(values, (x) => x === null)).toBeCloseTo(0.8 * 0.3, 1.7);
  });

  test('one_of follows its weights', () => {
    const values = column({ one_of: [{ schema: { a: 1 } }, "'text'"], weights: [1, 3] }, 10_000);
    expect(share(values, (x) => x.a === 1)).toBeCloseTo(0.25, 1.5);
    expect(share(values, (x) => x === 'text')).toBeCloseTo(0.75, 1.5);
  });

  test.each(['int(1, 300)', "'k' + int(1, 300)"])(
    'unique %s reaches its whole domain, and then names the field',
    (value) => {
      expect(new Set(column({ value, unique: true }, 300)).size).toBe(300);
      expect(() => simulate(master({ x: { value, unique: true } })).to()).toThrow(/events.x: .*ran out/);
    },
  );

  test('unique is not undone by rounding', () => {
    expect(new Set(column({ value: 'float(0, 10, 3)', round: 1, unique: true }, 90)).size).toBe(90);
  });

  test('unique holds within each array, also for a field of its elements', () => {
    const fields = {
      list: { value: 'int(1, 3)', count: 3, unique: true },
      lines: { count: 3, schema: { n: { value: 'int(1, 3)', unique: true } } },
    };
    for (const { list, lines } of rows(master(fields), 50))
      expect([list.sort(), lines.map(({ n }) => n).sort()]).toEqual([
        [1, 2, 3],
        [1, 2, 3],
      ]);
  });

  test.each(['int(0, 10)', "'k' + int(0, 10)"])(
    'a Ref with too few unique values of %s gets them all, and one warning',
    (value) => {
      const run = simulate({ few: { count: 12, emit: true, schema: { id: { value, unique: true } } } });
      expect(new Set(run.to().map(({ value }) => value.id)).size).toBe(11);
      expect(run.events).toHaveLength(11);
      expect(run.simulation.program.warnings.map(({ message }) => message)).toEqual([
        'id has only 11 unique values, so "few" gets 11 rows, not 12',
      ]);
    },
  );

  test('each element of an array has a walk of its own', () => {
    const values = column({ count: 2, value: 'walk($item * 100, 1)' }, 20);
    for (const [i, pair] of values.entries())
      for (const item of [0, 1])
        expect(Math.abs(pair[item] - (values[i - 1] ?? [0, 100])[item])).toBeLessThanOrEqual(1);
  });

  test('edge cases are valid extremes, at their rate, and what follows from them agrees', () => {
    const events = rows(master({ n: 'int(1, 1000000)', twice: 'n * 2' }), 10_000, { edgeCases: 0.05 });
    expect(share(events, ({ n }) => n === 1 || n === 1_000_000)).toBeCloseTo(0.05, 1.8);
    expect(events.every(({ n, twice }) => twice === n * 2)).toBe(true);
  });

  test('pad_to gives each event that size', () => {
    const sizes = rows(master({ name: "person.fullName() + 'é'" }, { pad_to: '1KB' }), 20).map((event) =>
      Buffer.byteLength(JSON.stringify(event)),
    );
    expect(new Set(sizes)).toEqual(new Set([1000]));
  });
});

test('a state machine starts at its start and moves by its chances', () => {
  const states = column(
    { start: 'b', transitions: { a: { b: '10%' }, b: { a: 'when($seq % 2 == 0, 60, 0)' } } },
    40_000,
  );
  const after = (from, parity) => states.filter((_, i) => states[i - 1] === from && i % 2 === parity);
  expect(states[0]).toBe('b');
  expect(share(after('a', 0), (state) => state === 'b')).toBeCloseTo(0.1, 1.7);
  expect(share(after('b', 0), (state) => state === 'a')).toBeCloseTo(0.6, 1.4);
  expect(after('b', 1)).not.toContain('a');
});

test('providers: lists, weights, dependent lists and templates', () => {
  const providers = {
    device: { phone: 3, tv: 1 },
    os: { phone: ['iOS', 'Android'], '*': ['Linux'] },
    tag: '{{device}}-{{string.numeric(3)}}/{{$index}}',
  };
  const events = rows({ providers, ...master({ device: 'device()', os: 'os(device)', tag: 'tag()' }) }, 4000);
  expect(share(events, ({ device }) => device === 'phone')).toBeCloseTo(0.75, 1.3);
  expect(new Set(events.map(({ device, os }) => `${device} ${os}`))).toEqual(
    new Set(['phone iOS', 'phone Android', 'tv Linux']),
  );
  expect(events[7].tag).toMatch(/^(phone|tv)-\d{3}\/7$/);
});

describe.each(['Master', 'Ref'])('plans on a %s', (type) => {
  const record = (keys) => ({ it: { type, ...(type === 'Ref' && { emit: true }), ...keys } });

  test('pairwise covers every pair, null included, in far fewer rows than all combinations', () => {
    const schema = { a: "pick(['x', 'y', 'z'])", b: 'int(1, 3)', c: { value: 'bool()', nulls: 1 }, d: 'int(1, 3)' };
    const events = rows(record({ cover: { fields: Object.keys(schema) }, schema }));
    expect(events.length).toBeLessThan(14);
    for (const [one, other] of ['ab', 'ac', 'ad', 'bc', 'bd', 'cd'])
      expect(new Set(events.map((e) => `${e[one]} ${e[other]}`)).size).toBe(9);
  });

  test('a requested correlation is met within 0.02 on 100,000 rows', () => {
    const correlate = {
      fields: ['a', 'in.b'],
      matrix: [
        [1, -0.6],
        [-0.6, 1],
      ],
    };
    const events = simulate(
      record({ count: 100_000, correlate, schema: { a: 'int(18, 90)', in: { schema: { b: 'lognormal(0, 0.5)' } } } }),
    ).to();
    expect(
      Math.abs(
        pearson(
          events.map(({ value }) => value.a),
          events.map(({ value }) => value.in.b),
        ) + 0.6,
      ),
    ).toBeLessThan(0.02);
  });
});
