// Imported tables and streams become native records.
import type { Node } from '../core/document.ts';
import { InputError, type Place, Problems } from '../core/errors.ts';
import { type Expression, parseExpression } from '../schema/expression.ts';
import { Expr, literal, sibling } from './expr.ts';
import { Built, documentOf, type Field, type Fields, fieldNode, fieldsNode, mapField } from './fields.ts';
import type { ImportContext, Translation } from './importer.ts';

/**
 * A table that any `ref()` or `row()` names becomes a Ref that sends its rows first. Its rows are a function of their
 * index, so keys may run in circles. Any other becomes a Master without `eventtime`, which `run` streams.
 */
export interface Table {
  readonly name: string;
  readonly place: Place;
  /** The columns, or else `value` for events that are not objects. */
  readonly fields?: Fields;
  readonly value?: Field;
  /** The format's own row count, which `--rows` replaces and `--scale` multiplies. */
  readonly rows?: number;
  /** The columns of the message key, or an expression for it. */
  readonly key?: readonly string[] | Expr;
  /** Settles the record's type, whatever refers to it. */
  readonly type?: 'Ref' | 'Master';
  /** Further native keys, such as `topic`, `rules`, `per` or `emit`. They win over those that are worked out. */
  readonly native?: Readonly<Record<string, unknown>>;
}

/** The table with `change` applied to each field at any depth. A path starts with the table's name. */
export function mapTable(table: Table, change: Parameters<typeof mapField>[2]): Table {
  const { name, fields, value } = table;
  if (value) return { ...table, value: mapField(value, [name], change, false) };
  return { ...table, fields: fields && mapField({ schema: fields }, [name], change, false).schema };
}

function collectTargets(part: unknown, targets: Set<unknown>): void {
  if (typeof part !== 'object' || part === null) return;
  const expression = part as Expression;
  if (expression.kind === 'constant') return;
  if (expression.kind === 'call' && !expression.namespace && ['ref', 'row'].includes(expression.name)) {
    const [first] = expression.args;
    if (first?.kind === 'constant') targets.add(first.value);
  }
  for (const inner of Object.values(part)) collectTargets(inner, targets);
}

/** The names that the fields of any table give to `ref()` or `row()`. */
function referredNames(tables: readonly Table[]): Set<unknown> {
  const targets = new Set<unknown>();
  // An expression that cannot be read is reported when the whole schema is.
  const ignored = new Problems();
  for (const table of tables) {
    mapTable(table, (field) => {
      for (const part of [field.value, field.count]) {
        if (!(part instanceof Expr) || !/\b(ref|row)\s*\(/.test(part.text)) continue;
        ignored.attempt(() => collectTargets(parseExpression(part.text, table.place), targets));
      }
      return field;
    });
  }
  return targets;
}

function keyOf({ key }: Table): Expr | undefined {
  if (key === undefined || key instanceof Expr) return key;
  if (key.length === 0) return undefined;
  return key.length === 1 ? sibling(key[0]) : literal(new Map(key.map((column) => [column, sibling(column)])));
}

function recordOf(table: Table, referred: boolean, context: ImportContext): Built {
  const { name, place, fields, value, native = {} } = table;
  const type = table.type ?? (referred ? 'Ref' : 'Master');
  const isGiven = 'file' in native || 'rows' in native;
  const isBounded = table.rows !== undefined || context.rows !== undefined || context.scale !== 1;
  const count = context.rowCount(table.rows);
  const ofType =
    type === 'Master'
      ? { count: isBounded && !native.per ? count : undefined, eventtime: false }
      : { ...(!isGiven && { count: Math.max(1, count), resizable: 'count' in native ? undefined : true }), emit: true };
  const body = { schema: fields && fieldsNode(fields, place), value: value && fieldNode(value, place) };
  return new Built(documentOf(Object.entries({ type, name, ...ofType, key: keyOf(table), ...native, ...body }), place));
}

/** The native document of a translation. `place` is that of the whole file. */
export function buildDocument({ tables, settings }: Translation, context: ImportContext, place: Place): Node {
  if (tables.length === 0) throw new InputError('this file describes no table, so there is nothing to generate', place);
  const referred = referredNames(tables);
  const records = tables.map((table) => recordOf(table, referred.has(table.name), context));
  return documentOf(Object.entries({ ...settings, records }), place);
}
