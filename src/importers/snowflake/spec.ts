// Reads the spec: a row for each column of each table.
import { entryOf } from '../../core/collections.ts';
import { type CellRow, parseCsvCells } from '../../core/data/table.ts';
import { InputError, type Place, Problems, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { positionsOf } from '../header.ts';
import type { ImportContext, SchemaFile } from '../importer.ts';

type Kind = 'date' | 'timestamp' | 'bigint' | 'integer' | 'float' | 'number' | 'boolean' | 'char' | 'varchar';

export interface SpecColumn {
  readonly name: string;
  readonly place: Place;
  readonly kind: Kind;
  /** The type as the spec spells it. */
  readonly typeName: string;
  /** How many distinct values it has; 0 makes it all null. */
  readonly cardinality: number;
  /** Characters, or the digits of a number. */
  readonly length: number;
  /** The least length of a varchar, or the scale of a number. */
  readonly precision: number;
  readonly nullRows: number;
  readonly bellCurve: boolean;
  readonly markedForeign: boolean;
}

export interface SpecTable {
  readonly schema: string;
  readonly name: string;
  readonly place: Place;
  rows: number;
  readonly columns: SpecColumn[];
}

// biome-ignore format: a table
const KINDS: ReadonlyMap<string, Kind> = new Map(Object.entries({
  date: 'date', timestamp: 'timestamp', timestamp_ntz: 'timestamp', datetime: 'timestamp', bigint: 'bigint',
  integer: 'integer', int: 'integer', smallint: 'integer', float: 'float', double: 'float', real: 'float',
  number: 'number', decimal: 'number', numeric: 'number', boolean: 'boolean', char: 'char', varchar: 'varchar',
  string: 'varchar', text: 'varchar',
} as const));

// biome-ignore format: in the order of the format
const HEADINGS = {
  schema: /^schema(name)?$/, table: /^table(name)?$/, column: /^column(name)?$/, cardinality: /^col(umn)?card/,
  rows: /^tablecard/, type: /^(data)?type$/, length: /^(data)?length$/, precision: /^(data)?precision$/,
  nulls: /^(num(ber)?(of)?)?nulls$/, distribution: /^distribution$/, nullable: /^nullable$/, dimension: /^dimkey$/,
  foreign: /foreignkey$/,
};
const NEEDED_HEADINGS = 6;
const MOST_DIGITS = 38;
const YES = /^(1|y|yes|true|x)$/i;

type Cells = Record<keyof typeof HEADINGS, string>;

/** Counts are whole, so a point or a comma before three digits can only group them. */
function countOf(cell: string, label: string, byDefault?: number): number {
  if (cell === '' && byDefault !== undefined) return byDefault;
  const grouped = /^[1-9]\d{0,2}([.,'’\s]\d{3})+$/.test(cell);
  const count = cell === '' ? Number.NaN : Number(grouped ? cell.replace(/\D/g, '') : cell.replace(',', '.'));
  if (Number.isSafeInteger(count)) return Math.max(0, count);
  throw new InputError(`${label}: expected a whole number, found ${show(cell)}`);
}

function columnOf(cells: Cells, place: Place, context: ImportContext): SpecColumn | undefined {
  const [, typeName = cells.type, ownLength = '', ownPrecision = ''] =
    /^(\w+) *\((\d+)(?:, *(\d+))?\)$/.exec(cells.type) ?? [];
  const kind = KINDS.get(typeName.toLowerCase());
  if (!kind) {
    const hint = suggestion(typeName, KINDS.keys());
    context.warn(`"${cells.column}" has the unknown type ${show(typeName)}, and is left out${hint}`, place);
    return undefined;
  }
  const usualLength = kind === 'varchar' ? undefined : kind === 'number' ? MOST_DIGITS : 1;
  const sized = ['char', 'varchar', 'number'].includes(kind);
  const length = sized ? countOf(cells.length || ownLength, 'Length', usualLength) : 0;
  const precision = sized && kind !== 'char' ? countOf(cells.precision || ownPrecision, 'Precision', 0) : 0;
  if (kind === 'number' && (length > MOST_DIGITS || precision >= length)) {
    const expected = `a Length of at most ${MOST_DIGITS} and a Precision below it`;
    throw new InputError(`a number needs ${expected}, found ${length} and ${precision}`);
  }
  if (sized && length < Math.max(1, precision)) {
    throw new InputError(`Length: expected at least ${Math.max(1, precision)}, found ${length}`);
  }
  if (!/^(|0|1|normal|uniform)$/i.test(cells.distribution)) {
    context.warn(`Distribution ${show(cells.distribution)} has no effect; 1 is a bell curve, and 0 even odds`, place);
  }
  return {
    ...{ name: cells.column, place, kind, typeName, length, precision },
    cardinality: countOf(cells.cardinality, 'Column Cardinality'),
    nullRows: countOf(cells.nulls, '# Nulls', 0),
    bellCurve: /^(1|normal)$/i.test(cells.distribution),
    markedForeign: YES.test(cells.foreign),
  };
}

/** Snowflake's article lists the fields without TableName. Each schema then has one table of its own name. */
function withTableNames(rows: readonly CellRow[]): readonly CellRow[] {
  if (
    !/^column[ _]?name$/i.test(rows[0].cells[1] ?? '') ||
    rows[0].cells.some((cell) => /^table[ _]?(name)?$/i.test(cell))
  )
    return rows;
  return rows.map(({ line, cells }, i) => ({ line, cells: cells.toSpliced(1, 0, i === 0 ? 'TableName' : cells[0]) }));
}

function namedCells(rows: readonly CellRow[]): { line: number; cells: Cells }[] {
  const hasHeader = !/^-?\d/.test(rows[0].cells[3] ?? '');
  const positions = positionsOf(hasHeader ? rows[0].cells : [], Object.values(HEADINGS), NEEDED_HEADINGS);
  return rows.slice(Number(hasHeader)).map(({ line, cells }) => {
    const named = Object.keys(HEADINGS).map((key, i) => [key, cells[positions[i]]?.trim() ?? '']);
    return { line, cells: Object.fromEntries(named) };
  });
}

/** Names match in any letter case, as they do in Snowflake. */
export function readSpec({ name: file, text }: SchemaFile, context: ImportContext): SpecTable[] {
  const tables = new Map<string, SpecTable>();
  const problems = new Problems();
  const add = (cells: Cells, place: Place): void => {
    const { schema, table: name } = cells;
    if (name === '' || cells.column === '') throw new InputError('expected the names of a table and a column');
    const rows = countOf(cells.rows, 'Table Cardinality');
    const column = columnOf(cells, place, context);
    if (!column) return;
    const id = JSON.stringify([schema, name]).toLowerCase();
    const table = entryOf(tables, id, (): SpecTable => ({ schema, name, place, rows, columns: [] }));
    if (table.columns.some((other) => other.name.toLowerCase() === column.name.toLowerCase())) {
      throw new InputError(`${name} has the column "${column.name}" twice; rename one`);
    }
    if (rows !== table.rows)
      context.warn(`${name} has ${table.rows} rows above and ${rows} here; the last counts`, place);
    table.rows = rows;
    table.columns.push(column);
  };
  for (const { line, cells } of namedCells(withTableNames(parseCsvCells(text, file)))) {
    if (Object.values(cells).some(Boolean)) problems.attempt(() => add(cells, { file, line }), { file, line });
  }
  problems.throwIfAny();
  if (tables.size === 0) throw new InputError('this spec has no column to generate', { file });
  return [...tables.values()];
}
