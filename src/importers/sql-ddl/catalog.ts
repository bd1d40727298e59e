// What a script declares, in its own terms.
import { InputError, type Place, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import type { Cursor } from './cursor.ts';
import type { TypeName } from './type-names.ts';

export interface SqlColumn {
  name: string;
  readonly place: Place;
  type: TypeName;
  notNull?: boolean;
  /** The database would count it up: an identity, AUTO_INCREMENT or a default from a sequence. */
  counts?: boolean;
  /** The expression of a generated column. */
  computed?: Cursor;
  comment?: { readonly text: string; readonly place: Place };
}

/** A column of an index. `prefix` is how many of its characters count. */
export interface KeyPart {
  readonly name: string;
  readonly prefix?: number;
}

export type Constraint = { readonly name?: string; readonly place: Place } & (
  | {
      readonly kind: 'primary' | 'unique';
      readonly parts: readonly KeyPart[];
      /** NULLS NOT DISTINCT: a second null breaks it. */
      readonly nullsCollide?: boolean;
    }
  | {
      readonly kind: 'foreign';
      readonly columns: readonly string[];
      readonly table: readonly string[];
      /** None for the primary key. */
      readonly targets: readonly string[];
      readonly deferrable: boolean;
    }
  | { readonly kind: 'check'; readonly condition: Cursor }
);

export interface SqlTable {
  /** The name, after its schema if it has one. */
  path: readonly string[];
  readonly place: Place;
  columns: SqlColumn[];
  constraints: Constraint[];
  /** The names that columns had when a constraint was written, in lower case. */
  readonly formerNames: Map<string, SqlColumn>;
  /** `bounds` has what follows the name of each partition. */
  partitioning?: { readonly method?: string; readonly key?: Cursor; readonly bounds: Cursor[]; readonly place: Place };
}

/** An enum, or a domain: a type with constraints on its `VALUE`. */
type UserType = { readonly labels: string[] } | { readonly domain: SqlTable };

export function newTable(path: readonly string[], place: Place): SqlTable {
  return { path, place, columns: [], constraints: [], formerNames: new Map() };
}

export function sameName(a: string | undefined, b: string | undefined): boolean {
  return a?.toLowerCase() === b?.toLowerCase();
}

export function findColumn({ columns, formerNames }: SqlTable, name: string): SqlColumn | undefined {
  return (
    columns.find((column) => column.name === name) ??
    columns.find((column) => sameName(column.name, name)) ??
    formerNames.get(name.toLowerCase())
  );
}

export function columnOf(table: SqlTable, name: string, place: Place): SqlColumn {
  const column = findColumn(table, name);
  if (column) return column;
  const known = table.columns.map((other) => other.name);
  throw new InputError(
    `the table ${table.path.join('.')} has no column ${show(name)}${suggestion(name, known)}`,
    place,
  );
}

export class Catalog {
  tables: SqlTable[] = [];
  /** By name in lower case. */
  readonly types = new Map<string, UserType>();
  /** By name in lower case, what is no table to fill but may stand where one does. A partition has its parent. */
  readonly others = new Map<string, SqlTable | undefined>();

  /** A name without a schema means a table in `near`'s schema, or else in any. */
  find(path: readonly string[], near?: SqlTable): SqlTable | undefined {
    const named = this.tables.filter((table) => sameName(table.path.at(-1), path.at(-1)));
    const schema = path.at(-2) ?? near?.path.at(-2);
    const inSchema = named.filter((table) => sameName(table.path.at(-2), schema));
    return (
      inSchema.find((table) => table.path.at(-1) === path.at(-1)) ??
      inSchema[0] ??
      named.find((table) => path.length === 1 || table.path.length === 1)
    );
  }

  addOther(path: readonly string[], parent?: SqlTable): void {
    this.others.set(path[path.length - 1].toLowerCase(), parent);
  }

  /** A partition gets its rows through its parent. */
  addPartition(path: readonly string[], parent: SqlTable | undefined, bounds: Cursor): void {
    this.drop(this.find(path));
    this.addOther(path, parent);
    parent?.partitioning?.bounds.push(bounds);
  }

  drop(table: SqlTable | undefined): void {
    this.tables = this.tables.filter((other) => other !== table);
  }
}
