export interface Finding {
  /** Absent for a record that has none. */
  readonly id?: string;
  /** The place of a record among all that arrived, from 1. */
  readonly record?: number;
  /** duplicated: how many times it arrived. */
  readonly times?: number;
  /** outOfOrder: an event that it should have come before, or after. */
  readonly after?: string;
  readonly before?: string;
  /** unknown: it is not JSON. */
  readonly unreadable?: boolean;
}

/** All findings of one sort are counted, and the first of them listed. */
export class Findings {
  count = 0;
  readonly events: Finding[] = [];
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  add(finding: Finding): void {
    if (this.count++ < this.#limit) this.events.push(finding);
  }
}

export function findingsFor<Sort extends string>(sorts: readonly Sort[], limit: number): Record<Sort, Findings> {
  return Object.fromEntries(sorts.map((sort) => [sort, new Findings(limit)])) as Record<Sort, Findings>;
}
