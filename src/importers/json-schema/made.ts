// The outcome of solving for one value: a native field, or the reason why there is none.
import type { Place, Problem } from '../../core/errors.ts';
import { call } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { Facts } from './facts.ts';
import { identityOf, type JsonType, type Rule, typeOfValue } from './rules.ts';

/** Objects of a union get the same fields, so that they share a static type, unless that takes more than this. */
const MOST_ALIGNED_FIELDS = 2000;

/** A field all of whose values are valid. */
export interface Made {
  readonly field: Field;
  readonly types: readonly JsonType[];
  /** All its values, if they were listed. */
  readonly values?: readonly unknown[];
  /** It has at least this many different values. */
  variety(): number;
  /** How many field descriptions it has, and how many values it may hold. */
  readonly size: number;
  readonly weight: number;
  /** What of the schema it leaves unused. */
  readonly notes: readonly Problem[];
  /** The paths of the `$pairwise` fields within it. */
  readonly factors: readonly { readonly path: readonly string[]; readonly place: Place }[];
}

export class Refusal {
  readonly message: string;
  readonly place: Place;
  /** `unsupported` if valid values may well exist, and `recursion` if they would have to nest deeper. */
  readonly cause: 'impossible' | 'unsupported' | 'recursion';

  constructor(message: string, place: Place, cause: Refusal['cause'] = 'impossible') {
    this.message = message;
    this.place = place;
    this.cause = cause;
  }
}

export type Outcome = Made | Refusal;

/** The defaults in which the tools that extend JSON Schema differ. */
export interface Style {
  readonly nullPercent: number;
  /** How often a property that is not required is left out. */
  readonly omitPercent: number;
  /** The upper bound of a number that has none, and whose name suggests none. */
  readonly greatest?: number;
}

/** Where a value stands. */
export interface Spot {
  /** The name of its property, if that may suggest what it is. */
  readonly name: string;
  readonly place: Place;
  /** How many more times a schema may be entered from within itself. */
  readonly recursions: number;
  /** How many more levels get what is optional. */
  readonly levels: number;
}

/** What the builder of one type works with. */
export interface Job {
  readonly facts: Facts;
  readonly spot: Spot;
  readonly style: Style;
  /** A field for a property or an item. */
  solve(rules: readonly Rule[], name: string): Outcome;
  /** Up to `count` texts that satisfy the rules. */
  texts(rules: readonly Rule[], count: number): string[];
  /** Whether a value satisfies all rules of this spot. */
  allows(value: unknown): boolean;
}

export function isMade(outcome: Outcome | undefined): outcome is Made {
  return outcome !== undefined && !(outcome instanceof Refusal);
}

export function scalar(field: Field, types: readonly JsonType[], variety: number | (() => number)): Made {
  const rest = { size: 1, weight: 1, notes: [], factors: [] };
  return { field, types, variety: typeof variety === 'number' ? () => variety : variety, ...rest };
}

export function listed(given: readonly unknown[]): Made {
  const values = [...new Map(given.map((value) => [identityOf(value), value])).values()];
  const isCoin = values.length === 2 && values.every((value) => typeof value === 'boolean');
  const field = values.length === 1 ? { const: values[0] } : { value: isCoin ? call('bool') : call('pick', values) };
  return { ...scalar(field, [...new Set(values.map(typeOfValue))], values.length), values };
}

export function total(parts: readonly Made[], of: (part: Made) => number): number {
  return parts.reduce((sum, part) => sum + of(part), 0);
}

/** The notes of parts whose `$pairwise` fields cannot be planned, since they are not always there. */
export function unplannedNotes(parts: readonly Made[]): Problem[] {
  const message = '$pairwise has no effect within an array or one of several alternatives';
  return mergeNotes(
    parts.flatMap(({ notes, factors }) => [...notes, ...factors.map(({ place }) => ({ message, place }))]),
  );
}

export function mergeNotes(notes: readonly Problem[]): Problem[] {
  return [...new Map(notes.map((note) => [JSON.stringify(note), note])).values()];
}

/** The objects with their fields in one order, and if there is room, with those that they lack as never present. */
function aligned(options: readonly Made[]): Made[] {
  const names = [...new Set(options.flatMap(({ field }) => [...(field.schema?.keys() ?? [])]))];
  const isFilled = options.every(({ field }) => field.schema) && names.length * options.length <= MOST_ALIGNED_FIELDS;
  return options.map((made) => {
    const { schema } = made.field;
    if (!schema) return made;
    const kept = names.filter((name) => isFilled || schema.has(name));
    const fields = new Map(kept.map((name) => [name, schema.get(name) ?? { const: null, omit: 100 }]));
    return { ...made, field: { ...made.field, schema: fields }, size: made.size + fields.size - schema.size };
  });
}

/** Any of several fields, at equal odds unless `weightOf` says otherwise. */
export function either(options: readonly Made[], weightOf?: (option: Made) => number): Made {
  if (options.length === 1) return options[0];
  const parts = aligned(options);
  const types = [...new Set(parts.flatMap((part) => part.types))];
  const most = (type: JsonType): number =>
    Math.max(0, ...parts.map((part) => (part.types[0] === type ? part.variety() : 0)));
  const overlaps = parts.some((part) => part.types.length > 1);
  return {
    field: { one_of: parts.map(({ field }) => field), weights: weightOf && parts.map(weightOf) },
    types,
    variety: () => (overlaps ? Math.max(...types.map(most)) : types.reduce((sum: number, type) => sum + most(type), 0)),
    size: 1 + total(parts, ({ size }) => size),
    weight: Math.max(...parts.map(({ weight }) => weight)),
    notes: unplannedNotes(parts),
    factors: [],
  };
}
