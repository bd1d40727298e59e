import { DAY_MS } from '../../core/units.ts';
import { type ColumnKind, type ColumnStats, isNumeric, isTime, type ValueKind } from './column-stats.ts';
import type { ValueCount } from './frequent-values.ts';
import { type Bin, histogram } from './measures.ts';

const HISTOGRAM_BINS = 10;
const TOP_VALUES = 5;
const STEPS: Partial<Record<ColumnKind, number>> = { int: 1, int64: 1, date: DAY_MS };

export interface ColumnProfile {
  readonly name: string;
  readonly type: ColumnKind;
  /** For a `mixed` column, how many values there are of each kind. */
  readonly types?: Partial<Record<ValueKind, number>>;
  readonly nulls: number;
  readonly distinct: number;
  readonly distinctIsExact: boolean;
  /** Dates and timestamps are in ISO 8601. */
  readonly min?: number | bigint | string;
  readonly max?: number | bigint | string;
  readonly mean?: number;
  readonly standardDeviation?: number;
  /** For numbers, and for times in epoch milliseconds. */
  readonly histogram?: readonly Bin[];
  /** For text and arrays. */
  readonly minLength?: number;
  readonly maxLength?: number;
  /** For what is neither a number nor a time: the most common values, if they repeat. */
  readonly top?: readonly ValueCount[];
}

function detailsOf(stats: ColumnStats): Partial<ColumnProfile> {
  const { kind } = stats;
  if (isNumeric(kind) || isTime(kind)) {
    const { min, max, mean, standardDeviation, count } = isTime(kind) ? stats.times : stats.numbers;
    if (count === 0) return {};
    const range = { min: Number(min), max: Number(max), total: count, step: STEPS[kind] };
    const bins = histogram(stats.sortedSample(), range, HISTOGRAM_BINS);
    if (isNumeric(kind)) return { min, max, mean, standardDeviation, histogram: bins };
    const isoOf = (ms: number): string => new Date(ms).toISOString().slice(0, kind === 'date' ? 10 : undefined);
    return { min: isoOf(range.min), max: isoOf(range.max), histogram: bins };
  }
  const top = stats.frequent.sorted().filter(({ count }) => count > 1);
  const { min, max } = stats.lengths;
  return {
    ...(kind === 'mixed' && { types: Object.fromEntries(stats.kinds) }),
    ...((kind === 'string' || kind === 'array') && { minLength: Number(min), maxLength: Number(max) }),
    top: top.slice(0, TOP_VALUES),
  };
}

export function summarize(name: string, stats: ColumnStats, rows: number): ColumnProfile {
  return {
    name,
    type: stats.kind,
    nulls: rows - stats.present,
    distinct: Math.min(stats.distinct.count, stats.present),
    distinctIsExact: stats.distinct.isExact,
    ...detailsOf(stats),
  };
}
