// Translated parts of an expression. Python's operators depend on their operands, so each part says what it holds.
import type { Node } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import { call, Expr, expr, literal } from '../expr.ts';
import type { Arguments, Jinja } from './jinja.ts';

/** A `span` is a timedelta in milliseconds, and a `clock` a time of day as text. */
export type Kind = 'number' | 'text' | 'list' | 'object' | 'time' | 'date' | 'clock' | 'span' | 'other';

export interface Value {
  readonly expr: Expr;
  readonly kind: Kind;
  /** It has an operator at the top, so it needs brackets to be an operand. */
  readonly loose?: boolean;
  readonly constant?: { readonly value: unknown };
  readonly items?: readonly Value[];
  /** The definition that made it, which tells what its members hold. */
  readonly definition?: Node;
}

/** What the translation of a call can ask for. */
export interface Scope {
  /** A value that can be read several times and is worked out once. */
  once(value: Value): Value;
  /** A list with `change` applied to each item. */
  map(list: Value, change: (item: Value) => Value): Value;
  member(object: Value, key: Value): Value;
}

/** A call's arguments by parameter name. */
export type Given = Readonly<Partial<Record<string, Value>>>;

export interface Callable {
  /** In order. A name that ends in `?` may be left out, and `...` takes any further arguments. */
  readonly params: readonly string[];
  make(self: Value, given: Given, more: { rest: readonly Value[]; named: Given; scope: Scope }): Value;
}

export const tight = (kind: Kind, code: Expr): Value => ({ kind, expr: code });
export const loose = (kind: Kind, code: Expr): Value => ({ kind, expr: code, loose: true });
export const operand = (value: Value): Expr => (value.loose ? expr`(${value.expr})` : value.expr);
export const textOf = (value: Value): Expr => (value.kind === 'text' ? value.expr : call('toText', value.expr));

export function kindOfData(value: unknown): Kind {
  if (typeof value === 'string') return 'text';
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  if (Array.isArray(value)) return 'list';
  return typeof value === 'object' && value !== null ? 'object' : 'other';
}

export function constant(value: unknown): Value {
  const kind = kindOfData(value);
  return { kind, expr: literal(value), constant: { value }, loose: kind === 'number' && Number(value) < 0 };
}

export function constantText(value: Value | undefined, what: string): string {
  if (typeof value?.constant?.value === 'string') return value.constant.value;
  throw new InputError(`${what} must be text in quotes`);
}

/** An empty list is false in Python, and true in a native expression. */
export function truthOf(value: Value): Expr {
  return value.kind === 'list' ? expr`(${call('length', value.expr)} > 0)` : operand(value);
}

export function infix(kind: Kind, left: Value, operator: string, right: Value): Value {
  return loose(kind, new Expr(`${operand(left).text} ${operator} ${operand(right).text}`));
}

/** Calls `callable` with arguments that are translated already. */
export function apply(
  name: string,
  callable: Callable,
  self: Value,
  values: readonly Value[],
  named: Given,
  scope: Scope,
): Value {
  const open = callable.params.includes('...');
  const params = callable.params.filter((param) => param !== '...');
  const names = params.map((param) => param.replace('?', ''));
  const given: Given = Object.fromEntries(names.map((param, i) => [param, values[i] ?? named[param]]));
  const unknown = Object.keys(named).find((key) => !names.includes(key));
  const missing = params.find((param) => !param.endsWith('?') && !given[param]);
  if (missing || (!open && (unknown || values.length > names.length))) {
    const found = missing
      ? `${missing} is missing`
      : unknown
        ? `found ${show(unknown)}`
        : `found ${values.length} arguments`;
    throw new InputError(`${name} takes (${params.join(', ')}) here; ${found}`);
  }
  return callable.make(self, given, { rest: values.slice(names.length), named, scope });
}

export function translateArguments(
  { positional, named }: Arguments,
  translate: (node: Jinja) => Value,
): [Value[], Given] {
  return [positional.map(translate), Object.fromEntries([...named].map(([key, node]) => [key, translate(node)]))];
}
