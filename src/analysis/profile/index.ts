import { InputError } from '../../core/errors.ts';
import { type ReadDataOptions, readData } from '../read-data.ts';
import { nameOfInput } from '../read-data-input.ts';
import { type Comparison, compareTables, DEFAULT_THRESHOLDS, type Thresholds } from './compare.ts';
import { type ColumnProfile, summarize } from './summary.ts';
import { SAMPLE_ROWS, TableStats } from './table-stats.ts';

const DEFAULT_HEAD_ROWS = 5;

interface ProfileOptions extends Partial<Thresholds>, Pick<ReadDataOptions, 'stdin'> {
  /** How many of the first rows to keep. */
  readonly head?: number;
  /** The real data to compare with. */
  readonly against?: string;
}

export interface Profile {
  readonly file: string;
  readonly rows: number;
  /** How many rows the histograms and the comparison rest on. */
  readonly sampledRows: number;
  readonly head: readonly unknown[];
  readonly columns: readonly ColumnProfile[];
  readonly against?: Comparison & { readonly file: string; readonly rows: number };
}

async function gather(path: string, { stdin, head: headRows = DEFAULT_HEAD_ROWS }: ProfileOptions) {
  const stats = new TableStats();
  const head: unknown[] = [];
  const file = nameOfInput(path);
  for await (const { values, lines } of readData(path, { stdin })) {
    for (const [i, value] of values.entries()) {
      if (head.length < headRows) head.push(value);
      stats.add(value, { file, line: lines[i] });
    }
  }
  return { file, stats, head };
}

/** Describes a data file in bounded memory, and with `against` judges how like the real data it is. */
export async function profile(pathOrDash: string, options: ProfileOptions = {}): Promise<Profile> {
  const {
    against,
    maxKs = DEFAULT_THRESHOLDS.maxKs,
    maxCorrelationDiff = DEFAULT_THRESHOLDS.maxCorrelationDiff,
  } = options;
  if (pathOrDash === '-' && against === '-') throw new InputError('only one of the two files can be standard input');
  const real = against === undefined ? undefined : await gather(against, options);
  const { file, stats, head } = await gather(pathOrDash, options);
  const { rows } = stats;
  return {
    file,
    rows,
    sampledRows: Math.min(rows, SAMPLE_ROWS),
    head,
    columns: [...stats.columns()].map(([name, column]) => summarize(name, column, rows)),
    against: real && {
      file: real.file,
      rows: real.stats.rows,
      ...compareTables(stats, real.stats, { maxKs, maxCorrelationDiff }),
    },
  };
}
