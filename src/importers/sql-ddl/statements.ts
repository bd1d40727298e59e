// Plays a script's statements, in order, into a catalog.
import { InputError, Problems, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { alterTable, renameTable } from './alter-table.ts';
import { Catalog, columnOf, newTable, type SqlTable, sameName } from './catalog.ts';
import { Cursor } from './cursor.ts';
import { addColumn, readColumn, readColumnBody, readConstraint, readKey } from './definitions.ts';
import { partitionCheck } from './partitions.ts';
import { statementsOf } from './tokens.ts';

// biome-ignore format: one line per family
const MODIFIERS = [
  'or replace', 'global', 'local', 'temporary', 'temp', 'unlogged', 'external', 'foreign', 'transient',
  'materialized', 'constraint',
];
/** The first words of statements that change no table's definition. */
// biome-ignore format: one line per family
const WITHOUT_EFFECT = [
  'create', 'alter', 'drop', 'comment', 'grant', 'revoke', 'set', 'reset', 'use', 'pragma', 'security', 'do',
  'select', 'with', 'insert', 'replace', 'update', 'delete', 'copy', 'load', 'truncate', 'refresh', 'call',
  'begin', 'start', 'commit', 'end', 'rollback', 'lock', 'unlock', 'flush', 'analyze', 'vacuum', 'show',
];

class Script {
  readonly catalog = new Catalog();
  readonly #warnings: Problems;

  constructor(warnings: Problems) {
    this.#warnings = warnings;
  }

  play(cursor: Cursor): void {
    const { catalog } = this;
    if (cursor.take('create')) this.#create(cursor);
    else if (cursor.take('alter table')) this.#alterTable(cursor);
    else if (cursor.take('alter type')) this.#alterType(cursor);
    else if (cursor.take('comment on column')) this.#comment(cursor);
    else if (cursor.take('drop table if exists', 'drop table')) {
      for (const item of cursor.split()) catalog.drop(catalog.find(item.path('a table')));
    } else if (cursor.take('drop index if exists', 'drop index')) {
      const name = cursor.path('an index').at(-1);
      for (const table of catalog.tables)
        table.constraints = table.constraints.filter((it) => !sameName(it.name, name));
    } else if (cursor.take('rename table')) {
      for (const item of cursor.split()) {
        const table = this.#table(item);
        item.expect('to');
        if (table) renameTable(table, item.path('the new name'), catalog);
      }
    } else if (!cursor.sees(...WITHOUT_EFFECT)) {
      this.#warnings.add(`the statement ${show(String(cursor))} is not understood and has no effect`, cursor.place);
    }
  }

  /** The table that is named next. Undefined for a view or the like, and with a warning for an unknown name. */
  #table(cursor: Cursor, path = cursor.path('a table')): SqlTable | undefined {
    const { catalog } = this;
    const table = catalog.find(path);
    const name = path[path.length - 1];
    if (table || catalog.others.has(name.toLowerCase())) return table ?? catalog.others.get(name.toLowerCase());
    const known = catalog.tables.map((other) => other.path[other.path.length - 1]);
    const message = `no table ${show(name)} is created before this statement, so it has no effect`;
    this.#warnings.add(message + suggestion(name, known), cursor.place);
    return undefined;
  }

  #create(cursor: Cursor): void {
    const { place } = cursor;
    while (cursor.take(...MODIFIERS));
    const what = cursor.take('table', 'type', 'domain', 'view', 'sequence', 'trigger', 'unique');
    if (what === 'unique') cursor.seek('index');
    cursor.take('concurrently');
    const optional = cursor.take('if not exists') !== undefined;
    if (what === 'table') this.#createTable(cursor, optional);
    else if (what === 'type' || what === 'domain') this.#createType(cursor, what);
    else if (what === 'view' || what === 'sequence') this.catalog.addOther(cursor.path('a name'));
    else if (what === 'trigger')
      this.#warnings.add(`the trigger ${cursor.name('a name')} is not taken into account`, place);
    else if (what === 'unique') {
      const name = cursor.sees('on') ? undefined : cursor.path('an index').at(-1);
      cursor.seek('on only', 'on');
      this.#table(cursor)?.constraints.push(...readKey(cursor, { kind: 'unique', name, place }, this.#warnings));
    }
  }

  #createTable(cursor: Cursor, optional: boolean): void {
    const { catalog } = this;
    const { place } = cursor;
    const table = newTable(cursor.path('the name of a table'), place);
    const name = table.path.join('.');
    if (catalog.tables.some(({ path }) => path.join('.') === name)) {
      if (optional) return;
      throw new InputError(`the table ${name} is created twice; remove one`, place);
    }
    if (cursor.take('partition of')) {
      catalog.addPartition(table.path, this.#table(cursor), cursor);
      return;
    }
    if (cursor.sees('as', 'select', 'of')) {
      this.#warnings.add(`the table ${name} lists no columns, so it gets no rows`, place);
      catalog.addOther(table.path);
      return;
    }
    for (const item of cursor.sees('like') ? [cursor] : cursor.group().split()) {
      if (item.take('like')) this.#copy(item, table, true);
      else if (!readConstraint(item, table, this.#warnings)) addColumn(table, readColumn(item, table, this.#warnings));
    }
    for (const item of cursor.take('inherits') ? cursor.group().split() : []) this.#copy(item, table, false);
    const options = cursor.fork();
    if (options.seek('partition by', 'create') === 'partition by') {
      const method = options.take('range', 'list', 'hash', 'key');
      table.partitioning = {
        method,
        place: options.place,
        key: options.sees('(') ? options.group() : undefined,
        bounds: [],
      };
    }
    catalog.tables.push(table);
    // SQL Server needs no semicolon, and people forget it.
    while (!cursor.done && !cursor.sees('create', 'alter table')) cursor.skip();
    if (!cursor.done) this.play(cursor);
  }

  #copy(cursor: Cursor, table: SqlTable, withKeys: boolean): void {
    const model = this.#table(cursor);
    if (!model) return;
    const lacking = model.columns.filter(({ name }) => !table.columns.some((own) => sameName(own.name, name)));
    table.columns.splice(withKeys ? table.columns.length : 0, 0, ...lacking.map((column) => ({ ...column })));
    table.constraints.push(
      ...model.constraints.filter(({ kind }) => kind === 'check' || (withKeys && kind !== 'foreign')),
    );
  }

  #createType(cursor: Cursor, what: 'type' | 'domain'): void {
    const { place } = cursor;
    const path = cursor.path('the name of a type');
    const name = path[path.length - 1].toLowerCase();
    cursor.take('as');
    if (what === 'domain') {
      const domain = newTable(path, place);
      domain.columns.push(readColumnBody(cursor, 'value', place, domain, this.#warnings));
      this.catalog.types.set(name, { domain });
    } else if (cursor.take('enum')) {
      const items = cursor.group().split();
      this.catalog.types.set(name, { labels: items.map((item) => item.name('a label in quotes')) });
    }
  }

  #alterType(cursor: Cursor): void {
    const type = this.catalog.types.get(String(cursor.path('a type').at(-1)).toLowerCase());
    if (!type || !('labels' in type)) return;
    if (cursor.take('add value if not exists', 'add value')) type.labels.push(cursor.name('a label in quotes'));
    else if (cursor.take('rename value')) {
      const position = type.labels.indexOf(cursor.name('a label in quotes'));
      cursor.expect('to');
      if (position >= 0) type.labels[position] = cursor.name('a label in quotes');
    }
  }

  #alterTable(cursor: Cursor): void {
    const optional = cursor.take('if exists');
    cursor.take('only');
    const path = cursor.path('a table');
    const table = optional ? this.catalog.find(path) : this.#table(cursor, path);
    if (table) for (const action of cursor.split()) alterTable(action, table, this.catalog, this.#warnings);
  }

  #comment(cursor: Cursor): void {
    const { place } = cursor;
    const path = cursor.path('a column');
    if (path.length < 2) throw new InputError(`expected table.column, found ${show(path[0])}`, place);
    const table = this.#table(cursor, path.slice(0, -1));
    cursor.expect('is');
    const comment = cursor.take('null') ? undefined : { place: cursor.place, text: cursor.name('a comment in quotes') };
    if (table) columnOf(table, path[path.length - 1], place).comment = comment;
  }
}

export function readCatalog(text: string, file: string, warnings: Problems): Catalog {
  const script = new Script(warnings);
  const problems = new Problems();
  for (const tokens of statementsOf(text, file)) problems.attempt(() => script.play(new Cursor(tokens, { file })));
  for (const table of script.catalog.tables)
    problems.attempt(() => table.constraints.push(...partitionCheck(table, warnings)));
  problems.throwIfAny();
  return script.catalog;
}
