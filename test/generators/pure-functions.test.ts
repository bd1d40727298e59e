import { expect, test } from 'vitest';
import { arrayOf, describeType, INT, orNull } from '../../src/core/types.ts';
import { bind, call, computed } from '../support/call.ts';

const cents = (values) => computed(values, arrayOf({ kind: 'float', decimals: 2 }));
const [early, late] = [new Date(0), new Date(1)];

// biome-ignore format: a table
test.each([
  ['round', [-2.5], -3], ['round', [1.005, 2], 1.01], ['round', [1250, -2], 1300], ['floor', [-0.5], -1],
  ['ceil', [-0.5], 0], ['trunc', [-2.7], -2], ['sign', [-4], -1], ['abs', [-4], 4], ['clamp', [7, 0, 5], 5],
  ['mod', [-1, 5], 4], ['mod', [1, -5], -4], ['mod', [-5, 5], 0], ['pow', [2, 10], 1024], ['sqrt', [9], 3],
  ['exp', [0], 1], ['log', [1], 0], ['log', [1000, 10], 3], ['log', [0.125, 2], -3], ['pi', [], Math.PI],
  ['sin', [Math.PI / 2], 1], ['cos', [Math.PI], -1], ['tan', [0], 0], ['asin', [1], Math.PI / 2],
  ['acos', [-1], Math.PI], ['atan', [1], Math.PI / 4], ['atan2', [-1, 0], -Math.PI / 2], ['degrees', [Math.PI], 180],
  ['radians', [180], Math.PI],

  ['toText', [early], '1970-01-01T00:00:00.000Z'], ['toText', [null], null], ['toNumber', [' -1.5e2 '], -150],
  ['toNumber', [late], 1], ['toInt', ['-7.9'], -7], ['toInt', [true], 1], ['toFixed', [1.005, 2], '1.01'],
  ['toFixed', [-0.001, 2], '0.00'], ['toFixed', [1e21, 1], '1000000000000000000000.0'], ['toFixed', [0.1, 20], '0.10000000000000000000'],
  ['toBase', [255, 16], 'ff'], ['toJson', [{ n: 2n ** 63n }], '{"n":9223372036854775808}'],
  ['fromJson', ['{"a":[1,null]}'], { a: [1, null] }], ['toBytes', ['é'], 'w6k='], ['fromBytes', ['w6k='], 'é'],
  ['coalesce', [null, 0, 1], 0], ['coalesce', [null], null], ['md5', ['abc'], '900150983cd24fb0d6963f7d28e17f72'],
  ['sha1', ['abc'], 'a9993e364706816aba3e25717850c26c9cd0d89d'],
  ['sha256', ['abc'], 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad'],

  ['upper', ['iß'], 'ISS'], ['lower', ['IÄ'], 'iä'], ['capitalize', ['élAN x'], 'Élan x'], ['trim', [' a\n'], 'a'],
  ['title', ["o'neil of new-york"], "O'neil Of New-York"], ['urlEncode', ['a b&\ud800'], 'a%20b%26%EF%BF%BD'],
  ['slug', [" Crème Brûlée, Łódź's Straße!"], 'creme-brulee-lodzs-strasse'], ['slug', ['東京 タワー', '_'], '東京_タワー'],
  ['replace', ['a.b.c', '.', '$&'], 'a$&b$&c'], ['replace', ['ab', '', '-'], 'ab'], ['split', ['a😀', ''], ['a', '😀']],
  ['join', [[1, null, 'x'], '-'], '1-x'], ['startsWith', ['abc', 'b'], false], ['endsWith', ['abc', 'c'], true],
  ['padStart', [7, 3, '0'], '007'], ['padEnd', ['😀', 4, 'x😀'], '😀x😀x'], ['padStart', ['long', 2], 'long'],
  ['paddedId', ['A-', 42, 5], 'A-00042'], ['repeat', ['ab', 2], 'abab'],

  ['length', ['a😀'], 2], ['length', [[1, 2, 3]], 3], ['length', [null], null], ['slice', ['a😀bc', 1, -1], '😀b'],
  ['slice', [[1, 2, 3], -2], [2, 3]], ['reverse', ['a😀'], '😀a'], ['reverse', [[1, 2]], [2, 1]],
  ['contains', ['pump', 'um'], true], ['contains', [[{ a: 1 }], { a: 1 }], true], ['contains', [[1], '1'], false],
  ['indexOf', ['😀ab', 'b'], 2], ['indexOf', [['a'], 'b'], -1],

  ['sum', [[1, null, 2]], 3], ['sum', [[]], 0], ['sum', [[true, false, true]], 2], ['sum', [cents([0.1, 0.2])], 0.3],
  ['sum', [cents([0.125, 1])], 1.125], ['sum', [[2n ** 60n, 1n]], 2n ** 60n + 1n], ['count', [[0, null]], 1],
  ['avg', [[1, null, 2]], 1.5], ['avg', [[]], null], ['min', [3, 2], 2], ['max', [3, 2], 3], ['min', [3, null, 1], 1],
  ['max', [['a', 'b']], 'b'], ['min', [late, early], early], ['max', [[]], null], ['first', [[]], null],
  ['first', [[0, 1]], 0], ['last', [[0, 1]], 1], ['sort', [[10, null, 9]], [9, 10, null]],
  ['sort', [['b', 'ä', 'Z']], ['Z', 'b', 'ä']], ['sort', [[{ n: 2 }, { n: 1 }], 'n'], [{ n: 1 }, { n: 2 }]],
  ['distinct', [[1, '1', [1], 1, [1]]], [1, '1', [1]]], ['concat', [[1], [], [[2]]], [1, [2]]],
  ['range', [0, 10, 4], [0, 4, 8]], ['range', [3, 1], []], ['lookup', [{ 404: 'gone' }, 404], 'gone'],
  ['lookup', [{ a: 1 }, 'constructor', 0], 0], ['lookup', [{ a: 1 }, '__proto__', null], null],
])('%s (%#)', (name, args, expected) => {
  expect(call(name, ...args)).toEqual(expected);
});

// biome-ignore format: a table
test.each([
  ['sqrt', [-1], 'sqrt(-1) has no finite result'], ['pow', [10, 400], 'no finite result'], ['asin', [2], 'no finite result'],
  ['mod', [1, computed(0)], 'no finite result'], ['floor', [1e300], 'within ±2^53'], ['clamp', [1, 5, 2], 'above max'],
  ['toNumber', [''], 'found ""'], ['toNumber', ['0x10'], 'a number'], ['toNumber', [[1]], 'a number'],
  ['fromJson', ['{'], 'expected JSON'], ['fromBytes', ['a b'], 'expected bytes'], ['length', [5], 'text or a list'],
  ['repeat', ['abc', 2 ** 24], 'from 0 to 16777216'], ['padEnd', ['', computed(1e9)], 'from 0 to 16777216'],
  ['replace', ['a'.repeat(5000), 'a', 'b'.repeat(5000)], 'from 0 to 16777216'], ['range', [0, 1e9], 'at most 1000000'],
  ['sum', [['a']], 'a list of numbers'], ['min', [1, 'a'], 'cannot be put in order'], ['max', [1], 'several values'],
  ['sort', [[{ n: 1 }], 'm'], 'one of the fields n'], ['sample', [[1, 2], 3], "the list's length, 2"],
  ['lookup', [{ phone: 1 }, 'phnoe'], 'did you mean "phone"?'], ['lookup', [[1], 0], 'a mapping'],
  ['toText', [], 'is missing'], ['paddedId', ['A', computed(-1), 3], 'at least 0'],
])('%s refuses bad input (%#)', (name, args, message) => {
  expect(() => call(name, ...args)).toThrow(message);
});

test.each([
  ['coalesce', [computed(null, orNull(INT)), 0], 'int'],
  ['coalesce', [1, 'never used'], 'int'],
  ['max', [computed(null, orNull(INT)), 0.5], 'float'],
  ['min', [[1, 2]], 'int?'],
  ['clamp', [1, 0, 5], 'int'],
  ['clamp', [1, 0.5, 5], 'float'],
  ['lookup', [{ a: ['x'], b: ['y'] }, 'a'], 'string[]'],
  ['lookup', [{ a: 1 }, 'a', null], 'int?'],
  ['concat', [[], [1]], 'int[]'],
])('%s states its type (%#)', (name, args, type) => {
  expect(describeType(bind(name, args).type)).toBe(type);
});
