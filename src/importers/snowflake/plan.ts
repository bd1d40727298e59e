// Finds the keys that a spec implies, and sizes its tables and columns under --rows and --scale.
// A value depends only on its type and on a number k from 1 to the cardinality, and that is what makes keys join.
import type { ImportContext, SchemaFile } from '../importer.ts';
import { readSpec, type SpecColumn, type SpecTable } from './spec.ts';

/** What fills a char up to its length. The second f is in the original too, so its data joins with ours. */
export const CHAR_FILL = 'abcdefghifklmnopqrstuvwxyz';

/** Days from any start before the year 3000 stay within the year 9999. */
const MOST_DAYS = 2_500_000;
const KEY_NAME = /(^|[_\W])(id|key|fk|sk)$|[a-z](Id|ID|Key)$/;

interface Key {
  readonly table: SpecTable;
  readonly column: SpecColumn;
}

export interface PlannedColumn extends SpecColumn {
  /** Each row has a value of its own. */
  readonly isKey: boolean;
  readonly parent?: Key;
  /** As the spec has it, before it was sized. */
  readonly written: SpecColumn;
}

export interface PlannedTable {
  readonly spec: SpecTable;
  readonly rows: number;
  readonly columns: readonly PlannedColumn[];
}

/** Columns with the same answer give equal values for equal k. Others are never foreign keys. */
function familyOf({ kind, length, precision }: SpecColumn): string | undefined {
  if (kind === 'char' || kind === 'varchar') return `${kind} ${length} ${Math.max(1, precision)}`;
  return kind === 'bigint' || kind === 'integer' || (kind === 'number' && precision === 0) ? 'whole' : undefined;
}

/** The key that fits best: one that the column is named after, then one of its cardinality, then the smallest. */
function parentOf(column: SpecColumn, own: SpecTable, keys: readonly Key[]): Key | undefined {
  const name = column.name.toLowerCase();
  const looksLikeKey = column.markedForeign || KEY_NAME.test(column.name) || KEY_NAME.test(name);
  const score = ({ table, column: key }: Key): number => {
    const keyName = key.name.toLowerCase();
    const named = name.includes(table.name.toLowerCase().replace(/s$/, '')) || (name === keyName && name !== 'id');
    if (column.cardinality === own.rows) return named && table !== own ? 1 : 0;
    return (
      (named && (looksLikeKey || name === keyName) ? 4 : 0) +
      (table.rows === column.cardinality ? 2 : 0) +
      Number(looksLikeKey)
    );
  };
  const family = familyOf(column);
  return keys
    .filter((key) => key.column !== column && familyOf(key.column) === family && key.table.rows >= column.cardinality)
    .filter((key) => score(key) > 0)
    .sort((a, b) => score(b) - score(a) || a.table.rows - b.table.rows)[0];
}

/** How many distinct values the type can hold. */
export function capacityOf({ kind, length, precision }: SpecColumn): number {
  if (kind === 'char' || kind === 'number') return 10 ** (length - precision) - 1;
  if (kind === 'varchar') return 62 ** length - 1;
  return kind === 'date' ? MOST_DAYS : Number.POSITIVE_INFINITY;
}

function planColumn(column: SpecColumn, table: SpecTable, keys: readonly Key[], context: ImportContext): PlannedColumn {
  const { name, place } = column;
  const rows = context.rowCount(table.rows);
  const parent = column.cardinality > 0 ? parentOf(column, table, keys) : undefined;
  const resized = (count: number, { rows: own }: SpecTable): number =>
    count && own && Math.max(1, Math.round((count / own) * context.rowCount(own)));
  const isWhole = column.cardinality === table.rows && table.rows > 0 && column.kind !== 'boolean';
  let cardinality = parent ? resized(column.cardinality, parent.table) : column.cardinality;
  if (isWhole) cardinality = rows;
  const capacity = capacityOf(column);
  if (cardinality > capacity) context.warn(`the type of ${name} holds ${capacity} values, not ${cardinality}`, place);
  if (parent?.column.nullRows) {
    context.warn(`${parent.table.name}.${parent.column.name} has nulls, so some of ${name} will not join`, place);
  }
  if (column.markedForeign && !parent && column.cardinality > 0) {
    context.warn(`${name} is marked as a foreign key, but no table has a key of its type with enough values`, place);
  }
  return {
    ...{ ...column, parent, written: column, cardinality: Math.min(cardinality, capacity) },
    isKey: isWhole && cardinality <= capacity,
    nullRows: resized(column.nullRows, table),
  };
}

/** The tables, parents first. */
export function planTables(file: SchemaFile, context: ImportContext): PlannedTable[] {
  const specs = readSpec(file, context);
  const keys = specs.flatMap((table) =>
    table.columns
      .filter((column) => familyOf(column) && column.cardinality === table.rows)
      .map((column) => ({ table, column })),
  );
  const seen = new Set<SpecTable>();
  const visit = (spec: SpecTable): PlannedTable[] => {
    if (seen.has(spec)) return [];
    seen.add(spec);
    const columns = spec.columns.map((column) => planColumn(column, spec, keys, context));
    const parents = columns.flatMap(({ parent }) => (parent ? visit(parent.table) : []));
    return [...parents, { spec, rows: context.rowCount(spec.rows), columns }];
  };
  return specs.flatMap(visit);
}
