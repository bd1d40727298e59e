import { expect, test } from 'vitest';
import { keyOf, Random } from '../../src/core/random.ts';
import { jointSampler } from '../../src/generators/correlation.ts';
import { bind } from '../support/call.ts';
import { ksMisfit, pearson } from '../support/statistics.ts';

const quantile = (name, ...args) => bind(name, args).quantile;
const pair = (r) => [
  [1, r],
  [r, 1],
];
const [normal, skewed, coin] = [quantile('normal'), quantile('lognormal', 0, 1), quantile('int', 0, 1)];

function columnsOf(quantiles, matrix, rows = 100_000) {
  const draw = jointSampler(quantiles, matrix);
  const random = Random.from(keyOf('correlation'));
  const drawn = Array.from({ length: rows }, () => draw(random));
  return quantiles.map((_, field) => drawn.map((row) => row[field]));
}

test.each([
  ['normal fields', [normal, quantile('normal', 50, 10)], pair(-0.8)],
  ['skewed fields', [skewed, quantile('exponential', 5)], pair(-0.4)],
  ['coins', [coin, coin], pair(0.95)],
  ['a rare event and a count', [quantile('binomial', 1, 0.05), quantile('poisson', 0.7)], pair(0.5)],
  [
    'four mixed fields',
    [quantile('gamma', 2), quantile('int', 1, 5), quantile('zipf', 100), quantile('float', 0, 1)],
    [
      [1, 0.6, 0.4, 0],
      [0.6, 1, 0.3, -0.4],
      [0.4, 0.3, 1, 0.1],
      [0, -0.4, 0.1, 1],
    ],
  ],
])('meets the correlation of %s within 0.02', (_name, quantiles, matrix) => {
  const columns = columnsOf(quantiles, matrix);
  for (const [i, row] of matrix.entries()) {
    for (let j = 0; j < i; j++) expect(Math.abs(pearson(columns[i], columns[j]) - row[j])).toBeLessThan(0.02);
  }
});

test('leaves each field its own distribution', () => {
  const [, waits] = columnsOf([coin, quantile('exponential', 5)], pair(0.6), 20_000);
  expect(ksMisfit(waits, (x) => 1 - Math.exp(-x / 5))).toBeLessThan(1);
});

const three = (r) => [
  [1, r, r],
  [r, 1, r],
  [r, r, 1],
];

test.each([
  [[normal, normal], [[1, 0]], 'a square matrix with 2 rows'],
  [
    [normal, normal],
    [
      [1, 0.5],
      [0.4, 1],
    ],
    'not symmetric',
  ],
  [
    [normal, normal],
    [
      [2, 0],
      [0, 1],
    ],
    '1 on the diagonal',
  ],
  [[normal, normal], pair(1.5), 'from -1 to 1'],
  [[normal, normal, normal], three(-0.6), 'not positive definite'],
  // Two such log-normal fields have a correlation of at least -1/e.
  [[skewed, skewed], pair(-0.5), 'allow -0.37 to 1.00'],
  [[coin, coin, coin], three(-0.45), 'cannot all be attained'],
  [[normal, quantile('int', 3, 3)], pair(0.5), 'field 2 never varies'],
  [[quantile('pareto', 1, 1.5), normal], pair(0.1), 'field 1 has too heavy a tail'],
])('refuses an impossible request (%#)', (quantiles, matrix, message) => {
  expect(() => jointSampler(quantiles, matrix)).toThrow(message);
});
