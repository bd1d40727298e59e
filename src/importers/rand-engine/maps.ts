// The methods that make several columns: a key, and values that depend on it.
import { z } from 'zod';
import { childOf, type Node } from '../../core/document.ts';
import { InputError } from '../../core/errors.ts';
import { number } from '../../core/options.ts';
import { call, type Expr, sibling } from '../expr.ts';
import { readOptions } from '../options.ts';
import { parametersOf, type Reading } from './methods.ts';

/** What one key allows: a list for each further column, and the weights of the first list if it has any. */
interface Choices {
  readonly lists: readonly (readonly unknown[])[];
  readonly weights?: readonly number[];
}

const values = z.array(z.unknown());
const pair = z.tuple([z.unknown(), number], { error: 'expected a pair [value, weight]' });

export const MAP_METHODS: Readonly<Record<string, z.ZodType<Choices>>> = {
  distincts_map: values.transform((list) => ({ lists: [list] })),
  distincts_map_prop: z
    .array(pair)
    .transform((pairs) => ({ lists: [pairs.map(([value]) => value)], weights: pairs.map(([, weight]) => weight) })),
  distincts_multi_map: z.array(values).transform((lists) => ({ lists })),
};

/** A key is as likely as all its combinations together. */
function weightOf({ lists, weights }: Choices): number {
  return weights?.reduce((sum, weight) => sum + weight, 0) ?? lists.reduce((product, list) => product * list.length, 1);
}

/** An expression for each of `names`, of which the first is the key. */
export function mappedColumns(method: string, spec: Node, names: readonly string[], reading: Reading): Expr[] {
  const parameters = parametersOf(spec, ['distincts']);
  const keys = z.object({ distincts: z.record(z.string(), MAP_METHODS[method]) });
  const { distincts } = readOptions(keys, parameters, reading.context);
  const node = childOf(parameters, 'distincts');
  const entries = (node?.kind === 'map' ? [...node.entries] : [])
    .filter(([key]) => Object.hasOwn(distincts, key) && weightOf(distincts[key]) !== 0)
    .map(([key, { keyPlace }]) => ({ key: reading.keyValue(key, keyPlace), keyPlace, ...distincts[key] }));
  for (const { key, keyPlace, lists } of entries) {
    if (lists.length + 1 === names.length) continue;
    throw new InputError(`"${key}" fills ${lists.length + 1} columns, and "cols" names ${names.length}`, keyPlace);
  }
  const byKey = (part: (choices: Choices) => unknown): Expr =>
    call('lookup', new Map(entries.map((entry) => [String(entry.key), part(entry)])), sibling(names[0]));
  const weights = entries[0]?.weights && byKey((choices) => choices.weights);
  const dependent = names.slice(1).map((_name, i) => byKey(({ lists }) => lists[i]));
  const allKeys = entries.map(({ key }) => key);
  return [call('pick', allKeys, entries.map(weightOf)), ...dependent.map((list) => call('pick', list, weights))];
}
