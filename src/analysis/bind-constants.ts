import { keyOf } from '../core/random.ts';
import { typeOf } from '../core/types.ts';
import type { Builtin, Traits } from '../generators/builtin.ts';

/** What is known of the values of a call with these constant arguments, which must be valid. */
export function traitsOfCall(builtin: Builtin, values: readonly unknown[]): Traits {
  const { name, params } = builtin;
  const args = Array.from({ length: Math.max(params.length, values.length) }, (_, i) => ({
    constant: true,
    type: typeOf(values[i]),
    value: params[Math.min(i, params.length - 1)].schema.parse(values[i]),
  }));
  return builtin.bind({
    args,
    locales: ['en'],
    key: keyOf(name),
    cell: () => ({ get: () => Number.NaN, set() {} }),
    elements: () => () => 0,
  });
}
