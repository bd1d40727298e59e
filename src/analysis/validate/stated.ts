// What a schema says about a value beyond its type. Everything here is sound: no value that the schema gives is ruled out.

import type { DataType } from '../../core/types.ts';

export type Bound = number | bigint;

/** The value is one that this record's rows have at `path`. */
export interface Reference {
  readonly record: string;
  readonly path: readonly string[];
}

export interface TextForm {
  readonly expected: string;
  matches(text: string): boolean;
}

export interface Stated {
  /** Both ends are included, and either may be infinite. */
  readonly range?: readonly [Bound, Bound];
  /** The same for a timestamp or a date, in epoch milliseconds. */
  readonly period?: readonly [number, number];
  readonly choices?: readonly unknown[];
  readonly form?: TextForm;
  /** The least and the most items of an array. */
  readonly count?: readonly [number, number];
  readonly items?: Stated;
  readonly tuple?: readonly Stated[];
  /** A function, because records may refer to one another. */
  readonly field?: (name: string) => Stated;
  /** The value meets at least one of these. */
  readonly options?: readonly Stated[];
  /** Within the innermost array if there is one, and else over all rows. */
  readonly unique?: boolean;
  /** In place of the whole object, each of these lists of its fields is unique. */
  readonly uniqueBy?: readonly (readonly string[])[];
  /** A field's `where`, as a test for values of this type; undefined if it reads more than the value. */
  readonly condition?: (type: DataType) => ((value: unknown) => boolean) | undefined;
  readonly references?: readonly Reference[];
}

export const NOTHING: Stated = {};
const MOST_OPTIONS = 1000;

const isNull = ({ choices }: Stated): boolean => choices?.every((value) => value === null) ?? false;

/** A value that is any one of these. Whether it may be null is a matter of its type. */
export function anyOf(alternatives: readonly Stated[]): Stated {
  const options = [...new Set(alternatives.flatMap((one) => one.options ?? one))].filter((one) => !isNull(one));
  if (options.length === 1) return options[0];
  if (options.length > 0 && options.every(({ choices }) => choices)) {
    return { choices: [...new Set(options.flatMap(({ choices = [] }) => choices))] };
  }
  if (options.length === 0 || options.length > MOST_OPTIONS || options.includes(NOTHING)) return NOTHING;
  const references = options[0].references?.filter((reference) =>
    options.every((other) => other.references?.some((its) => JSON.stringify(its) === JSON.stringify(reference))),
  );
  return { options, references };
}

/** The same numbers after `change`, which must never fall or never rise. */
export function changedNumbers(stated: Stated, change: (number: number) => number): Stated {
  const { options, choices, range } = stated;
  if (options) return anyOf(options.map((option) => changedNumbers(option, change)));
  if (choices?.every((value) => typeof value === 'number' || value === null)) {
    return { choices: choices.map((value) => (value === null ? null : change(value))) };
  }
  if (!range?.every((end) => typeof end === 'number')) return NOTHING;
  const ends = range.map((end) => change(Number(end)));
  return ends.some(Number.isNaN) ? NOTHING : { range: [Math.min(...ends), Math.max(...ends)] };
}

/** A value that is copied from elsewhere, and so may repeat. With `from`, it is also a reference to that place. */
export function copied(stated: Stated, from?: Reference, staysUnique = false): Stated {
  const { field, tuple, references = [] } = stated;
  if (!from && stated === NOTHING) return stated;
  return {
    ...stated,
    unique: staysUnique && stated.unique,
    references: from && !field ? [from, ...references] : references,
    tuple: tuple?.map((item) => copied(item)),
    field: field && ((name) => copied(field(name), from && { ...from, path: [...from.path, name] }, staysUnique)),
  };
}

export function fieldIn(stated: Stated, name: string): Stated {
  if (stated.options) return anyOf(stated.options.map((option) => fieldIn(option, name)));
  return stated.field?.(name) ?? NOTHING;
}
