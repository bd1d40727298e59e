// A native field description as importers build it, and its way into a document.
import { MAX_NESTING, type Node, toNode } from '../core/document.ts';
import { InputError, type Place } from '../core/errors.ts';
import { Expr } from './expr.ts';

/** By name, in order. */
export type Fields = ReadonlyMap<string, Field>;

/** The native keys of a field, with chances in percent, and three more that do not reach the document. */
export interface Field {
  readonly value?: Expr | Field;
  readonly const?: unknown;
  readonly schema?: Fields;
  readonly one_of?: readonly Field[];
  readonly weights?: readonly number[];
  readonly tuple?: readonly Field[];
  /** Named values that only this field can read. */
  readonly let?: Fields;
  readonly count?: number | readonly [number, number] | Expr;
  readonly where?: Expr;
  readonly unique?: boolean;
  readonly unique_by?: readonly (readonly string[])[];
  readonly nulls?: number;
  readonly omit?: number;
  readonly round?: number;
  readonly min?: number;
  readonly max?: number;
  readonly hidden?: boolean;
  /** A native type, such as `int64` or `decimal(10,2)`. */
  readonly type?: string;
  readonly locale?: string | readonly string[];
  readonly description?: string;

  /** Where it stands in the original file, for errors. By default where the enclosing field or table does. */
  readonly place?: Place;
  /** What the original calls its type (the most specific name first) and its format, for `--overrides`. */
  readonly declared?: { readonly types?: readonly string[]; readonly format?: string };
  /** The original allows null here, so `--nullable-ratio` replaces `nulls`. */
  readonly nullable?: boolean;
}

/** An object with a `value` under each key of the list that `keys` makes. */
export function mapOf(keys: Field, value: Field): Field {
  const values = { value, count: new Expr('length(keys)') };
  return { let: new Map(Object.entries({ keys, values })), value: new Expr('toObject(keys, values)') };
}

function mapNode(entries: readonly (readonly [string, Node])[], place: Place): Node {
  return { kind: 'map', entries: new Map(entries.map(([key, node]) => [key, { keyPlace: node.place, node }])), place };
}

/** A mapping from names to nodes, or to plain data in which `Expr`s and Maps may stand. Undefined is left out. */
export function documentOf(members: Iterable<readonly [string, unknown]>, place: Place, depth = 0): Node {
  const given = [...members].filter(([, value]) => value !== undefined);
  return mapNode(
    given.map(([key, value]) => [key, nodeOf(value, place, depth + 1)]),
    place,
  );
}

/** Marks a part of the data that is a node already. */
export class Built {
  readonly node: Node;

  constructor(node: Node) {
    this.node = node;
  }
}

function nodeOf(value: unknown, place: Place, depth: number): Node {
  if (depth > MAX_NESTING) throw new InputError(`nested more than ${MAX_NESTING} levels deep`, place);
  if (value instanceof Built) return value.node;
  if (value instanceof Expr) return toNode(value.text, place);
  if (Array.isArray(value)) return { kind: 'list', items: value.map((item) => nodeOf(item, place, depth + 1)), place };
  if (typeof value !== 'object' || value === null || value instanceof Date) return toNode(value, place);
  return documentOf(value instanceof Map ? value : Object.entries(value), place, depth);
}

export function fieldsNode(fields: Fields, place: Place): Built {
  return new Built(
    documentOf(
      [...fields].map(([name, field]) => [name, fieldNode(field, place)]),
      place,
    ),
  );
}

/** A field in its shortest native spelling. */
export function fieldNode(field: Field, outer: Place): Built {
  const { place = outer, declared: _declared, nullable: _nullable, ...keys } = field;
  const { value, schema, one_of, tuple } = keys;
  const inner = (item: Field): Built => fieldNode(item, place);
  const members = Object.entries({
    ...keys,
    value: value instanceof Expr || value === undefined ? value : inner(value),
    schema: schema && fieldsNode(schema, place),
    let: keys.let && fieldsNode(keys.let, place),
    one_of: one_of?.map(inner),
    tuple: tuple?.map(inner),
    ...{ nulls: keys.nulls || undefined, omit: keys.omit || undefined },
    ...{ unique: keys.unique || undefined, hidden: keys.hidden || undefined },
  }).filter(([, given]) => given !== undefined);
  const [[key, only] = []] = members;
  const isBare = key === 'value' || (key === 'const' && (only === null || !['string', 'object'].includes(typeof only)));
  return new Built(members.length === 1 && isBare ? nodeOf(only, place, 0) : documentOf(members, place));
}

/** The field with `change` applied to it and to all within it, innermost first. Array elements share its path. */
export function mapField(
  field: Field,
  path: readonly string[],
  change: (field: Field, path: readonly string[], named: boolean) => Field,
  named = true,
): Field {
  const { value, schema, one_of, tuple } = field;
  const part = (item: Field): Field => mapField(item, path, change, false);
  const within: Field = {
    ...field,
    ...(value && !(value instanceof Expr) && { value: part(value) }),
    ...(schema && {
      schema: new Map([...schema].map(([name, item]) => [name, mapField(item, [...path, name], change)])),
    }),
    ...(field.let && { let: new Map([...field.let].map(([name, item]) => [name, part(item)])) }),
    ...(one_of && { one_of: one_of.map(part) }),
    ...(tuple && { tuple: tuple.map(part) }),
  };
  return change(within, path, named);
}
