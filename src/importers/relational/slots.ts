// A slot is one field of a row in the making: a column, or a hidden value that columns read.

import { call, type Expr, expr, member, reference, sibling } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import { freeName } from '../options.ts';
import type { Drawer } from './draws.ts';
import { type LinkPlan, linksToFill, targetOf } from './links.ts';
import { columnIn, isSubset, keysOf, type Link, type Relation } from './model.ts';

export interface Slot {
  field: Field;
  /** How many distinct values it has. */
  size: number;
  /** The slots that it is worked out from. One that is drawn has none. */
  readonly inputs?: readonly string[];
  /** The field that takes no value twice, if there is one that needs no other slot to be drawn again. */
  readonly dealt?: { readonly key: readonly string[]; readonly field: Field };
}

/** Something that must be true of these slots. `test` is given the way to read one. */
interface Demand {
  readonly slots: readonly string[];
  test(read: (slot: string) => Expr): Expr;
}

export interface Surroundings {
  readonly context: ImportContext;
  readonly drawer: Drawer;
  readonly plan: LinkPlan;
  rowsOf(relation: Relation): number;
}

/** Collects the slots of one table, beginning with those that its foreign keys fill. */
export class Slots {
  readonly all = new Map<string, Slot>();
  readonly demands: Demand[] = [];
  readonly #relation: Relation;
  readonly #around: Surroundings;

  constructor(relation: Relation, around: Surroundings) {
    this.#relation = relation;
    this.#around = around;
    const links = linksToFill(relation);
    for (const link of links) {
      const others = links.filter((other) => other !== link && other.parent !== relation);
      const isShared = others.some(({ columns }) => columns.some((name) => link.columns.includes(name)));
      if (around.plan.closing.get(link) === 'null') this.#leaveNull(link);
      else if (link.parent === relation) this.#linkToItself(link);
      else this.#link(link, isShared);
    }
  }

  /** A name for a hidden field, made from `words`. */
  hiddenName(words: readonly string[]): string {
    const has = (name: string): boolean => this.all.has(name) || this.#relation.columns.has(name);
    return freeName(`_${words.join('_').replace(/\W/g, '_')}`, { has });
  }

  #isOptional(names: readonly string[]): boolean {
    return names.every((name) => columnIn(this.#relation, name).nullable);
  }

  #dressed(value: Expr, { place }: Link, nullable: boolean): Field {
    return this.#around.drawer.dressed({ value }, { place, nullable, declared: undefined });
  }

  /** One null makes a database pass over the whole key. */
  #leaveNull({ columns }: Link): void {
    for (const name of columns.filter((it) => this.#isOptional([it]) && !this.all.has(it))) {
      const { field } = this.#around.drawer.draw(columnIn(this.#relation, name), { room: 1 });
      const empty = { ...field, nulls: 100, nullable: false };
      this.all.set(name, { field: empty, size: Infinity, dealt: { key: [name], field: empty } });
    }
  }

  #link(link: Link, isShared: boolean): void {
    const { columns, parent, targets } = link;
    const { plan, rowsOf } = this.#around;
    const size = rowsOf(parent);
    const nullable = !isShared && this.#isOptional(columns);
    const single = columns.length === 1 && !this.all.has(columns[0]);
    const isKey = keysOf(parent).some((key) => isSubset(key, targets));
    const skew = plan.skewed.has(link) ? ['zipf', 2] : [];
    const name = single ? columns[0] : this.hiddenName([parent.name]);
    // Whole rows of two tables cannot hold one another, so within a cycle a position stands for the row.
    const byPosition = !single && plan.closing.has(link);
    const row = byPosition ? call('int', 0, size - 1) : call('ref', parent.name, ...skew);
    const field = this.#dressed(single ? member(row, targets[0]) : row, link, nullable);
    const once = single ? reference(parent.name, targets[0], true) : call('ref', parent.name, 'unique');
    const dealt = isKey && !isShared && !byPosition ? { key: columns, field: { ...field, value: once } } : undefined;
    this.all.set(name, { field: byPosition ? { ...field, nullable: false, nulls: 0 } : field, size, dealt });
    if (single) return;
    for (const column of columns) {
      const copy = (held: Expr): Expr =>
        member(byPosition ? call('row', parent.name, held) : held, targetOf(link, column));
      if (this.all.has(column)) {
        this.demands.push({ slots: [name, column], test: (read) => expr`${copy(read(name))} == ${read(column)}` });
      } else {
        this.all.set(column, { field: { value: copy(sibling(name)), place: link.place }, size, inputs: [name] });
      }
    }
  }

  /** A row refers to an earlier one, so that rows can be loaded in order. The first refers to none, or to itself. */
  #linkToItself(link: Link): void {
    const relation = this.#relation;
    const own = link.columns.filter((name) => !this.all.has(name) && targetOf(link, name) !== name);
    const nullable = this.#isOptional(own);
    const size = this.#around.rowsOf(relation);
    const at = (position: Expr, name: string): Expr =>
      member(call('row', relation.name, position), targetOf(link, name));
    const isUnique = keysOf(relation).some((key) => isSubset(key, link.columns));
    const earlier = isUnique ? expr`$index - 1` : expr`int(0, $index - 1)`;
    const drawn = (read: (position: Expr) => Expr): Expr =>
      isUnique && !nullable
        ? read(expr`$index`)
        : call('when', expr`$index > 0`, read(earlier), nullable ? undefined : read(expr`0`));
    if (own.length === link.columns.length) {
      const name = own.length === 1 ? own[0] : this.hiddenName([relation.name]);
      const field = this.#dressed(
        drawn((position) => (own.length === 1 ? at(position, name) : position)),
        link,
        nullable,
      );
      this.all.set(name, { field, size, dealt: isUnique ? { key: own, field } : undefined });
      for (const column of own.length === 1 ? [] : own) {
        const value = at(sibling(name), column);
        const present = nullable ? call('when', expr`${sibling(name)} != null`, value) : value;
        this.all.set(column, { field: { value: present, place: link.place }, size, inputs: [name] });
      }
      return;
    }
    const shared = link.columns.filter((name) => !own.includes(name));
    const outcome =
      own.length === 0 ? 'this key is not honoured' : nullable ? `${own} is always null` : 'each row refers to itself';
    this.#around.context.warn(`${shared} also belongs to another key, so ${outcome}`, link.place);
    if (nullable) this.#leaveNull({ ...link, columns: own });
    for (const name of nullable ? [] : own) {
      const target = targetOf(link, name);
      this.all.set(name, { field: { value: sibling(target), place: link.place }, size, inputs: [target] });
    }
  }
}
