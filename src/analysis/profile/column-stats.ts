import { readIsoTime } from '../../core/data/dates.ts';
import { toText } from '../../core/json.ts';
import { DistinctCounter } from './distinct-counter.ts';
import { FrequentValues } from './frequent-values.ts';

export type ValueKind = 'boolean' | 'int' | 'int64' | 'float' | 'timestamp' | 'date' | 'string' | 'array' | 'object';
export type ColumnKind = ValueKind | 'null' | 'mixed';

/** Kinds that one column may mix, each from the narrowest to the widest. */
const FAMILIES: readonly (readonly ValueKind[])[] = [
  ['int', 'int64', 'float'],
  ['date', 'timestamp', 'string'],
];
const ISO_START = /^\d{4}-\d\d-\d\d/;

export function isNumeric(kind: ColumnKind): boolean {
  return kind === 'int' || kind === 'int64' || kind === 'float';
}

export function isTime(kind: ColumnKind): boolean {
  return kind === 'date' || kind === 'timestamp';
}

/** The range, mean and spread of numbers, by Welford's method. */
export class Moments {
  count = 0;
  /** Exact, so a bigint where the data has one. */
  min: number | bigint = Number.POSITIVE_INFINITY;
  max: number | bigint = Number.NEGATIVE_INFINITY;
  mean = 0;
  #squares = 0;

  add(value: number | bigint): void {
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    const number = Number(value);
    const distance = number - this.mean;
    this.mean += distance / ++this.count;
    this.#squares += distance * (number - this.mean);
  }

  get standardDeviation(): number {
    return this.count > 1 ? Math.sqrt(this.#squares / (this.count - 1)) : 0;
  }
}

/** What one column holds, in bounded memory. Text in ISO 8601 counts as a date or a timestamp. */
export class ColumnStats {
  /** The fields that lead from a record to the column; none if the records are not objects. */
  readonly path: readonly string[];
  /** How many values are not null. */
  present = 0;
  readonly kinds = new Map<ValueKind, number>();
  readonly distinct = new DistinctCounter();
  /** Timestamps are left out. */
  readonly frequent = new FrequentValues();
  /** Of the finite numbers. */
  readonly numbers = new Moments();
  /** Of dates and timestamps, in epoch milliseconds. */
  readonly times = new Moments();
  /** Of texts and arrays. */
  readonly lengths = new Moments();
  /** The number or time in each of the table's sampled rows, and NaN where there is none. */
  readonly sample: number[] = [];

  constructor(path: readonly string[]) {
    this.path = path;
  }

  /** `slot` is the row's place in the sample, if it has one. */
  add(value: unknown, slot: number | undefined): void {
    if (value === null || value === undefined || Number.isNaN(value)) return;
    this.present++;
    const [kind, position] = this.#measure(value);
    this.kinds.set(kind, (this.kinds.get(kind) ?? 0) + 1);
    const text = kind === 'timestamp' ? `@${position}` : toText(value);
    this.distinct.add(text);
    if (kind !== 'timestamp') this.frequent.add(text);
    if (slot === undefined || !Number.isFinite(position)) return;
    while (this.sample.length < slot) this.sample.push(Number.NaN);
    this.sample[slot] = position;
  }

  /** Adds the value to its moments, and returns its kind and its place on a line of numbers. */
  #measure(value: unknown): [ValueKind, number] {
    if (typeof value === 'number' || typeof value === 'bigint') {
      if (Number.isFinite(Number(value))) this.numbers.add(value);
      return [typeof value === 'bigint' ? 'int64' : Number.isSafeInteger(value) ? 'int' : 'float', Number(value)];
    }
    if (typeof value === 'string' || Array.isArray(value)) this.lengths.add(value.length);
    const isIsoText = typeof value === 'string' && ISO_START.test(value);
    const ms = isIsoText ? readIsoTime(value) : value instanceof Date ? value.getTime() : undefined;
    if (ms !== undefined && !Number.isNaN(ms)) {
      this.times.add(ms);
      return [isIsoText && value.length === 'YYYY-MM-DD'.length ? 'date' : 'timestamp', ms];
    }
    if (typeof value === 'object') return [Array.isArray(value) ? 'array' : 'object', Number.NaN];
    return [typeof value === 'boolean' ? 'boolean' : 'string', Number.NaN];
  }

  /** The narrowest kind that holds every value. */
  get kind(): ColumnKind {
    const kinds = [...this.kinds.keys()];
    if (kinds.length <= 1) return kinds[0] ?? 'null';
    const family = FAMILIES.find((members) => kinds.every((kind) => members.includes(kind)));
    return family?.findLast((kind) => this.kinds.has(kind)) ?? 'mixed';
  }

  /** The sampled numbers or times, in ascending order. */
  sortedSample(): Float64Array {
    return Float64Array.from(this.sample.filter((value) => !Number.isNaN(value))).sort();
  }
}
