import { describe, expect, test } from 'vitest';
import { keyOf, Random } from '../../src/core/random.ts';
import { zipfRank } from '../../src/generators/zipf.ts';
import { bind, call, computed } from '../support/call.ts';
import { chiSquareMisfit, integrate, ksMisfit } from '../support/statistics.ts';

const DRAWS = 20_000;
const PROBABILITIES = [1e-4, 0.01, 0.1, 0.3, 0.5, 0.77, 0.95, 0.9999];

const bell = (mean, sd, from = mean - 9 * sd, to = mean + 9 * sd) =>
  integrate((x) => Math.exp(-0.5 * ((x - mean) / sd) ** 2), from, to);
const through = (change, cdf) => (x) => cdf(change(x));
const gammaOfLog = (shape, from, to) =>
  integrate((t) => Math.exp(shape * (t - Math.log(shape) + 1) - Math.exp(t)), from, to);

const CONTINUOUS = [
  ['uniform', [-3, 5], (x) => (x + 3) / 8],
  ['normal', [20, 3], bell(20, 3)],
  ['normal', [40, 15, 18, 60], bell(40, 15, 18, 60)],
  ['normal', [0, 1, 9], bell(0, 1, 9, 12)],
  ['normal', [0, 1, null, -1.5], bell(0, 1, -9, -1.5)],
  ['lognormal', [3, 0.8], through(Math.log, bell(3, 0.8))],
  ['exponential', [250], (x) => 1 - Math.exp(-x / 250)],
  ['gamma', [2, 30], (x) => 1 - Math.exp(-x / 30) * (1 + x / 30)],
  ['gamma', [0.2], through(Math.log, gammaOfLog(0.2, -120, 4))],
  ['gamma', [5000], through(Math.log, gammaOfLog(5000, 8.3, 8.7))],
  ['beta', [2, 5], integrate((x) => x * (1 - x) ** 4, 0, 1)],
  ['beta', [0.5, 0.5], (x) => (2 / Math.PI) * Math.asin(Math.sqrt(x))],
  ['beta', [0.1, 1], (x) => x ** 0.1],
  ['beta', [300, 40], integrate((x) => x ** 299 * (1 - x) ** 39, 0.6, 1)],
  ['pareto', [10, 1.16], (x) => 1 - (10 / x) ** 1.16],
  ['laplace', [5, 2], (x) => (x < 5 ? Math.exp((x - 5) / 2) / 2 : 1 - Math.exp((5 - x) / 2) / 2)],
  ['triangular', [1, 10, 3], integrate((x) => (x < 3 ? (x - 1) / 2 : (10 - x) / 7), 1, 10)],
  ['triangular', [0, 2], integrate((x) => 1 - Math.abs(x - 1), 0, 2)],
  [
    'histogram',
    [
      [0, 10, 20, 100],
      [3, 0, 1],
    ],
    integrate((x) => (x < 10 ? 0.3 : x < 20 ? 0 : 1 / 80), 0, 100),
  ],
];

describe.each(CONTINUOUS)('%s%j', (name, args, cdf) => {
  test('passes a Kolmogorov-Smirnov test', () => {
    expect(ksMisfit(bind(name, args).take(DRAWS), cdf)).toBeLessThan(1);
  });

  test('has a quantile that inverts its distribution function', () => {
    const { quantile } = bind(name, args);
    for (const p of PROBABILITIES) expect(cdf(quantile(p))).toBeCloseTo(p, 6);
  });
});

function normalised(length, weightOf) {
  const weights = Array.from({ length }, (_, value) => weightOf(value));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** Chances from the ratio of each to the one before it. */
function fromRatios(length, ratio) {
  const logs = [0];
  for (let k = 1; k < length; k++) logs.push(logs[k - 1] + Math.log(ratio(k)));
  const peak = Math.max(...logs);
  return normalised(length, (k) => Math.exp(logs[k] - peak));
}

const poisson = (mean) => fromRatios(mean * 2 + 40, (k) => mean / k);
const binomial = (n, p) => fromRatios(n + 1, (k) => ((n - k + 1) * p) / (k * (1 - p)));
const zipf = (size, exponent) => normalised(size + 1, (rank) => (rank === 0 ? 0 : rank ** -exponent));

const DISCRETE = [
  ['int', [2, 7], normalised(8, (value) => Number(value >= 2))],
  [
    'pick',
    [
      [3, 0, 2, 1],
      [5, 1, 0, 0.5],
    ],
    normalised(4, (value) => [1, 0.5, 0, 5][value]),
  ],
  ...[0.5, 7, 16, 4000].map((mean) => ['poisson', [mean], poisson(mean)]),
  ...[
    [5, 0.5],
    [1000, 0.003],
    [40, 0.4],
    [60, 0.95],
    [9000, 0.7],
  ].map((args) => ['binomial', args, binomial(...args)]),
  ...[
    [10, 0],
    [1000, 0.6],
    [20_000, 1],
    [50, 2.5],
    [5, 6],
  ].map((args) => ['zipf', args, zipf(...args)]),
  ['benford', [], normalised(10, (digit) => (digit === 0 ? 0 : Math.log10(1 + 1 / digit)))],
];

describe.each(DISCRETE)('%s%j', (name, args, chances) => {
  test('passes a chi-square test', () => {
    expect(chiSquareMisfit(bind(name, args).take(DRAWS), chances)).toBeLessThan(1);
  });

  test('has a quantile that inverts its distribution function', () => {
    const { quantile } = bind(name, args);
    for (const p of PROBABILITIES) {
      const before = chances.slice(0, quantile(p)).reduce((sum, chance) => sum + chance, 0);
      expect(before).toBeLessThan(p + 1e-8);
      expect(before + chances[quantile(p)]).toBeGreaterThan(p - 1e-8);
    }
  });
});

test('the tests of fit reject a distribution that is slightly off', () => {
  expect(ksMisfit(bind('normal', [20.3, 3]).take(DRAWS), bell(20, 3))).toBeGreaterThan(1);
  expect(chiSquareMisfit(bind('poisson', [7.2]).take(DRAWS), poisson(7))).toBeGreaterThan(1);
});

test('computed arguments give the same values as constants', () => {
  for (const [name, args] of [...CONTINUOUS, ...DISCRETE].filter(([name]) => name !== 'histogram')) {
    const late = args.map((arg) => (arg === null ? arg : computed(arg)));
    expect(bind(name, late).take(100), name).toEqual(bind(name, args).take(100));
  }
});

test('a truncated normal whose computed mean strays far from the range stays near the closer bound', () => {
  const tail = integrate((x) => Math.exp(-50 * x - (x * x) / 2), 0, 0.5);
  expect(ksMisfit(bind('normal', [computed(-50), 1, 0]).take(5000), tail)).toBeLessThan(1);
  expect(ksMisfit(bind('normal', [computed(50), 1, -9, 0]).take(5000), (x) => 1 - tail(-x))).toBeLessThan(1);
});

test('zipf is right over 100 million ranks', () => {
  const harmonic = (n) => (n === 0 ? 0 : n === 9 ? 7129 / 2520 : Math.log(n) + 0.5772156649 + 1 / (2 * n));
  const decades = normalised(8, (decade) => harmonic(10 ** (decade + 1) - 1) - harmonic(10 ** decade - 1));
  const ranks = bind('zipf', [99_999_999]).take(DRAWS);
  expect(
    chiSquareMisfit(
      ranks.map((rank) => String(rank).length - 1),
      decades,
    ),
  ).toBeLessThan(1);
});

test('zipfRank takes another size with each call', () => {
  const random = Random.from(keyOf('ranks'));
  const ranks = Array.from({ length: DRAWS }, () => [1, 4, 300].map((size) => zipfRank(random, size, 1.1)));
  expect(new Set(ranks.map(([only]) => only))).toEqual(new Set([1]));
  expect(
    chiSquareMisfit(
      ranks.map((row) => row[1]),
      zipf(4, 1.1),
    ),
  ).toBeLessThan(1);
  expect(
    chiSquareMisfit(
      ranks.map((row) => row[2]),
      zipf(300, 1.1),
    ),
  ).toBeLessThan(1);
});

test("amounts over whole decades follow Benford's law", () => {
  const digits = bind('benford', [100, 999_999])
    .take(DRAWS)
    .map((amount) => Number(String(amount)[0]));
  expect(chiSquareMisfit(digits, DISCRETE.at(-1)[2])).toBeLessThan(1);
});

test.each([
  ['normal', [5, 0], 5],
  ['normal', [5, 1, 2, 2], 2],
  ['poisson', [0], 0],
  ['binomial', [7, 1], 7],
  ['binomial', [7, 0], 0],
  ['binomial', [0, 0.5], 0],
  ['zipf', [1], 1],
  ['triangular', [4, 4], 4],
])('%s%j is always %d', (name, args, value) => {
  expect(new Set([...bind(name, args).take(50), bind(name, args).quantile(0.3)])).toEqual(new Set([value]));
});

test.each([
  ['gamma', [0.001]],
  ['gamma', [1e6]],
  ['beta', [0.001, 0.001]],
  ['beta', [1e6, 0.001]],
  ['beta', [1e6, 1e6]],
  ['pareto', [1, 0.1]],
  ['poisson', [1e9]],
  ['binomial', [1e9, 0.5]],
  ['zipf', [1e12, 20]],
  ['zipf', [1e12, 0]],
])('%s%j works at its limits', (name, args) => {
  const { take, quantile } = bind(name, args);
  const quantiles = [1e-15, ...PROBABILITIES, 1 - 1e-15].map(quantile);
  expect([...take(200), ...quantiles].filter((value) => !(value >= 0 && value < Infinity))).toEqual([]);
  expect(quantiles).toEqual(quantiles.toSorted((a, b) => a - b));
});

test.each([
  ['normal', [0, -1], /sd: expected at least 0/],
  ['normal', [computed(0), 1, 5, 2], /min 5 is above max 2/],
  ['normal', [0, 1, 100, 200], /standard deviations from the mean/],
  ['lognormal', [5000, 100], /describe the logarithm/],
  ['binomial', [10, 5], /probability from 0 to 1/],
  ['poisson', [2e9], /from 0 to 1000000000/],
  ['triangular', [0, 1, 2], /mode: expected a number from 0 to 1/],
  [
    'histogram',
    [
      [0, 1],
      [1, 1],
    ],
    /one for each bin/,
  ],
  ['histogram', [[2, 1], [1]], /rising/],
  ['benford', [9, 1], /min 9 is above max 1/],
])('%s%j is refused at load', (name, args, message) => {
  expect(() => bind(name, args)).toThrow(message);
});

test('a computed argument that is out of range is an error, and no endless loop', () => {
  for (const name of ['exponential', 'gamma', 'poisson', 'zipf']) {
    for (const value of [-1, Number.NaN, Infinity]) expect(() => call(name, computed(value))).toThrow(/expected/);
  }
});
