import { show } from '../../core/errors.ts';
import { type ColumnStats, isNumeric } from './column-stats.ts';
import { correlation, ksDistance } from './measures.ts';
import type { TableStats } from './table-stats.ts';

/** The number of pairs grows with the square of this. */
const MAX_CORRELATED_COLUMNS = 100;

export interface Thresholds {
  /** The largest Kolmogorov-Smirnov distance that passes. */
  readonly maxKs: number;
  /** The largest difference of two correlations that passes. */
  readonly maxCorrelationDiff: number;
}

export const DEFAULT_THRESHOLDS: Thresholds = { maxKs: 0.1, maxCorrelationDiff: 0.1 };

export interface CorrelationDifference {
  readonly columns: readonly [string, string];
  readonly data: number;
  readonly real: number;
  readonly difference: number;
  readonly passed: boolean;
}

export interface Comparison extends Thresholds {
  readonly passed: boolean;
  readonly distributions: readonly { readonly column: string; readonly ks: number; readonly passed: boolean }[];
  /** The largest difference first. */
  readonly correlations: readonly CorrelationDifference[];
  /** What fails the comparison without a figure, such as a numeric column that the data lacks. */
  readonly problems: readonly string[];
  /** What was left out without failing it. */
  readonly notes: readonly string[];
}

interface Pair {
  readonly name: string;
  readonly data: ColumnStats;
  readonly real: ColumnStats;
}

function correlationsOf(pairs: readonly Pair[], limit: number): CorrelationDifference[] {
  const differences = pairs.flatMap((first, i) =>
    pairs.slice(i + 1).map((second): CorrelationDifference => {
      const data = correlation(first.data.sample, second.data.sample);
      const real = correlation(first.real.sample, second.real.sample);
      const difference = Math.abs(data - real);
      return { columns: [first.name, second.name], data, real, difference, passed: difference <= limit };
    }),
  );
  return differences.sort((a, b) => b.difference - a.difference);
}

/** Judges how closely `data` follows each numeric column of `real`, and each pair of them. */
export function compareTables(data: TableStats, real: TableStats, thresholds: Thresholds): Comparison {
  const dataColumns = data.columns();
  const problems: string[] = [];
  const notes: string[] = [];
  const pairs: Pair[] = [];
  const others: string[] = [];
  for (const [name, column] of real.columns()) {
    const match = dataColumns.get(name);
    if (!isNumeric(column.kind)) others.push(show(name));
    else if (!match) problems.push(`the data has no column ${show(name)}`);
    else if (!isNumeric(match.kind))
      problems.push(`${show(name)} is ${match.kind} in the data, and ${column.kind} in the real data`);
    else pairs.push({ name, data: match, real: column });
  }
  if (pairs.length === 0 && problems.length === 0) problems.push('the real data has no numeric column to compare');
  if (others.length > 0) notes.push(`not numeric in the real data, so not compared: ${others.join(', ')}`);
  if (pairs.length > MAX_CORRELATED_COLUMNS) {
    notes.push(`correlations cover the first ${MAX_CORRELATED_COLUMNS} of ${pairs.length} numeric columns`);
  }

  const distributions = pairs.flatMap(({ name, data: own, real: other }) => {
    const ks = ksDistance(own.sortedSample(), other.sortedSample());
    if (!Number.isNaN(ks)) return { column: name, ks, passed: ks <= thresholds.maxKs };
    problems.push(`${show(name)} has too few finite values to compare`);
    return [];
  });
  const correlations = correlationsOf(pairs.slice(0, MAX_CORRELATED_COLUMNS), thresholds.maxCorrelationDiff);
  const passed = problems.length === 0 && [...distributions, ...correlations].every((check) => check.passed);
  return { passed, ...thresholds, distributions, correlations, problems, notes };
}
