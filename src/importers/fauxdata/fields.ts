// Columns as native fields. A value that must not repeat is drawn again, so what it is made of must lie within the
// field that is `unique`. Uniqueness passes over hidden members, which is how a whole person goes in beside its e-mail.
import type { Place } from '../../core/errors.ts';
import { Expr, literal, member, sibling } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import { freeName } from '../options.ts';
import type { Column } from './columns.ts';
import { countryOf, DETAILED_COUNTRIES, GROUPS, type Group } from './presets.ts';

const NATIVE_TYPES: Readonly<Record<string, string | undefined>> = {
  float: 'float',
  date: 'date',
  datetime: 'timestamp',
};

export interface Layout {
  readonly columns: readonly Column[];
  readonly unique: ReadonlySet<Column>;
  /** Sets of columns that are distinct together, where none of them is by itself. */
  readonly tuples: readonly { readonly columns: readonly Column[]; readonly place: Place }[];
  readonly country: string;
}

class FieldBuilder {
  readonly #layout: Layout;
  readonly #context: ImportContext;
  /** The names in use. A name inside a tuple must not hide one outside it. */
  readonly #names: Set<string>;
  readonly #shared = new Map<Group, Expr>();
  readonly #inTuples = new Map<Column, Expr>();
  readonly #hidden = new Map<string, Field>();

  constructor(layout: Layout, context: ImportContext) {
    this.#layout = layout;
    this.#context = context;
    this.#names = new Set(layout.columns.map(({ name }) => name));
  }

  build(): Map<string, Field> {
    for (const { columns, place } of this.#layout.tuples) this.#addTuple(columns, place);
    const fields = this.#layout.columns.map((column): [string, Field] => {
      const { name, place, type, options } = column;
      const held = this.#inTuples.get(column);
      const declared = { types: [type], format: options.preset };
      const nullable = !held && (options.nullable || options.null_probability > 0);
      return [name, { ...(held ? { value: held } : this.#field(column)), place, declared, nullable }];
    });
    return new Map([...fields, ...this.#hidden]);
  }

  #name(wanted: string): string {
    const name = freeName(wanted, this.#names);
    this.#names.add(name);
    return name;
  }

  /** A column with a locale of its own shares nothing with the rest of the row. */
  #groupOf({ source, options }: Column): Group | undefined {
    return source instanceof Expr || options.locale ? undefined : source.group;
  }

  /** Declares the row's person or place in `into`, drawn again until each unique column's part of it is new. */
  #declare(group: Group, into: Map<string, Field>): Expr {
    const name = this.#name(group === 'person' ? 'who' : 'where');
    const { columns, unique, country } = this.#layout;
    const keys = columns.flatMap((column) =>
      unique.has(column) && this.#groupOf(column) === group && !(column.source instanceof Expr)
        ? (column.source.key ?? [])
        : [],
    );
    const known = keys.filter((key) => DETAILED_COUNTRIES.includes(country) || !['region', 'postcode'].includes(key));
    let field: Field = { value: GROUPS[group], hidden: true };
    let path: string[] = [];
    for (const key of new Set(known)) {
      const part = { value: [...path, key].reduce(member, sibling('all')) };
      field = { schema: new Map(Object.entries({ all: field, part })), unique: true, hidden: true };
      path = ['all', ...path];
    }
    into.set(name, field);
    return path.reduce(member, sibling(name));
  }

  #sharedOf(group: Group): Expr {
    const shared = this.#shared.get(group) ?? this.#declare(group, this.#hidden);
    this.#shared.set(group, shared);
    return shared;
  }

  #field(column: Column, inner?: ReadonlyMap<Group, Expr>): Field {
    const { source, options, type, choices } = column;
    const country = options.locale ? countryOf(options.locale) : this.#layout.country;
    const modifiers = {
      unique: this.#layout.unique.has(column),
      nulls: Number((options.null_probability * 100).toPrecision(12)),
      locale: options.locale && country,
    };
    if (source instanceof Expr) return { value: source, ...modifiers, type: choices ? NATIVE_TYPES[type] : undefined };
    const group = this.#groupOf(column);
    if (group) return { value: source.value(inner?.get(group) ?? this.#sharedOf(group), country), ...modifiers };
    const own = source.group && new Map([['own', { value: GROUPS[source.group] }]]);
    return { let: own, value: source.value(own ? sibling('own') : literal(null), country), ...modifiers };
  }

  #addTuple(columns: readonly Column[], place: Place): void {
    const name = this.#name('distinct');
    const schema = new Map<string, Field>();
    const inner = new Map<Group, Expr>();
    const free = columns.filter((column) => !this.#inTuples.has(column));
    if (free.length === 0) {
      this.#context.warn('each of these columns is in an earlier rows_distinct, so this one may not hold', place);
      return;
    }
    for (const group of new Set(free.flatMap((column) => this.#groupOf(column) ?? []))) {
      if (this.#shared.has(group)) continue;
      const shared = this.#declare(group, schema);
      inner.set(group, shared);
      this.#shared.set(group, new Expr(`${name}.${shared.text}`));
    }
    for (const column of columns) {
      const earlier = this.#inTuples.get(column);
      schema.set(column.name, earlier ? { value: earlier } : { ...this.#field(column, inner), place: column.place });
      if (!earlier) this.#inTuples.set(column, member(sibling(name), column.name));
    }
    this.#hidden.set(name, { schema, unique: true, hidden: true, place });
  }
}

export function fieldsOf(layout: Layout, context: ImportContext): Map<string, Field> {
  return new FieldBuilder(layout, context).build();
}
