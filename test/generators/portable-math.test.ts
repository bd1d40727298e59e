import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { keyOf, Random } from '../../src/core/random.ts';
import { atan, atan2, cos, exp, expm1, log, log1p, pow, sin } from '../../src/generators/portable-math.ts';
import { normalCdf, normalQuantile } from '../../src/generators/special-functions.ts';

const portable = { atan, atan2, cos, exp, expm1, log, log1p, pow, sin };
const random = Random.from(keyOf('maths'));
const between = (min, max) => () => min + (max - min) * random.float();
const anySize = () => 10 ** between(-320, 308)();

test.each([
  ['exp', 3e-16, [between(-700, 709)]],
  ['expm1', 1e-15, [between(-1, 1)]],
  ['log', 3e-16, [anySize]],
  ['log', 3e-16, [between(0.5, 2)]],
  ['log1p', 6e-16, [between(-0.01, 0.01)]],
  ['sin', 5e-16, [between(-1000, 1000)]],
  ['cos', 5e-16, [between(-1000, 1000)]],
  ['atan', 5e-16, [between(-4, 4)]],
  ['atan2', 6e-16, [between(-4, 4), between(-4, 4)]],
  ['pow', 2e-14, [between(0, 100), between(-10, 10)]],
])('%s is within %d of Math', (name, tolerance, draws) => {
  const errors = Array.from({ length: 10_000 }, () => {
    const args = draws.map((draw) => draw());
    return Math.abs(portable[name](...args) / Math[name](...args) - 1);
  });
  expect(Math.max(...errors)).toBeLessThan(tolerance);
});

test('special values are those of Math', () => {
  const values = [0, Infinity, -Infinity, Number.NaN, -1, 1, 800, -800];
  for (const name of ['exp', 'log', 'atan', 'sin']) {
    expect(
      values.map((x) => portable[name](x).toPrecision(14)),
      name,
    ).toEqual(values.map((x) => Math[name](x).toPrecision(14)));
  }
});

test('the sine of an epoch time keeps its digits', () => {
  for (const x of [1.7e9, 1_704_067_200_123, -3e14]) expect(portable.sin(x)).toBeCloseTo(Math.sin(x), 14);
  expect(Math.abs(portable.sin(1e300))).toBeLessThanOrEqual(1);
});

test('whole and half powers are exact', () => {
  const cases = [
    [10, 15],
    [10, -2],
    [2, 52],
    [-3, 3],
    [100, 1.5],
    [0, 0],
  ];
  expect(cases.map(([base, exponent]) => portable.pow(base, exponent))).toEqual([1e15, 0.01, 2 ** 52, -27, 1000, 1]);
});

test('the normal quantile and distribution function invert each other far into the tail', () => {
  expect(normalQuantile(0.975)).toBeCloseTo(1.959963984540054, 14);
  for (let z = -35; z < 3; z += 0.07) expect(normalQuantile(normalCdf(z))).toBeCloseTo(z, 11);
});

test("no built-in calls a function of Math whose last digit is the engine's choice", () => {
  const folder = new URL('../../src/generators/', import.meta.url);
  const inexact = /Math\.(exp|expm1|log|log10|log1p|pow|a?sinh?|a?cosh?|a?tanh?|atan2|cbrt|hypot|random)\(/;
  const files = readdirSync(folder, { recursive: true }).filter(
    (name) => name.endsWith('.ts') && !name.startsWith('faker'),
  );
  expect(files.filter((name) => inexact.test(readFileSync(new URL(name, folder), 'utf8')))).toEqual([]);
});
