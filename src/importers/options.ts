import { z } from 'zod';
import { checkNode, type Node } from '../core/document.ts';
import { InputError, Problems, show } from '../core/errors.ts';
import { number } from '../core/options.ts';
import { suggestion } from '../core/suggest.ts';
import { entriesOf, withEntries } from '../schema/reading.ts';
import type { ImportContext } from './importer.ts';

/** A number, which may need 64 bits. */
export const wideNumber = z.union([z.bigint(), number], {
  error: ({ input }) =>
    input === undefined ? 'is missing; expected a number' : `expected a number, found ${show(input)}`,
});

/**
 * A foreign mapping, checked against its declaration. A key without a value counts as left out, and an unknown one
 * gets a warning, since the original tools pass over it. Throws an InputError.
 */
export function readOptions<Keys extends z.ZodObject>(keys: Keys, node: Node, context: ImportContext): z.output<Keys> {
  const problems = new Problems();
  const known = Object.keys(keys.shape);
  const given = [...entriesOf(node, 'a mapping', problems)].filter(([key, { keyPlace, node: value }]) => {
    if (known.includes(key)) return value.kind !== 'scalar' || value.value !== null;
    context.warn(`the key ${show(key)} has no effect here${suggestion(key, known)}`, keyPlace);
    return false;
  });
  problems.throwIfAny();
  const options = checkNode(keys, withEntries(node, given), problems);
  if (options === undefined) throw new InputError(problems.all);
  return options as z.output<Keys>;
}

/** The entry of `table` that a name in the user's file chooses, in any letter case. Throws an InputError. */
export function entryNamed<Entry>(
  table: Readonly<Record<string, Entry>>,
  name: string,
  what: string,
  at?: Node,
): Entry {
  const key = name.trim().toLowerCase();
  if (Object.hasOwn(table, key)) return table[key];
  throw new InputError(`unknown ${what} ${show(name)}${suggestion(name, Object.keys(table))}`, at?.place);
}

/** `wanted`, with as many underscores after it as it takes to differ from all of `taken`. */
export function freeName(wanted: string, taken: { has(name: string): boolean }): string {
  return taken.has(wanted) ? freeName(`${wanted}_`, taken) : wanted;
}
