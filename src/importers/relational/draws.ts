// One column's values, drawn from its domain.
import { InputError, show } from '../../core/errors.ts';
import { call, Expr, expr, literal } from '../expr.ts';
import { type Field, mapOf } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import { admits, allOf, isTime, shown, testsOf } from './domains.ts';
import type { Column, Domain } from './model.ts';
import { numberDraw, timeDraw, writtenTime } from './numbers.ts';
import { textDraw } from './texts.ts';

export interface Wish {
  /** How many distinct values are needed. */
  readonly room: number;
  /** Count up, through this many rows. */
  readonly counts?: number;
  /** Its name says nothing about its size, since it is compared with another column. */
  readonly neutral?: boolean;
}

export interface Draw {
  readonly field: Field;
  /** How many distinct values it gives, at least. Infinity stands for plenty, and for unknown. */
  readonly size: number;
}

const VALUE = expr`$value`;
const USUAL_ITEMS = 5;
const USUAL_BYTES = 16;
/** Wider integer types take whatever an expression is likely to give. */
const NARROW_LIMIT = 2 ** 30;

export function listDraw(domain: Domain, values: readonly unknown[]): Draw {
  const list = [...new Set(values)].map((value) => shown(domain, value));
  const value = list.length === 1 ? literal(list[0]) : call('pick', list);
  if (!isTime(domain)) return { field: { value, type: domain.type }, size: list.length };
  const type = domain.written || domain.kind === 'time' ? undefined : domain.kind;
  return { field: { value: writtenTime(domain, value), type }, size: list.length };
}

/** The field with no value twice over all rows. On an array itself, `unique` would speak of its items. */
export function uniquely(field: Field): Field {
  if (!field.count) return { ...field, unique: true };
  const { nulls, nullable, place, ...list } = field;
  return { value: list, unique: true, nulls, nullable, place };
}

/** An expression from the schema, converted to the column's type and drawn again until it fits. */
function givenDraw(given: Field, domain: Domain): Draw {
  const { kind, scale, maxLength, limits } = domain;
  if (kind === 'text' && given.value instanceof Expr && !given.count) {
    const text = call('toText', given.value);
    const value = maxLength === undefined ? text : call('slice', text, 0, maxLength);
    const where = allOf(testsOf({ ...domain, maxLength: undefined }, VALUE));
    return { field: { ...given, value, where }, size: Infinity };
  }
  if (kind === 'other' || kind === 'array' || given.count) return { field: given, size: Infinity };
  const natural = kind === 'number' ? (scale === 0 ? 'int' : 'float') : kind === 'time' ? undefined : kind;
  const tested = { ...domain, limits: limits && (domain.type || limits[1] < NARROW_LIMIT) ? limits : undefined };
  const field = { ...given, type: natural, where: allOf(testsOf(kind === 'bytes' ? { kind } : tested, VALUE)) };
  return {
    field: domain.type ? { value: { value: field, round: scale && Math.min(scale, 15) }, type: domain.type } : field,
    size: Infinity,
  };
}

export class Drawer {
  readonly #context: ImportContext;
  readonly #nullPercent: number;

  constructor(context: ImportContext, nullPercent: number) {
    this.#context = context;
    this.#nullPercent = nullPercent;
  }

  /** The field of a column, with what `--overrides` and `--nullable-ratio` need to know. */
  dressed(field: Field, { place, declared, nullable }: Pick<Column, 'place' | 'declared' | 'nullable'>): Field {
    return { place, ...field, declared, ...(nullable && { nullable, nulls: this.#nullPercent }) };
  }

  draw(column: Column, wish: Wish): Draw {
    try {
      const { field, size } = column.given ? givenDraw(column.given, column.domain) : this.#drawn(column, wish);
      return { field: this.dressed(field, column), size };
    } catch (error) {
      if (!(error instanceof InputError) || error.problems[0].place) throw error;
      throw new InputError(`${column.name}: ${error.message}`, column.place);
    }
  }

  #examples({ name, place, domain }: Column, room: number): readonly unknown[] {
    const { examples = [] } = domain;
    const misfits = examples.filter((example) => !admits(domain, example));
    if (misfits.length > 0) {
      const listed = show(misfits.map((example) => shown(domain, example)));
      this.#context.warn(`${name}: the examples ${listed} break its constraints, and are not used`, place);
    }
    const fitting = [...new Set(examples)].filter((example) => !misfits.includes(example));
    if (fitting.length === 0 || fitting.length >= room) return fitting;
    this.#context.warn(`${name}: there are too few examples for a key, so they are not used`, place);
    return [];
  }

  #drawn(column: Column, wish: Wish): Draw {
    const { domain } = column;
    const examples = domain.values ? [] : this.#examples(column, wish.counts ?? wish.room);
    if (examples.length > 0) return listDraw(domain, examples);
    const listed = domain.values ?? (domain.kind === 'boolean' && domain.excluded ? [false, true] : undefined);
    const values = listed?.filter((value) => admits(domain, value));
    if (values?.length === 0) throw new InputError('no value meets all its constraints');
    if (values) return listDraw(domain, values);
    const { field, size } = this.#open(column, wish);
    const { kind, excluded } = domain;
    if (!excluded?.length || domain.written) return { field, size };
    const where = allOf(testsOf({ kind, excluded }, VALUE));
    const lost = excluded.filter((value) => admits({ ...domain, excluded: undefined }, value)).length;
    return { field: field.where ? { value: field, where } : { ...field, where }, size: Math.max(1, size - lost) };
  }

  #open({ name, domain }: Column, wish: Wish): Draw {
    const { minLength: min = 0, maxLength: max = Infinity } = domain;
    switch (domain.kind) {
      case 'text':
        return textDraw(name, domain, wish);
      case 'number':
        return numberDraw(name, domain, wish);
      case 'boolean':
        return { field: { value: call('bool') }, size: 2 };
      case 'bytes': {
        const length = Math.max(min, Math.min(max, USUAL_BYTES));
        return { field: { value: call('randomBytes', length) }, size: 256 ** length };
      }
      case 'object':
        return this.#object(domain);
      case 'array':
        return { field: this.#array(domain, min, max), size: Infinity };
      case 'other':
        return { field: domain.made ?? { const: null }, size: Infinity };
      default:
        return timeDraw(name, domain, wish);
    }
  }

  #object({ members = [] }: Domain): Draw {
    const schema = new Map<string, Field>();
    let size = 1;
    for (const member of members) {
      const { field, size: own } = this.draw(member, { room: member.unique ? this.#context.rowCount() : 1 });
      schema.set(member.name, member.unique ? uniquely(field) : field);
      size *= own;
    }
    return { field: members.length === 0 ? { const: {} } : { schema }, size };
  }

  #array({ items, uniqueItems, braces, mapKeys }: Domain, min: number, max: number): Field {
    if (min > max) throw new InputError(`its least number of items, ${min}, is above its greatest, ${max}`);
    if (!items) return { const: [] };
    if (mapKeys) {
      const keys = this.#array({ kind: 'array', items: mapKeys, uniqueItems: true }, min, max);
      return mapOf(keys, this.draw(items, { room: 1 }).field);
    }
    const { field, size } = this.draw(items, { room: uniqueItems && min > 1 ? min : 1 });
    // How many texts match a pattern is not known.
    const enough = items.domain.patterns && size === Infinity ? Math.max(min, 2) : size;
    const most = Math.min(max, min + USUAL_ITEMS, uniqueItems ? enough : Infinity);
    if (most < min) throw new InputError(`it needs ${min} distinct items, and there are only ${size}`);
    const list: Field = { value: field, count: [min, most], unique: uniqueItems };
    return braces ? { let: new Map([['items', list]]), value: expr`'{' + slice(toJson(items), 1, -1) + '}'` } : list;
  }
}
