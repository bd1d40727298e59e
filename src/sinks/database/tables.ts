// Which table each Master's events go to, and with which columns.
import { z } from 'zod';
import type { Column } from '../../core/columns.ts';
import { InputError, show } from '../../core/errors.ts';
import type { MasterInfo } from '../../core/event.ts';
import { MASTER_PLACEHOLDER, nameClaimer } from '../../core/names.ts';
import { parsed } from '../../core/options.ts';
import { type Dialect, SQL_NAMES, sqlColumnsOf } from '../../core/sql.ts';
import { BOOLEAN, type DataType, STRING } from '../../core/types.ts';

const tableName = parsed(`a name, in which only ${MASTER_PLACEHOLDER} may stand in braces`, (value) =>
  value === '' || /\{\w+\}/.test(String(value).replaceAll(MASTER_PLACEHOLDER, '')) ? undefined : String(value),
);

export const tableOptions = {
  table: tableName.optional().meta({
    description: "The table; `{master}` stands for the Master's name. By default, the Master's `topic` or name.",
  }),
  mode: z.enum(['append', 'upsert']).default('append').meta({
    description: '`append` adds a row for each event. `upsert` keeps one row for each key, and a tombstone deletes it.',
  }),
};

export type TableOptions = z.output<z.ZodObject<typeof tableOptions>>;

export interface TableColumn extends Column {
  /** Set when the column holds the event's key, or whether it is a tombstone, instead of a field. */
  readonly holds?: 'key' | 'tombstone';
}

export interface Table {
  readonly name: string;
  readonly columns: readonly TableColumn[];
  /** Indexes into `columns`; none when rows are only appended. A table that takes tombstones has at most one. */
  readonly key: readonly number[];
}

function tableNameOf({ table }: TableOptions, master: MasterInfo): string {
  return table?.split(MASTER_PLACEHOLDER).join(master.name) ?? master.topic;
}

/** The columns of the Master's key fields, if they identify a row and a tombstone's key can be matched with them. */
function keyColumnsOf({ keyFields = [], tombstones }: MasterInfo, columns: readonly Column[]): number[] | undefined {
  if (keyFields.length === 0 || (tombstones && keyFields.length > 1)) return undefined;
  const isKeyType = ({ kind }: DataType): boolean => !['any', 'array', 'object', 'null'].includes(kind);
  const indexes = [...new Set(keyFields)].map((field) =>
    columns.findIndex(({ path, type }) => path.length === 1 && path[0] === field && isKeyType(type)),
  );
  return indexes.includes(-1) ? undefined : indexes;
}

function tableOf(options: TableOptions, master: MasterInfo, dialect: Dialect): Table {
  const name = tableNameOf(options, master);
  const { maxBytes = Number.POSITIVE_INFINITY } = SQL_NAMES[dialect];
  if (Buffer.byteLength(name) > maxBytes) {
    throw new InputError(`the table name ${show(name)} is longer than ${maxBytes} bytes; set "table" to a shorter one`);
  }
  const columns: TableColumn[] = sqlColumnsOf(master.type, dialect);
  const claim = nameClaimer(SQL_NAMES[dialect]);
  for (const column of columns) claim(column.name);
  const addKeyColumn = (): number => columns.push({ name: claim('_key'), path: [], type: STRING, holds: 'key' }) - 1;

  if (options.mode === 'upsert' && master.keyed) {
    return { name, columns, key: keyColumnsOf(master, columns) ?? [addKeyColumn()] };
  }
  if (master.tombstones) {
    addKeyColumn();
    columns.push({ name: claim('_deleted'), path: [], type: BOOLEAN, holds: 'tombstone' });
  }
  return { name, columns, key: [] };
}

/** A table for each Master. Masters that share a table get the same object. */
export function planTables(options: TableOptions, masters: readonly MasterInfo[], dialect: Dialect): Table[] {
  if (options.mode === 'upsert' && masters.length > 0 && !masters.some(({ keyed }) => keyed)) {
    throw new InputError(`mode=upsert needs a key; give the Master ${show(masters[0].name)} a "key"`);
  }
  const { fold = (name: string) => name } = SQL_NAMES[dialect];
  const shapeOf = ({ columns, key }: Table): string => JSON.stringify([columns, key]);
  const owners = new Map<string, { master: MasterInfo; table: Table }>();
  return masters.map((master) => {
    const table = tableOf(options, master, dialect);
    const first = owners.get(fold(table.name)) ?? { master, table };
    owners.set(fold(table.name), first);
    if (shapeOf(first.table) === shapeOf(table)) return first.table;
    throw new InputError(
      `the Masters ${show(first.master.name)} and ${show(master.name)} have different fields or keys, so they cannot share the table ${show(table.name)}; put ${MASTER_PLACEHOLDER} in "table"`,
    );
  });
}
