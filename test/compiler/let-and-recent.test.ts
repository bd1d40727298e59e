import { describe, expect, test } from 'vitest';
import { column, master, problemsOf, rows, simulate } from '../support/simulate.ts';

describe('let', () => {
  test('a name is drawn once, however often it is read', () => {
    const values = column({ let: { side: 'int(1, 1000)' }, value: '[side, side * side]' }, 50);
    expect(values.every(([side, area]) => side * side === area)).toBe(true);
    expect(new Set(values.map(([side]) => side)).size).toBeGreaterThan(40);
  });

  test('each element of an array has its own', () => {
    const [pairs] = column({ count: 20, let: { n: 'int(1, 1000000)' }, value: '[n, n]' }, 1);
    expect(new Set(pairs.flat()).size).toBe(20);
  });

  test('it hides a sibling of its name, which $this still reaches, and no other field sees it', () => {
    expect(rows(master({ n: 1, x: { let: { n: 2 }, value: '[n, $this.n]' } }), 1)).toEqual([{ n: 1, x: [2, 1] }]);
    expect(problemsOf(master({ x: { let: { n: 2 }, value: 'n' }, y: 'n' }))[0]).toContain('unknown field "n"');
  });
});

describe('recent', () => {
  test('reads back from a Master’s own latest event', () => {
    const back = rows(master({ n: '$index', x: "recent('events', 2).n" }), 4).map(({ x }) => x);
    expect(back).toEqual([null, null, 0, 1]);
  });

  test.each([{}, { rate: 5 }])('sees all of a Master whose interval is 0, under %j', (settings) => {
    const records = [
      { type: 'Master', name: 'reader', count: 4, value: "recent('users', $index + 1)" },
      { type: 'Master', name: 'users', count: 3, interval: 0, value: '($prev ?? 0) + 10' },
    ];
    const events = simulate({ records }, settings).to();
    expect(events.map(({ value }) => value)).toEqual([10, 20, 30, 30, 20, 10, null]);
  });

  test('refuses a Ref, and an interval of 0 without an end', () => {
    const pool = { count: 1, schema: { id: 1 } };
    expect(problemsOf({ pool, ...master({ x: "recent('pool', 1)" }) })[0]).toContain('the name of a Master');
    expect(problemsOf(master({ x: 1 }, { interval: 0 }))[0]).toContain('expected more than 0');
  });
});

test('rowCount is a constant: the size of a Ref, or of the record itself', () => {
  const pool = { count: 3, schema: { id: 1 } };
  const drawn = rows({ pool, ...master({ n: 'rowCount()', x: "cardinality(rowCount('pool'))" }) }, 6);
  expect(drawn.map(({ n, x }) => n * x).sort()).toEqual([12, 12, 18, 18, 6, 6]);
  expect(problemsOf(master({ n: 'rowCount()' }))[0]).toContain('rowCount() needs a "count"');
});
