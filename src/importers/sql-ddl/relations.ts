// A catalog's tables as relations: names resolved, types looked up and conditions parsed.
import { InputError, type Place, Problems, show } from '../../core/errors.ts';
import { suggestion } from '../../core/suggest.ts';
import { expr } from '../expr.ts';
import type { ImportContext } from '../importer.ts';
import { rewriteExpression } from '../materialize/expressions.ts';
import { narrowed } from '../relational/domains.ts';
import { type Column, columnIn, type Domain, type Relation } from '../relational/model.ts';
import { type Term, withColumns } from '../relational/terms.ts';
import { type Catalog, type Constraint, columnOf, findColumn, type SqlColumn, type SqlTable } from './catalog.ts';
import type { Cursor } from './cursor.ts';
import { readTerm } from './terms.ts';
import type { TypeName } from './type-names.ts';
import { builtInDomain } from './types.ts';

const EXPRESSION = /\bfaker\.\w+\.\w|^\s*iteration\.index\b/;
/** Schemas that a database looks in anyway, so that a topic need not name them. */
const DEFAULT_SCHEMAS = /^(public|dbo|main)$/i;
const MAX_DOMAIN_DEPTH = 20;

type Foreign = Constraint & { kind: 'foreign' };

class Resolver {
  readonly relations = new Map<SqlTable, Relation>();
  readonly problems = new Problems();
  readonly #catalog: Catalog;
  readonly #mysql: boolean;
  readonly #context: ImportContext;

  constructor(catalog: Catalog, mysql: boolean, context: ImportContext) {
    this.#catalog = catalog;
    this.#mysql = mysql;
    this.#context = context;
    for (const table of catalog.tables) this.relations.set(table, this.#relation(table));
    for (const [table, relation] of this.relations) {
      for (const constraint of table.constraints) {
        if (constraint.kind === 'foreign') this.problems.attempt(() => this.#addLink(constraint, table, relation));
      }
    }
  }

  #relation(table: SqlTable): Relation {
    const { path, place } = table;
    const short = path[path.length - 1];
    const isAmbiguous = this.#catalog.tables.some((other) => other !== table && other.path.at(-1) === short);
    const topic =
      path.length > 1 && !DEFAULT_SCHEMAS.test(path[path.length - 2]) ? path.slice(-2).join('.') : undefined;
    const columns = new Map<string, Column>();
    const name = isAmbiguous ? path.join('.') : short;
    const relation: Relation = { name, place, topic, columns, primaryKey: [], keys: [], links: [], checks: [] };
    for (const written of table.columns) {
      if (written.computed)
        this.#context.warn(`${written.name} is left out, since the database works it out`, written.place);
      else columns.set(written.name, this.#column(written, relation));
    }
    if (columns.size === 0) this.#context.warn(`the table ${name} has no columns, so its rows are empty`, place);
    for (const constraint of table.constraints)
      this.problems.attempt(() => this.#addConstraint(constraint, table, relation));
    return relation;
  }

  #column({ name, place, type, notNull, counts, comment }: SqlColumn, relation: Relation): Column {
    const spelled = type.args.length > 0 ? [`${type.name}(${type.args.join(',')})`] : [];
    const isSerial = /^(small|big)?serial\d?$/.test(type.name);
    const column: Column = {
      ...{ name, place, declared: { types: [...spelled, type.name] }, domain: { kind: 'text' } },
      ...{ nullable: !notNull && !isSerial && !counts, counts: counts || isSerial },
    };
    if (comment && EXPRESSION.test(comment.text)) {
      const rewrite = () => rewriteExpression(comment.text, comment.place, () => expr`($index + 1)`);
      column.given = this.problems.attempt(rewrite, comment.place);
    }
    column.domain = this.#domain(type, column, relation, 0);
    return column;
  }

  #domain(type: TypeName, column: Column, relation: Relation, depth: number): Domain {
    if (type.dimensions > 0) {
      const items = { ...column, nullable: false, counts: false, given: undefined };
      // The checks of an item's type are not conditions on the array.
      items.domain = this.#domain({ ...type, dimensions: 0 }, items, { ...relation, checks: [] }, depth + 1);
      return { kind: 'array', items, braces: true };
    }
    const own = depth < MAX_DOMAIN_DEPTH ? this.#catalog.types.get(type.name) : undefined;
    if (own && 'labels' in own) return { kind: 'text', values: own.labels };
    if (own) {
      const [base] = own.domain.columns;
      column.nullable &&= !base.notNull;
      for (const constraint of own.domain.constraints) {
        if (constraint.kind === 'check')
          this.#addCheck(constraint, relation, () => ({ kind: 'column', name: column.name }));
      }
      return this.#domain(base.type, column, relation, depth + 1);
    }
    const known = builtInDomain(type, this.#mysql);
    if (known) return known;
    if (column.given) return { kind: 'other' };
    const outcome = column.nullable ? 'is always null' : 'gets words';
    this.#context.warn(
      `the type ${show(type.name)} is not known, so ${column.name} ${outcome}; --overrides can fill it`,
      type.place,
    );
    return column.nullable ? { kind: 'other', made: { const: null, type: 'string' } } : { kind: 'text' };
  }

  #addCheck(
    { condition, place }: { condition: Cursor; place: Place },
    relation: Relation,
    read: (name: string) => Term,
  ) {
    const text = String(condition);
    const problems = new Problems();
    const term = problems.attempt(() => withColumns(readTerm(condition.fork()), read));
    if (term) relation.checks.push({ term, text, place });
    else this.#context.warn(`the check (${text}) is not honoured: ${problems.all[0].message}`, place);
  }

  /** A column in a check. One that the database works out stands for its expression. */
  #termOf(table: SqlTable, name: string, place: Place, nested = false): Term {
    // MySQL and SQLite take text in double quotes too.
    if (!findColumn(table, name) && this.#mysql) return { kind: 'constant', value: name };
    const column = columnOf(table, name, place);
    if (!column.computed || nested) return { kind: 'column', name: column.name };
    return withColumns(readTerm(column.computed.fork()), (inner) => this.#termOf(table, inner, place, true));
  }

  /** Undefined, with a warning, if the database works one of them out. */
  #names(table: SqlTable, names: readonly string[], place: Place): string[] | undefined {
    const columns = names.map((name) => columnOf(table, name, place));
    const computed = columns.find((column) => column.computed);
    if (computed) this.#context.warn(`this key is not honoured, since the database works ${computed.name} out`, place);
    return computed ? undefined : columns.map(({ name }) => name);
  }

  #addConstraint(constraint: Constraint, table: SqlTable, relation: Relation): void {
    const { place } = constraint;
    if (constraint.kind === 'check') this.#addCheck(constraint, relation, (name) => this.#termOf(table, name, place));
    if (constraint.kind === 'check' || constraint.kind === 'foreign') return;
    const names =
      this.#names(
        table,
        constraint.parts.map(({ name }) => name),
        place,
      ) ?? [];
    for (const [position, name] of names.entries()) {
      const column = columnIn(relation, name);
      column.domain = narrowed(column.domain, { maxLength: constraint.parts[position].prefix });
      if (constraint.nullsCollide) column.nullable = false;
    }
    if (constraint.kind === 'unique') relation.keys.push(names);
    else if (relation.primaryKey.length === 0 || String(relation.primaryKey) === String(names))
      relation.primaryKey = names;
    else
      throw new InputError(
        `${relation.name} has a primary key already; write PRIMARY KEY (a, b) for several columns`,
        place,
      );
  }

  #addLink(
    { table: path, columns: written, targets: named, place, deferrable }: Foreign,
    table: SqlTable,
    relation: Relation,
  ) {
    const columns = this.#names(table, written, place);
    const target = this.#catalog.find(path, table);
    const parent = target && this.relations.get(target);
    if (!target || !parent) {
      const known = [...this.relations.values()].map(({ name }) => name);
      const message = `the table ${show(path.join('.'))} is not in this file, so ${written} refers to nothing`;
      this.#context.warn(message + suggestion(path[path.length - 1], known).replace(/; expected.*/, ''), place);
      return;
    }
    const targets = named.length > 0 ? this.#names(target, named, place) : parent.primaryKey;
    if (!columns || !targets) return;
    if (targets.length !== columns.length) {
      const what = named.length > 0 ? `${targets.length} in` : `a primary key of ${targets.length} in`;
      throw new InputError(
        `this foreign key has ${columns.length} columns and refers to ${what} ${parent.name}`,
        place,
      );
    }
    relation.links.push({ columns, parent, targets, place, deferrable });
  }
}

export function relationsOf(catalog: Catalog, mysql: boolean, context: ImportContext): Relation[] {
  const { relations, problems } = new Resolver(catalog, mysql, context);
  problems.throwIfAny();
  return [...relations.values()];
}
