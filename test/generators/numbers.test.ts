import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decimalText } from '../../src/core/decimal.ts';
import { floatBetween, intBetween, roundTo } from '../../src/generators/numbers.ts';
import { bind, call, computed } from '../support/call.ts';
import { chiSquareMisfit, ksMisfit } from '../support/statistics.ts';

const sortedSet = (values) => [...new Set(values)].sort((a, b) => (a < b ? -1 : 1));

describe('roundTo', () => {
  test.each([
    [1.005, 2, 1.01],
    [-2.5, 0, -3],
    [0.49999999999999994, 0, 0],
    [-0.001, 2, 0],
    [1250, -2, 1300],
    [-1249.9, -2, -1200],
    [1e300, 2, 1e300],
    [0.1 + 0.2, 30, 0.1 + 0.2],
  ])('%d to %d places is %d', (value, decimals, rounded) => {
    expect(roundTo(value, decimals)).toBe(rounded);
  });

  test('agrees with exact decimal arithmetic', () => {
    const short = fc.tuple(fc.integer(), fc.nat(9)).map(([digits, places]) => Number(`${digits}e-${places}`));
    const values = fc.oneof(short, fc.double({ min: -1e6, max: 1e6, noNaN: true }));
    const agrees = (value, decimals) => roundTo(value, decimals) === Number(decimalText(value, decimals));
    fc.assert(fc.property(values, fc.nat(8), agrees), { seed: 1, numRuns: 5000 });
  });
});

describe('int', () => {
  test('includes both bounds, and moves fractional ones inward', () => {
    expect(sortedSet(bind('int', [-1, 1]).take(100))).toEqual([-1, 0, 1]);
    expect(sortedSet(bind('int', [computed(-0.5), 2.5]).take(100))).toEqual([0, 1, 2]);
  });

  test('gives exact 64-bit integers', () => {
    const top = 2n ** 63n - 1n;
    const narrow = bind('int', [top - 2n, top]);
    expect(narrow.type.kind).toBe('int64');
    expect(sortedSet(narrow.take(100))).toEqual([top - 2n, top - 1n, top]);
    expect([0, 1, 2].map(narrow.domain.at)).toEqual([top - 2n, top - 1n, top]);
    const wide = bind('int', [-top - 1n, top]).take(5000);
    expect(ksMisfit(wide.map(Number), (x) => x / 2 ** 64 + 0.5)).toBeLessThan(1);
    expect(
      chiSquareMisfit(
        wide.map((value) => Number(value & 3n)),
        [0.25, 0.25, 0.25, 0.25],
      ),
    ).toBeLessThan(1);
  });

  test('has a domain that rises and stays in bounds, however wide', () => {
    const bounds = fc.uniqueArray(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), { minLength: 2, maxLength: 2 });
    const rises = (pair, share) => {
      const [min, max] = sortedSet(pair);
      const { size, at } = intBetween(min, max).domain;
      const index = Math.floor(share * (size - 2));
      return min <= at(0) && at(index) < at(index + 1) && at(size - 1) <= max;
    };
    fc.assert(fc.property(bounds, fc.double({ min: 0, max: 1, noNaN: true }), rises), { seed: 1, numRuns: 2000 });
  });

  test.each([
    [[5, 1], /min 5 is above max 1/],
    [[0.2, 0.8], /no whole number/],
    [[0, 2n ** 63n], /64 signed bits/],
    [[0, 1e18], /within ±2\^53/],
    [[computed(9), 1], /min 9 is above max 1/],
    [['a', 1], /expected a number, found "a"/],
  ])('refuses bad bounds (%#)', (args, message) => {
    expect(() => call('int', ...args)).toThrow(message);
  });
});

describe('float', () => {
  test('with decimals gives each step the same chance, the bounds too', () => {
    const steps = bind('float', [0.07, 0.1, 2])
      .take(5000)
      .map((value) => [0.07, 0.08, 0.09, 0.1].indexOf(value));
    expect(chiSquareMisfit(steps, [0.25, 0.25, 0.25, 0.25])).toBeLessThan(1);
  });

  test('is never rounded out of its bounds', () => {
    expect(sortedSet(bind('float', [0.14, 0.36, 1]).take(100))).toEqual([0.2, 0.3]);
    expect(sortedSet(bind('float', [computed(-150), 149, -2]).take(100))).toEqual([-100, 0, 100]);
    expect(() => floatBetween(0.11, 0.19, 1)).toThrow(/no number with 1 decimals/);
  });

  test('spans all doubles without overflow', () => {
    expect(bind('float', [-Number.MAX_VALUE, Number.MAX_VALUE]).take(100).every(Number.isFinite)).toBe(true);
  });
});

describe('bool', () => {
  test.each([0.05, '5%', computed(0.05)])('is true 5 times in 100 (%#)', (p) => {
    expect(chiSquareMisfit(bind('bool', [p]).take(10_000).map(Number), [0.95, 0.05])).toBeLessThan(1);
  });

  test('takes no bare percentage', () => {
    expect(() => bind('bool', [5])).toThrow(/from 0 to 1, or a percentage such as '5%'/);
  });

  test('lists only the values that can occur', () => {
    expect([0, 0.5, 1].map((p) => bind('bool', [p]).domain.size)).toEqual([1, 2, 1]);
    expect(bind('bool', [1]).domain.at(0)).toBe(true);
  });
});

describe('pick', () => {
  test('counts equal values once, and those without weight not at all', () => {
    const { size, at } = bind('pick', [
      ['a', { n: 1 }, 'a', { n: 1 }, '{"n":1}', 'b'],
      [1, 1, 1, 1, 1, 0],
    ]).domain;
    expect(Array.from({ length: size }, (_, index) => at(index))).toEqual(['a', { n: 1 }, '{"n":1}']);
  });

  test.each([
    [[[]], /at least one value/],
    [[[1, 2], [1]], /a weight for each of the 2 values/],
    [
      [
        [1, 2],
        [0, 0],
      ],
      /sum above 0/,
    ],
    [[[1, 2], computed([1, -1])], /at least 0/],
  ])('refuses %j', (args, message) => {
    expect(() => call('pick', ...args)).toThrow(message);
  });
});

describe('uuid', () => {
  const time = Date.UTC(2031, 4, 6, 7, 8, 9, 123);

  test.each([1, 4, 7])('of version %d is well formed and does not repeat', (version) => {
    const uuids = bind('uuid', [version], { sources: 2000 }).take(2000);
    const form = new RegExp(`^[0-9a-f]{8}-[0-9a-f]{4}-${version}[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$`);
    expect(new Set(uuids.filter((uuid) => form.test(uuid))).size).toBe(2000);
  });

  test("of versions 1 and 7 holds the event's time", () => {
    expect(Number.parseInt(bind('uuid', [7]).at(0, { time }).replace('-', '').slice(0, 12), 16)).toBe(time);
    const [low, middle, high] = bind('uuid', [1]).at(0, { time }).split('-');
    expect(Number(BigInt(`0x${high.slice(1)}${middle}${low}`) / 10_000n) + Date.UTC(1582, 9, 15)).toBe(time);
  });
});
