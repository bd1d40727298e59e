import fc from 'fast-check';
import { expect, test } from 'vitest';
import { coveragePlan } from '../../src/generators/coverage.ts';

function rowsOf(kind, sizes) {
  const { rows, choice } = coveragePlan(kind, sizes);
  return Array.from({ length: rows }, (_, row) => sizes.map((_size, factor) => choice(row, factor)));
}

function coversAllPairs(sizes) {
  const rows = rowsOf('pairwise', sizes);
  const inRange = rows.every((row) => row.every((value, factor) => value >= 0 && value < sizes[factor]));
  const pairs = (a, b) => new Set(rows.map((row) => `${row[a]} ${row[b]}`)).size;
  return inRange && sizes.every((size, a) => sizes.slice(0, a).every((other, b) => pairs(a, b) === size * other));
}

test('a pairwise plan holds every pair', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 7 }), { minLength: 1, maxLength: 9 });
  fc.assert(fc.property(sizes, coversAllPairs), { seed: 1, numRuns: 60 });
  expect([Array(40).fill(2), [60, 3, 50, 2, 9], Array(12).fill(11)].map(coversAllPairs)).toEqual([true, true, true]);
});

test('a pairwise plan reaches the least possible size for orthogonal arrays', () => {
  expect([[3, 3, 3, 3], [10, 10, 10], Array(8).fill(7)].map((sizes) => coveragePlan('pairwise', sizes).rows)).toEqual([
    9, 100, 49,
  ]);
});

test('all gives the product with the last factor fastest, and each cycles the shorter ones', () => {
  expect(rowsOf('all', [2, 3]).join(' ')).toBe('0,0 0,1 0,2 1,0 1,1 1,2');
  expect(rowsOf('each', [2, 3]).join(' ')).toBe('0,0 1,1 0,2');
  expect(coveragePlan('all', [1e6, 1e6]).choice(1e12 - 2, 1)).toBe(999_998);
});

test.each(['pairwise', 'all', 'each'])('a plan of kind %s starts again after its last row', (kind) => {
  const { rows, choice } = coveragePlan(kind, [2, 3, 5]);
  for (const factor of [0, 1, 2]) expect(choice(rows + 1, factor)).toBe(choice(1, factor));
});

test.each([
  ['pairwise', [2000, 2000, 2], 'at most 1000000 pairs'],
  ['pairwise', Array(201).fill(2), 'at most 200 fields'],
  ['all', [1e9, 1e9], 'more than 2^53 rows'],
  ['each', [], 'at least one field'],
  ['all', [2, 0], 'at least one value'],
])('refuses a plan past the limits (%#)', (kind, sizes, message) => {
  expect(() => coveragePlan(kind, sizes)).toThrow(message);
});
