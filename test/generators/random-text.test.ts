import { describe, expect, test } from 'vitest';
import { bind, call, computed } from '../support/call.ts';
import { chiSquareMisfit, ksMisfit, pearson } from '../support/statistics.ts';

const upTo = (length) => Array.from({ length }, (_, index) => index);
const even = (size) => upTo(size).map(() => 1 / size);
const listOf = ({ size, at }) => upTo(size).map(at);

describe('random text', () => {
  test('has even lengths and even characters', () => {
    const texts = bind('randomText', [2, 5, 'ab😀a'])
      .take(3000)
      .map((text) => [...text]);
    expect(
      chiSquareMisfit(
        texts.map(({ length }) => length - 2),
        even(4),
      ),
    ).toBeLessThan(1);
    expect(
      chiSquareMisfit(
        texts.flat().map((symbol) => ['a', 'b', '😀'].indexOf(symbol)),
        even(3),
      ),
    ).toBeLessThan(1);
  });

  test.each([
    ['randomText', [2, 2, ['ab', 'cde']], /^(ab|cde){2}$/],
    ['digits', [computed(4)], /^\d{4}$/],
    ['letters', [0, 3], /^[A-Za-z]{0,3}$/],
    ['hex', [10_000], /^[0-9a-f]{10000}$/],
    ['mask', ['?#*-\\#😀'], /^[A-Z]\d[A-Z\d]-#😀$/],
    ['mask', [computed('##')], /^\d\d$/],
    ['filler', ['1KiB'], /^[\w-]{1024}$/],
  ])('%s%j has its form', (name, args, form) => {
    for (const text of bind(name, args).take(30)) expect(text).toMatch(form);
  });

  test('lists its values when they are few', () => {
    expect(listOf(bind('randomText', [0, 2, 'ab']).domain)).toEqual(['', 'a', 'b', 'aa', 'ab', 'ba', 'bb']);
    expect(new Set(listOf(bind('mask', ['?-#']).domain)).size).toBe(260);
  });

  test('has the bytes asked for', () => {
    expect(Buffer.from(call('randomBytes', 7), 'base64')).toHaveLength(7);
    expect(Buffer.byteLength(call('filler', 3_000_000))).toBe(3_000_000);
  });

  test('refuses impossible lengths', () => {
    expect(() => bind('randomText', [5, 2])).toThrow('minLength 5 is above maxLength 2');
    expect(() => bind('filler', ['1GB'])).toThrow('at most 16777216');
    expect(() => call('digits', computed(1e9))).toThrow('from 0 to 16777216');
  });
});

describe('sample', () => {
  test.each([4, 400])('from %d items repeats none and favours none', (size) => {
    const samples = bind('sample', [upTo(size), 3]).take(5000);
    expect(samples.filter((items) => new Set(items).size !== 3)).toEqual([]);
    expect(
      chiSquareMisfit(
        samples.map((items) => items[2]),
        even(size),
      ),
    ).toBeLessThan(1);
  });

  test('shuffle gives each order at even odds', () => {
    const orders = ['abc', 'acb', 'bac', 'bca', 'cab', 'cba'];
    const drawn = bind('shuffle', [[...'abc']])
      .take(3000)
      .map((items) => orders.indexOf(items.join('')));
    expect(chiSquareMisfit(drawn, even(6))).toBeLessThan(1);
  });
});

describe('cardinality', () => {
  test.each([1, 7, 500])('gives each of %d values once in each run of rows', (size) => {
    const values = bind('cardinality', [size]).take(size * 3);
    for (const run of upTo(3)) {
      expect(values.slice(run * size, (run + 1) * size).sort((a, b) => a - b)).toEqual(upTo(size).map((n) => n + 1));
    }
  });

  test('has another order in each run and for each seed', () => {
    const values = bind('cardinality', [2000]).take(4000);
    const others = [values.slice(2000), upTo(2000), bind('cardinality', [2000], { seed: 'other' }).take(2000)];
    for (const other of others) expect(Math.abs(pearson(values.slice(0, 2000), other))).toBeLessThan(0.08);
  });

  test('deals out a list', () => {
    expect(
      bind('cardinality', [['a', 'b', 'c']])
        .take(6)
        .sort()
        .join(''),
    ).toBe('aabbcc');
  });
});

describe('keyed values', () => {
  const byKey = (name, args, keys) => {
    const { draw } = bind(name, [computed(0), ...args]);
    return keys.map((key) => draw(undefined, undefined, key, ...args));
  };

  test.each([
    ['keyedText', [4, 12]],
    ['keyedInt', [0, 1e9]],
    ['keyedFloat', []],
    ['keyedUuid', []],
  ])('%s depends on the key alone', (name, args) => {
    const value = call(name, 7, ...args);
    for (const key of [7, '7', 7n]) expect(bind(name, [key, ...args], { seed: 'other' }).at(99)).toBe(value);
    for (const key of [8, '07', -7, 7 + 2 ** 32]) expect(call(name, key, ...args)).not.toBe(value);
    expect(call(name, null, ...args)).toBeNull();
  });

  test('keyedText is distinct for as many whole numbers as there are longest texts', () => {
    const texts = byKey('keyedText', [1, 6, 'abcd'], upTo(4 ** 6));
    expect(new Set(texts.filter((text) => /^[a-d]{1,6}$/.test(text))).size).toBe(4 ** 6);
  });

  test('keyedText keeps to its lengths for any key', () => {
    for (const text of byKey('keyedText', [2, 3], [0, 1e15, 'x', 1.5])) expect(text).toMatch(/^\w{2,3}$/);
    expect(call('keyedText', 5, 40)).toHaveLength(40);
  });

  test('neighbouring keys give evenly spread values', () => {
    expect(ksMisfit(byKey('keyedFloat', [], upTo(10_000)), (x) => x)).toBeLessThan(1);
  });
});
