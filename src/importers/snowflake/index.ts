// The CSV spec from which Snowflake's data generation script writes SQL.
import { call, type Expr, expr, literal, reference } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext, SchemaFile, Translation, Translator } from '../importer.ts';
import type { Table } from '../tables.ts';
import { CHAR_FILL, capacityOf, type PlannedColumn, planTables } from './plan.ts';
import type { SpecTable } from './spec.ts';
import { snowflakeSql } from './sql.ts';

/** The day on which the run starts. The event's own day would move on, and add values to the cardinality. */
const TODAY = expr`startOf(round($time - $elapsed * 1000), 'd')`;

/** `count` of a table's rows, as a share of those it has in the run. So keys also join after `convert` and `--rows`. */
function shareOf(count: number, table: SpecTable, rows: Expr): Expr {
  return count === table.rows ? rows : expr`max(1, round(${rows} * ${count} / ${table.rows}))`;
}

function drawOf({ isKey, cardinality, bellCurve }: PlannedColumn, size: Expr | number): Expr {
  if (isKey) return expr`$index + 1`;
  if (!bellCurve || cardinality === 1) return call('cardinality', size);
  return expr`floor(normal(${size} / 2 + 1, ${size} / 6, 1, ${size} + 0.999))`;
}

function typedValue(column: PlannedColumn, size: Expr | number): Expr {
  const { kind, length, precision, cardinality } = column;
  if (cardinality === 0) return literal(null);
  const k = drawOf(column, size);
  switch (kind) {
    case 'date':
      return call('toDate', call('addTime', TODAY, k, 'd'));
    case 'timestamp':
      return call('addTime', TODAY, k, 's');
    case 'boolean':
      return cardinality === 1 ? literal(false) : call('cardinality', [false, true]);
    case 'char':
      return call('padEnd', k, length, CHAR_FILL);
    case 'varchar':
      return call('keyedText', k, Math.max(1, precision), length);
    default:
      return k;
  }
}

function nativeType({ kind, length, precision, cardinality }: PlannedColumn): string | undefined {
  if (kind === 'number') return `decimal(${length},${precision})`;
  if (cardinality > 0 && kind !== 'float') return undefined;
  return { bigint: 'int', integer: 'int', char: 'string', varchar: 'string' }[kind as string] ?? kind;
}

export function translate(file: SchemaFile, context: ImportContext): Translation {
  const planned = planTables(file, context);
  const nameOf = ({ schema, name }: SpecTable): string =>
    planned.filter(({ spec }) => spec.name.toLowerCase() === name.toLowerCase()).length > 1
      ? `${schema}_${name}`
      : name;
  const parents = new Set(
    planned.flatMap(({ spec, columns }) =>
      columns.map(({ parent }) => parent?.table).filter((table) => table !== spec),
    ),
  );

  const sizeOf = (column: PlannedColumn, own: SpecTable): Expr | number => {
    const { parent, written, cardinality } = column;
    if (!parent || cardinality === capacityOf(column)) return cardinality;
    const rows = call('rowCount', parent.table === own ? undefined : nameOf(parent.table));
    return shareOf(written.cardinality, parent.table, rows);
  };
  const fieldOf = (column: PlannedColumn, own: SpecTable): Field => {
    const { parent, nullRows, place, isKey, written } = column;
    const given = parent && context.isGiven(nameOf(parent.table));
    const value = given
      ? reference(nameOf(parent.table), parent.column.name, isKey)
      : typedValue(column, sizeOf(column, own));
    // One turn through a shuffle of the rows picks exactly this many.
    const withNulls = expr`when(cardinality(rowCount()) > ${shareOf(written.nullRows, own, call('rowCount'))}, ${value})`;
    return {
      value: nullRows > 0 ? withNulls : value,
      type: nativeType(column),
      place,
      declared: { types: [column.typeName] },
    };
  };
  const tables = planned.map(
    ({ spec, columns }): Table => ({
      ...{ name: nameOf(spec), place: spec.place, rows: spec.rows },
      type: parents.has(spec) ? 'Ref' : undefined,
      fields: new Map(columns.map((column) => [column.name, fieldOf(column, spec)])),
    }),
  );
  return { tables };
}

export const dialects: Translator['dialects'] = {
  snowflake: (file, context) => snowflakeSql(planTables(file, context)),
};
