// The fields of one table. Columns that a key or a check ties together are drawn as one hidden object.
import { type Expr, expr, member, sibling } from '../expr.ts';
import type { Field, Fields } from '../fields.ts';
import { candidatesFor } from './candidates.ts';
import type { SortedChecks } from './checks.ts';
import { Conditions } from './conditions.ts';
import { allOf, isTime, testsOf } from './domains.ts';
import { uniquely, type Wish } from './draws.ts';
import { type Column, columnIn, isSubset, keysOf, type Relation } from './model.ts';
import { SPARE } from './numbers.ts';
import { type Slot, Slots, type Surroundings } from './slots.ts';
import { columnsIn, isCall, partsOf } from './terms.ts';

/** The chance of null in a column whose check speaks of null, since it may need one. */
const TESTED_NULL_PERCENT = 30;

type Key = readonly string[];

interface Rows {
  readonly fields: Fields;
  /** The key with the fewest values, and how many it has. */
  readonly scarcest?: { readonly key: Key; readonly size: number };
}

/** A key that holds another is met with it. */
function minimalKeys(relation: Relation): Key[] {
  const keys = keysOf(relation).toSorted((a, b) => a.length - b.length);
  return keys.filter((key, position) => !keys.slice(0, position).some((smaller) => isSubset(smaller, key)));
}

class RowBuilder {
  readonly #relation: Relation;
  readonly #checks: SortedChecks;
  readonly #around: Surroundings;
  readonly #slots: Slots;
  /** The columns that are drawn from their own domains. */
  readonly #free = new Set<string>();

  constructor(relation: Relation, checks: SortedChecks, around: Surroundings) {
    this.#relation = relation;
    this.#checks = checks;
    this.#around = around;
    this.#slots = new Slots(relation, around);
  }

  build(): Rows {
    const relation = this.#relation;
    const keys = minimalKeys(relation);
    this.#addColumns();
    const { all, demands } = this.#slots;
    const rootsOf = (names: Key): string[] => this.#rootsOf(names);
    const dealable = new Map(keys.flatMap((key) => (this.#isDealable(key) ? [[rootsOf(key)[0], key] as const] : [])));
    // A demand needs something to draw again.
    for (const roots of demands.map(({ slots }) => rootsOf(slots))) {
      if (roots.every((root) => dealable.has(root))) for (const root of roots) dealable.delete(root);
    }
    for (const root of dealable.keys()) this.#deal(root);
    const shared = keys.filter((key) => ![...dealable.values()].includes(key));
    for (const key of shared) this.#widen(key);

    const fields = new Map([...relation.columns.keys(), ...all.keys()].map((name) => [name, this.#outer(name)]));
    const ties = [...shared, ...demands.map(({ slots }) => slots)];
    for (const group of groupsOf(ties.map((tie) => rootsOf(tie).filter((root) => !dealable.has(root))))) {
      this.#addGroup(group, shared, fields);
    }
    const sizes = keys.map((key) => ({ key, size: this.#sizeOf(key) }));
    return { fields, scarcest: sizes.toSorted((a, b) => (a.size < b.size ? -1 : 1))[0] };
  }

  #slot(name: string): Slot {
    return this.#slots.all.get(name) ?? { field: {}, size: 0 };
  }

  #outer(name: string, field = this.#slot(name).field): Field {
    const column = this.#relation.columns.get(name);
    if (!column) return { ...field, hidden: true };
    // A formula is converted only once it is known to fit.
    return this.#checks.formulas.has(name) && column.domain.type ? { ...field, type: column.domain.type } : field;
  }

  #rootsOf(names: Key): string[] {
    const roots = names.flatMap((name) => {
      const { inputs } = this.#slot(name);
      return inputs ? this.#rootsOf(inputs) : [name];
    });
    return [...new Set(roots)];
  }

  #sizeOf(key: Key): number {
    return this.#rootsOf(key).reduce((size, root) => size * this.#slot(root).size, 1);
  }

  #addColumns(): void {
    const { columns } = this.#relation;
    const { all, demands } = this.#slots;
    for (const [name, formula] of this.#checks.formulas) {
      const { domain, place } = columnIn(this.#relation, name);
      const value = new Conditions(columns, sibling).value(formula);
      const round = domain.kind === 'number' ? Math.min(domain.scale ?? 8, 8) : undefined;
      const type = isTime(domain) && domain.kind !== 'time' ? domain.kind : undefined;
      all.set(name, { field: { value, round, type, place }, size: Infinity, inputs: columnsIn(formula) });
      demands.push({ slots: [name], test: (read) => allOf(testsOf(domain, read(name))) ?? expr`true` });
    }
    for (const { term } of this.#checks.open) {
      demands.push({ slots: columnsIn(term), test: (read) => new Conditions(columns, read).passes(term) });
    }
    const nullTested = this.#checks.open
      .flatMap(({ term }) => partsOf(term))
      .filter((term) => isCall(term, 'is null', 'same', 'num_nulls', 'num_nonnulls'))
      .flatMap(columnsIn);
    for (const column of columns.values()) {
      if (!all.has(column.name)) this.#draw(column, { room: 1, counts: column.counts ? this.#rows() : undefined });
      const slot = this.#slot(column.name);
      if (slot.field.nullable && nullTested.includes(column.name)) {
        slot.field = { ...slot.field, nulls: TESTED_NULL_PERCENT, nullable: false };
      }
    }
  }

  #rows(): number {
    return this.#around.rowsOf(this.#relation);
  }

  #draw(column: Column, wish: Wish): void {
    const { drawer } = this.#around;
    const terms = this.#checks.open.map(({ term }) => term).filter((term) => columnsIn(term).includes(column.name));
    const isOrdered = column.domain.kind !== 'text' && terms.some((term) => !isCall(term, '=', 'or'));
    const isChecked = terms.length > 0 && wish.room === 1 && !column.given;
    const { field, size } = drawer.draw(column, {
      ...wish,
      neutral: isOrdered,
      counts: isChecked ? undefined : wish.counts,
    });
    const options = isChecked ? candidatesFor(column, terms, drawer, field) : [];
    this.#free.add(column.name);
    this.#slots.all.set(column.name, {
      field: options.length > 1 ? drawer.dressed({ one_of: options }, column) : field,
      size,
    });
  }

  /** Whether the key can be made unique on its own, ahead of all that is drawn again. */
  #isDealable(key: Key): boolean {
    const [root, another] = this.#rootsOf(key);
    if (root === undefined || another !== undefined) return false;
    const { dealt } = this.#slot(root);
    return dealt ? isSubset(dealt.key, key) : this.#free.has(root) && key.includes(root);
  }

  #deal(root: string): void {
    const { dealt } = this.#slot(root);
    if (dealt) {
      this.#slot(root).field = dealt.field;
      return;
    }
    const column = columnIn(this.#relation, root);
    const { primaryKey } = this.#relation;
    const counts = column.counts || (primaryKey.length === 1 && primaryKey[0] === root);
    this.#draw(column, { room: Math.max(2, this.#rows()), counts: counts ? this.#rows() : undefined });
    this.#slot(root).field = uniquely(this.#slot(root).field);
  }

  /** Gives a key's free columns more values, the last first, until there are enough. */
  #widen(key: Key): void {
    const rows = this.#rows();
    for (const name of key.filter((it) => this.#free.has(it)).toReversed()) {
      if (this.#sizeOf(key) >= SPARE * rows) return;
      this.#draw(columnIn(this.#relation, name), { room: Math.max(2, rows) });
    }
  }

  #addGroup(roots: Key, keys: readonly Key[], fields: Map<string, Field>): void {
    const { all, demands } = this.#slots;
    const touches = (names: Key): boolean => this.#rootsOf(names).some((root) => roots.includes(root));
    const members = [...all.keys()].filter((name) => touches([name]));
    const name = this.#slots.hiddenName(roots.map((root) => root.replace(/^_/, '')).slice(0, 3));
    const read = (slot: string): Expr => (members.includes(slot) ? member(expr`$value`, slot) : sibling(slot));
    const unique = keys.filter(touches).map((key) => key.filter((column) => members.includes(column)));
    fields.set(name, {
      hidden: true,
      schema: new Map(members.map((slot) => [slot, this.#slot(slot).field])),
      where: allOf(demands.filter(({ slots }) => touches(slots)).map(({ test }) => test(read))),
      unique_by: unique.length > 0 ? unique : undefined,
      place: this.#checks.open.find(({ term }) => touches(columnsIn(term)))?.place,
    });
    for (const slot of members) {
      if (this.#relation.columns.has(slot)) fields.set(slot, this.#outer(slot, { value: member(sibling(name), slot) }));
      else fields.delete(slot);
    }
  }
}

/** Joins the sets that share a name. */
function groupsOf(sets: readonly Key[]): Key[] {
  let groups: Key[] = [];
  for (const set of sets.filter(({ length }) => length > 0)) {
    const touched = groups.filter((group) => group.some((name) => set.includes(name)));
    groups = [...groups.filter((group) => !touched.includes(group)), [...new Set([...touched.flat(), ...set])]];
  }
  return groups;
}

export function buildRows(relation: Relation, checks: SortedChecks, around: Surroundings): Rows {
  return new RowBuilder(relation, checks, around).build();
}
