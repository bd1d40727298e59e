// The actions of ALTER TABLE, as dumps and migrations use them.
import { type Problems, show } from '../../core/errors.ts';
import { type Catalog, type Constraint, columnOf, findColumn, type SqlTable, sameName } from './catalog.ts';
import type { Cursor } from './cursor.ts';
import { addColumn, readColumn, readConstraint, readDefault } from './definitions.ts';
import { readTypeName } from './type-names.ts';

// biome-ignore format: one line per family
const WITHOUT_EFFECT = [
  'owner to', 'enable', 'disable', 'force', 'no force', 'replica identity', 'cluster on', 'validate', 'set', 'reset',
  'auto_increment', 'engine', 'comment', 'convert to', 'default', 'algorithm', 'lock', 'check constraint',
];

function columnsOf(constraint: Constraint): readonly string[] {
  if (constraint.kind === 'foreign') return constraint.columns;
  return constraint.kind === 'check' ? [] : constraint.parts.map(({ name }) => name);
}

function rename(table: SqlTable, cursor: Cursor, newName: () => string): void {
  const column = columnOf(table, cursor.name('a column'), cursor.place);
  table.formerNames.set(column.name.toLowerCase(), column);
  column.name = newName();
}

function redefine(cursor: Cursor, table: SqlTable, warnings: Problems): void {
  const defined = readColumn(cursor, table, warnings);
  const cleared = { notNull: undefined, counts: undefined, computed: undefined, comment: undefined };
  Object.assign(columnOf(table, defined.name, defined.place), cleared, defined);
}

function alterColumn(cursor: Cursor, table: SqlTable): void {
  const column = columnOf(table, cursor.name('a column'), cursor.place);
  if (cursor.take('set not null')) column.notNull = true;
  else if (cursor.take('drop not null')) column.notNull = false;
  else if (cursor.take('set default')) readDefault(cursor, column);
  else if (cursor.take('add generated')) column.counts = true;
  else if (cursor.take('type', 'set data type')) column.type = readTypeName(cursor);
}

function drop(cursor: Cursor, table: SqlTable, warnings: Problems): void {
  const { place } = cursor;
  const remove = (gone: (constraint: Constraint) => boolean): boolean => {
    const before = table.constraints.length;
    table.constraints = table.constraints.filter((constraint) => !gone(constraint));
    return table.constraints.length < before;
  };
  if (cursor.take('primary key')) return void remove(({ kind }) => kind === 'primary');
  const what = cursor.take('constraint', 'foreign key', 'check', 'index', 'key', 'column') ?? 'column';
  const optional = cursor.take('if exists');
  const name = cursor.name('a name');
  if (what === 'column') {
    const column = optional ? findColumn(table, name) : columnOf(table, name, place);
    if (column) remove((constraint) => columnsOf(constraint).some((part) => findColumn(table, part) === column));
    table.columns = table.columns.filter((other) => other !== column);
    return;
  }
  const found = remove((constraint) => sameName(constraint.name ?? impliedName(constraint, table), name));
  if (found || optional || what === 'index' || what === 'key') return;
  warnings.add(`no constraint is called ${show(name)} here, so none is dropped`, place);
}

/** What PostgreSQL calls a key that was given no name. */
function impliedName(constraint: Constraint, { path }: SqlTable): string {
  const ending = { primary: 'pkey', unique: 'key', foreign: 'fkey', check: 'check' }[constraint.kind];
  return [path.at(-1), ...(constraint.kind === 'primary' ? [] : columnsOf(constraint)), ending].join('_');
}

function add(cursor: Cursor, table: SqlTable, warnings: Problems): void {
  if (!cursor.take('column') && readConstraint(cursor, table, warnings)) return;
  if (cursor.take('if not exists') && findColumn(table, cursor.peek()?.value ?? '')) return;
  for (const item of cursor.sees('(') ? cursor.group().split() : [cursor]) {
    if (!readConstraint(item, table, warnings)) addColumn(table, readColumn(item, table, warnings));
  }
}

export function alterTable(cursor: Cursor, table: SqlTable, catalog: Catalog, warnings: Problems): void {
  if (cursor.take('add', 'with check add', 'with nocheck add')) add(cursor, table, warnings);
  else if (cursor.take('drop')) drop(cursor, table, warnings);
  else if (cursor.take('alter constraint', 'rename constraint', 'rename index', 'rename key')) return;
  else if (cursor.take('alter column', 'alter')) alterColumn(cursor, table);
  else if (cursor.take('modify column', 'modify')) redefine(cursor, table, warnings);
  else if (cursor.take('change column', 'change')) {
    rename(table, cursor, () => cursor.fork().name('the new name'));
    redefine(cursor, table, warnings);
  } else if (cursor.take('rename to', 'rename as')) {
    renameTable(table, cursor.path('the new name'), catalog);
  } else if (cursor.take('rename column', 'rename')) {
    rename(table, cursor, () => (cursor.take('to') ? cursor.name('the new name') : cursor.fail('"TO"')));
  } else if (cursor.take('attach partition')) {
    catalog.addPartition(cursor.path('a table'), table, cursor);
  } else if (!cursor.sees(...WITHOUT_EFFECT)) {
    warnings.add(`ALTER TABLE ${show(String(cursor))} is not understood and has no effect`, cursor.place);
  }
}

export function renameTable(table: SqlTable, name: readonly string[], catalog: Catalog): void {
  const path = name.length > 1 ? name : [...table.path.slice(0, -1), ...name];
  for (const other of catalog.tables) {
    other.constraints = other.constraints.map((constraint) =>
      constraint.kind === 'foreign' && catalog.find(constraint.table, other) === table
        ? { ...constraint, table: path }
        : constraint,
    );
  }
  table.path = path;
}
