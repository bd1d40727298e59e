import { keyOf } from '../core/random.ts';
import { typeOf } from '../core/types.ts';
import type { Builtin, Traits } from '../generators/builtin.ts';

/** What is known of the values of a call with these constant arguments, which must be valid. */
export function traitsOfCall(builtin: Builtin, values: readonly unknown[]): Traits {
  const args = builtin.params.map(({ schema }, i) => ({
    constant: true,
    type: typeOf(values[i]),
    value: schema.parse(values[i]),
  }));
  return builtin.bind({
    args,
    locales: ['en'],
    key: keyOf(builtin.name),
    cell: () => ({ get: () => Number.NaN, set() {} }),
  });
}
