import { show } from '../../core/errors.ts';
import { type Dialect, SQL_NAMES, sqlTypeOf } from '../../core/sql.ts';
import { closest } from '../../core/suggest.ts';
import { type DataType, describeType } from '../../core/types.ts';
import type { Table } from './tables.ts';

export interface ExistingColumn {
  readonly name: string;
  /** As the database spells it. */
  readonly type: string;
  /** It refuses null and has no default. */
  readonly required: boolean;
}

/** The kinds of value that a family of column types can hold. Other types, text among them, are tried row by row. */
const FAMILIES: readonly (readonly [RegExp, readonly DataType['kind'][]])[] = [
  [/^u?(tiny|small|medium|big|huge)?int(eger|[248])?$/i, ['int', 'int64']],
  [/^(real|double|float|numeric|decimal)\b[^[]*$/i, ['int', 'int64', 'float', 'decimal']],
  [/^bool(ean)?$/i, ['boolean']],
  [/^(timestamp|datetime)[^[]*$/i, ['timestamp', 'date', 'string']],
  [/^date$/i, ['date', 'string']],
];

function canHold({ type: declared }: ExistingColumn, type: DataType, dialect: Dialect): boolean {
  if (type.kind === 'null' || type.kind === 'any' || declared.toUpperCase() === sqlTypeOf(type, dialect)) return true;
  if (dialect === 'postgresql' && declared.endsWith('[]')) return type.kind === 'string';
  return FAMILIES.find(([pattern]) => pattern.test(declared))?.[1].includes(type.kind) ?? true;
}

/** Each reason why the rows of `table` cannot go into the table that exists under its name. */
export function mismatchesOf(table: Table, existing: readonly ExistingColumn[], dialect: Dialect): string[] {
  const { fold = (name: string) => name } = SQL_NAMES[dialect];
  const unfilled = new Map(existing.map((column) => [fold(column.name), column]));
  const pairs = table.columns.map((column) => ({ column, found: unfilled.get(fold(column.name)) }));
  for (const { column } of pairs) unfilled.delete(fold(column.name));
  const spare = [...unfilled.values()];

  const mismatches = pairs.flatMap(({ column: { name, type }, found }) => {
    if (found) {
      return canHold(found, type, dialect)
        ? []
        : `${show(name)} is ${found.type}, which cannot hold ${describeType(type)}`;
    }
    const similar = closest(
      name,
      spare.map((column) => column.name),
    );
    return `it has no column ${show(name)} ${sqlTypeOf(type, dialect)}${similar ? ` (but has ${show(similar)})` : ''}`;
  });
  const required = spare.filter((column) => column.required);
  return [...mismatches, ...required.map(({ name }) => `${show(name)} needs a value, and no field gives it one`)];
}
