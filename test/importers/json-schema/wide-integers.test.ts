import fc from 'fast-check';
import { expect, test } from 'vitest';
import { imported } from '../../support/imported.ts';

/** The values as a reader with exact integers sees them. */
async function valuesOf(keywords, rows = 40) {
  const text = `{"type":"object","required":["n"],"properties":{"n":{"type":"integer",${keywords}}}}`;
  const { lines } = await imported(text, { rows });
  return lines.map((line) => BigInt(/"n":(-?\d+)}$/.exec(line)[1]));
}

test.each([
  ['"minimum":9007199254740993,"maximum":9007199254740995', [9007199254740993n, 9007199254740994n, 9007199254740995n]],
  ['"exclusiveMinimum":9223372036854775805', [9223372036854775806n, 9223372036854775807n]],
  ['"exclusiveMaximum":-9223372036854775807', [-9223372036854775808n]],
  ['"minimum":1e17,"maximum":100000000000000019,"multipleOf":10', [100000000000000000n, 100000000000000010n]],
  ['"enum":[9007199254740993,9007199254740992],"minimum":9007199254740993', [9007199254740993n]],
])('%s', async (keywords, expected) => expect(new Set(await valuesOf(keywords))).toEqual(new Set(expected)));

test('any range of 64 bits is kept to the digit', async () => {
  const bound = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
  const property = fc.asyncProperty(bound, bound, async (a, b) => {
    const [min, max] = a < b ? [a, b] : [b, a];
    const values = await valuesOf(`"minimum":${min},"maximum":${max}`, 5);
    expect(values.filter((value) => value < min || value > max)).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
