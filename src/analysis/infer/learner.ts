import { entryOf } from '../../core/collections.ts';
import { nameClaimer } from '../../core/names.ts';
import type { Random } from '../../core/random.ts';
import { drawProbability } from '../../generators/special-functions.ts';
import { call, type Expr, reference } from '../../importers/expr.ts';
import type { Field } from '../../importers/fields.ts';

/** Where in the records some values stand. */
export interface Spot {
  /** The name of the field, or of the nearest one around it. */
  readonly name: string;
  readonly path: readonly string[];
  /** In an array or among other types, so a record may have any number of these values. */
  readonly isRepeated: boolean;
}

export interface Counted<Value> {
  readonly value: Value;
  readonly count: number;
}

/** A numeric field that `correlate` can draw. */
export interface Correlatable {
  readonly path: string;
  readonly quantile: (probability: number) => number;
  readonly byRow: ReadonlyMap<number, number>;
}

export const percentOf = (count: number, total: number): number => Number(((100 * count) / total).toPrecision(3));

/** The rules of one inference, and what it collects beside the fields. All counts pass through `blur`. */
export class Learner {
  /** A value that occurs less often is rare, and is never copied. */
  readonly minCount: number;
  readonly correlatable: Correlatable[] = [];
  /** Refs that stand for the entities behind a field whose values repeat. */
  readonly pools: { readonly name: string; readonly count: number; readonly value: Field }[] = [];
  readonly notes: string[] = [];
  readonly claimName = nameClaimer({ clean: (name) => name });
  readonly #noise: { readonly scale: number; readonly random: Random } | undefined;

  constructor(minCount: number, noise?: { readonly scale: number; readonly random: Random }) {
    this.minCount = minCount;
    this.#noise = noise;
  }

  get isNoisy(): boolean {
    return this.#noise !== undefined;
  }

  /** A draw from the Laplace distribution, in rows; 0 without noise. */
  noise(): number {
    if (!this.#noise) return 0;
    const offset = drawProbability(this.#noise.random) - 0.5;
    return -this.#noise.scale * Math.sign(offset) * Math.log(1 - 2 * Math.abs(offset));
  }

  blur(count: number): number {
    return Math.max(0, count + this.noise());
  }

  /** A percentage, which is 0 or 100 only if it is so in the sample. */
  rate(count: number, total: number): number {
    if (count === 0 || count === total) return percentOf(count, total);
    return Math.min(99.9, Math.max(0.001, percentOf(this.blur(count), total)));
  }

  /** The values that are not rare, the most frequent first, and how many distinct values there are in all. */
  tally<Value>(values: readonly Value[]): { common: Counted<Value>[]; distinct: number } {
    const counts = new Map<Value, { value: Value; count: number }>();
    for (const value of values) entryOf(counts, value, () => ({ value, count: 0 })).count++;
    const isCommon = ({ count }: Counted<Value>): boolean => count >= this.minCount;
    const blurred = [...counts.values()]
      .filter(isCommon)
      .map(({ value, count }) => ({ value, count: this.blur(count) }));
    return { common: blurred.filter(isCommon).sort((a, b) => b.count - a.count), distinct: counts.size };
  }

  /** One of `count` values that `value` makes once, so that they repeat as they do in the sample. */
  pooled(value: Field, count: number, { name }: Spot): Expr {
    const size = Math.max(1, Math.round(this.blur(count)));
    // Noise may ask for more values than there are.
    const unique = value.unique && size <= 2 * count;
    const pool = { name: this.claimName(`${name}_pool`), count: size, value: { ...value, unique } };
    this.pools.push(pool);
    return reference(pool.name, 'value');
  }
}

export const totalOf = (counts: readonly Counted<unknown>[]): number =>
  counts.reduce((sum, { count }) => sum + count, 0);

/** The arguments of a `pick` among these, without weights if they are equal. */
export function pickArguments<Value>(counts: readonly Counted<Value>[]): [Value[], number[]?] {
  const total = totalOf(counts);
  const weights = counts.map(({ count }) => percentOf(count, total));
  const values = counts.map(({ value }) => value);
  return new Set(weights).size === 1 ? [values] : [values, weights];
}

export function pickField(counts: readonly Counted<string | number>[]): Field {
  return counts.length === 1 ? { const: counts[0].value } : { value: call('pick', ...pickArguments(counts)) };
}
