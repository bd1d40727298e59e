import { expect, test } from 'vitest';
import { InputError } from '../../src/core/errors.ts';
import { toJson } from '../../src/core/json.ts';
import { keyOf, Random } from '../../src/core/random.ts';
import { conform } from '../../src/generators/conform.ts';
import { builtins } from '../../src/generators/index.ts';
import { bind, computed } from '../support/call.ts';

// biome-ignore format: a table
const VALUES = {
  number: [0, 1, 2, 3, 7, -1, 0.5, -2.5, 1000, 1e12, 1e-12, -1e15],
  text: ['', 'a', '7', '😀é', '1s', '-1d', '08:30', '2024-02-29', 'UTC', '%Y', '[a-c]+', '__proto__', 'constructor', 's', 'mo'],
  time: [0, -1, 1.5, 1.7e12, 1e18],
  list: [[], [1], [0, 0], [1, 2.5], [1, null], ['a', 'b'], [1, 'a'], [{ a: 1 }, { a: 2 }], [[0, 0], [1, 1]], [[], [1]]],
  other: [true, null, new Date(0), 2n ** 60n, { a: 1, b: 'x' }, {}],
};
const EVERYTHING = Object.values(VALUES).flat();

/** Draws mostly arguments that fit, so that calls get past the first check. */
function argumentsFor(param, random) {
  const pick = (values) => values[random.below(values.length)];
  const fitting = [undefined, ...EVERYTHING].filter((value) => param.schema.safeParse(value).success);
  return () => {
    if (param.computed && random.chance(0.4)) return computed(pick(VALUES[param.computed] ?? EVERYTHING));
    return pick(fitting.length > 0 && random.chance(0.9) ? fitting : EVERYTHING);
  };
}

function valuesOf(builtin, args) {
  try {
    const { type, take, extremes = [], domain } = bind(builtin, args);
    return { type, values: [...take(3), ...extremes, ...(domain ? [domain.at(0), domain.at(domain.size - 1)] : [])] };
  } catch (error) {
    if (error instanceof InputError) return { values: [] };
    throw new Error(`${builtin.name}(${toJson(args)})`, { cause: error });
  }
}

test.each(builtins)('$name gives values of its type for odd arguments, or an InputError', (builtin) => {
  const random = Random.from(keyOf(builtin.name));
  const params = builtin.params.flatMap((param) => (param.rest ? [param, param] : [param]));
  const draws = params.map((param) => argumentsFor(param, random));
  for (let round = 0; round < 25; round++) {
    const args = draws.map((draw) => draw());
    const { type, values } = valuesOf(builtin, args);
    for (const value of values) expect(() => conform(value, type), toJson(args)).not.toThrow();
  }
});
