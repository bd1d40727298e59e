import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileJsonWriter } from '../../../src/compiler/writers/json.ts';
import { ByteWriter } from '../../../src/core/byte-writer.ts';
import { toJson } from '../../../src/core/json.ts';
import { INT, objectOf, orNull, STRING, TIMESTAMP } from '../../../src/core/types.ts';
import { typedValues, valuesOf } from '../../support/typed-values.ts';

/** The buffer starts at one byte, so that any store without room shows. */
function jsonOf(write, value, source = 0) {
  const out = new ByteWriter(1);
  write(out, value, source);
  return out.take().toString();
}

function expectLikeToJson(type, values) {
  const write = compileJsonWriter(type, '', '');
  expect(values.map((value) => jsonOf(write, value))).toEqual(values.map(toJson));
}

test('writes the bytes of toJson for every value of every type', () => {
  fc.assert(
    fc.property(typedValues(), ({ type, values }) => expectLikeToJson(type, [...values, ...values])),
    { seed: 1, numRuns: 1000 },
  );
});

test.each([undefined, -2, 0, 1, 2, 4, 5, 7, 8, 12])(
  'a float is exact whether or not a hint of %s holds',
  (decimals) => {
    const type = { kind: 'float', decimals };
    const edges = [0.1 + 0.2, 1e-6, 9e-7, 0.5, 1.005, 99.995, 1e15, 999999999999999.9, 2 ** 53, 5e-324, -0.01];
    expectLikeToJson(type, [...edges, ...fc.sample(valuesOf(type), { seed: 2, numRuns: 2000 })]);
  },
);

test('integers are exact on both sides of each power of ten', () => {
  const edges = Array.from({ length: 16 }, (_, power) => [10 ** power - 1, 10 ** power, -(10 ** power)]).flat();
  expectLikeToJson(INT, [...edges, -0, 2 ** 31, 2 ** 53 - 1, 2 ** 53, 9007199199999999, 1.5]);
});

test('timestamps are exact around each new year and leap day', () => {
  const years = [0, 1, 4, 100, 400, 1600, 1900, 1969, 1970, 2000, 2023, 2024, 2100, 9999, 10_000];
  const starts = years.flatMap((year) => [0, 1, 2, 11].map((month) => new Date(0).setUTCFullYear(year, month, 1)));
  expectLikeToJson(TIMESTAMP, [...starts.flatMap((ms) => [new Date(ms - 1), new Date(ms)]), new Date(Number.NaN)]);
});

test('a remembered eventtime gives way to the next one', () => {
  const times = [1700000000000, 1700000000000, 5, 5, -7, -7, null, 2 ** 53 - 1, 2 ** 53 - 1, 5];
  expectLikeToJson(
    objectOf({ eventtime: orNull(INT), after: INT }),
    times.map((eventtime) => ({ eventtime, after: 1 })),
  );
});

test('an absent field is not looked up on the prototype, and hidden fields stay out', () => {
  const fields = ['__proto__', 'toString'].map((name) => ({ name, type: STRING, optional: true }));
  expectLikeToJson({ kind: 'object', fields }, [{ [Symbol('hidden')]: 1 }]);
});

const withSource = objectOf({ source: objectOf({ name: STRING }) });

test('a source is read once, until another object takes its index', () => {
  const write = compileJsonWriter(withSource, '', '');
  let reads = 0;
  const source = Object.defineProperty({}, 'name', { get: () => `read ${++reads}` });
  expect(jsonOf(write, { source }, 3)).toBe('{"source":{"name":"read 1"}}');
  expect(jsonOf(write, { source }, 3)).toBe('{"source":{"name":"read 1"}}');
  expect(jsonOf(write, { source: { name: 'respawned' } }, 3)).toBe('{"source":{"name":"respawned"}}');
});

test('sources are right however they are replaced, also beyond the bounds of the cache', () => {
  const write = compileJsonWriter(withSource, '', '');
  const huge = ['x', 'y', 'z'].map((letter) => letter.repeat(3_000_000));
  const names = [...fc.sample(valuesOf(STRING), { seed: 3, numRuns: 200 }), '\u007f😀'.repeat(9), ...huge, 'last'];
  const indexes = [0, 1, 2, 65_535, 65_536, 999_999, 7];
  const current = new Map();
  for (const [i, name] of names.entries()) {
    current.set(indexes[i % indexes.length], { source: { name } });
    for (const [index, event] of current) expect(jsonOf(write, event, index) === toJson(event)).toBe(true);
  }
});
