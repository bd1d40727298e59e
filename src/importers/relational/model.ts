// Tables with constraints, as SQL and data contracts both describe them.
import type { Place } from '../../core/errors.ts';
import type { Field } from '../fields.ts';
import type { Term } from './terms.ts';

export type Numeric = number | bigint;

export interface Bound {
  readonly value: Numeric;
  readonly excluded?: boolean;
}

/** `test` must occur in the text, and whatever matches the whole of `sample` passes it. */
export interface Pattern {
  readonly test: string;
  readonly sample: string;
}

/** The values that a column may take. A date or a timestamp is epoch milliseconds here, and a time those of its day. */
export interface Domain {
  readonly kind: 'text' | 'number' | 'boolean' | 'date' | 'timestamp' | 'time' | 'bytes' | 'object' | 'array' | 'other';
  /** Bounds that were asked for. Values spread over all of them. */
  readonly min?: Bound;
  readonly max?: Bound;
  /** What the type can hold. Values stay within, and are of a usual size. */
  readonly limits?: readonly [Numeric, Numeric];
  /** The most decimal places. */
  readonly scale?: number;
  readonly multiples?: readonly number[];
  /** Of characters, bytes or items. */
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly patterns?: readonly Pattern[];
  /** A key of `TEXT_FORMATS`. */
  readonly format?: string;
  readonly letterCase?: 'lower' | 'upper';
  /** Writes a time as text, by a Java pattern. */
  readonly written?: { readonly pattern: string; readonly zone?: string };
  readonly values?: readonly unknown[];
  readonly excluded?: readonly unknown[];
  /** Used like `values`, as far as they fit and are enough. */
  readonly examples?: readonly unknown[];
  /** A native type, such as `decimal(10,2)`. */
  readonly type?: string;
  readonly members?: readonly Column[];
  readonly items?: Column;
  readonly uniqueItems?: boolean;
  /** Makes an array a map, with one of these for each item. */
  readonly mapKeys?: Column;
  /** Writes an array as PostgreSQL's literal. */
  readonly braces?: boolean;
  /** The value of the kind `other`. */
  readonly made?: Field;
}

export interface Column {
  readonly name: string;
  readonly place: Place;
  readonly declared: Field['declared'];
  domain: Domain;
  nullable: boolean;
  /** For a member of an object. A table has `keys`. */
  unique?: boolean;
  /** It counts up, if it is a whole number. */
  counts?: boolean;
  /** The schema's own expression for it. */
  given?: Field;
}

/** A foreign key. */
export interface Link {
  readonly columns: readonly string[];
  readonly parent: Relation;
  readonly targets: readonly string[];
  readonly place: Place;
  /** Its rows may come before those that they refer to. */
  readonly deferrable: boolean;
}

/** A condition that no row may make false. As in SQL, a null makes it neither true nor false. */
export interface Check {
  readonly term: Term;
  /** As it was written. */
  readonly text: string;
  readonly place: Place;
}

export interface Relation {
  readonly name: string;
  readonly place: Place;
  readonly topic?: string;
  rows?: number;
  readonly columns: ReadonlyMap<string, Column>;
  primaryKey: readonly string[];
  /** The other sets of columns that are unique together. */
  readonly keys: (readonly string[])[];
  readonly links: Link[];
  readonly checks: Check[];
}

/** A column that is known to be there. */
export function columnIn({ columns, name: table }: Relation, name: string): Column {
  const column = columns.get(name);
  if (!column) throw new Error(`${table} has no column ${name}`);
  return column;
}

export function keysOf({ primaryKey, keys }: Relation): (readonly string[])[] {
  return [primaryKey, ...keys].filter((key) => key.length > 0);
}

export function isSubset(some: readonly string[], all: readonly string[]): boolean {
  return some.every((name) => all.includes(name));
}
