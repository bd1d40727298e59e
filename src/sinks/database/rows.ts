// Events as table rows.
import { type Batch, isTombstone, keyAt } from '../../core/batch.ts';
import { valueAt } from '../../core/columns.ts';
import { show } from '../../core/errors.ts';
import { toJson, toText } from '../../core/json.ts';
import { type DataType, describeType } from '../../core/types.ts';
import type { Table } from './tables.ts';

/** A value of its column's type, in the form that `DataType` describes. A nested value is JSON text. */
export type Cell = string | number | bigint | boolean | Date | null;
export type Row = readonly Cell[];

/** What one event does to its table. */
export interface Change {
  /** The event's place in its batch. */
  readonly index: number;
  readonly table: Table;
  /** For a deletion, only the key is filled in. */
  readonly row: Row;
  readonly deletes: boolean;
}

/** What a transaction does to one table. No key occurs twice in it, so the order does not matter. */
export interface TableChanges {
  readonly table: Table;
  readonly rows: readonly Row[];
  readonly deletions: readonly Row[];
}

/** Undefined if a fault has given the value another type. */
function cellOf(value: unknown, type: DataType): Cell | undefined {
  if (value === null) return null;
  switch (type.kind) {
    case 'boolean':
      return typeof value === 'boolean' ? value : undefined;
    case 'int':
    case 'int64': {
      if (Number.isSafeInteger(value)) return value as number;
      const whole = Number.isInteger(value) ? BigInt(value as number) : value;
      return typeof whole === 'bigint' && BigInt.asIntN(64, whole) === whole ? whole : undefined;
    }
    case 'float':
    case 'decimal':
      return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;
    case 'timestamp':
      if (!(value instanceof Date)) return undefined;
      return Number.isNaN(value.getTime()) ? null : value;
    case 'date':
    case 'bytes':
      return typeof value === 'string' ? value : undefined;
    case 'string':
    case 'null':
      return toText(value).toWellFormed();
    default:
      return toJson(value);
  }
}

/** The value of the key field that a tombstone's key spells. */
function valueOfKey(key: string, { kind }: DataType): unknown {
  if (kind === 'int' || kind === 'int64') return /^-?\d+$/.test(key) ? BigInt(key) : key;
  if (kind === 'float' || kind === 'decimal') return Number(key);
  if (kind === 'timestamp') return new Date(key);
  return kind === 'boolean' ? key === 'true' : key;
}

/** The change that an event makes, or the reason why it cannot be stored. */
export function changeOf(batch: Batch, index: number, table: Table): Change | string {
  const { columns, key } = table;
  const tombstone = isTombstone(batch, index);
  if (tombstone && key.length !== 1 && !columns.some(({ holds }) => holds === 'tombstone')) {
    return `the table ${show(table.name)} has no single key by which a tombstone could delete`;
  }
  const event = batch.values?.[index];
  const row: Cell[] = [];
  for (let i = 0; i < columns.length; i++) {
    const { name, path, type, holds } = columns[i];
    let value: unknown;
    if (holds) value = holds === 'key' ? (keyAt(batch, index) ?? null) : tombstone;
    else if (!tombstone) value = valueAt(event, path);
    else value = i === key[0] ? valueOfKey(keyAt(batch, index) ?? '', type) : null;
    const cell = cellOf(value, type);
    if (cell === undefined) {
      return `the column ${show(name)} of ${show(table.name)} holds ${describeType(type)}, and a value is of another type`;
    }
    if (cell === null && key.includes(i)) return `the key ${show(name)} of ${show(table.name)} is null`;
    row.push(cell);
  }
  return { index, table, row, deletes: tombstone && key.length > 0 };
}

function lastOfEachKey(changes: readonly Change[], key: readonly number[]): Change[] {
  const keyOf = ({ row }: Change): string => (key.length === 1 ? toText(row[key[0]]) : toJson(key.map((i) => row[i])));
  return [...new Map(changes.map((change) => [keyOf(change), change])).values()];
}

/** The net effect of `changes`, for each of `tables` that they touch and in that order. */
export function netChanges(changes: readonly Change[], tables: readonly Table[]): TableChanges[] {
  const byTable = new Map<Table, Change[]>(tables.map((table) => [table, []]));
  for (const change of changes) byTable.get(change.table)?.push(change);
  return [...byTable]
    .filter(([, own]) => own.length > 0)
    .map(([table, own]) => {
      const net = table.key.length > 0 ? lastOfEachKey(own, table.key) : own;
      return {
        table,
        rows: net.filter(({ deletes }) => !deletes).map(({ row }) => row),
        deletions: net.filter(({ deletes }) => deletes).map(({ row }) => row),
      };
    });
}
