import fc from 'fast-check';
import { expect, test } from 'vitest';
import { deriveKey, keyOf, permutation, Random } from '../../src/core/random.ts';
import { chiSquareMisfit, ksMisfit, pearson } from '../support/statistics.ts';

function draws(name, count, pair = (i) => [i % 1000, Math.floor(i / 1000)]) {
  const [parent, site, key, random] = [keyOf('seed'), keyOf(name), { hi: 0, lo: 0 }, new Random()];
  return Array.from({ length: count }, (_, i) => {
    deriveKey(key, parent, ...pair(i));
    return random.seek(key.hi ^ site.hi, key.lo ^ site.lo).float();
  });
}

test('the first draws of neighbouring events are uniform and independent', () => {
  const values = draws('a', 50_000);
  expect(ksMisfit(values, (x) => x)).toBeLessThan(1);
  for (const lag of [1, 1000]) expect(Math.abs(pearson(values.slice(lag), values.slice(0, -lag)))).toBeLessThan(0.02);
  expect(Math.abs(pearson(values, draws('b', 50_000)))).toBeLessThan(0.02);
});

test('keys are wider than 32 bits: 500,000 events give no repeat, where 32 would give about 29', () => {
  expect(new Set(draws('a', 500_000)).size).toBe(500_000);
});

test('sequence numbers beyond 2^32 do not wrap', () => {
  expect(draws('a', 5, (i) => [0, i])).not.toEqual(draws('a', 5, (i) => [0, i + 2 ** 32]));
});

test('a permutation gives each position once', () => {
  const property = fc.property(fc.integer({ min: 1, max: 3000 }), fc.string(), (size, name) => {
    const at = permutation(size, keyOf(name));
    const values = Array.from({ length: size }, (_, index) => at(index));
    expect(values.sort((a, b) => a - b)).toEqual(values.map((_, index) => index));
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('a permutation favours no position, and reaches the top of a large range', () => {
  const firsts = Array.from({ length: 5000 }, (_, i) => permutation(10, keyOf(String(i)))(0));
  expect(chiSquareMisfit(firsts, Array(10).fill(0.1))).toBeLessThan(1);
  const large = permutation(2 ** 52, keyOf('large'));
  expect(
    ksMisfit(
      Array.from({ length: 5000 }, (_, i) => large(i) / 2 ** 52),
      (x) => x,
    ),
  ).toBeLessThan(1);
});
