// The columns and constraints inside CREATE TABLE and ALTER TABLE.
import { InputError, type Place, type Problems, show } from '../../core/errors.ts';
import type { Constraint, KeyPart, SqlColumn, SqlTable } from './catalog.ts';
import type { Cursor } from './cursor.ts';
import { readTypeName, type TypeName } from './type-names.ts';

const CONSTRAINT_STARTS = [
  'constraint',
  'primary key',
  'unique',
  'foreign key',
  'check (',
  'exclude using',
  'exclude (',
];
const AFTER_TYPE = [
  'primary',
  'not',
  'null',
  'unique',
  'references',
  'default',
  'check',
  'as',
  'generated',
  'constraint',
];
/** Clauses that say nothing about which values a column takes. The longer of two that begin alike is first. */
// biome-ignore format: one line per family
const WITHOUT_EFFECT = [
  'null', 'stored', 'virtual', 'persistent', 'persisted', 'visible', 'invisible', 'binary', 'asc', 'desc',
  'not deferrable', 'deferrable', 'initially deferred', 'initially immediate', 'not enforced', 'enforced',
  'no inherit', 'not valid', 'nulls distinct', 'clustered', 'nonclustered', 'enable',
  'on delete', 'on update', 'cascade', 'restrict', 'no action', 'set null', 'set default',
];
const NULLS_COLLIDE = 'nulls not distinct';
const WITH_ONE_WORD = ['collate', 'character set', 'charset', 'match', 'storage', 'compression', 'srid', 'on conflict'];

function namesIn(list: Cursor): string[] {
  return list.split().map((item) => item.name('a column'));
}

function keyPart(item: Cursor): KeyPart {
  if (item.sees('(')) return keyPart(item.group());
  if (item.sees('lower (', 'upper (') && item.next()) return keyPart(item.group());
  const name = item.name('a column');
  if (item.peek()?.kind === 'sign' && !item.sees('(', '::')) item.fail('a column, lower(column) or upper(column)');
  if (!item.sees('(')) return { name };
  const inside = item.group();
  return inside.peek()?.kind === 'number' ? { name, prefix: Number(inside.next().value) } : inside.fail('a length');
}

/** The key in the next bracket. One over other expressions than columns is left out, with a warning. */
export function readKey(
  cursor: Cursor,
  head: { kind: 'primary' | 'unique'; name?: string; place: Place },
  warnings: Problems,
): Constraint[] {
  let { name } = head;
  const nullsCollide = cursor.fork().seek(NULLS_COLLIDE) !== undefined;
  cursor.take('key', 'index');
  if (!cursor.sees('(', 'using', 'nulls')) name ??= cursor.peek()?.value;
  while (!cursor.done && !cursor.sees('(')) cursor.next();
  const list = cursor.group();
  const written = String(list);
  try {
    const parts = list.split().map(keyPart);
    return parts.length > 0 ? [{ ...head, name, parts, nullsCollide }] : list.fail('a column');
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warnings.add(`the unique key (${written}) is not honoured: only keys over columns are`, head.place);
    return [];
  }
}

function readReference(cursor: Cursor, columns: string[], name: string | undefined, place: Place): Constraint {
  const table = cursor.path('a table');
  const targets = cursor.sees('(') ? namesIn(cursor.group()) : [];
  const deferrable =
    cursor.fork().seek('initially deferred', 'not deferrable', 'deferrable')?.includes('not') === false;
  return { kind: 'foreign', name, place, columns, table, targets, deferrable };
}

/** MySQL's plain indexes. In PostgreSQL `key` and `index` can be columns, whose bracket holds a length. */
function seesIndex(cursor: Cursor): boolean {
  if (cursor.sees('fulltext key', 'fulltext index', 'spatial key', 'spatial index', 'period for')) return true;
  const rest = cursor.fork();
  if (!rest.take('key', 'index', 'fulltext', 'spatial') || rest.done) return false;
  if (!rest.sees('(') && /^(enum|set)$/i.test(rest.next().value)) return false;
  if (rest.take('using')) return true;
  return rest.take('(') !== undefined && rest.peek()?.kind !== 'number' && !rest.sees('max )');
}

/** Adds a table's constraint, if that is what comes next. */
export function readConstraint(cursor: Cursor, table: SqlTable, warnings: Problems): boolean {
  const { place } = cursor;
  if (seesIndex(cursor)) return true;
  if (!cursor.sees(...CONSTRAINT_STARTS)) return false;
  const named = cursor.take('constraint') && !cursor.sees(...CONSTRAINT_STARTS);
  const name = named ? cursor.name('the name of a constraint') : undefined;
  if (cursor.take('primary key'))
    table.constraints.push(...readKey(cursor, { kind: 'primary', name, place }, warnings));
  else if (cursor.take('unique')) table.constraints.push(...readKey(cursor, { kind: 'unique', name, place }, warnings));
  else if (cursor.take('check')) table.constraints.push({ kind: 'check', name, place, condition: cursor.group() });
  else if (cursor.take('foreign key')) {
    if (!cursor.sees('(')) cursor.next();
    const columns = namesIn(cursor.group());
    cursor.expect('references');
    table.constraints.push(readReference(cursor, columns, name, place));
  } else {
    warnings.add(`the constraint ${show(String(cursor))} is not honoured`, place);
  }
  return true;
}

/** Passes a default. All that matters of it is whether it comes from a sequence. */
export function readDefault(cursor: Cursor, column: SqlColumn): void {
  if (cursor.sees('nextval (', 'next value for')) column.counts = true;
  do {
    if (cursor.take('::')) readTypeName(cursor);
    else cursor.skip();
  } while (!cursor.done && (cursor.peek()?.kind !== 'word' || !cursor.sees(...AFTER_TYPE, ...AFTER_DEFAULT)));
}

const AFTER_DEFAULT = ['comment', 'auto_increment', 'first', 'after', ...WITH_ONE_WORD];

/** Reads one clause after a column's type. Gives false for one that it does not know. */
function readClause(cursor: Cursor, column: SqlColumn, table: SqlTable): boolean {
  const { place } = cursor;
  const name = cursor.take('constraint') && cursor.name('the name of a constraint');
  const parts = [{ name: column.name }];
  const add = (constraint: Constraint): unknown => table.constraints.push(constraint);
  if (cursor.take('not null')) column.notNull = true;
  else if (cursor.take('primary key', 'key')) add({ kind: 'primary', name, place, parts });
  else if (cursor.take('unique key', 'unique'))
    add({ kind: 'unique', name, place, parts, nullsCollide: cursor.take(NULLS_COLLIDE) !== undefined });
  else if (cursor.take('check')) add({ kind: 'check', name, place, condition: cursor.group() });
  else if (cursor.take('references', 'foreign key references')) add(readReference(cursor, [column.name], name, place));
  else if (cursor.take('default')) readDefault(cursor, column);
  else if (cursor.sees('on update current_timestamp', 'on update now') && cursor.take('on update')) cursor.next();
  else if (cursor.take('comment')) column.comment = { place: cursor.place, text: cursor.name('a comment in quotes') };
  else if (cursor.take('generated always as identity', 'generated by default as identity')) column.counts = true;
  else if (cursor.take('auto_increment', 'autoincrement', 'identity')) column.counts = true;
  else if (cursor.take('generated always as', 'as')) column.computed = cursor.group();
  else if (cursor.take(...WITH_ONE_WORD, 'after')) cursor.path('a name');
  else if (cursor.sees('(')) cursor.skip();
  else return cursor.take(...WITHOUT_EFFECT, 'first') !== undefined;
  return true;
}

/** The type and the clauses of a column. Its constraints go to `table`. */
export function readColumnBody(cursor: Cursor, name: string, place: Place, table: SqlTable, warnings: Problems) {
  const untyped: TypeName = { name: 'text', args: [], unsigned: false, dimensions: 0, place };
  const type = cursor.done || cursor.sees(...AFTER_TYPE) ? untyped : readTypeName(cursor);
  const column: SqlColumn = { name, place, type };
  let unknown = false;
  while (!cursor.done) {
    if (readClause(cursor, column, table)) continue;
    const message = `${show(String(cursor))} in the column ${name} is not understood and has no effect`;
    if (!unknown) warnings.add(`${message}; is a comma missing?`, cursor.place);
    unknown = true;
    cursor.skip();
  }
  return column;
}

export function readColumn(cursor: Cursor, table: SqlTable, warnings: Problems): SqlColumn {
  const { place } = cursor;
  return readColumnBody(cursor, cursor.name('the name of a column'), place, table, warnings);
}

export function addColumn(table: SqlTable, column: SqlColumn): void {
  if (table.columns.some(({ name }) => name === column.name)) {
    throw new InputError(`the column ${show(column.name)} stands twice in this table; remove one`, column.place);
  }
  table.columns.push(column);
}
