import { describe, expect, test } from 'vitest';
import { column, master, problemsOf, rows } from '../support/simulate.ts';

describe('where', () => {
  test('draws again until the value fits, and may read other fields', () => {
    const made = rows(master({ high: { value: 'int(1, 9)', where: '$value > low' }, low: 'int(1, 8)' }), 300);
    expect(made.filter(({ low, high }) => high <= low)).toEqual([]);
    expect(new Set(made.map(({ high }) => high)).size).toBe(8);
  });

  test('sees the rounded value, and holds together with unique and count', () => {
    const field = { value: 'float(0, 20)', round: 0, where: '$value % 2 == 1', unique: true };
    const odd = [1, 3, 5, 7, 9, 11, 13, 15, 17, 19];
    expect(column(field, 10).sort((a, b) => a - b)).toEqual(odd);
    expect(column({ ...field, count: 10 }, 1)[0].sort((a, b) => a - b)).toEqual(odd);
  });

  test('a condition that cannot be met is an error', () => {
    expect(() => column({ value: 'int(1, 9)', where: '$value > 9' })).toThrow(
      /test.yaml:1:\d+: .*none of 200000 values/,
    );
  });
});

describe('unique_by', () => {
  const schema = { a: 'int(1, 3)', b: 'int(1, 4)', c: 'int(1, 5)' };
  const keys = ['ab', 'ac'].map((names) => [...names]);

  test('no listed combination repeats', () => {
    const made = column({ schema, unique_by: keys }, 12);
    for (const key of keys) expect(new Set(made.map((row) => key.map((name) => row[name]).join())).size).toBe(12);
    expect(() => column({ schema, unique_by: keys }, 13)).toThrow('the unique values ran out');
  });

  test('names an unknown field', () => {
    expect(problemsOf(master({ x: { schema, unique_by: [['a', 'd']] } }))[0]).toContain('unknown field "d"');
  });
});

test('toObject and fromBase64', () => {
  expect(column("toObject(['a', 'b', 'a'], [1, 2, fromBase64('AP8=')])", 1)).toEqual([{ a: 'AP8=', b: 2 }]);
  expect(() => column("toObject(['a'], [1, $index])")).toThrow('expected a value for each of the 1 keys');
});
