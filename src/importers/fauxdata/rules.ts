// Validation entries, as the expressions that `validate` expects to be true. They do not steer the values.
import { z } from 'zod';
import { childOf, type Node } from '../../core/document.ts';
import { InputError, type Place } from '../../core/errors.ts';
import { text } from '../../core/options.ts';
import { suggestion } from '../../core/suggest.ts';
import { call, Expr, expr, literal, sibling } from '../expr.ts';
import type { ImportContext } from '../importer.ts';
import { entryNamed, freeName, readOptions } from '../options.ts';
import { type Column, scalar, valueAs } from './columns.ts';

const names = z.union([text.transform((name) => [name]), z.array(text)]).optional();
const ruleKeys = z.object({
  ...{ rule: text, column: names, columns: names, description: z.unknown().optional() },
  ...{ min: scalar.optional(), max: scalar.optional(), pattern: text.optional() },
  values: z.array(scalar.nullable()).optional(),
});

type Options = z.output<typeof ruleKeys>;
/** Gives what must be true of a value that is not null. */
type Check = (value: Expr, column: Column, options: Options) => Expr;

function needed<Value>(options: Options, key: keyof Options, value: Value | undefined): Value {
  if (value === undefined) throw new InputError(`${options.rule} needs "${key}"`);
  return value;
}

/** A constant that compares with the column's values. */
function comparable({ type }: Column, value: z.output<typeof scalar>): Expr {
  const held = valueAs(type, value);
  return type === 'datetime' ? call('toTimestamp', held) : type === 'date' ? call('toDate', held) : literal(held);
}

const compared =
  (operator: string, key: 'min' | 'max'): Check =>
  (value, column, options) =>
    new Expr(`${value.text} ${operator} ${comparable(column, needed(options, key, options[key])).text}`);

const between: Check = (...args) => expr`${compared('>=', 'min')(...args)} && ${compared('<=', 'max')(...args)}`;

const CHECKS: Readonly<Record<string, Check>> = {
  col_vals_between: between,
  col_vals_gt: compared('>', 'min'),
  col_vals_ge: compared('>=', 'min'),
  col_vals_lt: compared('<', 'max'),
  col_vals_le: compared('<=', 'max'),
  col_vals_regex: (value, _column, options) =>
    call('matches', call('toText', value), needed(options, 'pattern', options.pattern)),
  col_vals_in_set(value, column, options) {
    const allowed = needed(options, 'values', options.values).flatMap((item) =>
      item === null ? [] : [comparable(column, item)],
    );
    return call('contains', allowed, value);
  },
  col_vals_str_len: (value, column, options) =>
    between(call('length', value), { ...column, type: 'int' }, { min: 0, max: Number.MAX_SAFE_INTEGER, ...options }),
};

const RULES = { ...CHECKS, col_vals_not_null: undefined, col_exists: undefined, rows_distinct: undefined };

export class Validation {
  /** By the name under which `validate` reports them. */
  readonly rules = new Map<string, Expr>();
  /** The sets of columns whose values must differ from row to row. */
  readonly distinct: { readonly columns: readonly Column[]; readonly place: Place }[] = [];
  readonly #columns: ReadonlyMap<string, Column>;

  constructor(columns: ReadonlyMap<string, Column>) {
    this.#columns = columns;
  }

  add(node: Node, context: ImportContext): void {
    const options = readOptions(ruleKeys, node, context);
    const rule = options.rule.trim().toLowerCase();
    const check = entryNamed<Check | undefined>(RULES, rule, 'rule', childOf(node, 'rule'));
    const listed = options.columns?.length ? options.columns : options.column;
    const columns = (listed ?? (rule === 'rows_distinct' ? [...this.#columns.keys()] : [])).map((name) => {
      const column = this.#columns.get(name);
      if (column) return column;
      throw new InputError(`${rule}: there is no column "${name}"${suggestion(name, this.#columns.keys())}`);
    });
    if (columns.length === 0) throw new InputError(`${rule} needs "column" or "columns"`);
    if (rule === 'rows_distinct') this.distinct.push({ columns: [...new Set(columns)], place: node.place });
    // `validate` expects every column to exist in any case.
    if (!check && rule !== 'col_vals_not_null') return;
    for (const column of columns) {
      const value = sibling(column.name);
      const test = check ? expr`${value} === null || ${check(value, column, options)}` : expr`${value} !== null`;
      this.rules.set(freeName(`${rule}(${column.name})`, this.rules), test);
      if (!check && column.options.null_probability > 0) {
        context.warn(`${column.name} has a null_probability, so its values will fail this rule`, node.place);
      }
    }
  }
}
