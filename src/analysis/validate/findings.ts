import { entryOf } from '../../core/collections.ts';

/** Types, nulls and fields are the structure. The rest can be switched off. */
export const OPTIONAL_CHECKS = ['bounds', 'choices', 'pattern', 'unique', 'reference', 'rule', 'extra'] as const;
export type Check = (typeof OPTIONAL_CHECKS)[number] | 'syntax' | 'type' | 'null' | 'missing';

export interface Finding {
  readonly check: Check;
  /** With dots and positions, as in `lines[2].amount`. Empty for the row as a whole. */
  readonly field: string;
  /** Undefined where there is none. */
  readonly value: unknown;
  readonly expected: string;
}

export interface Row {
  readonly file: string;
  readonly line: number;
  readonly table: string;
  /** Set by its first finding. */
  state?: 'shown' | 'counted';
}

export type Failure = Omit<Row, 'state'> & Finding;

export interface Tally {
  readonly table: string;
  /** Without positions, as in `lines[].amount`. */
  readonly field: string;
  readonly check: Check;
  count: number;
}

/** One long array must not push out all other rows. */
const FAILURES_PER_ROW = 20;

/** Keeps the findings of the first failing rows, and counts all. */
export class Findings {
  failingRows = 0;
  shownRows = 0;
  readonly #mostShown: number;
  readonly #shown = new Map<Row, Failure[]>();
  readonly #tallies = new Map<string, Tally>();

  constructor(mostShown: number) {
    this.#mostShown = mostShown;
  }

  add(row: Row, finding: Finding): void {
    if (!row.state) {
      row.state = this.failingRows++ < this.#mostShown ? 'shown' : 'counted';
      if (row.state === 'shown') this.shownRows++;
    }
    const { file, line, table } = row;
    const failures = row.state === 'shown' ? entryOf(this.#shown, row, (): Failure[] => []) : undefined;
    if (failures && failures.length < FAILURES_PER_ROW) failures.push({ file, line, table, ...finding });
    const { check } = finding;
    // The names of extra fields come from the data, so there may be any number of them.
    const field = check === 'extra' ? '' : finding.field.replace(/\[\d+\]/g, '[]');
    entryOf(this.#tallies, JSON.stringify([table, field, check]), () => ({ table, field, check, count: 0 })).count++;
  }

  get failures(): Failure[] {
    return [...this.#shown.values()].flat();
  }

  /** The most frequent first. */
  get tallies(): Tally[] {
    return [...this.#tallies.values()].sort((a, b) => b.count - a.count);
  }
}
