import type { Builtin } from './builtin.ts';
import { choices } from './choice.ts';
import { numbers } from './numbers.ts';
import { uuids } from './uuid.ts';

/** The built-in functions, under the headings of the reference page. */
export const families: Readonly<Record<string, readonly Builtin[]>> = {
  'Random values': [...numbers, ...choices, ...uuids],
};

export const builtins: readonly Builtin[] = Object.values(families).flat();
