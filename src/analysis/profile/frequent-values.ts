/** The counts are exact for a column with up to this many distinct values. */
const MOST_COUNTED = 1000;
const LONGEST_VALUE = 256;

export interface ValueCount {
  readonly value: string;
  readonly count: number;
}

/** Finds a column's common values (Misra-Gries). Unless `isExact`, a count may be low by a thousandth of the rows. */
export class FrequentValues {
  readonly #counts = new Map<string, number>();
  isExact = true;

  add(text: string): void {
    const counts = this.#counts;
    const count = counts.get(text);
    if (text.length > LONGEST_VALUE) this.isExact = false;
    else if (count !== undefined || counts.size < MOST_COUNTED) counts.set(text, (count ?? 0) + 1);
    else {
      this.isExact = false;
      for (const [value, held] of counts) {
        if (held === 1) counts.delete(value);
        else counts.set(value, held - 1);
      }
    }
  }

  /** The most common first. */
  sorted(): ValueCount[] {
    return [...this.#counts].map(([value, count]) => ({ value, count })).sort((a, b) => b.count - a.count);
  }
}
